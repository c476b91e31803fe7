"""Ages for the many fish that were only measured, from the few that were aged."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fishweir.schemas.errors import NotEstimable


@dataclass(frozen=True)
class AgeLengthKey:
    """The share of each age (columns, from age 0) in each length bin (rows). The top bin is open."""

    lower_edges: NDArray[np.float64]
    shares: NDArray[np.float64]

    def fish_per_bin(self, lengths: ArrayLike) -> NDArray[np.int64]:
        """Fish shorter than the lowest bin are in none."""
        bins = np.searchsorted(self.lower_edges, lengths, side="right") - 1
        return np.bincount(bins[bins >= 0], minlength=len(self.lower_edges))

    def assign(self, lengths: ArrayLike, seed: int) -> NDArray[np.int64]:
        """Whole fish at each age, in proportion to the key (Isermann and Knight 2005).

        Each age gets the whole part of its expected number. The fish left over are drawn so that every
        age gets its expected number on average, and never more than one fish from it.
        """
        expected = self.fish_per_bin(lengths)[:, None] * self.shares
        start = np.random.default_rng(seed).uniform(1e-6, 1 - 1e-6, (len(expected), 1))
        assigned = np.diff(np.floor(start + expected.cumsum(axis=1)), axis=1, prepend=0)
        return np.asarray(assigned.sum(axis=0), dtype=np.int64)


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
    lower_edges = np.array(edges[::-1]) - 1e-9 * width
    table = np.zeros((len(edges), age.max() + 1))
    np.add.at(table, (np.searchsorted(lower_edges, length, side="right") - 1, age), 1)
    return AgeLengthKey(lower_edges, table / table.sum(axis=1, keepdims=True))
