"""Any estimator's result, printed for people."""

from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from fishweir.schemas.estimate import Estimate
from fishweir.service.cli.output import print_table, print_warnings

LONGEST_LIST = 30


def print_result(result: BaseModel, title: str = "") -> None:
    """Estimates in one table, plain values in a second, and a table for each list of rows."""
    parts = list(_flattened("", result))
    print_table(
        title,
        ("", "estimate", "se", "95% low", "95% high"),
        ((name, *(_number(end) for _, end in value)) for name, value in parts if isinstance(value, Estimate)),
    )
    rows = {
        name: value for name, value in parts if isinstance(value, list) and isinstance(value[0], BaseModel)
    }
    notes = {name: value for name, value in parts if name.endswith("warnings")}
    plain = [
        (name, _text(value))
        for name, value in parts
        if name not in rows | notes and not isinstance(value, Estimate)
    ]
    if plain:
        print()
    for name, text in plain:
        print(f"  {name}: {text}")
    for name, items in rows.items():
        print_table(
            name, list(type(items[0]).model_fields), ([_text(value) for _, value in one] for one in items)
        )
    for name, warnings in notes.items():
        print_warnings(warnings, name.removesuffix("warnings").replace(" ", ": "))


def _flattened(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, list) and value and isinstance(value[0], Estimate):
        value = dict(enumerate(value, 1))
    if isinstance(value, BaseModel | dict) and not isinstance(value, Estimate):
        for key, inner in dict(value).items():
            yield from _flattened(f"{name} {key}".strip(), inner)
    elif value not in (None, []):
        yield name, value


def _text(value: Any) -> str:
    if isinstance(value, Estimate):
        return f"{_number(value.estimate, 4)} ({_number(value.low, 4)} to {_number(value.high, 4)})"
    if isinstance(value, dict):
        return _text(list(value.values()))
    if isinstance(value, list | tuple):
        more = (
            f" and {len(value) - LONGEST_LIST:,} more, which --json prints"
            if len(value) > LONGEST_LIST
            else ""
        )
        return ", ".join(map(_text, value[:LONGEST_LIST])) + more
    return _number(value) if isinstance(value, float) else "-" if value is None else str(value)


def _number(value: float, digits: int = 6) -> str:
    return f"{value:,.0f}" if abs(value) >= 10 ** (digits - 1) else f"{value:,.{digits}g}"
