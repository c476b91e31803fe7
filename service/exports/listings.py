"""Each list that can be downloaded, in each of its formats."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import polars as pl

from fishweir.schemas.errors import InvalidInput
from fishweir.schemas.records.tables import Stream
from fishweir.service.exports.glatos import glatos_frames
from fishweir.service.exports.tabular import csv_chunks, parquet_chunks
from fishweir.service.histories.build import Histories
from fishweir.service.histories.current import histories_at
from fishweir.service.histories.m_array import m_array, m_array_table
from fishweir.service.histories.tables import Alignment, history_table, mark_file, select
from fishweir.service.quality.days import day_frames
from fishweir.service.quality.detections import detection_frames
from fishweir.service.quality.keeping import summarised
from fishweir.service.quality.residences import residence_frames
from fishweir.service.quality.selection import Selection
from fishweir.service.records.fish import FishFilter, fish_frames, tag_frames
from fishweir.service.records.study import Study
from fishweir.service.records.supplied import supplied_frames
from fishweir.service.store.database import Connection

Listing = Literal[
    "detections",
    "daily",
    "residences",
    "fish",
    "tags",
    "handlings",
    "deployments",
    "stations",
    "caps",
    "harvests",
    "transmitters",
    "histories",
    "m-array",
]


@dataclass(frozen=True)
class Choice:
    """Each list takes the part that concerns it."""

    selection: Selection = field(default_factory=Selection)
    fish: FishFilter = field(default_factory=FishFilter)
    gap_minutes: float = 60
    stream: Stream | None = None
    align: Alignment = "season"


def file_chunks(study: Study, what: Listing, format: str, choice: Choice) -> Iterator[bytes]:
    """The whole list from one state of the store, a part at a time."""
    with summarised(study) as cursor:
        if format in ("inp", "live_dead"):
            if choice.align != "season":
                raise InvalidInput(
                    "A MARK file is aligned on seasons. Drop align, and use `age` in the formula."
                )
            yield mark_file(chosen_histories(study, cursor, choice), live_dead=format == "live_dead").encode()
        elif format == "glatos":
            yield from csv_chunks(glatos_frames(cursor, choice.selection), "%Y-%m-%d %H:%M:%S")
        else:
            yield from (csv_chunks if format == "csv" else parquet_chunks)(
                frames_of(study, cursor, what, choice)
            )


def chosen_histories(study: Study, cursor: Connection, choice: Choice) -> Histories:
    return select(histories_at(study, cursor), choice.stream, choice.fish.sex, choice.fish.species)


def frames_of(study: Study, cursor: Connection, what: Listing, choice: Choice) -> Iterator[pl.DataFrame]:
    """There is always a first frame, which gives the columns."""
    match what:
        case "detections":
            return detection_frames(cursor, choice.selection)
        case "daily":
            return day_frames(cursor, choice.selection)
        case "residences":
            return residence_frames(cursor, choice.selection, choice.gap_minutes)
        case "fish":
            return fish_frames(cursor, choice.fish)
        case "tags":
            return tag_frames(cursor)
        case "histories":
            return iter([history_table(chosen_histories(study, cursor, choice), choice.align)])
        case "m-array":
            return iter([m_array_table(m_array(chosen_histories(study, cursor, choice)))])
        case _:
            return supplied_frames(cursor, what, choice.selection.fish)
