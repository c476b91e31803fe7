"""Where devices stood, and how they are doing."""

from fishweir.schemas.records.quality import AntennaEfficiency, DeviceHealth
from fishweir.schemas.records.stored import Page, StoredDeployment
from fishweir.service.quality.efficiency import efficiencies
from fishweir.service.quality.health import device_health
from fishweir.service.quality.selection import Selection
from fishweir.service.queries.asking import PAGE, Asked, Cursor, Download, Limit, query
from fishweir.service.queries.filters import TABLE, From, TableFormat, To, listing
from fishweir.service.records.supplied import supplied_page


@query("GET", "/devices")
def devices(asked: Asked) -> Page[DeviceHealth]:
    """Each device's last detection, gaps, heartbeat and battery."""
    return Page(items=asked.read_judged(device_health), next=None)


@query("GET", "/efficiency")
def efficiency(asked: Asked, start: From = None, stop: To = None) -> Page[AntennaEfficiency]:
    """The share of passing tags that each antenna of a `[series]` read."""
    return Page(items=asked.read(efficiencies, Selection(start=start, stop=stop)), next=None)


@query("GET", "/deployments", *TABLE)
def deployments(
    asked: Asked, format: TableFormat = "json", cursor: Cursor = None, limit: Limit = PAGE
) -> Page[StoredDeployment] | Download:
    """Each device's stays at stations, as they were supplied."""
    if format != "json":
        return listing(asked, "deployments", format)
    return asked.read(supplied_page, "deployments", StoredDeployment, None, cursor, limit)
