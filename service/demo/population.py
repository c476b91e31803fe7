"""A simulated sturgeon population, followed fish by fish. Its size is that of the Lake Winnebago study."""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl

from fishweir.estimators.ages.correction import EXPONENT

SEASONS = range(2003, 2025)
RECRUIT_AGE = 20
BATTERY_DAYS = 3650
# 15 February, as a fraction of the year from 1 April.
HARVEST_TIMING = 320 / 365
AGED_SHARE = 0.25
WEIGHT_AT_A_METRE, WEIGHT_EXPONENT = 5800, 3.3


@dataclass(frozen=True)
class Stock:
    """One sex's true rates. Chances are per season."""

    sex: str
    abundance: int
    M: float
    exploitation: float
    captured: float
    read_by_antenna: float
    heard: float
    transmitters_a_season: int
    linf: float
    k: float

    @property
    def F(self) -> float:
        return -math.log(1 - self.exploitation)

    @property
    def S(self) -> float:
        return math.exp(-self.M - self.F)


STOCKS = (
    Stock("female", 16_000, 0.05, 0.04, 0.0086, 0.056, 0.69, 9, 1892, 0.051),
    Stock("male", 24_000, 0.06, 0.035, 0.029, 0.071, 0.80, 12, 1657, 0.058),
)


def simulate(stock: Stock, random: np.random.Generator) -> pl.DataFrame:
    """One row per `event` (capture, harvest, read or heard), with the `season` whose window had last opened.

    Fish are numbered from 0. `tagged` and `implanted` are the seasons of a fish's PIT tag and transmitter.
    """
    recruits = round(stock.abundance * (1 - stock.S))
    cohorts = np.repeat(SEASONS[1:], recruits)
    recruited = np.concatenate([SEASONS[0] + 1 - random.geometric(1 - stock.S, stock.abundance), cohorts])
    count = len(recruited)
    linf = random.normal(stock.linf, 0.04 * stock.linf, count)
    dead, tagged, implanted = np.zeros(count, bool), np.zeros(count, int), np.zeros(count, int)
    events: list[pl.DataFrame] = []

    def chance(probability: float) -> np.ndarray:
        return np.asarray(~dead & (recruited <= season) & (random.random(count) < probability))

    def record(event: str, chosen: np.ndarray) -> None:
        fish = np.flatnonzero(chosen)
        age = RECRUIT_AGE + season - recruited[fish]
        # Captures fall a month after the window opens, and the fish grow on until the harvest.
        grown = age + 2 + (HARVEST_TIMING - 1 / 12) * (event == "harvest")
        length = linf[fish] * (1 - np.exp(-stock.k * grown)) + random.normal(0, 10, len(fish))
        aged = (event == "harvest") & (random.random(len(fish)) < AGED_SHARE)
        rows = {
            "fish": fish,
            "tagged": tagged[fish],
            "implanted": implanted[fish],
            "length_mm": length.round(),
        }
        # Fin rays undercount, in the way that the power correction undoes.
        read_age = pl.when(pl.Series(aged)).then(pl.Series(np.round(age ** (1 / EXPONENT)))).cast(pl.Int64)
        events.append(
            pl.DataFrame(rows).with_columns(
                event=pl.lit(event), season=season, age=read_age, true_age=pl.Series(age)
            )
        )

    for season in SEASONS:
        record("read", chance(stock.read_by_antenna) & (tagged > 0))
        record("heard", chance(stock.heard) & (implanted > 0) & (season - implanted < BATTERY_DAYS // 365))
        caught = chance(stock.captured)
        tagged[caught & (tagged == 0)] = season
        if season < SEASONS[-3]:
            free = np.flatnonzero(caught & (implanted == 0))
            implanted[random.choice(free, stock.transmitters_a_season, replace=False)] = season
        record("capture", caught)
        if season < SEASONS[-1]:
            dead |= chance(1 - math.exp(-stock.M * HARVEST_TIMING))
            speared = chance(stock.exploitation)
            record("harvest", speared)
            dead |= speared | chance(1 - math.exp(-stock.M * (1 - HARVEST_TIMING)))
    return pl.concat(events).with_columns(sex=pl.lit(stock.sex))
