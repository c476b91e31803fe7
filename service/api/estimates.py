"""A route for each estimator, derived from its input model. None reads or changes the study."""

from collections.abc import Awaitable, Callable
from typing import Any, get_type_hints

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Request
from pydantic_core import from_json

from fishweir.estimators.catalogue import ESTIMATORS
from fishweir.estimators.interface import Estimator, about, input_model, valid_arguments
from fishweir.estimators.survival.columns import gof, survival
from fishweir.schemas.errors import InvalidInput, TooLarge
from fishweir.service.api.example_calls import CALLS

LARGEST_BODY = 32 * 2**20
# Others wait their turn, so that estimates cannot take every thread from uploads and queries.
_AT_ONCE = CapacityLimiter(2)

router = APIRouter(tags=["estimators"])


def _route(function: Estimator) -> Callable[[Request], Awaitable[Any]]:
    def answer(body: bytearray) -> Any:
        try:
            given = from_json(body)
        except ValueError as error:
            raise InvalidInput(f"The body is not JSON: {error}. Send an object of arguments.") from None
        if not isinstance(given, dict):
            raise InvalidInput("The body must be a JSON object, with a key for each argument.")
        return function(**valid_arguments(function, given))

    async def estimate(request: Request) -> Any:
        body = bytearray()
        async for chunk in request.stream():
            body += chunk
            if len(body) > LARGEST_BODY:
                raise TooLarge(f"The body is over {LARGEST_BODY // 2**20} MiB. Send a sample of the rows.")
        return await to_thread.run_sync(answer, body, limiter=_AT_ONCE)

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


ROUTED: dict[str, Estimator] = {**ESTIMATORS, "survival": survival, "gof": gof}
for name, function in ROUTED.items():
    router.add_api_route(
        f"/estimate/{name}",
        _route(function),
        methods=["POST"],
        name=name,
        description=about(function),
        response_model=get_type_hints(function)["return"],
        openapi_extra=_request_body(function, CALLS[name]),
    )
