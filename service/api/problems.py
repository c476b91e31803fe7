"""Every error is an RFC 9457 problem document."""

from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from fishweir.schemas.errors import FishweirError, explained

_STATUS = {
    "unauthorized": 401,
    "forbidden": 403,
    "too-many-failures": 429,
    "not-found": 404,
    "upload-conflict": 409,
    "too-large": 413,
    "study-unavailable": 503,
}


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str = Field(description="The cause, and what to do about it.")
    code: str = Field(description="Stable, so programs may branch on it.")


def problem(status: int, code: str, detail: str, headers: Mapping[str, str] | None = None) -> JSONResponse:
    body = Problem(title=HTTPStatus(status).phrase, status=status, detail=detail, code=code)
    return JSONResponse(body.model_dump(), status, headers, media_type="application/problem+json")


def refusal(error: FishweirError) -> JSONResponse:
    status = _STATUS.get(error.code, 422)
    later = {"Retry-After": str(getattr(error, "seconds", 30))}
    headers = {401: {"WWW-Authenticate": "Bearer"}, 429: later, 503: later}
    return problem(status, error.code, explained(error), headers.get(status))


def answer_with_problems(app: FastAPI) -> None:
    @app.exception_handler(FishweirError)
    def refused(_: Request, error: FishweirError) -> JSONResponse:
        return refusal(error)

    @app.exception_handler(RequestValidationError)
    def invalid(_: Request, error: RequestValidationError) -> JSONResponse:
        faults = (
            f"{(fault['loc'] or ['body'])[-1]}: {fault['msg'].removeprefix('Value error, ').rstrip('.')}."
            for fault in error.errors()
        )
        return problem(422, "invalid-input", " ".join(faults))

    @app.exception_handler(HTTPException)
    def unrouted(_: Request, error: HTTPException) -> JSONResponse:
        if error.status_code == 413:
            return problem(413, "too-large", error.detail)
        code = HTTPStatus(error.status_code).phrase.lower().replace(" ", "-")
        return problem(
            error.status_code, code, f"{error.detail.rstrip('.')}. /docs describes the routes.", error.headers
        )

    @app.exception_handler(ClientDisconnect)
    def cut_off(_: Request, __: ClientDisconnect) -> JSONResponse:
        return problem(400, "bad-request", "The upload was cut off, and nothing was kept. Send it again.")

    @app.exception_handler(Exception)
    def fault(_: Request, __: Exception) -> JSONResponse:
        return problem(500, "error", "fishweir met a fault of its own. The service's log has the details.")
