"""Commands that refit a study and write out what it holds."""

import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, cast

import typer

from fishweir.service.cli.assessment import print_results
from fishweir.service.cli.options import AsJson, StudyDir, call
from fishweir.service.cli.output import show, tell

if TYPE_CHECKING:
    from pydantic import BaseModel

    from fishweir.service.histories.export import HistoryFormat

_FORMATS = {
    "detections": ("csv", "json", "parquet"),
    "histories": ("csv", "json", "inp", "live_dead"),
    "residences": ("csv", "json"),
    "results": ("json",),
    "draws": ("nc",),
}


def refit(
    method: Annotated[
        Literal["bayes", "mle"] | None, typer.Option(help="Default: the study's, which is bayes unless set.")
    ] = None,
    study: StudyDir = None,
    as_json: AsJson = False,
) -> None:
    """Refit survival, catch curves and caps now, and print them."""
    from fishweir.service.cli.access import reach

    with reach(call.study) as access:
        show(access.refit(method), print_results)


def export(
    what: Literal["detections", "histories", "residences", "results", "draws"],
    format: Annotated[
        Literal["csv", "json", "parquet", "inp", "live_dead", "nc"] | None,
        typer.Option(help="Detections also as parquet, and histories also as inp or live_dead."),
    ] = None,
    stream: Annotated[
        Literal["pit", "acoustic", "external"] | None, typer.Option(help="Only this stream's histories.")
    ] = None,
    gap_minutes: Annotated[float, typer.Option(min=0, max=1e6, help="A silence that ends a residence.")] = 60,
    fit: Annotated[
        int, typer.Option(min=0, max=10**6, help="Whose draws: a row of the survival table, from 0.")
    ] = 0,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Default: standard output.")] = None,
    study: StudyDir = None,
    as_json: AsJson = False,
) -> None:
    """Write detections, histories, residence events, the newest results, or posterior draws."""
    from fishweir.service.cli.access import reach
    from fishweir.service.store.paging import every

    suffix = output.suffix.lower()[1:] if output else None
    chosen = format or (
        suffix
        if suffix in _FORMATS[what]
        else "json"
        if call.as_json and what != "draws"
        else _FORMATS[what][0]
    )
    if chosen not in _FORMATS[what]:
        raise typer.BadParameter(
            f"{what} can be written as {', '.join(_FORMATS[what])}.", param_hint="--format"
        )
    if call.as_json and chosen != "json" and not output:
        raise typer.BadParameter(
            f"--json cannot print {chosen}. Drop it, or give -o FILE.", param_hint="--format"
        )
    with reach(call.study) as access:
        if what == "results":
            results = access.results()
            if results.stale:
                tell("Warning: these results are older than the data or settings. Run `fishweir refit`.")
            chunks = iter([results.model_dump_json(indent=2).encode() + b"\n"])
        elif what == "draws":
            chunks = iter([access.draws(access.results().run or 1, fit)])
        elif chosen == "json":
            pages: dict[str, Callable[[str | None], Any]] = {
                "detections": access.detections,
                "histories": partial(access.histories, stream),
                "residences": partial(access.residences, gap_minutes),
            }
            chunks = _json_list(every(pages[what]))
        elif what == "residences":
            chunks = access.residence_file(gap_minutes)
        elif what == "detections":
            chunks = access.detection_file("csv" if chosen == "csv" else "parquet")
        else:
            chunks = access.history_file(stream, cast("HistoryFormat", chosen))
        _write(chain([next(chunks)], chunks), output)


def _json_list(items: "Iterable[BaseModel]") -> Iterator[bytes]:
    """The shape of the API's lists, with everything on one page."""
    yield b'{"items": ['
    for at, item in enumerate(items):
        yield (b",\n" if at else b"\n") + item.model_dump_json().encode()
    yield b'\n], "next": null}\n'


def _write(chunks: Iterable[bytes], output: Path | None) -> None:
    if output is None:
        sys.stdout.buffer.writelines(chunks)
        return
    with output.open("wb") as file:
        file.writelines(chunks)
    show({"file": str(output)}, lambda _: tell(f"Wrote {output}."))
