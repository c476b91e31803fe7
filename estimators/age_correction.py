"""Fin rays undercount the age of old sturgeon."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

EXPONENT = 1.054796
OLDEST_UNCORRECTED = 14


def power_correction(ages: ArrayLike) -> NDArray[np.int64]:
    """True ages from fin-ray ages of lake sturgeon: an age over 14 becomes age^1.054796, rounded.

    Checked against the corrected ages printed in the Lake Winnebago study. Some true ages, such as 15 and
    16, correspond to no read age and so are never given.
    """
    read = np.asarray(ages, dtype=float)
    return np.floor(np.where(read > OLDEST_UNCORRECTED, read.clip(0) ** EXPONENT, read) + 0.5).astype(
        np.int64
    )
