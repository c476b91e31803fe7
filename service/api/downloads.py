"""Answers that are files. Their names are ours alone, and never hold a user's text."""

from collections.abc import Generator, Iterator
from itertools import chain
from typing import Any, Literal

from fastapi.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from fishweir.service.exports.files import Listing, Query, file_chunks
from fishweir.service.store.study import Study

TableFormat = Literal["json", "csv", "parquet"]
_KINDS = {
    "csv": ("csv", "text/csv"),
    "glatos": ("csv", "text/csv"),
    "parquet": ("parquet", "application/vnd.apache.parquet"),
    "inp": ("inp", "text/plain"),
    "live_dead": ("inp", "text/plain"),
    "nc": ("nc", "application/x-netcdf"),
    "zip": ("zip", "application/zip"),
    "html": ("html", "text/html"),
}


class _Download(StreamingResponse):
    chunks: Iterator[bytes]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            # A download that is broken off must not keep its snapshot of the store open.
            if isinstance(self.chunks, Generator):
                self.chunks.close()


def files(*formats: str) -> dict[int | str, dict[str, Any]]:
    """For OpenAPI: the media types of these formats."""
    return {200: {"content": {_KINDS[format][1]: {} for format in formats}}}


def download(name: str, format: str, chunks: Iterator[bytes]) -> StreamingResponse:
    suffix, media = _KINDS[format]
    # The first part is made before the answer starts, so that a refusal can still be a problem document.
    response = _Download(
        chain([next(chunks)], chunks),
        media_type=media,
        headers={"Content-Disposition": f'attachment; filename="{name}.{suffix}"'},
    )
    response.chunks = chunks
    return response


def listing(study: Study, what: Listing, format: str, query: Query) -> StreamingResponse:
    return download(what, format, file_chunks(study, what, format, query))
