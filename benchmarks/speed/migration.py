"""A store of 10 million detections that the first release wrote, opened by today's code."""

import json
from pathlib import Path

from benchmarks.speed import network
from benchmarks.speed.headline import first_release
from benchmarks.speed.measure import FISHWEIR, GIB, agree, judge, run, show


def migration(folder: Path) -> None:
    study, files = network.new_study(folder / "study"), network.write_files(folder / "files", range(10))
    release = "env", f"PYTHONPATH={first_release(folder / 'code')}", FISHWEIR
    run(*release, "ingest", "-s", study, files)
    devices = "devices", "-s", study, "--json"
    before = run(*release, *devices).output
    done = run(FISHWEIR, *devices)
    for then, now in zip(*(json.loads(text)["devices"] for text in (before, done.output)), strict=True):
        agree(f"{now['device']}'s detections", now["detections"], then["detections"])
    show("Migrating it, and making its summaries afresh", done.seconds, "s")
    judge("memory", done.peak_bytes / GIB, most=2, unit="GiB")
