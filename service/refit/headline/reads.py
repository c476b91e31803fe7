"""Each read's source and place, and the deaths that reads report."""

import polars as pl

from fishweir.estimators.headline.evidence import Source
from fishweir.schemas.records.devices import device_key
from fishweir.schemas.settings.sections import Settings
from fishweir.service.refit.headline.stored import Records

# A device that reads tags at this many places in one month is carried about.
MOBILE_PLACES = 4
# A position or station that this share of a mobile device's reads have is the device's own.
OWN_SHARE = 0.8
# In metres. A depth that stays within the first is flat, where most fish range over the second.
FLAT_DEPTH, USUAL_DEPTH_RANGE = 0.5, 2.0
FEWEST_FLAT_DAYS = 5
_METRES_A_DEGREE = 111_195
_DEGREES = "latitude", "longitude"


def placed_reads(records: Records, settings: Settings) -> pl.DataFrame:
    """All reads, with their `source`, and their `place` or their position `east` and `north`."""
    mobile = pl.col("device").is_in(_mobile(records, settings))
    source = pl.when(stream="acoustic").then(Source.RECEIVER).otherwise(Source.ANTENNA) + mobile
    reads = records.reads.with_columns(source=source.cast(pl.Int64))

    def telling(name: str) -> pl.Expr:
        """A wand's positions may all lie within metres, so only the very same one counts as its own."""
        return pl.len().over("device", name) <= OWN_SHARE * pl.col(name).count().over("device")

    middle = reads.select(pl.col("latitude").median().round(1).radians().cos()).item()
    north = pl.col("latitude") * _METRES_A_DEGREE
    east = pl.col("longitude") * _METRES_A_DEGREE * pl.lit(middle, pl.Float64)
    carried = (
        reads.filter(mobile)
        .with_columns(position=_position(4))
        .with_columns(
            place=pl.when(telling("station")).then("station"),
            east=pl.when(telling("position")).then(east),
            north=pl.when(telling("position")).then(north),
        )
    )
    fixed = reads.filter(~mobile).with_columns(place=pl.coalesce("station", "device"))
    return pl.concat([fixed, carried.drop("position")], how="diagonal").drop("station", *_DEGREES)


def _position(decimals: int) -> pl.Expr:
    return pl.concat_str(pl.col(_DEGREES).round(decimals), separator=" ")


def _mobile(records: Records, settings: Settings) -> list[str]:
    told = {device_key(name): one.mobile for name, one in settings.devices.items() if one.mobile is not None}
    places = (
        records.reads.lazy()
        .select("device", "station", *_DEGREES, month=pl.col("first").dt.truncate("1mo"))
        .unique()
        .join(records.deployments.lazy(), on="device", how="anti")
        .group_by("device", "month")
        .agg(places=pl.coalesce(_position(3), "station").n_unique())
        .collect()
    )
    roving = set(places.filter(pl.col("places") >= MOBILE_PLACES)["device"])
    return [
        device
        for device in records.reads["device"].unique()
        if told.get(device_key(device), device in roving or device.upper().startswith("VR100"))
    ]


def reported_deaths(reads: pl.DataFrame, handlings: pl.DataFrame, still_days: int) -> pl.DataFrame:
    """The `time` of each fish's first read as dead, or with a flat depth, that no sign of life follows."""
    in_hand = handlings.filter(pl.col("event").is_in(["capture", "angler_release", "harvest", "removed"]))
    signs = pl.concat(
        [in_hand.select("fish", "time"), reads.filter(state="alive").select("fish", time="last")]
    )
    alive = signs.group_by("fish").agg(alive=pl.max("time"))
    dead = reads.filter(state="dead").select("fish", "first", "last")
    return (
        pl.concat([dead, _flat(reads, still_days)])
        .join(alive, on="fish")
        .filter(pl.col("last") >= pl.col("alive"))
        .group_by("fish")
        .agg(time=pl.max_horizontal("first", "alive").min())
    )


def _flat(reads: pl.DataFrame, still_days: int) -> pl.DataFrame:
    """The start of each long run of flat depths that lasts to the end of a fish's record."""
    depths = reads.drop_nulls("deepest").sort("first", "last", "deepest", "shallowest", descending=True)
    ranges = depths.group_by("fish").agg(span=pl.max("deepest") - pl.min("shallowest"))
    spread = (pl.col("deepest").cum_max() - pl.col("shallowest").cum_min()).over("fish")
    return (
        depths.filter(
            spread <= FLAT_DEPTH, pl.lit((ranges["span"] > USUAL_DEPTH_RANGE).sum() * 2 >= ranges.height)
        )
        .group_by("fish")
        .agg(pl.min("first"), pl.max("last"), pl.sum("days"))
        .filter(
            pl.col("last") - pl.col("first") >= pl.duration(days=still_days),
            pl.col("days") >= FEWEST_FLAT_DAYS,
        )
        .select("fish", "first", last="first")
    )
