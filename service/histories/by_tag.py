"""What a query makes of the detections, judged afresh only for the tags whose evidence has changed.

The last answer is kept beside the store, each tag's with a fingerprint of all that it rests on. So the file
is right for any state of the store, and losing it costs only time.
"""

import hashlib
import io
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import polars as pl

from fishweir.service.quality.flags import ANIMALS, fingerprints, in_batches, judged_days
from fishweir.service.store.database import Connection, frame, one
from fishweir.service.store.disk import replacing

_KEY = ["animal", "fingerprint"]
_turn = threading.Lock()


def by_tag(
    cursor: Connection,
    name: str,
    query: str,
    values: dict[str, Any],
    columns: dict[str, Any],
    *,
    rests_on: str = "",
    where: str = "true",
    unknown_tags: bool = False,
) -> pl.DataFrame:
    """`query` reads `{judged}`, which is the daily summary `where` that holds, and gives `animal` first.

    `values` are its parameters, the checks' limits among them. It `rests_on` whatever else it reads. A tag
    for which it gives nothing has one row of nulls.
    """
    schema = pl.Schema(columns | {"fingerprint": pl.UInt64()})
    query = query.format(judged=judged_days(f"{ANIMALS} and {where}"))
    rules = hashlib.sha256(repr((query, values, rests_on)).encode()).hexdigest()
    tags = fingerprints(cursor, rules, unknown_tags)

    store = one(cursor, "select path from duckdb_databases() where database_name = current_database()")
    path = Path(f"{store}.{name}")
    with _turn:
        before = _kept(path, schema)
        known = before.select(_KEY).unique().collect(engine="streaming")
        changed = tags.join(known, on=_KEY, how="anti")
        standing = before.join(tags.lazy(), on=_KEY, how="semi", maintain_order="left")
        found = [standing.collect(engine="streaming")]
        for some in in_batches(changed):
            judged = frame(cursor, query, values | {"animals": some["animal"].to_list()})
            found.append(
                some.select(_KEY).join(judged, on="animal", how="left").select(schema.names()).cast(schema)
            )
        now = pl.concat(found)
        if changed.height or known.height != tags.height:
            _keep(path, now)
    return now.drop("fingerprint")


def _kept(path: Path, schema: pl.Schema) -> pl.LazyFrame:
    with suppress(OSError, pl.exceptions.PolarsError), path.open("rb") as file:
        digest, content = file.read(32), file.read()
        if hashlib.sha256(content).digest() == digest and pl.scan_parquet(content).collect_schema() == schema:
            return pl.scan_parquet(content)
    return schema.to_frame().lazy()


def _keep(path: Path, rows: pl.DataFrame) -> None:
    rows.write_parquet(content := io.BytesIO())
    with suppress(OSError), replacing(path) as file:
        file.write(hashlib.sha256(content.getvalue()).digest() + content.getvalue())
