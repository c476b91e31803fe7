"""Whether each device is working: when it was last heard, its gaps, its heartbeat and its battery."""

from datetime import UTC, datetime, timedelta

from fishweir.schemas.records.quality import DeviceHealth
from fishweir.schemas.times import now
from fishweir.service.quality import summaries
from fishweir.service.records.devices import device_named
from fishweir.service.records.study import version_and_settings
from fishweir.service.store.database import Connection, records, used_by

_WITH_STAYS = """
    select * replace (coalesce(deployed, false) as deployed) from ({}) left join (
        select device, arg_max(station, start) as station, max("end") > $now as deployed
        from stays group by device
    ) using (device)
"""
_CONTACTS = """
    select relayed.device, arg_max(received_at, upload) from uploads where relayed is not null
    group by 1 order by max(upload)
"""


def device_health(cursor: Connection) -> list[DeviceHealth]:
    """In order of name. A live reader is listed from its first line, even if that holds no record."""
    _, settings = version_and_settings(cursor)
    gap = timedelta(hours=settings.quality.gap_hours)
    query = _WITH_STAYS.format("from kept.health" if summaries.are_kept(cursor) else summaries.health("true"))
    values = used_by(query, summaries.parameters(settings) | {"now": now()})
    devices = {row["device"]: row for row in records(cursor, query, values)}
    for name, contact in last_relayed(cursor).items():
        silent = datetime.now(UTC) - contact > gap
        devices.setdefault(name, {"device": name}).update(last_relayed=contact, silent=silent)
    return [DeviceHealth.model_validate(devices[name]) for name in sorted(devices)]


def last_relayed(cursor: Connection) -> dict[str, datetime]:
    """When each live reader last delivered a line."""
    _, settings = version_and_settings(cursor)
    return {
        device_named(cursor, settings, name) or name: contact.replace(tzinfo=UTC)
        for name, contact in cursor.execute(_CONTACTS).fetchall()
    }
