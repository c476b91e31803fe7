"""The efficiency of antennas that stand in series."""

from datetime import timedelta

import numpy as np
import polars as pl

from fishweir.schemas.records.quality import AntennaEfficiency
from fishweir.service.quality.flags import judged
from fishweir.service.quality.selection import EARLY, Selection, where
from fishweir.service.records.devices import device_named
from fishweir.service.records.study import version_and_settings
from fishweir.service.store.database import Connection, frame, one

# Reads of a tag further apart than this belong to separate passages.
PASSAGE_GAP = timedelta(hours=24)
_READS = """
    select animal, time, lower(station) as station, device, antenna_key(antenna) as antenna
    from ({judged}) where list_has_all(['unknown_tag'], excluded_by) order by animal, time
"""
_NEARBY = """(
    device in $devices or lower(station) in $stations
    or device in (select device from stays where lower(station) in $stations)
)"""


def efficiencies(cursor: Connection, selection: Selection) -> list[AntennaEfficiency]:
    """For each entry of each `[series]`, over the time that `selection` spans."""
    # The estimators take a third of a second to import, which every other command would pay.
    from fishweir.estimators.antenna_efficiency import antenna_efficiency

    _, settings = version_and_settings(cursor)
    values = selection.values(cursor)
    query = _READS.format(judged=judged(f"from detections where {_NEARBY} and {where(EARLY, values)}"))
    found = []
    for series, names in settings.series.items():
        devices, matches = [""], []
        for name in names:
            device, antenna = name.rsplit(":", 1) if ":" in name else (name, None)
            devices.append(device_named(cursor, settings, device) or "" if device.strip() else "")
            match = pl.col("device") == devices[-1]
            if antenna:
                match &= pl.col("antenna") == one(cursor, "select antenna_key(?)", [antenna.strip()])
            matches.append((match | (pl.col("station") == name.lower())).fill_null(False))
        reads = frame(
            cursor, query, values | {"devices": devices, "stations": [name.lower() for name in names]}
        )
        for name, efficiency in zip(names, antenna_efficiency(_passages(reads, matches)), strict=True):
            found.append(AntennaEfficiency(series=series, antenna=name, **dict(efficiency)))
    return found


def _passages(reads: pl.DataFrame, matches: list[pl.Expr]) -> np.ndarray:
    """For each passage, whether each antenna read the tag."""
    apart = (pl.col("time").diff() > PASSAGE_GAP) | (pl.col("animal") != pl.col("animal").shift())
    passages = reads.filter(pl.any_horizontal(matches)).group_by(passage=apart.fill_null(True).cum_sum())
    return (
        passages.agg(match.any().alias(str(at)) for at, match in enumerate(matches))
        .drop("passage")
        .to_numpy()
    )
