"""How soon an upload reaches the headline, beside the first release's time from an upload to its caps."""

import io
import subprocess
import tarfile
from pathlib import Path
from statistics import median

from benchmarks.speed.measure import FISHWEIR, GIB, judge, run, serving, show, timed
from benchmarks.speed.refitting import new_fish

FIRST_RELEASE = "bbf39e4"
ROOT = Path(__file__).parents[2]
WEST_BROOK = ROOT.parent / "shared" / "studies" / "westbrook"
UPLOADS = 3


def upload_to_headline(folder: Path) -> None:
    """Every upload changes every group."""
    run(FISHWEIR, "demo", folder / "demo", "--no-serve")
    settings = (folder / "demo" / "study.toml").read_text()
    _compare(folder, settings, folder / "demo" / "downloads", [new_fish(number) for number in range(UPLOADS)])


def west_brook(folder: Path) -> None:
    if not WEST_BROOK.is_dir():
        print("Skipped: West Brook's files are not at hand.")
        return
    sheets = [
        "time,event,species,pit_tag\n"
        + "".join(f"2010-09-20,capture,{name},{name}{number}\n" for name in ("ats", "bkt", "bnt"))
        for number in range(UPLOADS)
    ]
    _compare(folder, (ROOT / "examples" / "westbrook" / "study.toml").read_text(), WEST_BROOK, sheets)
    done = run(FISHWEIR, "refit", "-s", folder / "today")
    show("fishweir refit, Bayesian", done.seconds, "s")
    judge("its memory in GiB", done.peak_bytes / GIB, most=2)


def first_release(folder: Path) -> Path:
    """Its packages, where Python finds them before today's."""
    packages = ["schemas", "ingest", "estimators", "service"]
    command = ["git", "-C", str(ROOT), "archive", "--prefix=fishweir/", FIRST_RELEASE, *packages]
    with tarfile.open(
        fileobj=io.BytesIO(subprocess.run(command, capture_output=True, check=True).stdout)
    ) as tar:
        tar.extractall(folder, filter="data")
    return folder


def _compare(folder: Path, settings: str, files: Path, sheets: list[str]) -> None:
    # The first release does not know which devices are mobile.
    older = "".join(line for line in settings.splitlines(keepends=True) if not line.startswith("mobile"))
    theirs, _ = _seconds(
        folder / "release", older, files, sheets, PYTHONPATH=str(first_release(folder / "code"))
    )
    ours, searched = _seconds(folder / "today", settings, files, sheets)
    show("From a receipt to the headline", ours, "s")
    show("From there to the end of its search and sampling", searched, "s")
    show("The first release, from a receipt to its caps", theirs, "s")
    judge("ours to the first release's", ours / theirs, most=3)
    judge(
        "the same, for the Bayesian survival and the rule's caps, which come with it", ours / theirs, most=0.6
    )


def _seconds(
    study: Path, settings: str, files: Path, sheets: list[str], **environment: str
) -> tuple[float, float]:
    study.mkdir(parents=True)
    (study / "study.toml").write_text(settings)
    ingest = "env", *(f"{key}={value}" for key, value in environment.items()), FISHWEIR, "ingest", "-s", study
    run(*ingest, *(path for path in files.iterdir() if path.is_file()))
    for device in (path for path in files.iterdir() if path.is_dir()):
        run(*ingest, device, "--device", device.name)
    with serving(study, **environment) as service:
        times = [(service.upload(sheet)[1], timed(service.await_search)) for sheet in sheets]
    first, then = zip(*times, strict=True)
    return median(first), median(then)
