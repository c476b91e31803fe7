"""Which rows of a file may repeat an earlier one of it."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

# 64 MiB, which the system supplies only as it is touched.
_WORD_BITS = 23
# And 128 MiB of hashes.
MOST_WAITING = 2**24
_MOMENT, IS_PIT = pl.col("recorded").to_physical(), pl.col("tag").str.slice(3, 1) == "."
FRACTION = _MOMENT % 1_000_000


class Seen:
    """It may doubt a new row, and never misses an old one.

    A row that is later than all before it is new. So the Bloom filter is filled only when a file goes back
    in time, which most never do.
    """

    def __init__(self) -> None:
        self._filter = np.zeros(2**_WORD_BITS, np.uint64)
        self._waiting: list[NDArray[np.uint64]] = []
        self._latest_second = np.iinfo(np.int64).min

    def doubts(self, rows: pl.DataFrame) -> pl.Series:
        hashes, seconds = _hashes(rows), rows["recorded"].to_physical().to_numpy() // 1_000_000
        keys = np.sort(hashes.to_numpy())
        doubted = keys[1:][keys[1:] == keys[:-1]]
        if seconds.min() < self._latest_second:
            self._fill()
            words, bits = _places(keys)
            doubted = np.r_[doubted, keys[self._filter[words] & bits == bits]]
        elif len(at_the_seam := hashes.to_numpy()[seconds == self._latest_second]):
            doubted = np.r_[doubted, at_the_seam]
        self._latest_second = max(self._latest_second, seconds.max())
        if sum(map(len, self._waiting)) >= MOST_WAITING:
            self._fill()
        self._waiting.append(keys)
        return hashes.is_in(pl.Series(doubted).implode())

    def _fill(self) -> None:
        while self._waiting:
            np.bitwise_or.at(self._filter, *_places(self._waiting.pop()))


def _places(keys: NDArray[np.uint64]) -> tuple[np.ndarray, np.ndarray]:
    bit = np.uint64(1)
    bits = bit << (keys & 63) | bit << (keys >> 6 & 63) | bit << (keys >> 12 & 63)
    return (keys >> 64 - _WORD_BITS).astype(np.intp), bits


def _hashes(rows: pl.DataFrame) -> pl.Series:
    """Alike for two rows that are one detection, and seldom for others."""
    animal, moment = pl.col("tag"), _MOMENT
    if rows["tag"].has_nulls():
        animal = pl.coalesce("tag", pl.col("fish_id").str.to_uppercase())
    if rows.select(FRACTION.max()).item():
        moment -= pl.when(IS_PIT).then(0).otherwise(FRACTION)
    return rows.select(pl.col("device").hash(1) ^ animal.hash(2) ^ moment.hash(3)).to_series()
