"""An estimator called with a request's body. A worker imports this, and none of the server."""

from typing import Any

from pydantic_core import from_json

from fishweir.estimators.catalogue import ESTIMATORS
from fishweir.estimators.interface import Estimator, valid_arguments
from fishweir.estimators.survival.columns import gof, survival
from fishweir.schemas.errors import FishweirError, InvalidInput

ROUTED: dict[str, Estimator] = {**ESTIMATORS, "survival": survival, "gof": gof}


def load() -> None:
    """Calling it imports the estimators, which must not count towards a deadline."""


def estimate(name: str, body: bytes) -> Any:
    """The result, or the refusal."""
    try:
        given = from_json(body)
    except ValueError as error:
        return InvalidInput(f"The body is not JSON: {error}. Send an object of arguments.")
    if not isinstance(given, dict):
        return InvalidInput("The body must be a JSON object, with a key for each argument.")
    try:
        return ROUTED[name](**valid_arguments(ROUTED[name], given))
    except FishweirError as error:
        return error
