"""Detections as they are stored: a narrow ping, and the number of a kind that holds all its names."""

import polars as pl

from fishweir.service.store.database import Connection, append, frame, one

NAMES = ("device", "antenna", "tag", "fish_id", "station", "sensor_unit", "state", "summarised")
_SAME = " and ".join(f"new.{name} is not distinct from kinds.{name}" for name in NAMES)


class Kinds:
    """For one write. A kind that no ping uses any more stays, and does no harm."""

    def __init__(self, cursor: Connection) -> None:
        self._cursor = cursor
        self._known = pl.DataFrame(schema={"key": pl.UInt64, "kind": pl.Int32})

    def pings(self, rows: pl.DataFrame) -> pl.DataFrame:
        """Rows of the table `pings`."""
        key = pl.lit(0, pl.UInt64)
        for seed, name in enumerate(NAMES):
            # A null adds nothing, so an empty column need not be read.
            if rows[name].null_count() < rows.height:
                own = pl.col(name).hash(seed)
                key ^= (
                    pl.when(pl.col(name).is_null()).then(0).otherwise(own) if rows[name].has_nulls() else own
                )
        keys = rows.select(key=key).to_series() if rows.height else self._known["key"].clear()
        first = keys.arg_unique()
        new = rows.select(NAMES)[first].with_columns(key=keys[first]).join(self._known, on="key", how="anti")
        if new.height:
            self._known = pl.concat([self._known, self._numbered(new)], rechunk=True)
        kinds = keys.to_frame().join(self._known, on="key", how="left", maintain_order="left")
        return rows.drop(NAMES).with_columns(kinds["kind"])

    def _numbered(self, new: pl.DataFrame) -> pl.DataFrame:
        cursor = self._cursor
        cursor.register("new", new.to_arrow())
        found = frame(cursor, f"select new.*, kind from new left join kinds on {_SAME}")
        cursor.unregister("new")
        unknown = pl.col("kind").is_null()
        if found["kind"].has_nulls():
            number = unknown.cum_sum().cast(pl.Int32) + one(
                cursor, "select coalesce(max(kind), -1) from kinds"
            )
            found = found.with_columns(fresh=unknown, kind=pl.coalesce("kind", number))
            append(cursor, "kinds", found.filter("fresh").drop("fresh", "key"))
        return found.select("key", "kind")
