"""The same small jobs in a store of 1 million detections and in one of 100 million."""

import shutil
from datetime import timedelta
from functools import partial
from pathlib import Path
from statistics import median

import polars as pl

from benchmarks.speed import network
from benchmarks.speed.measure import FISHWEIR, GIB, agree, judge, run, serving, show, timed, typical


def store_size(folder: Path) -> None:
    small, large = (_jobs(folder / str(arrays), arrays) for arrays in (1, 100))
    judge("upload and refit, 100 million to 1", large[0] / small[0], most=2)
    judge("one fish's detections, 100 million to 1", large[1] / small[1], most=2)
    agree("one fish's rows", large[2], small[2])


def _jobs(folder: Path, arrays: int) -> tuple[float, float, int]:
    study, files = network.new_study(folder / "study"), folder / "files"
    files.mkdir()
    network.write_handlings(files / "handlings.csv", range(arrays))
    for array in range(arrays):
        network.write_vue(files / f"{array}.csv", network.pings(array))
    done = run(FISHWEIR, "ingest", "-s", study, files)
    shutil.rmtree(files)
    show(f"Taking in {arrays} file(s) of a million rows", done.seconds, "s")
    judge("memory", done.peak_bytes / GIB, most=2, unit="GiB")
    show("  store", (study / "weir.duckdb").stat().st_size / 1e9, "GB")
    show("  raw files", sum(one.stat().st_size for one in (study / "raw").rglob("*")) / 1e9, "GB")
    done = run(FISHWEIR, "refit", "-s", study, "--method", "mle")
    show("  first refit, which judges every tag", done.seconds, f"s, {done.peak_bytes / GIB:.1f} GiB")

    with serving(study) as service:
        uploads = [sum(service.upload(_download(folder, number))) for number in range(5)]
        show("  a small upload and its Bayesian refit", median(uploads), "s")

        def one_fish() -> int:
            return service.get("detections", fish="F50", format="csv").text.count("\n") - 1

        rows, seconds = one_fish(), typical(one_fish, 9)
        show(f"  one fish's {rows:,} detections", seconds, "s")
        for route in ("devices", "stations", "flags"):
            show(f"  /{route}, of the whole study", timed(partial(service.get, route)), "s")
    return median(uploads), seconds, rows


def _download(folder: Path, number: int) -> bytes:
    """1,000 detections of 5 fish that are heard once more, in the last season."""
    rows = pl.DataFrame({"row": range(1000)}).select(
        time=network.START + timedelta(days=4 * 365 + 10) + pl.duration(seconds=pl.col("row") * 20),
        receiver=0,
        fish=1 + 5 * number + pl.col("row") % 5,
    )
    return network.write_vue(folder / "small.csv", rows).read_bytes()
