"""A route for each estimator, derived from its input model. None reads or changes the study."""

from collections.abc import Awaitable, Callable
from typing import Any, get_type_hints

from fastapi import APIRouter, Request

from fishweir.estimators.interface import Estimator, about, input_model
from fishweir.schemas.errors import TooLarge
from fishweir.service.api.estimator_calls import ROUTED
from fishweir.service.api.example_calls import CALLS

LARGEST_BODY = 32 * 2**20

router = APIRouter(tags=["estimators"])


def _route(name: str) -> Callable[[Request], Awaitable[Any]]:
    async def estimate(request: Request) -> Any:
        body = bytearray()
        async for chunk in request.stream():
            body += chunk
            if len(body) > LARGEST_BODY:
                raise TooLarge(f"The body is over {LARGEST_BODY // 2**20} MiB. Send a sample of the rows.")
        return await request.app.state.estimating.answer(name, bytes(body), request)

    return estimate


def _request_body(function: Estimator, example: dict[str, Any]) -> dict[str, Any]:
    schema = input_model(function).model_json_schema()
    definitions = schema.pop("$defs", {})
    for one in schema["properties"].values():
        # A reference inside an OpenAPI document would be sought from that document's root.
        one.update(definitions.get(one.pop("$ref", "").rpartition("/")[2], {}))
    return {
        "requestBody": {
            "required": True,
            "content": {"application/json": {"schema": schema, "example": example}},
        }
    }


for name, function in ROUTED.items():
    router.add_api_route(
        f"/estimate/{name}",
        _route(name),
        methods=["POST"],
        name=name,
        description=about(function),
        response_model=get_type_hints(function)["return"],
        openapi_extra=_request_body(function, CALLS[name]),
    )
