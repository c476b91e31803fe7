"""Abundance from marked fish that turn up in a later catch."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betaincinv

from fishweir.schemas.errors import InvalidInput, NotEstimable
from fishweir.schemas.estimate import Estimate

FEW_RECAPTURES = 7
_MOST = 10**12


def chapman(marked: int, caught: int, recaptured: int) -> Estimate:
    """Abundance from two samples (Chapman 1951), with Seber's variance.

    Checked against FSA's mrClosed. Unreliable under 7 recaptures.
    """
    m, C, R = marked, caught, recaptured
    if not all(0 <= count <= _MOST for count in (m, C, R)):
        raise InvalidInput(
            f"Counts must be from 0 to {_MOST:,}, not {m} marked, {C} caught and {R} recaptured."
        )
    if min(m, C) < R:
        raise InvalidInput(
            f"{R} recaptures are more than the {m} fish marked or the {C} caught. Check the counts."
        )
    if not (m and C):
        raise NotEstimable("abundance takes at least one marked fish and one caught")
    N = (m + 1) * (C + 1) / (R + 1) - 1
    variance = (m + 1) * (C + 1) * (m - R) * (C - R) / ((R + 1) ** 2 * (R + 2))
    low, high = abundance_quantiles(m, C, R, [0.025, 0.975])
    return Estimate(estimate=N, se=math.sqrt(variance), low=min(low, N), high=max(high, N))


def abundance_quantiles(marked: int, caught: int, recaptured: int, levels: ArrayLike) -> NDArray[np.float64]:
    """Quantiles of N when the marked share is Beta(R + 2, C - R), whose mean N is Chapman's estimate.

    N is never under the number of different fish handled.
    """
    unmarked = caught - recaptured
    above = 1 - np.asarray(levels, dtype=float)
    share = betaincinv(recaptured + 2, unmarked, above) if unmarked else np.ones_like(above)
    return np.asarray(np.maximum((marked + 1) / share - 1, marked + unmarked))
