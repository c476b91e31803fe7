"""Where and when each fish was read or handled, from the daily summary and the handlings."""

from dataclasses import dataclass

import polars as pl

from fishweir.schemas.records.tables import UNKNOWN
from fishweir.schemas.settings.routes import RouteSettings
from fishweir.schemas.settings.sections import Settings
from fishweir.service.histories.by_tag import by_tag
from fishweir.service.histories.seasons import summer_offset
from fishweir.service.passages.places import Places, Spot
from fishweir.service.quality.flags import limits
from fishweir.service.store.database import Connection, frame, sql
from fishweir.service.store.writes import horizon

_READS = {
    **dict.fromkeys(["animal", "fish"], pl.String()),
    **dict.fromkeys(["spot", "excluded"], pl.Categorical()),
    **dict.fromkeys(["first", "last"], pl.Datetime("us")),
    "reads": pl.Int32(),
}
_HANDLINGS = """
    select fish, chr(9) || chr(9) || area as spot, event, time as first, time as last, 1 as reads
    from handlings join handled using (upload, part, line, nth)
    where fish is not null and area is not null and event <> 'tag_lost' and time <= $horizon
"""
_FISH = """
    select id as fish, coalesce(species, $unknown) as species, coalesce(sex, $unknown) as sex,
        least(harvested_at, removed_at) as removed_at, true as known
    from fish
"""


@dataclass(frozen=True)
class Sightings:
    """`rows` has a fish's `id`, the `spot`, `first`, `last`, `reads`, `excluded`, and a handling's `event`.

    `fish` has a row for each id, in order. A tag that no handling names is a fish that is not `known`.
    """

    rows: pl.DataFrame
    fish: pl.DataFrame
    places: Places

    def spots(self) -> dict[str, Spot]:
        found = {}
        for text in self.rows["spot"].unique():
            device, antenna, station = text.split("\t", 2)
            found[text] = device or None, antenna or None, station or None
        return found

    def counts_unknown_tags(self, route: RouteSettings) -> bool:
        return not self.fish["known"].any() if route.unknown_tags is None else route.unknown_tags


def sightings(cursor: Connection, settings: Settings, everywhere: bool = False) -> Sightings:
    """At the nodes of the study's routes, or `everywhere`."""
    places, routes = Places.of(cursor, settings), settings.routes.values()
    fish = frame(cursor, _FISH, {"unknown": UNKNOWN})
    values = limits(settings) | {"offset": summer_offset(settings).total_seconds()}
    reads = by_tag(
        cursor,
        "places" if everywhere else "passages",
        sql(__package__, "reads"),
        values | ({} if everywhere else {"devices": ["", *places.devices(routes)]}),
        _READS,
        where="true" if everywhere else "device in $devices",
        unknown_tags=not fish.height or any(route.unknown_tags for route in routes),
    )
    reads = reads.drop_nulls("spot").with_columns(fish=pl.coalesce("fish", "animal")).drop("animal")
    strangers = reads.select("fish").unique().join(fish, on="fish", how="anti")
    strangers = strangers.with_columns(species=pl.lit(UNKNOWN), sex=pl.lit(UNKNOWN), known=False)
    fish = pl.concat([fish, strangers], how="diagonal").sort("fish").with_row_index("id")
    handlings = frame(cursor, _HANDLINGS, {"horizon": horizon(cursor)}).cast(
        {"spot": pl.Categorical, "event": pl.Categorical}
    )
    numbered = (rows.join(fish.select("fish", "id"), on="fish").drop("fish") for rows in (reads, handlings))
    return Sightings(pl.concat(numbered, how="diagonal"), fish, places)
