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


def large_file(folder: Path) -> None:
    rows = pl.concat(map(network.pings, range(10))).sort("time")
    file, study = network.write_vue(folder / "vue.csv", rows), folder / "study"
    ours, theirs = [], []
    for number in range(3):
        theirs.append(run(sys.executable, "-c", _BARE, folder / f"bare{number}.duckdb", file))
        ours.append(_ingest(study, file, rows.height, rows.n_unique()))
        agree("rows", rows.height, int(theirs[-1].output.split()[-1]))
    seconds, bare = (median(one.seconds for one in side) for side in (ours, theirs))
    show(f"Taking in 10 million rows, {file.stat().st_size / 1e6:.0f} MB", seconds, "s")
    show("DuckDB's bare load", bare, "s")
    judge("ours to DuckDB", seconds / bare, most=1.5)
    judge("memory", max(one.peak_bytes for one in ours) / GIB, most=2, unit="GiB")

    run(FISHWEIR, "ingest", "-s", study, network.write_handlings(folder / "handlings.csv", range(10)))
    for scan, name in ((pl.scan_csv, "out.csv"), (pl.scan_parquet, "out.parquet")):
        done = run(FISHWEIR, "export", "detections", "-s", study, "-o", folder / name)
        agree("rows", scan(folder / name).select(pl.len()).collect().item(), rows.n_unique())
        show(f"Exporting them, judged and in order, to {name}", done.seconds, "s")
        judge("memory", done.peak_bytes / GIB, most=2, unit="GiB")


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
