"""An estimator's input model, made from its signature and docstring. Commands and routes derive from it."""

import inspect
import re
from collections.abc import Callable, Mapping
from functools import cache, wraps
from typing import Any, ParamSpec, TypeVar, get_type_hints

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model

from fishweir.estimators.arguments import InTable
from fishweir.schemas.errors import FishweirError, InvalidInput, InvalidRow, NotEstimable, quoted, suggestion

Given = ParamSpec("Given")
Found = TypeVar("Found")
Estimator = Callable[..., Any]
_CHECKED: set[Estimator] = set()


def estimator(function: Callable[Given, Found]) -> Callable[Given, Found]:
    """Checks each argument against its annotation, so that the function itself can read like its formula."""
    signature = inspect.signature(function)

    @wraps(function)
    def checked(*given: Given.args, **named: Given.kwargs) -> Found:
        arguments = valid_arguments(checked, signature.bind(*given, **named).arguments)
        call: Callable[..., Found] = function
        try:
            with np.errstate(all="ignore"):
                return call(**arguments)
        except FishweirError:
            raise
        # A result refuses NaN and infinity with a ValueError, as do a logarithm of 0 and a singular matrix.
        except (ArithmeticError, ValueError) as error:
            raise NotEstimable(
                "these numbers are too extreme to calculate with; check their units"
            ) from error

    _CHECKED.add(checked)
    return checked


def is_estimator(function: Estimator) -> bool:
    return function in _CHECKED


@cache
def input_model(function: Estimator) -> type[BaseModel]:
    hints, described = get_type_hints(function, include_extras=True), _descriptions(function)
    fields: dict[str, Any] = {
        name: (
            hints[name],
            Field(... if one.default is one.empty else one.default, description=described[name]),
        )
        for name, one in inspect.signature(function).parameters.items()
    }
    title = function.__name__.title().replace("_", "") + "Input"
    return create_model(title, __config__=ConfigDict(extra="forbid", allow_inf_nan=False), **fields)


@cache
def tables_of(function: Estimator) -> dict[str, str]:
    """The table of each argument that is a column. The main table's name is empty."""
    return {
        name: mark.name
        for name, field in input_model(function).model_fields.items()
        for mark in field.metadata
        if isinstance(mark, InTable)
    }


def about(function: Estimator) -> str:
    """The docstring, down to its first section."""
    return re.split(r"\n\w+\n---", inspect.getdoc(function) or "")[0].strip()


def valid_arguments(function: Estimator, given: Mapping[str, Any]) -> dict[str, Any]:
    model = input_model(function)
    try:
        valid = model.model_validate(given)
    except ValidationError as error:
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise _refusal(faults[0], function) from None
    arguments = {name: getattr(valid, name) for name in valid.model_fields_set}
    columns = [
        (table, name, arguments[name])
        for name, table in tables_of(function).items()
        if arguments.get(name) or model.model_fields[name].is_required()
    ]
    factors = arguments.get("by") or {}
    first: dict[str, tuple[str, int]] = {}
    for table, name, cells in columns + [("", name, cells) for name, cells in factors.items()]:
        other, rows = first.setdefault(table, (name, len(cells)))
        if len(cells) != rows:
            raise InvalidInput(
                f"{other} has {rows} values and {name} has {len(cells)}. Give one of each per row."
            )
        if not rows:
            raise InvalidInput(f"{name} has no values. Give at least one row.")
    return arguments


def _descriptions(function: Estimator) -> dict[str, str]:
    section = (inspect.getdoc(function) or "").partition("Parameters\n----------\n")[2].split("\n\n")[0]
    return {
        name: " ".join(text.split())
        for names, text in re.findall(r"(?m)^(\w[\w, ]*)((?:\n .*)+)", section)
        for name in names.split(", ")
    }


def _refusal(fault: Mapping[str, Any], function: Estimator) -> InvalidInput:
    name, *inside = fault["loc"]
    if fault["type"] == "extra_forbidden":
        known = input_model(function).model_fields
        return InvalidInput(f"{quoted(name)} is no argument. {suggestion(name, known)}")
    if fault["type"] == "missing":
        return InvalidInput(f"{name} lacks a value. {input_model(function).model_fields[name].description}")
    rule = re.sub(r"^(Value error,|Input) ", "", fault["msg"]).partition(", unable")[0].rstrip(".")
    value = fault["input"]
    shown = (
        f"{quoted(value)} "
        if isinstance(value, str)
        else f"{value} "
        if isinstance(value, int | float)
        else ""
    )
    cause = f"{name}: {shown}{rule}."
    if name in tables_of(function) and inside and isinstance(inside[0], int):
        empty = f"{name} is empty. Fill it in, or leave the row out."
        return InvalidRow(inside[0], name, empty if value is None else f"{cause} Correct it.")
    return InvalidInput(cause)
