"""Whole fish in set proportions."""

import numpy as np
from numpy.typing import NDArray


def whole_fish(expected: NDArray[np.float64], random: np.random.Generator) -> NDArray[np.int64]:
    """Rounds each row of expected numbers, keeping its total (Isermann and Knight 2005).

    Each cell gets the whole part of its number. The fish left over are drawn so that every cell gets its
    expected number on average, and is never more than one fish from it.
    """
    start = random.uniform(1e-6, 1 - 1e-6, (len(expected), 1))
    return np.asarray(np.diff(np.floor(start + expected.cumsum(axis=1)), axis=1, prepend=0), dtype=np.int64)
