"""Commands that start a study, and put files into it or take them out."""

import json
import re
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fishweir.service.cli.options import AsJson, Cluster, DateOrder, Encoding, StudyDir, Timezone, call
from fishweir.service.cli.output import minute, print_json, print_table, print_warnings, progress, show, tell

if TYPE_CHECKING:
    from fishweir.schemas.records.uploads import Inspection, Receipt, Rejection, Upload


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    timezone: Annotated[str, typer.Option(metavar="ZONE", help="The study's zone, such as America/Chicago.")],
    window: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="MM-DD MM-DD", help="The first and last day of each year's live sampling."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Start a study: write a commented study.toml."""
    from fishweir.schemas.errors import InvalidInput
    from fishweir.schemas.settings.study_toml import parse_settings
    from fishweir.schemas.text import clean_text
    from fishweir.schemas.times import canonical_zone

    name = clean_text(folder.resolve().name.encode(errors="replace").decode())
    values = {"NAME": name, "ZONE": canonical_zone(timezone)}
    template = (files(__package__) / "study.toml").read_text(encoding="utf-8")
    path = folder / "study.toml"
    if path.exists():
        raise InvalidInput(f"{path} exists already. Edit it, or name another folder.")
    if window:
        template = re.sub(r"# window = \[.*?\]", lambda _: f"window = {json.dumps(window)}  ", template)
    text = re.sub("NAME|ZONE", lambda key: json.dumps(values[key[0]], ensure_ascii=False), template)
    parse_settings(text.encode())
    (folder / "inbox").mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    first = "Next," if window else "Set its season window, then"
    advice = f"Wrote {path}. {first} run: fishweir ingest -s {folder} FILE..."
    show({"study": str(folder)}, lambda _: print(advice))


def inspect(
    file: Path,
    timezone: Timezone = None,
    date_order: DateOrder = None,
    encoding: Encoding = None,
    study: StudyDir = None,
    as_json: AsJson = False,
) -> None:
    """Say what a file holds, and store nothing. Needs no study, but uses the sources of one."""
    from fishweir.ingest.reading.inspection import inspect_with
    from fishweir.schemas.records.uploads import Defaults, Hints
    from fishweir.service.store.folder import read_settings

    defaults = Defaults()
    if call.study != Path() or Path("study.toml").exists():
        defaults = Defaults.of(read_settings(call.study)).model_copy(update={"timezone": "UTC"})
    hints = Hints.given(timezone=timezone, date_order=date_order, encoding=encoding)
    show(inspect_with(file, hints, defaults), _print_inspection)


def ingest(
    paths: Annotated[list[Path], typer.Argument(metavar="FILE_OR_DIR...")],
    device: Annotated[
        str | None, typer.Option(metavar="NAME", help="For files whose rows do not name their device.")
    ] = None,
    timezone: Timezone = None,
    date_order: DateOrder = None,
    encoding: Encoding = None,
    replace: Annotated[
        str | None, typer.Option(metavar="ID", help="Withdraw this upload in favour of the one file given.")
    ] = None,
    cluster: Cluster = None,
    study: StudyDir = None,
    as_json: AsJson = False,
) -> None:
    """Take in files, folders and zip archives. A refused file does not stop the others."""
    from fishweir.schemas.errors import FishweirError, InvalidInput
    from fishweir.schemas.records.uploads import Hints
    from fishweir.service.cli.reach import Remote, reach
    from fishweir.service.workers.executor import workers

    hints = Hints.given(device=device, timezone=timezone, date_order=date_order, encoding=encoding)
    chosen = [file for path in paths for file in _files_in(path)]
    if replace and len(chosen) > 1:
        raise typer.BadParameter("one upload can be replaced by only one file.", param_hint="--replace")
    receipts = []
    with reach(call.study) as access, workers(cluster):
        if cluster and isinstance(access, Remote):
            raise InvalidInput(
                "The running service reads these files, so give --cluster to `fishweir serve`, and not here."
            )
        takers = access.take_files(chosen, hints, replace)
        for (_, advance), take in zip(progress(chosen, "Taking in"), takers, strict=True):
            try:
                receipts.append(take(advance))
            except FishweirError as error:
                tell(f"Refused: {error}")
            else:
                if not call.as_json:
                    print_receipt(receipts[-1])
    if call.as_json:
        print_json(receipts)
    if len(receipts) < len(chosen):
        raise typer.Exit(1)


def uploads(
    id: Annotated[str | None, typer.Argument(help="List this upload's rejected rows.")] = None,
    study: StudyDir = None,
    as_json: AsJson = False,
) -> None:
    """List what has been taken in, or one upload's rejected rows."""
    from fishweir.service.cli.reach import reach
    from fishweir.service.queries import uploads as ledger
    from fishweir.service.store.paging import every

    with reach(call.study) as access:
        if id is None:
            show(list(every(lambda after: access.ask(ledger.uploads, cursor=after))), _print_uploads)
        else:
            show(
                list(every(lambda after: access.ask(ledger.one_upload, id, after).rejection_page())),
                _print_rejections,
            )


