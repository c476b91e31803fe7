"""Journeys as tables, and for Program MARK."""

import numpy as np
import polars as pl

from fishweir.schemas.errors import InvalidInput, quoted
from fishweir.service.histories import inp
from fishweir.service.passages.journeys import Journeys

_FISH = ("route", "fish", "species", "sex", "season", "entered")


def _named(found: Journeys, column: str) -> pl.Expr:
    return pl.lit(pl.Series(found.route.network.nodes)).gather(pl.col(column))


def _of(found: Journeys, rows: pl.DataFrame, *columns: str) -> pl.DataFrame:
    """With the route's name and these columns of each row's fish."""
    joined = rows.join(found.fish.select("id", *columns), on="id", maintain_order="left")
    return joined.with_columns(route=pl.lit(found.name))


def passage_table(found: Journeys) -> pl.DataFrame:
    """In order of fish and time."""
    return _of(found, found.passages, "fish").select(
        "route",
        "fish",
        _named(found, "node").alias("node"),
        "first",
        "last",
        "reads",
        pl.col("direction", "shown_by").cast(pl.String),
        "counted",
    )


def detour_table(found: Journeys) -> pl.DataFrame:
    fish = found.fish.drop_nulls("detour")
    visits = (
        found.passages.join(fish, on="id", how="semi", maintain_order="left")
        .with_columns(nodes=_named(found, "node"))
        .group_by("id")
        .agg("nodes", left_out=pl.col("nodes").filter(~pl.col("counted")).unique(maintain_order=True))
    )
    return fish.join(visits, on="id", maintain_order="left").select(
        pl.lit(found.name).alias("route"),
        "fish",
        pl.col("detour").alias("kind"),
        "nodes",
        _named(found, "end").alias("counts_at"),
        "left_out",
    )


def history_table(found: Journeys) -> pl.DataFrame:
    digits = np.ascontiguousarray(found.met().astype(np.uint8) + ord("0"))
    history = pl.Series(digits.view(f"S{digits.shape[1]}").ravel(), dtype=pl.Binary).cast(pl.String)
    return found.fish.with_columns(route=pl.lit(found.name), history=history).select(
        *_FISH, "history", counts_at=_named(found, "end"), removed=pl.col("taken") | pl.col("removed")
    )


def wide_history_table(found: Journeys) -> pl.DataFrame:
    """With a column for each node too. One that would take another column's name begins with `node_`."""
    table, met = history_table(found), found.met().astype(np.int8)
    return table.hstack(
        [
            pl.Series(node if node[0].isalnum() and node not in table else f"node_{node}", met[:, at])
            for at, node in enumerate(found.route.network.nodes)
        ]
    )


def run_days(found: Journeys) -> pl.DataFrame:
    keys = [*found.settings.group_by, "season", "node", "day"]
    days = _of(found, found.arrivals, *keys[:-2]).group_by("route", *keys).agg(fish=pl.len()).sort(keys)
    return days.with_columns(node=_named(found, "node"))


def mark_file(found: Journeys, to: str | None) -> str:
    """For MARK's CJS model, with a count for each group. A removed fish counts as negative, as MARK has it.

    MARK knows no forks, so a tree gives the way `to` one node. A fish that took another branch ends there.
    """
    network = found.route.network
    last = network.number(to) if to else len(network.nodes) - 1 if network.is_path else None
    if last is None:
        ends = ", ".join(node for node, own in zip(network.nodes, network.children, strict=True) if not own)
        cause = f"{quoted(to)} is no node of this route" if to else "MARK takes a path, and this route forks"
        raise InvalidInput(f"{cause}. Name the path's last node as `to`, such as one of: {ends}.")
    way, table = network.ways[last], history_table(found)
    table = table.with_columns(
        history=pl.concat_str(pl.col("history").str.slice(node, 1) for node in way),
        group=inp.group_label(found.settings),
        removed=pl.col("removed") & pl.col("counts_at").is_in([network.nodes[node] for node in way]),
    ).filter(pl.col("history").str.contains("1"))
    groups, sign = sorted(table["group"].unique()), 1 - 2 * pl.first("removed").cast(pl.Int64)
    counts = table.group_by("history", "removed").agg(
        (pl.col("group").eq(one).sum() * sign).alias(str(at)) for at, one in enumerate(groups)
    )
    about = f"Occasions: {', '.join(network.nodes[node] for node in way)}. Count columns: "
    about += ", ".join(group or "all fish" for group in groups)
    ordered = counts.sort("history", "removed", descending=True).drop("removed")
    return "\n".join([inp.comment(about), *map(inp.record, ordered.rows())]) + "\n"
