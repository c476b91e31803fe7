"""Ages for the many fish that were only measured, from the few that were aged."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fishweir.estimators.ages.shares import whole_fish
from fishweir.schemas.errors import NotEstimable

MOST_BINS = 10_000


@dataclass(frozen=True)
class AgeLengthKey:
    """The share of each age (columns, from age 0) in each length bin (rows). The top bin is open."""

    lower_edges: NDArray[np.float64]
    shares: NDArray[np.float64]

    def bins(self, lengths: ArrayLike) -> NDArray[np.int64]:
        """A fish shorter than the lowest bin gets -1."""
        return np.asarray(np.searchsorted(self.lower_edges, lengths, side="right") - 1)

    def fish_per_bin(self, lengths: ArrayLike) -> NDArray[np.int64]:
        bins = self.bins(lengths)
        return np.bincount(bins[bins >= 0], minlength=len(self.lower_edges))

    def assign(self, lengths: ArrayLike, seed: int) -> NDArray[np.int64]:
        """Whole fish at each age, in proportion to the key."""
        expected = self.fish_per_bin(lengths)[:, None] * self.shares
        return np.asarray(whole_fish(expected, np.random.default_rng(seed)).sum(axis=0))


def age_length_key(lengths: ArrayLike, ages: ArrayLike, width: float = 25, fewest: int = 10) -> AgeLengthKey:
    """A key from aged fish. A bin of under `fewest` fish joins the next smaller; the smallest joins upward.

    Checked against FSA's alkAgeDist.
    """
    length, age = np.asarray(lengths, dtype=float), np.asarray(ages, dtype=np.int64)
    if len(length) < fewest:
        raise NotEstimable(
            f"an age-length key takes {fewest} fish with age and length, and there are {len(length)}"
        )
    floors, counts = np.unique(np.floor(length / width + 1e-9) * width, return_counts=True)
    edges, pending = [], 0
    for floor, count in zip(floors[::-1], counts[::-1], strict=True):
        pending += count
        if pending >= fewest:
            edges.append(floor)
            pending = 0
    edges[-1] = floors[0]
    if len(edges) > MOST_BINS:
        raise NotEstimable(f"a width of {width:g} makes over {MOST_BINS:,} bins; widen them")
    lower_edges = np.array(edges[::-1]) - 1e-9 * width
    table = np.zeros((len(edges), age.max() + 1))
    np.add.at(table, (np.searchsorted(lower_edges, length, side="right") - 1, age), 1)
    return AgeLengthKey(lower_edges, table / table.sum(axis=1, keepdims=True))
