"""Simulated tagged fish. The growth curves are the muskellunge study's for Kinkaid Lake."""

import numpy as np
import polars as pl

MUSKELLUNGE = {"female": (1090.5, 0.3753, 199), "male": (949.7, 0.5086, 355)}


def captures(seed, linf_sd=0, error=5, sexes=("male",)):
    """Two or three captures of each fish, with t0 = 0."""
    random, rows = np.random.default_rng(seed), []
    for sex in sexes:
        linf, k, fish = MUSKELLUNGE[sex]
        for number in range(fish):
            own, tagged, first = (
                random.normal(linf, linf_sd),
                random.uniform(2000, 2008),
                random.uniform(1.5, 6),
            )
            for years in np.append(0, random.uniform(0.5, 2.5, random.integers(1, 3)).cumsum()):
                length = own * (1 - np.exp(-k * (first + years))) + random.normal(0, error)
                rows.append((f"{sex}{number}", tagged + years, length, first + years, sex))
    return pl.DataFrame(rows, schema=["fish_id", "time", "length", "age", "sex"], orient="row")


def covers(estimates, truth):
    """The share of intervals that hold the truth."""
    return np.mean([one.low <= truth <= one.high for one in estimates])
