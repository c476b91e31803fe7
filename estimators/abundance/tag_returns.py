"""What reward tags say of fishing mortality, as a posterior on a grid.

The reporting rates and N integrate out in closed form, which leaves F and tag retention. So no sampler is
needed, and a design study can afford thousands of fits.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc, betaincinv, gammainc, xlog1py, xlogy

from fishweir.schemas.errors import NotEstimable

Array = NDArray[np.float64]
TOO_MANY_FISH = "this harvest and these returns need more fish than N_max; raise it"


@dataclass(frozen=True)
class Priors:
    """N and F are uniform from 0, and retention is Beta. `years` is the length of the fishing season."""

    M: float
    years: float
    N_max: float
    F_max: float
    retention: tuple[float, float]

    def exploitation(self, F: Array) -> Array:
        return np.asarray(-F / (F + self.M) * np.expm1(-(F + self.M) * self.years))


@dataclass(frozen=True)
class Grid:
    """Cells of equal width in ln F (rows), and of equal prior chance in retention (columns)."""

    priors: Priors
    lowest_F: float
    highest_F: float
    shape: tuple[int, int]

    @cached_property
    def F(self) -> Array:
        return self.F_at(np.arange(0.5, self.shape[0], dtype=float))

    def F_at(self, rows: Array) -> Array:
        return np.asarray(self.lowest_F * (self.highest_F / self.lowest_F) ** (rows / self.shape[0]))

    def retention_at(self, columns: Array) -> Array:
        return np.asarray(betaincinv(*self.priors.retention, columns / self.shape[1]))

    @cached_property
    def u(self) -> Array:
        return self.priors.exploitation(self.F)

    @cached_property
    def _return_chance(self) -> Array:
        return np.outer(self.u, self.retention_at(np.arange(0.5, self.shape[1], dtype=float))).clip(
            1e-300, 1 - 1e-16
        )

    def fully_reported(self, tagged: int, returned: int) -> Array:
        """The likelihood of the returns at the highest reward, up to a constant."""
        log = xlogy(returned, self._return_chance) + xlog1py(tagged - returned, -self._return_chance)
        return np.asarray(np.exp(log - log.max()))

    def partly_reported(self, tagged: int, returned: int) -> Array:
        """The same for a lower reward, summed over its reporting rate."""
        chance = self._return_chance
        return np.asarray(betainc(returned + 1, tagged - returned + 1, chance) / chance)

    def harvest(self, reported: int, cards: Sequence[float] = (1,), power: int = 0) -> Array:
        """By row: the prior times the harvest's likelihood, summed over N with the weight N^`power`.

        `cards` are equally likely values of the share of the harvest that was reported.
        """
        most = np.outer(self.u, cards) * self.priors.N_max
        weight = self.F / self.u * ((reported + 1) / self.u) ** power
        return np.asarray(weight * gammainc(reported + 1 + power, most).mean(axis=1))


def normalised(weights: Array) -> Array:
    if not weights.sum() > 1e-250:
        raise NotEstimable(TOO_MANY_FISH)
    return np.asarray(weights / weights.sum())
