"""What one group's anglers were allowed, and what they took."""

from collections import Counter

import polars as pl

from fishweir.schemas.tables import Group
from fishweir.service.refit.inputs import Inputs

ONLY_TAGGED = "every harvested fish on record had been tagged before; send the untagged ones too"


def harvested(handlings: pl.DataFrame) -> pl.DataFrame:
    """One row per harvested fish, however many times a tagged one was written down."""
    harvest = handlings.filter(pl.col("event") == "harvest")
    return harvest.filter(pl.col("fish").is_null() | pl.col("fish").is_first_distinct())


def only_tagged(handlings: pl.DataFrame) -> bool:
    """Whether the harvest on record is nothing but returns of tags, which says nothing of abundance."""
    captured = handlings.filter(pl.col("event") == "capture")
    return not harvested(handlings).join(captured, on="fish", how="anti").height


class Harvests:
    """`table` is the group's part of the caps table."""

    def __init__(self, inputs: Inputs, group: Group) -> None:
        own = (pl.col(name) == value.lower() for name, value in group.items())
        parts = pl.sum_horizontal(pl.col("species", "sex", "area").is_not_null())
        self.table = inputs.caps.filter(True, *own).with_columns(parts=parts)
        self._rows = self.table.to_dicts()
        self._taken: dict[int, Counter[str | None]] = {}
        harvest = harvested(inputs.handlings_of(group).select("event", "fish", "season", "area"))
        for season, area, fish in harvest.group_by("season", "area").len().rows():
            # The harvest that follows a season stands in the next.
            self._taken.setdefault(season + 1, Counter())[area and area.lower()] += fish

    def cap_and_harvest(self, season: int, area: str | None = None) -> tuple[int | None, int | None]:
        """The cap in force, and the harvest from the caps table or else from the handlings.

        A row of the table that gives a total stands for the rows that give its parts.
        """
        rows = [row for row in self._rows if row["season"] == season]
        if area is not None:
            rows = [row for row in rows if row["area"] and row["area"].lower() == area.lower()]
        widest = min((row["parts"] for row in rows), default=0)
        rows = [row for row in rows if row["parts"] == widest]
        cap = sum(row["cap"] or 0 for row in rows) if rows else None
        if rows and all(row["harvest"] is not None for row in rows):
            return cap, sum(row["harvest"] for row in rows)
        taken = self._taken.get(season, Counter())
        if area is None:
            return cap, taken.total() or None
        # An area's harvest is known only if the harvested fish have areas.
        return cap, taken[area.lower()] if any(taken) else None
