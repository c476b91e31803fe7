"""Sending a file: to be stored, for a guess at how to read it, or as a route."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated

from fastapi import APIRouter, Query, Request
from pydantic_core import from_json
from starlette.datastructures import UploadFile
from starlette.types import Message

from fishweir.ingest.reading.mapping import map_file
from fishweir.ingest.reading.networks import read_network
from fishweir.ingest.reading.terms import Terms
from fishweir.schemas.errors import Forbidden, InvalidInput, checked
from fishweir.schemas.records.mappings import Mapping
from fishweir.schemas.records.passages import RouteDraft
from fishweir.schemas.records.uploads import Defaults, Hints, Receipt
from fishweir.schemas.settings.sections import Settings
from fishweir.schemas.settings.sources import SourceMapping
from fishweir.service.access.roles import check_device
from fishweir.service.api.parameters import TheCaller, TheStudy, write
from fishweir.service.intake.uploads import receive, take_in
from fishweir.service.quality.keeping import keep_up
from fishweir.service.store.archive import check_size
from fishweir.service.store.disk import check_room

router = APIRouter(tags=["uploads"])

_BYTES = {"type": "string", "format": "binary"}
_BODY = {
    "required": True,
    "content": {
        "multipart/form-data": {
            "schema": {"type": "object", "properties": {"file": _BYTES}, "required": ["file"]}
        },
        "application/octet-stream": {"schema": _BYTES},
    },
}


@router.post("/uploads", openapi_extra={"requestBody": _BODY})
async def upload(
    request: Request,
    study: TheStudy,
    caller: TheCaller,
    filename: Annotated[str | None, Query(description="A VR100's serial number is read from it.")] = None,
    device: Annotated[
        str | None, Query(description="For a file whose rows do not name their device.")
    ] = None,
    timezone: Annotated[str | None, Query(description="For times that state no zone.")] = None,
    date_order: Annotated[str | None, Query(description="`dmy` or `mdy`, for ambiguous dates.")] = None,
    encoding: Annotated[str | None, Query(description="The code page of a file that is not Unicode.")] = None,
    replaces: Annotated[str | None, Query(description="An upload to withdraw in favour of this one.")] = None,
) -> Receipt:
    """Takes in one file, as the raw body or the multipart field `file`. Sending it again changes nothing."""
    options = {"device": device, "timezone": timezone, "date_order": date_order, "encoding": encoding}
    limit, size = study.settings.limits.upload_mib, int(request.headers.get("content-length", 0))
    check_size(filename or "The upload", size, limit)
    check_room(study.folder, size)
    with study.disk_errors():
        async with _body(request, limit) as (name, fields, chunks):
            given = {option: value or fields.get(option) for option, value in options.items()}
            hints = Hints.given(**given | {"device": given["device"] or caller.device})
            replaces = replaces or fields.get("replaces")
            check_device(study, caller, hints.device)
            if replaces and caller.role != "admin":
                raise Forbidden("Replacing an upload withdraws it, which needs an admin token.")
            with receive(study, filename or name) as arrival:
                async for chunk in chunks:
                    arrival.write(chunk)
                receipt = await write(
                    lambda: take_in(
                        study, arrival, hints, "http", replaces, by=caller.name, only_device=caller.device
                    )
                )
                await write(lambda: keep_up(study))
                return receipt


@router.post("/mappings", openapi_extra={"requestBody": _BODY})
async def mapping(
    request: Request,
    study: TheStudy,
    filename: Annotated[str | None, Query(description="It names the entry, and may show the event.")] = None,
) -> Mapping:
    """Guesses `[[sources]]` entries for a sheet, and previews its first rows. Nothing is stored.

    With a JSON list of entries in the multipart field `sources`, it previews those instead.
    """
    limit, size = study.settings.limits.upload_mib, int(request.headers.get("content-length", 0))
    check_size(filename or "The sheet", size, limit)
    check_room(study.folder, size)
    with study.disk_errors():
        async with _body(request, limit) as (name, fields, chunks):
            given = _sources(fields.get("sources") or "[]")
            terms = Terms(Hints(), Defaults.of(study.settings))
            with receive(study, filename or name) as arrival:
                async for chunk in chunks:
                    arrival.write(chunk)
                arrival.finish()
                return await write(lambda: map_file(arrival.path, arrival.name, terms, given))


@router.post("/route-draft", openapi_extra={"requestBody": _BODY}, tags=["routes"])
async def route_from_file(
    request: Request,
    study: TheStudy,
    filename: str | None = None,
    name: Annotated[str, Query(description="The route's.", min_length=1, max_length=100)] = "river",
) -> RouteDraft:
    """A route from PITcleanr's parent-child table, or from actel's spatial file. Nothing is stored."""
    with study.disk_errors():
        async with _body(request, 1) as (own_name, _, chunks):
            with receive(study, filename or own_name) as arrival:
                async for chunk in chunks:
                    arrival.write(chunk)
                arrival.finish()
                return await write(lambda: read_network(arrival.path, arrival.name, name))


def _sources(text: str) -> list[SourceMapping]:
    try:
        entries = from_json(text)
    except ValueError:
        raise InvalidInput("The field `sources` is not JSON. Give a list of entries.") from None
    return list(checked(Settings, timezone="UTC", sources=entries).sources)


@asynccontextmanager
async def _body(
    request: Request, limit_mib: int
) -> AsyncIterator[tuple[str, dict[str, str], AsyncIterator[bytes]]]:
    """The file's own name, any other form fields, and its bytes."""
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        yield "", {}, request.stream()
        return
    size = 0

    async def counted() -> Message:
        nonlocal size
        message = await request.receive()
        size += len(message.get("body", b""))
        check_size("The upload", size, limit_mib)
        return message

    async with Request(request.scope, counted).form(max_files=1, max_fields=20) as form:
        file = form.get("file")
        if not isinstance(file, UploadFile):
            raise InvalidInput(
                "The form has no file in a field named `file`. Send one as in curl -F file=@lake.csv."
            )
        fields = {name: value for name, value in form.items() if isinstance(value, str)}
        yield file.filename or "", fields, _chunks(file)


async def _chunks(file: UploadFile) -> AsyncIterator[bytes]:
    while chunk := await file.read(2**20):
        yield chunk
