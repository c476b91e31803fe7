"""Rates, their means and what follows from them, each with its uncertainty, by either way of fitting."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from scipy.special import expit

from fishweir.estimators.intervals import exact, from_draws, on_log_scale, on_logit_scale, symmetric
from fishweir.estimators.survival.circuit import Array
from fishweir.estimators.survival.mle import Maximum
from fishweir.schemas.estimate import Z95, Estimate

# A rate this near to 0 or 1 is on the boundary.
BOUNDARY = 1e-4
# Past this standard error on the logit scale, Wald's interval is far too wide.
_WIDEST_WALD = 2.0
Formula = Callable[..., Any]


@dataclass(frozen=True)
class Mean:
    """`known` plus the sum of `weights` times the rates whose logits are `rows` times the coefficients."""

    rows: Array
    weights: Array
    known: float = 0

    @classmethod
    def of_one(cls, row: Array) -> "Mean":
        return cls(row[None], np.ones(1))

    def at(self, coefficients: Array) -> Array:
        return np.asarray(self.known + expit(coefficients @ self.rows.T) @ self.weights)


class Uncertainty(Protocol):
    def determines(self, row: Array) -> bool: ...

    def rate(self, mean: Mean, name: str | None = None) -> Estimate: ...

    def derived(self, formula: Formula, means: Sequence[Mean], name: str) -> Estimate:
        """A quantity that cannot be negative, from some rates."""

    def product(self, first: Array, second: Array, name: str) -> Estimate: ...

    def coefficient(self, row: Array, name: str) -> Estimate: ...

    def spread(self, which: int, name: str) -> Estimate: ...


def boundary_of(maximum: Maximum, row: Array) -> int | None:
    """0 or 1, if that is where this rate's maximum lies."""
    rate = float(expit(row @ maximum.coefficients))
    return round(rate) if min(rate, 1 - rate) < BOUNDARY else None


def is_determined(maximum: Maximum, row: Array) -> bool:
    return not maximum.is_confounded(row) and (
        boundary_of(maximum, row) is not None or not maximum.is_flat(row)
    )


class AtMaximum:
    """Intervals are Wald's on the logit scale, as in Program MARK, or else the profile likelihood's.

    On a boundary there is no standard error, so `se` is the one that the profile interval implies.
    """

    def __init__(self, maximum: Maximum, *, always_profile: bool) -> None:
        self._maximum, self._always_profile = maximum, always_profile
        self._singles: dict[bytes, Estimate] = {}

    def determines(self, row: Array) -> bool:
        return is_determined(self._maximum, row)

    def rate(self, mean: Mean, name: str | None = None) -> Estimate:
        if not len(mean.rows):
            return exact(mean.known)
        if len(mean.rows) == 1 and math.isclose(mean.weights[0], 1):
            return self._single(mean.rows[0])
        value = min(float(mean.at(self._maximum.coefficients)), 1)
        slope = self._slope(mean)
        # The delta method sees no error in a rate on a boundary.
        unseen = [
            weight * self._single(row).se
            for row, weight in zip(mean.rows, mean.weights, strict=True)
            if boundary_of(self._maximum, row) is not None
        ]
        se = math.hypot(self._error(slope), *unseen)
        return on_logit_scale(value, se)

    def derived(self, formula: Formula, means: Sequence[Mean], name: str) -> Estimate:
        """The delta method, with each rate's error widened to what its interval implies."""
        rates, slopes = [self.rate(mean) for mean in means], np.array([self._slope(mean) for mean in means])
        covariance = slopes @ self._maximum.covariance @ slopes.T
        np.fill_diagonal(covariance, [max(one.se, (one.high - one.low) / (2 * Z95)) ** 2 for one in rates])
        point = np.array([rate.estimate for rate in rates])
        steps = np.where(point > 0.5, -1e-7, 1e-7)
        value, *moved = formula(*np.vstack([point, point + np.diag(steps)]).T)
        slope = (np.array(moved) - value) / steps
        return on_log_scale(max(float(value), 0), math.sqrt(max(slope @ covariance @ slope, 0)))

    def product(self, first: Array, second: Array, name: str) -> Estimate:
        rates = expit(np.array([first, second]) @ self._maximum.coefficients)
        slope = rates.prod() * (1 - rates) @ np.array([first, second])
        return on_logit_scale(rates.prod(), self._error(slope))

    def coefficient(self, row: Array, name: str) -> Estimate:
        return symmetric(float(row @ self._maximum.coefficients), self._error(row))

    def spread(self, which: int, name: str) -> Estimate:
        (low, high), spread = self._maximum.spread_limits(which), self._maximum.surface.spreads[which]
        return Estimate(estimate=spread, se=(high - low) / (2 * Z95), low=low, high=high)

    def _error(self, slope: Array) -> float:
        return math.sqrt(max(float(slope @ self._maximum.covariance @ slope), 0))

    def _slope(self, mean: Mean) -> Array:
        rates = expit(mean.rows @ self._maximum.coefficients)
        return np.asarray(mean.weights * rates * (1 - rates) @ mean.rows)

    def _single(self, row: Array) -> Estimate:
        if row.tobytes() not in self._singles:
            side, rate = boundary_of(self._maximum, row), float(expit(row @ self._maximum.coefficients))
            spread = self._error(row)
            se = spread * rate * (1 - rate)
            if side is None and spread < _WIDEST_WALD and not self._always_profile:
                found = on_logit_scale(rate, se)
            else:
                low, high = self._maximum.profile(row)
                if side is not None:
                    rate, se = side, max(side - low, high - side) / Z95
                found = Estimate(estimate=rate, se=se, low=min(low, rate), high=max(high, rate))
            self._singles[row.tobytes()] = found
        return self._singles[row.tobytes()]


class FromDraws:
    """Means, standard deviations and equal-tailed intervals. `draws` keeps those of whatever has a name."""

    def __init__(self, maximum: Maximum, coefficients: Array, spreads: Array) -> None:
        self._maximum, self._coefficients, self._spreads = maximum, coefficients, spreads
        self.draws: dict[str, Array] = {}

    def determines(self, row: Array) -> bool:
        """The posterior of a confounded rate would only repeat its prior."""
        return not self._maximum.is_confounded(row)

    def rate(self, mean: Mean, name: str | None = None) -> Estimate:
        return self._kept(mean.at(self._coefficients), name)

    def derived(self, formula: Formula, means: Sequence[Mean], name: str) -> Estimate:
        return self._kept(formula(*(mean.at(self._coefficients) for mean in means)), name)

    def product(self, first: Array, second: Array, name: str) -> Estimate:
        return self._kept(expit(self._coefficients @ first) * expit(self._coefficients @ second), name)

    def coefficient(self, row: Array, name: str) -> Estimate:
        return self._kept(self._coefficients @ row, name)

    def spread(self, which: int, name: str) -> Estimate:
        return self._kept(self._spreads[..., which], name)

    def _kept(self, draws: Array, name: str | None) -> Estimate:
        if name:
            self.draws[name] = draws
        return from_draws(draws)
