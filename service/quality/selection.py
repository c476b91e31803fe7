"""Which detections are asked for, as conditions in SQL."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from fishweir.schemas.records.flags import Flag
from fishweir.schemas.records.tags import canonical_tag
from fishweir.schemas.times import naive_utc
from fishweir.service.quality.flags import limits
from fishweir.service.records.devices import device_named
from fishweir.service.records.fish import fish_named
from fishweir.service.records.study import version_and_settings
from fishweir.service.store.database import Connection

# Conditions on the stored rows, and on what is worked out from them.
EARLY = {
    "tag": "tag = $tag",
    "device": "device = $device",
    "start": "time >= $start",
    "stop": "time < $stop",
    # One list, since with an `or` DuckDB could skip no part of the table.
    "fish": """coalesce(tag, upper(fish_id)) in (
        select tag from tags where fish = $fish
        union all
        select coalesce(tag, upper(fish_id)) from daily
        where fish_id is not null and upper(fish_id) = upper($fish)
    )""",
    "after": """time >= $after
        and (time, upload, part, line) > ($after, $after_upload, $after_part, $after_line)""",
}
LATE = {"fish": "fish = $fish", "station": "lower(station) = lower($station)", "flag": "$flag in flags"}


@dataclass(frozen=True)
class Selection:
    """Detections from `start` up to, but not including, `stop`. Tags and devices may have any spelling."""

    fish: str | None = None
    tag: str | None = None
    device: str | None = None
    station: str | None = None
    start: datetime | None = None
    stop: datetime | None = None
    flag: Flag | None = None

    def values(self, cursor: Connection) -> dict[str, Any]:
        """The parameters of the conditions that apply, and of the checks."""
        _, settings = version_and_settings(cursor)
        values = {
            "fish": self.fish and (fish_named(cursor, self.fish) or self.fish),
            "tag": self.tag and canonical_tag(self.tag),
            "device": self.device and (device_named(cursor, settings, self.device) or self.device),
            "station": self.station,
            "start": self.start and naive_utc(self.start),
            "stop": self.stop and naive_utc(self.stop),
            "flag": self.flag,
        }
        return {name: value for name, value in values.items() if value} | limits(settings)


def where(conditions: dict[str, str], values: dict[str, Any]) -> str:
    return " and ".join(condition for name, condition in conditions.items() if name in values) or "true"
