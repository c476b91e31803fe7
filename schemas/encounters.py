"""Encounter histories as arrays: what the survival models take."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fishweir.schemas.errors import InvalidInput

MOST_SEASONS = 200


@dataclass(frozen=True)
class Encounters:
    """Histories on one grid of seasons, numbered from 0.

    Attributes
    ----------
    codes
        One row per history and one column per season: 1 met alive, 0 not met, -1 harvested.
    last
        Per history, the last season in which the fish could have been met, had it lived.
    fish
        Per history, the number of fish that have it.
    sampled
        Per season, whether anyone looked for live fish. If not, p is 0.
    provisional
        Per season, whether data may still be missing. If so, it gets its own p and r.
    """

    codes: NDArray[np.int8]
    last: NDArray[np.int64]
    fish: NDArray[np.int64]
    sampled: NDArray[np.bool_]
    provisional: NDArray[np.bool_]

    def __post_init__(self) -> None:
        if self.codes.shape[1] > MOST_SEASONS:
            raise InvalidInput(
                f"These histories span {self.codes.shape[1]} seasons, and the limit is {MOST_SEASONS}. "
                "Look for a mistyped year, or pool the occasions."
            )
