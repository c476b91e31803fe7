"""Live readers' lines, and how devices are doing."""

from fastapi import APIRouter, Request
from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError

from fishweir.schemas.errors import TooLarge
from fishweir.schemas.lines import Line, LineBatch
from fishweir.schemas.quality import AntennaEfficiency, DeviceHealth
from fishweir.schemas.records import Page
from fishweir.schemas.uploads import LinesReceipt
from fishweir.service.api.parameters import From, TheCaller, TheStudy, To, write
from fishweir.service.api.policy import check_device
from fishweir.service.quality.detections import Selection
from fishweir.service.quality.efficiency import efficiencies
from fishweir.service.quality.health import device_health
from fishweir.service.store.streams import take_lines

router = APIRouter(tags=["devices"])

LARGEST_BATCH = 16 * 2**20
_SCHEMA = LineBatch.model_json_schema()
_SCHEMA["properties"]["lines"]["items"] = _SCHEMA.pop("$defs")[Line.__name__]
_BODY = {"required": True, "content": {"application/json": {"schema": _SCHEMA}}}


@router.post("/devices/{device:path}/lines", openapi_extra={"requestBody": _BODY})
async def lines(request: Request, study: TheStudy, caller: TheCaller, device: str) -> LinesReceipt:
    """Takes a numbered batch of a reader's lines. Sending it again, whole or in part, changes nothing."""
    check_device(study, caller, device)
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > LARGEST_BATCH:
            raise TooLarge(f"The batch is over {LARGEST_BATCH // 2**20} MiB. Send fewer lines at a time.")
    try:
        batch = LineBatch.model_validate_json(body)
    except ValidationError as error:
        raise RequestValidationError(error.errors()[:5]) from None
    return await write(lambda: take_lines(study, device, batch, caller.name, caller.device))


@router.get("/devices")
def devices(study: TheStudy) -> Page[DeviceHealth]:
    """Each device's last detection, gaps, heartbeat and battery."""
    with study.snapshot() as store:
        return Page(items=device_health(store), next=None)


@router.get("/efficiency")
def efficiency(study: TheStudy, start: From = None, stop: To = None) -> Page[AntennaEfficiency]:
    """The share of passing tags that each antenna of a `[series]` read."""
    with study.snapshot() as store:
        return Page(items=efficiencies(store, Selection(start=start, stop=stop)), next=None)
