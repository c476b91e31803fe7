"""How a cap would differ under other estimates of natural mortality."""

import math
from collections.abc import Sequence
from statistics import median

from fishweir.estimators.harvest_cap import whole
from fishweir.estimators.mortality import ASSUMED_F, M_FLOOR
from fishweir.schemas.caps import CapRange
from fishweir.schemas.errors import InvalidInput


def cap_range(
    cap: float,
    M0: float,
    *,
    Z: float | None = None,
    M: Sequence[float] = (),
    in_force: float | None = None,
    harvest: float | None = None,
) -> CapRange:
    """A `cap` that was set with natural mortality `M0` becomes cap x exp(M0 - M) under another M.

    Give either total mortality `Z`, for which M is taken at F = 0, 0.05 and 0.1, or a set of estimates `M`,
    of which the largest, the median and the smallest are taken.

    Checked against the ranges and overharvest flags of the Lake Winnebago study.
    """
    if (Z is None) == (len(M) == 0):
        raise InvalidInput("A cap's range takes either Z or a set of M. Give one of the two.")
    if not all(0 <= value < 100 for value in (M0, Z or 0, *M)) or not 0 <= cap < math.inf:
        raise InvalidInput("The cap and every mortality must be 0 or more, and a mortality under 100 a year.")
    rates = [max(rate, M_FLOOR) for rate in (M if Z is None else [Z - F for F in ASSUMED_F])]
    lower, middle, upper = (
        whole(cap * math.exp(M0 - rate)) for rate in (max(rates), median(rates), min(rates))
    )
    passed = None if harvest is None else sum(harvest > limit for limit in (lower, middle, upper))
    return CapRange(
        lower=lower,
        middle=middle,
        upper=upper,
        cap_in_force=None
        if in_force is None
        else "below"
        if in_force < lower
        else "above"
        if in_force > upper
        else "inside",
        harvest_passed=None if passed is None else ("none", "lower", "middle", "upper")[passed],
    )
