"""What a query is, and what it is given.

A query is a function with `@query` above it. Its first parameter is `Asked`. The others are those of its
route, with the same names in Python, and its return type is that of its answer. The API, the command line
and the client all work from that, so none of them repeats it.
"""

import inspect
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, is_dataclass
from functools import cached_property
from typing import Annotated, Any, Concatenate, Generic, Literal, ParamSpec, TypeVar, get_args

from fishweir.schemas.results.runs import Results
from fishweir.schemas.settings.models import Method
from fishweir.service.access.roles import Caller
from fishweir.service.quality.keeping import keep_up, summarised
from fishweir.service.records.study import Study
from fishweir.service.store.database import Connection

Given = ParamSpec("Given")
Found = TypeVar("Found")
Verb = Literal["GET", "POST", "DELETE"]
PAGE, LARGEST_PAGE = 1000, 10_000


class About:
    """In a parameter's annotation: its description, its limits, and its `alias` in an address."""

    def __init__(self, description: str | None = None, **limits: Any) -> None:
        self.options = {"description": description, **limits}


Cursor = Annotated[str | None, About("The `next` of the page before.")]
Limit = Annotated[int, About("Items per page.", ge=1, le=LARGEST_PAGE)]
RunNumber = Annotated[int, About(ge=1, lt=2**62, examples=[1])]


@dataclass(frozen=True)
class Download:
    """An answer that is a file. Its name is ours alone, and never holds a user's text."""

    name: str
    format: str
    chunks: Iterator[bytes]


@dataclass(frozen=True)
class Asked:
    """Of which study, and by whom. `refit` is the scheduler's, where a service runs."""

    study: Study
    caller: Caller
    refit: Callable[[Method | None], Results]

    def read(
        self,
        reader: Callable[Concatenate[Connection, Given], Found],
        *given: Given.args,
        **named: Given.kwargs,
    ) -> Found:
        """From one state of the store."""
        with self.study.snapshot() as cursor:
            return reader(cursor, *given, **named)

    def read_judged(
        self,
        reader: Callable[Concatenate[Connection, Given], Found],
        *given: Given.args,
        **named: Given.kwargs,
    ) -> Found:
        """The same, for a reader that uses a large study's kept summaries."""
        with summarised(self.study) as cursor:
            return reader(cursor, *given, **named)


@dataclass(frozen=True)
class Query(Generic[Given, Found]):
    """`files` are the formats in which it can be downloaded.

    One that is not `of_records` reads nothing that depends on the settings, and so need not wait for new
    settings.
    """

    function: Callable[Concatenate[Asked, Given], Found]
    verb: Verb
    path: str
    files: tuple[str, ...]
    of_records: bool

    def __call__(self, asked: Asked, /, *given: Given.args, **named: Given.kwargs) -> Found:
        if self.of_records:
            asked.study.follow_settings()
        found = self.function(asked, *given, **named)
        if self.verb != "GET":
            keep_up(asked.study)
        return found

    @cached_property
    def parameters(self) -> dict[str, inspect.Parameter]:
        """As its route has them. The fields of a dataclass stand in its place."""
        found: dict[str, inspect.Parameter] = {}
        for one in self._own.values():
            parts = inspect.signature(one.annotation).parameters.values() if _is_group(one) else [one]
            found |= {part.name: part.replace(kind=part.KEYWORD_ONLY) for part in parts}
        return found

    @cached_property
    def answer(self) -> Any:
        """The type of its JSON, or None if it is always a file."""
        kind = inspect.signature(self.function).return_annotation
        kinds = get_args(kind) if Download in get_args(kind) else (kind,)
        return next((one for one in kinds if one is not Download), None)

    @cached_property
    def in_path(self) -> list[str]:
        return re.findall(r"{(\w+)", self.path)

    def about(self, name: str) -> dict[str, Any]:
        marks = getattr(self.parameters[name].annotation, "__metadata__", ())
        return next((mark.options for mark in marks if isinstance(mark, About)), {})

    def flat(self, *given: Any, **named: Any) -> dict[str, Any]:
        """A call's arguments, by the names of `parameters`."""
        found: dict[str, Any] = {}
        for name, value in inspect.signature(self.function).bind(None, *given, **named).arguments.items():
            if name in self._own:
                found |= vars(value) if _is_group(self._own[name]) else {name: value}
        return found

    def grouped(self, flat: dict[str, Any]) -> dict[str, Any]:
        """The reverse of `flat`."""
        found = {name: flat[name] for name in self._own if name in flat}
        for name, one in self._own.items():
            if _is_group(one):
                own = {part.name: flat[part.name] for part in fields(one.annotation) if part.name in flat}
                found[name] = one.annotation(**own)
        return found

    @cached_property
    def _own(self) -> dict[str, inspect.Parameter]:
        return dict(list(inspect.signature(self.function).parameters.items())[1:])


def _is_group(parameter: inspect.Parameter) -> bool:
    return is_dataclass(parameter.annotation)


def query(
    verb: Verb, path: str, *files: str, of_records: bool = True
) -> Callable[[Callable[Concatenate[Asked, Given], Found]], Query[Given, Found]]:
    return lambda function: Query(function, verb, path, files, of_records)
