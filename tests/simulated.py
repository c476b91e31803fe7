"""Encounter histories with known true rates."""

import numpy as np

from fishweir.schemas.encounters import Encounters


def encounters(codes, fish=None, last=None, unsampled=(), provisional=()):
    codes = np.array(codes, dtype=np.int8)
    count, seasons = len(codes), np.arange(codes.shape[1])
    return Encounters(
        codes=codes,
        last=np.full(count, seasons[-1]) if last is None else np.array(last),
        fish=np.ones(count, dtype=np.int64) if fish is None else np.array(fish),
        sampled=~np.isin(seasons, unsampled),
        provisional=np.isin(seasons, provisional),
    )


def simulate(fish, seasons, S, p, r, seed=1):
    """Codes of fish followed one season at a time, released evenly over the seasons."""
    random = np.random.default_rng(seed)
    first = np.arange(fish) % seasons
    codes, alive = np.zeros((fish, seasons), dtype=np.int8), np.zeros(fish, dtype=bool)
    for season in range(seasons):
        dies = alive & (random.random(fish) > S)
        alive &= ~dies
        codes[dies & (random.random(fish) < r), season] = -1
        codes[alive & (random.random(fish) < p) | (first == season), season] = 1
        alive |= first == season
    return codes
