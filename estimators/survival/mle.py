"""Maximum likelihood, with rates that lie on a boundary or that the data do not determine."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq, minimize

from fishweir.estimators.intervals import on_logit_scale
from fishweir.estimators.survival.likelihood import Array, P, R, S, Terms, log_likelihood
from fishweir.schemas.estimate import Z95, Estimate

# (S, p, r). One start can stall where S is high and every death is reported.
STARTS = ((0.5, 0.5, 0.5), (0.9, 0.1, 0.1), (0.9, 0.8, 0.8), (0.3, 0.9, 0.1), (0.75, 0.3, 0.3))
BOUNDARY = 1e-4
_EDGE = 1e-13


def _shares(angles: Any) -> Any:
    """The sine link. Unlike the logit it reaches 0 and 1, where the optimum is then an ordinary one."""
    return _EDGE + (1 - 2 * _EDGE) * np.sin(angles) ** 2


def _angles(shares: Array) -> Array:
    return np.arcsin(np.sqrt(shares))


def _deviance(angles: Array, terms: Terms) -> tuple[float, Array]:
    """-2 log L and its gradient, which a complex step gives to machine precision."""
    step = 1e-30
    values = -2 * log_likelihood(_shares(angles + 1j * step * np.eye(len(angles))), terms)
    return float(values[0].real), values.imag / step


def _minimise(terms: Terms, start: Array, free: NDArray[np.bool_]) -> tuple[float, Array]:
    """The least -2 log L over the `free` angles, and where it lies."""
    angles = start.copy()

    def objective(values: Array) -> tuple[float, Array]:
        angles[free] = values
        deviance, gradient = _deviance(angles, terms)
        return deviance, gradient[free]

    best = (
        minimize(objective, start[free], jac=True, method="BFGS", options={"gtol": 1e-6}).x
        if free.any()
        else []
    )
    return objective(np.asarray(best))[0], angles


@dataclass(frozen=True)
class Maximum:
    """The maximum of a likelihood. Rates are given as shares of their limits."""

    terms: Terms
    neg2logL: float
    angles: Array

    @cached_property
    def shares(self) -> Array:
        shares = _shares(self.angles)
        return np.asarray(np.where(np.minimum(shares, 1 - shares) < BOUNDARY, shares.round(), shares))

    def on_boundary(self, rate: int) -> bool:
        return bool(self.shares[rate] in (0, 1))

    def determines(self, rate: int) -> bool:
        """Whether the fit gets worse when the rate moves, however the others make up for it."""
        nearby = [share for share in self.shares[rate] + np.array([-0.02, 0.02]) if 0 < share < 1]
        return bool(self.terms.used[rate]) and all(self._worsening(rate, share) > 1e-5 for share in nearby)

    @property
    def converged(self) -> bool:
        """Whether a Newton step from here would gain next to nothing."""
        gradient = _deviance(self.angles, self.terms)[1]
        return bool(abs(gradient @ self._angle_covariance @ gradient) < 1e-3)

    def estimate(self, rate: int, *, profile: bool = False) -> Estimate:
        """A share with its error. The interval is Wald's, on the logit scale, or the profile likelihood's.

        On a boundary there is no standard error, so `se` is the one that the profile interval implies.
        """
        share, variance = float(self.shares[rate]), self.covariance[rate, rate]
        if variance > 0 and not profile:
            return on_logit_scale(share, float(np.sqrt(variance)))
        low, high = self._profile_limit(rate, 0), self._profile_limit(rate, 1)
        se = np.sqrt(variance) if variance > 0 else max(share - low, high - share) / Z95
        return Estimate(estimate=share, se=se, low=min(low, share), high=max(high, share))

    @cached_property
    def covariance(self) -> Array:
        """Of the shares, with any that lie on a boundary held there."""
        slope = np.sin(2 * self.angles) * ~np.isin(self.shares, (0, 1))
        return np.asarray(self._angle_covariance * np.outer(slope, slope))

    @cached_property
    def _angle_covariance(self) -> Array:
        steps = 1e-5 * np.eye(len(self.angles))
        slopes = [
            _deviance(self.angles + step, self.terms)[1] - _deviance(self.angles - step, self.terms)[1]
            for step in steps
        ]
        information = np.array(slopes) / 4e-5
        # A provisional season's own rates can be confounded with each other and leave S well determined.
        return np.linalg.pinv((information + information.T) / 2, rcond=1e-8, hermitian=True).astype(float)

    def _worsening(self, rate: int, share: float) -> float:
        """How much -2 log L rises when one rate is held at `share`."""
        free = self.terms.used & (np.arange(len(self.angles)) != rate)
        # The link is flat on a boundary, so a start there would stay there.
        start = np.clip(self.shares, 0.02, 0.98)
        start[rate] = share
        return _minimise(self.terms, _angles(start), free)[0] - self.neg2logL

    def _profile_limit(self, rate: int, towards: int) -> float:
        def excess(share: float) -> float:
            return self._worsening(rate, share) - Z95**2

        far = abs(towards - 1e-9)
        if self.shares[rate] == towards or excess(far) <= 0:
            return float(towards)
        near = float(np.clip(_shares(self.angles[rate]), 1e-9, 1 - 1e-9))
        return float(brentq(excess, near, far, xtol=1e-6)) if excess(near) < 0 else near


def maximise(terms: Terms) -> Maximum:
    """The best of several starts."""
    fits = []
    for survival, encounter, report in STARTS:
        start = np.empty(len(terms.limits))
        start[S], start[P::2], start[R::2] = survival, encounter, report
        fits.append(_minimise(terms, _angles(start), terms.used))
    return Maximum(terms, *min(fits, key=lambda fit: fit[0]))
