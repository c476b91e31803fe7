"""The `fishweir` command. Each command imports what it needs when it runs, so that `--help` is instant."""

import atexit
import gc
import io
import os
import sys
from collections.abc import Callable
from typing import Annotated

import typer

from fishweir.service.cli import (
    estimate,
    export,
    field,
    files,
    results,
    review,
    routes,
    serve,
    sheets,
    tokens,
    upkeep,
)
from fishweir.service.cli.options import AsJson, StudyDir, call

app = typer.Typer(
    help="Fish survival and harvest caps, kept current as detections arrive.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
COMMANDS: tuple[Callable[..., None], ...] = (
    serve.demo,
    files.init,
    files.inspect,
    sheets.map,
    files.ingest,
    files.uploads,
    files.withdraw,
    sheets.replace,
    sheets.keep,
    sheets.matches,
    review.flags,
    review.rule,
    review.correct_clock,
    review.decisions,
    review.revoke,
    review.devices,
    results.refit,
    results.runs,
    routes.route,
    routes.routes,
    export.export,
    export.query,
    export.report,
    serve.serve,
    field.send,
    field.relay,
    upkeep.backup,
    upkeep.restore,
    upkeep.rebuild,
    upkeep.alert,
)
for command in COMMANDS:
    app.command()(command)
app.add_typer(estimate.app, name="estimate")
app.add_typer(tokens.app, name="token")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"fishweir {version('fishweir')}")
        raise typer.Exit


@app.callback()
def _common(
    study: StudyDir = None,
    as_json: AsJson = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    """Exits with 0 on success, 1 for refused input and 2 for a wrong call."""
    # Python's last collection would spend up to a second on the libraries' objects.
    atexit.register(gc.freeze)
    # The matrices are small, and BLAS would take memory and a spinning thread for each of the host's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="fishweir")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except Exception as error:
        from fishweir.schemas.errors import FishweirError, explained
        from fishweir.service.cli.output import print_json

        if isinstance(error, FishweirError):
            code, detail = error.code, explained(error)
        elif isinstance(error, OSError):
            code, detail = (
                "error",
                f"{error.filename or 'A file'}: {error.strerror}. Check the path and its permissions.",
            )
        elif isinstance(error, ModuleNotFoundError):
            code = "error"
            detail = (
                f"This needs {error.name}, which a relay's install leaves out. For the other commands, run "
                "`pip install .` in fishweir's folder."
            )
        else:
            raise
        print(detail, file=sys.stderr)
        if call.as_json:
            print_json({"code": code, "detail": detail})
        sys.exit(1)
