"""Commands that refit a study and write out what it holds."""

import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from fishweir.service.cli.options import AsJson, StudyDir, call
from fishweir.service.cli.output import interval, print_table, print_warnings, show, tell

if TYPE_CHECKING:
    from pydantic import BaseModel

    from fishweir.schemas.results import Results
    from fishweir.schemas.tables import Group

_FORMATS = {
    "detections": ("csv", "json", "parquet"),
    "histories": ("csv", "json", "inp"),
    "residences": ("csv", "json"),
    "results": ("json",),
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
        show(access.refit(method), _print_results)


def export(
    what: Literal["detections", "histories", "residences", "results"],
    format: Annotated[
        Literal["csv", "json", "parquet", "inp"] | None,
        typer.Option(
            help="Detections: csv, json, parquet. Histories: csv, json, inp. Residences: csv, json."
        ),
    ] = None,
    stream: Annotated[
        Literal["pit", "acoustic", "external"] | None, typer.Option(help="Only this stream's histories.")
    ] = None,
    gap_minutes: Annotated[float, typer.Option(min=0, max=1e6, help="A silence that ends a residence.")] = 60,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Default: standard output.")] = None,
    study: StudyDir = None,
    as_json: AsJson = False,
) -> None:
    """Write detections, histories, residence events or the newest results."""
    from fishweir.service.cli.access import reach
    from fishweir.service.store.paging import every

    suffix = output.suffix.lower()[1:] if output else None
    chosen = format or ("json" if call.as_json else suffix if suffix in _FORMATS[what] else _FORMATS[what][0])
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
            chunks = access.history_file(stream, "csv" if chosen == "csv" else "inp")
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


def _label(group: "Group") -> str:
    return ", ".join(group.values()) or "all fish"


def _print_results(results: "Results") -> None:
    method = "Bayesian" if results.method == "bayes" else "Maximum-likelihood"
    simulated = " The data are SIMULATED." if results.simulated else ""
    print(f"{method} results for data version {results.fitted_version}, with 95% intervals.{simulated}")
    print_warnings(results.warnings)
    print_table(
        "Survival",
        ("group", "stream", "model", "fish", "S", "p", "F", "M"),
        (
            (_label(fit.group), fit.stream, fit.model, fit.fish, *map(interval, (fit.S, fit.p, fit.F, fit.M)))
            for fit in results.survival
        ),
    )
    for fit in results.survival:
        print_warnings(fit.warnings, f"{_label(fit.group)}, {fit.stream}, {fit.model}: ")
    print_table(
        "Catch curves",
        ("group", "method", "ages", "Z", "M"),
        (
            (
                _label(one.group),
                one.method,
                f"{one.first_age}-{one.last_age} ({one.ages})",
                interval(one.Z),
                interval(one.M),
            )
            for one in results.catch_curves
        ),
    )
    for curve in results.catch_curves:
        print_warnings(curve.warnings, f"{_label(curve.group)}, {curve.method}: ")
    newest = {_label(cap.group): cap for cap in results.caps}
    print_table(
        "Newest caps",
        ("group", "season", "abundance", "M", "cap", "risk"),
        (
            (
                label,
                cap.season,
                interval(cap.abundance, ",.0f"),
                interval(cap.M),
                f"{cap.cap:,} ({cap.low:,} to {cap.high:,})",
                f"{cap.risk:.0%}",
            )
            for label, cap in newest.items()
        ),
    )
    for label, cap in newest.items():
        print_warnings(cap.warnings, f"{label}: ")
    print_table(
        "Skipped",
        ("group", "what", "why"),
        (
            (
                _label(one.group),
                " ".join(filter(None, (one.what, one.stream, one.model, one.method))),
                one.why,
            )
            for one in results.skipped
        ),
    )
