"""The same pages and small jobs in a store of 10 million detections and in one of 100 million."""

import shutil
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from pathlib import Path
from statistics import median

import duckdb
import polars as pl

from benchmarks.speed import network
from benchmarks.speed.measure import (
    FISHWEIR,
    GIB,
    Done,
    Service,
    agree,
    judge,
    resident,
    run,
    serving,
    show,
    timed,
)

PAGES = ("stations", "devices", "flags", "activity", "residences", "detections?station=Station 7")
_GROUP_BY = """
    select "Station Name", count(*), count(distinct Transmitter), min("Date and Time (UTC)"),
        max("Date and Time (UTC)")
    from t group by 1
"""


def store_size(folder: Path) -> None:
    small, large = (_jobs(folder / str(arrays), arrays) for arrays in (10, 100))
    for page in PAGES:
        judge(f"/{page}, to the group-by", small[page] / small["group-by"], most=1)
        judge("  100 million to 10", large[page] / small[page], most=2)
    for write in ("ruling", "deployment"):
        judge(f"a {write} to a small upload, at 100 million", large[write] / large["upload"], most=2)
        judge("  with their refits", large[f"{write} and refit"] / large["upload and refit"], most=2)


def _jobs(folder: Path, arrays: int) -> dict[str, float]:
    study, files = network.new_study(folder / "study"), folder / "files"
    intakes = [_take_in(study, files, range(first, first + 10)) for first in range(0, arrays, 10)]
    show(f"Taking in {arrays} files of a million rows", sum(one.seconds for one in intakes), "s")
    judge("memory", max(one.peak_bytes for one in intakes) / GIB, most=2, unit="GiB")
    show("  store", (study / "weir.duckdb").stat().st_size / 1e9, "GB")
    show("  raw files", sum(one.stat().st_size for one in (study / "raw").rglob("*")) / 1e9, "GB")
    done = run(FISHWEIR, "refit", "-s", study, "--method", "mle")
    show("  first refit, which reads every tag", done.seconds, "s")
    judge("memory", done.peak_bytes / GIB, most=2, unit="GiB")

    with serving(study) as service:
        service.await_rest()
        found = {page: timed(partial(service.get, page)) for page in PAGES}
        if arrays == 10:
            found["group-by"] = _group_by(files, service)
        shutil.rmtree(files)
        for name, write in _writes(folder, service).items():
            times = [service.write(partial(write, number)) for number in range(3)]
            found |= {name: median(one[0] for one in times), f"{name} and refit": median(map(sum, times))}
        judge("the service's memory after these", resident(service.process) / GIB, most=2, unit="GiB")
    for name, seconds in found.items():
        show(f"  {name}", 1000 * seconds, "ms")
    return found


def _take_in(study: Path, files: Path, arrays: range) -> Done:
    """In the place of the files before them, to spare the disk."""
    shutil.rmtree(files, ignore_errors=True)
    return run(FISHWEIR, "ingest", "-s", study, network.write_files(files, arrays))


def _group_by(files: Path, service: Service) -> float:
    """What /stations says, but for the checks, from a plain table. It is its first query too."""
    with duckdb.connect(files / "bare.duckdb") as store:
        store.execute("create table t as from read_csv(?)", [str(files / "[0-9].csv")])
    with duckdb.connect(files / "bare.duckdb") as store:
        seconds = timed(lambda: store.execute(_GROUP_BY).fetchall())
        counts = store.execute(
            "select Receiver, count(*) from (select distinct * from t) group by 1"
        ).fetchall()
    ours = {one["device"]: one["detections"] for one in service.get("devices").json()["items"]}
    for device, count in counts:
        agree(f"{device}'s detections", ours[device], count)
    return seconds


def _writes(folder: Path, service: Service) -> dict[str, Callable[[int], object]]:
    def upload(content: bytes | str) -> None:
        service.http.post("uploads", content=content).raise_for_status()

    def rule(number: int) -> None:
        ruling = {"verdict": "count", "flag": "isolated", "fish": f"F{50 + number}", "reason": "seen"}
        service.http.post("rulings", json=ruling).raise_for_status()

    downloads = [_download(folder, number) for number in range(3)]
    return {
        "upload": lambda number: upload(downloads[number]),
        "ruling": rule,
        "deployment": lambda number: upload(
            f"device,station,start,latitude,longitude\nVR2W-10000{number},Dam {number},2023-01-01,44,-88\n"
        ),
    }


def _download(folder: Path, number: int) -> bytes:
    """1,000 detections of 5 fish that are heard once more, in the last season."""
    rows = pl.DataFrame({"row": range(1000)}).select(
        time=network.START + timedelta(days=4 * 365 + 10) + pl.duration(seconds=pl.col("row") * 20),
        receiver=0,
        fish=1 + 5 * number + pl.col("row") % 5,
    )
    return network.write_vue(folder / "small.csv", rows).read_bytes()
