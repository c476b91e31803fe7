"""Options that several commands share. `-s` and `--json` may stand before or after the command."""

import getpass
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

import typer


@dataclass
class Call:
    study: Path = Path()
    as_json: bool = False


call = Call()


def _set_study(folder: Path | None) -> None:
    call.study = folder or call.study


def _set_json(asked: bool) -> None:
    call.as_json = asked or call.as_json


StudyDir = Annotated[
    Path | None,
    typer.Option(
        "--study", "-s", metavar="DIR", callback=_set_study, help="The study's folder. Default: this one."
    ),
]
AsJson = Annotated[
    bool, typer.Option("--json", callback=_set_json, help="Print one JSON value and nothing else.")
]
Timezone = Annotated[
    str | None, typer.Option(metavar="ZONE", help="For times that state no zone: America/Chicago, or UTC-6.")
]
DateOrder = Annotated[Literal["dmy", "mdy"] | None, typer.Option(help="For dates such as 03/04/2024.")]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The code page of a file that is not Unicode.")
]
Port = Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 picks a free one.")]
Cluster = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="A Dask scheduler, to share out the work: tcp://HOST:8786."),
]
LogFormat = Annotated[
    Literal["text", "json"] | None, typer.Option(help="Default: text on a terminal, and else json.")
]


def who() -> str:
    """For the ledger."""
    try:
        return f"user:{os.environ.get('SUDO_USER') or getpass.getuser()}"
    except (KeyError, OSError):
        return "user:unknown"


def listed(text: str) -> list[str]:
    """The items of `a,b,c`."""
    return [name.strip() for name in text.split(",") if name.strip()]


def paired(texts: list[str]) -> dict[str, str]:
    """The names and values of `a=1` and the like."""
    pairs = [text.rpartition("=") for text in texts]
    if not all(name and value for name, _, value in pairs):
        raise typer.BadParameter(f"write each as NAME=VALUE, not {' '.join(texts)}.")
    return {name.strip(): value.strip() for name, _, value in pairs}