def withdraw(id: str, study: StudyDir = None, as_json: AsJson = False) -> None:
    """Take an upload's records out of the study. Rows that another upload also holds stay."""
    from fishweir.service.cli.reach import reach
    from fishweir.service.queries import uploads as ledger

    with reach(call.study) as access:
        show(
            access.ask(ledger.withdraw, id),
            lambda upload: print(f"Withdrew upload {upload.id}, {upload.file}."),
        )


def _files_in(path: Path) -> list[Path]:
    """The file itself, or those in a folder that are not the study's own."""
    from fishweir.ingest.field.settling import data_files
    from fishweir.schemas.errors import InvalidInput

    if not path.is_dir():
        return [path]
    own = [(call.study / name).resolve() for name in ("raw", "spool", "backups")]
    found = [
        file
        for file in data_files(path)
        if file.name not in ("study.toml", "tokens.json", "alerts.json")
        and not re.fullmatch(r"weir\.(duckdb.*|lock|address|key)", file.name)
        and file.resolve().parent not in own
    ]
    if not found:
        raise InvalidInput(f"{path} holds no files to take in. Check the path.")
    return found


def _print_inspection(found: "Inspection") -> None:
    from fishweir.schemas.times import iso

    print(f"Format: {found.format}" + "".join(f", read by the source {source!r}" for source in found.sources))
    print(
        f"Rows: {found.rows:,}, with {found.detections:,} detections of {found.tags:,} tags and "
        f"{found.rejected:,} rejected"
    )
    if found.devices:
        print(f"Devices: {', '.join(found.devices[:10])}{' and more' if len(found.devices) > 10 else ''}")
    for table, held in found.tables.items():
        span = f", from {iso(held.first)} to {iso(held.last)}" if held.first and held.last else ""
        print(f"{table.capitalize().replace('_', ' ')}: {held.records:,}{span}")
    _print_faults(found)


def print_receipt(receipt: "Receipt") -> None:
    print(
        f"{receipt.file}: {receipt.format}, {receipt.rows:,} rows: {receipt.added:,} added, "
        f"{receipt.duplicates:,} duplicates, {receipt.rejected:,} rejected (upload {receipt.id})"
    )
    _print_faults(receipt)
    if receipt.rejected > len(receipt.rejections):
        print(f"  `fishweir uploads {receipt.id}` lists all the rejected rows.")


def _print_faults(found: "Inspection | Receipt") -> None:
    if found.rejections:
        _print_rejections(found.rejections)
    print_warnings(found.warnings)


def _print_rejections(rejections: "list[Rejection]") -> None:
    print(
        "\n".join(
            f"  Rejected {f'{one.part}, ' if one.part else ''}line {one.line}: {one.reason}"
            for one in rejections
        )
        or "No row was rejected."
    )


def _print_uploads(ledger: "list[Upload]") -> None:
    if not ledger:
        print("Nothing has been taken in yet. Run: fishweir ingest FILE...")
    print_table(
        "Uploads",
        ("id", "received (UTC)", "by", "file", "format", "added", "duplicates", "rejected", ""),
        (
            (
                one.id,
                minute(one.received_at),
                one.sent_by or one.door,
                one.file,
                one.format,
                one.added,
                one.duplicates,
                one.rejected,
                one.withdrawn_at and "withdrawn",
            )
            for one in ledger
        ),
    )
