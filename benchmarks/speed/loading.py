"""Files in and out, by the installed command."""

import json
import shutil
import sys
from pathlib import Path
from statistics import median

import polars as pl

from benchmarks.speed import network
from benchmarks.speed.measure import FISHWEIR, GIB, Done, agree, judge, run, show

_BARE = """
import duckdb, sys
with duckdb.connect(sys.argv[1]) as store:
    print(store.execute("create or replace table t as from read_csv(?)", [sys.argv[2]]).fetchone()[0])
"""
_PANDAS = """
import pandas, sys
rows = pandas.read_csv(sys.argv[2]).drop_duplicates()
rows.to_parquet(sys.argv[1])
print(len(rows))
"""
_COPY = """
import duckdb, sys
with duckdb.connect(sys.argv[1], read_only=True) as store:
    print(store.execute("copy t to ?", [sys.argv[2]]).fetchone()[0])
"""


def large_file(folder: Path) -> None:
    rows = pl.concat(map(network.pings, range(10))).sort("time")
    file, study, bare = network.write_vue(folder / "vue.csv", rows), folder / "study", folder / "bare.duckdb"
    count, distinct = rows.height, rows.n_unique()
    fish = network.write_handlings(folder / "handlings.csv", range(10))
    ours, duckdb, pandas = [], [], []
    for _ in range(3):
        bare.unlink(missing_ok=True)
        duckdb.append(run(sys.executable, "-c", _BARE, bare, file))
        pandas.append(run(sys.executable, "-c", _PANDAS, folder / "pandas.parquet", file))
        ours.append(_ingest(study, file, count, distinct))
        agree("rows", count, int(duckdb[-1].output.split()[-1]))
        agree("distinct rows", distinct, int(pandas[-1].output))
    _compare(
        f"Taking in 10 million rows, {file.stat().st_size / 1e6:.0f} MB", ours, "DuckDB's load", duckdb, 2
    )
    _compare("The same", ours, "pandas", pandas, 0.8)
    show(
        "Then the tagging sheet, by which every day is judged again",
        run(FISHWEIR, "ingest", "-s", study, fish).seconds,
        "s",
    )

    export, ours, copies = (FISHWEIR, "export", "detections", "-s", study, "-o"), [], []
    for _ in range(3):
        copies.append(run(sys.executable, "-c", _COPY, bare, folder / "copy.parquet"))
        ours.append(run(*export, folder / "out.parquet"))
    sides = (
        pl.scan_parquet(folder / "out.parquet").select(
            time=pl.col("time").dt.replace_time_zone(None), a="device", b="tag"
        ),
        pl.scan_parquet(folder / "copy.parquet")
        .select(time=pl.nth(0), a="Receiver", b="Transmitter")
        .unique(),
    )
    agree(
        "the rows' hash", *(side.select(pl.struct(pl.all()).hash().sum()).collect().item() for side in sides)
    )
    _compare("Exporting them to Parquet, judged and in order", ours, "a bare COPY", copies, 3)
    done = run(*export, folder / "out.csv")
    agree("rows", pl.scan_csv(folder / "out.csv").select(pl.len()).collect().item(), distinct)
    show("The same as CSV", done.seconds, f"s, {done.peak_bytes / GIB:.1f} GiB")


def _compare(what: str, ours: list[Done], other: str, theirs: list[Done], most: float) -> None:
    seconds, beside = (median(one.seconds for one in side) for side in (ours, theirs))
    show(what, seconds, "s")
    show(f"  {other}", beside, "s")
    judge(f"ours to {other}", seconds / beside, most=most)
    judge("memory", max(one.peak_bytes for one in ours) / GIB, most=2, unit="GiB")


def formats(folder: Path) -> None:
    rows, rates = network.pings(0).unique(["time", "fish"], maintain_order=True), {}
    writers = {"VUE": network.write_vue, "VR100": network.write_vr100, "IS1001": network.write_is1001}
    for name, write in writers.items():
        file, options = write(folder / f"{name}.txt", rows), ["--device", name] * (name != "VUE")
        seconds = median(
            _ingest(folder / "study", file, rows.height, rows.height, *options).seconds for _ in range(3)
        )
        rates[name] = file.stat().st_size / 1e6 / seconds
        show(f"A million {name} rows in {seconds:.1f} s", rates[name], "MB a second")
        if name != "VUE":
            judge("time per byte, to VUE's", rates["VUE"] / rates[name], most=2)


def commands(folder: Path) -> None:
    file = network.write_vue(folder / "vue.csv", network.pings(0).head(10_000))
    for name, arguments in (("--help", ["--help"]), ("inspect, of 10,000 rows", ["inspect", file])):
        show(f"fishweir {name}", median(run(FISHWEIR, *arguments).seconds for _ in range(9)), "s")


def _ingest(study: Path, file: Path, rows: int, distinct: int, *options: str) -> Done:
    """Into a new study."""
    shutil.rmtree(study, ignore_errors=True)
    done = run(FISHWEIR, "ingest", "-s", network.new_study(study), file, "--json", *options)
    (receipt,) = json.loads(done.output)
    agree("rows stored", receipt["added"], distinct)
    agree("duplicates", receipt["duplicates"], rows - distinct)
    return done
