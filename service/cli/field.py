"""The commands that run in the field, far from the store: `send` and `relay`."""

import logging
import sys
import time
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from fishweir.service.cli.files import print_receipt
from fishweir.service.cli.options import AsJson, DateOrder, Encoding, LogFormat, Timezone, call
from fishweir.service.cli.output import print_json, tell
from fishweir.service.cli.service_log import exit_on_signals, start_log

if TYPE_CHECKING:
    from fishweir.schemas.records.uploads import Receipt

To = Annotated[str, typer.Option(metavar="URL", help="The service's address.")]
Token = Annotated[
    str | None,
    typer.Option(envvar="FISHWEIR_TOKEN", help="An upload token. Other users cannot see the variable."),
]


def send(
    paths: Annotated[list[Path], typer.Argument(metavar="FILE_OR_DIR...")],
    to: To,
    watch: Annotated[bool, typer.Option("--watch", help="Go on sending new files until Ctrl+C.")] = False,
    token: Token = None,
    device: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="For files whose rows do not name their device."),
    ] = None,
    timezone: Timezone = None,
    date_order: DateOrder = None,
    encoding: Encoding = None,
    again: Annotated[bool, typer.Option("--again", help="Also send files that were sent before.")] = False,
    as_json: AsJson = False,
) -> None:
    """Upload files to a service elsewhere, once each. It waits out outages, and never removes a file."""
    from fishweir.ingest.field.post import Post
    from fishweir.ingest.field.sender import Sender
    from fishweir.ingest.field.sent import Sent
    from fishweir.schemas.errors import InvalidInput
    from fishweir.schemas.records.uploads import Hints

    hints = Hints.given(device=device, timezone=timezone, date_order=date_order, encoding=encoding)
    for path in paths:
        if not (path.is_file() or path.is_dir()):
            raise InvalidInput(f"{path} is no file or folder. Check the path.")
    post, shown = Post(to, token), _Shown()
    sender = Sender(paths, post, Sent(_own_folder(), str(post.url)), hints, shown, again)
    if watch:
        exit_on_signals()
        tell(f"Watching {', '.join(map(str, paths))} (Ctrl+C stops it).")
    try:
        sender.run(watch)
    finally:
        if call.as_json:
            print_json(shown.receipts)
    tell(f"{len(shown.receipts):,} sent, {shown.before:,} sent before, {len(shown.refusals):,} refused.")
    if shown.refusals:
        raise typer.Exit(1)


class _Shown:
    def __init__(self) -> None:
        self.receipts: list[Receipt] = []
        self.refusals: set[Path] = set()
        self.before = 0
        self._waits: dict[Path, str] = {}
        self._step = 0

    def sending(self, path: Path, done: int, size: int) -> None:
        """A terminal's line is written over. A log gets a line for each tenth of a large file."""
        line = f"Sending {path.name}: {done / size:.0%} of {size / 1e6:,.1f} MB"
        step, self._step = self._step, 10 * done // size
        if sys.stderr.isatty():
            print(line, end="\r", file=sys.stderr, flush=True)
        elif (not done and path not in self._waits) or (self._step > step and size > 10**7):
            tell(line)

    def stored(self, path: Path, receipt: "Receipt") -> None:
        self._settle(path)
        self.receipts.append(receipt)
        if not call.as_json:
            print_receipt(receipt)
            sys.stdout.flush()

    def known(self, path: Path, upload: str) -> None:
        self._settle(path)
        self.before += 1
        tell(f"{path} was sent before, as upload {upload}.")

    def refused(self, path: Path, why: str) -> None:
        self._settle(path)
        self.refusals.add(path)
        tell(f"Refused: {path}: {why}")

    def waiting(self, path: Path, why: str) -> None:
        if self._waits.get(path) != why:
            self._waits[path] = why
            tell(f"{path} waits: {why}")

    def _settle(self, path: Path) -> None:
        self._waits.pop(path, None)
        self.refusals.discard(path)


def _own_folder() -> Path:
    from platformdirs import user_data_path

    return user_data_path("fishweir", appauthor=False)


def relay(
    port: Annotated[str, typer.Argument(help="Such as COM3, /dev/ttyUSB0 or socket://host:10001.")],
    to: To,
    device: Annotated[
        str, typer.Option(metavar="NAME", help="Use the same name for this reader's downloads.")
    ],
    token: Token = None,
    baud: int = 115_200,
    reader: Annotated[
        Literal["is1001", "orsr", "oregon_hdx"] | None,
        typer.Option(help="Ask this kind of reader for its memory after a gap. Default: only listen."),
    ] = None,
    timezone: Timezone = None,
    silence_seconds: Annotated[
        float, typer.Option(help="Test the link after this long without a byte.")
    ] = 600,
    spool: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where lines wait. Default: the user's data folder.")
    ] = None,
    log_format: LogFormat = None,
) -> None:
    """Stream a serial reader to a service. Lines wait on disk for as long as it cannot be reached."""
    from fishweir.ingest.field.post import Post
    from fishweir.ingest.field.relay import Relay
    from fishweir.schemas.errors import checked
    from fishweir.schemas.records.devices import canonical_device
    from fishweir.schemas.records.lines import Link
    from fishweir.schemas.records.uploads import Hints

    link = checked(Link, port=port, baud=baud, reader=reader, silence_seconds=silence_seconds)
    name, zone = canonical_device(device), Hints.given(timezone=timezone).timezone
    folder = spool or _own_folder() / "spool"
    start_log(log_format)
    exit_on_signals()
    with closing(Relay(link, name, folder, partial(Post(to, token).lines, name), zone)) as running:
        logging.getLogger(__name__).info(
            "Relaying %s as %s, through the spool %s (Ctrl+C stops it)", port, name, running.spool.path
        )
        while True:
            time.sleep(1)
