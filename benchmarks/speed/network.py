"""A SIMULATED network. Each array has 10 receivers, 100 fish and a million detections in five years."""

from collections.abc import Iterable
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl

RECEIVERS, FISH, ROWS, SEASONS = 10, 100, 1_000_000, 5
SETTINGS = 'timezone = "UTC"\nsimulated = true\n[season]\nwindow = ["04-01", "05-31"]\n'
START, _YEAR = datetime(2019, 4, 1), 365 * 86400
_VR100 = (
    "Date,Time,Chan,Freq (kHz),Type,Code Space,ID,S/N,Data1,Units1,Slope1,Int1,Data2,Units2,Slope2,Int2,"
    "Signal (dB),Gain Mode,Gain (dB),Latitude,Longitude,Comment"
)


def pings(array: int) -> pl.DataFrame:
    """In order of time. A visit has 20 pings on average, 1 to 3 minutes apart, and survival is 0.85."""
    random = np.random.default_rng(array)
    life = np.minimum(random.exponential(-1 / np.log(0.85), FISH), SEASONS) * _YEAR
    visit = np.cumsum(random.random(ROWS) < 1 / 20)
    visits = visit[-1] + 1
    fish = random.choice(FISH, visits, p=life / life.sum())
    clock = np.cumsum(random.integers(60, 180, ROWS))
    since_arrival = clock - clock[np.searchsorted(visit, visit)]
    seconds = (random.random(visits) * life[fish]).astype(int)[visit] + since_arrival
    rows = pl.DataFrame(
        {
            "time": np.datetime64(START, "us") + seconds * np.timedelta64(1, "s"),
            "receiver": array * RECEIVERS + random.integers(0, RECEIVERS, visits)[visit],
            "fish": array * FISH + fish[visit] + 1,
        }
    )
    return rows.sort("time", "receiver", "fish")


def write_vue(path: Path, rows: pl.DataFrame) -> Path:
    receiver, empty = pl.col("receiver"), pl.lit(None, pl.String)
    columns = {
        "Date and Time (UTC)": pl.col("time"),
        "Receiver": pl.format("VR2W-{}", 100_000 + receiver),
        "Transmitter": pl.format("A69-1601-{}", "fish"),
        **dict.fromkeys(("Transmitter Name", "Transmitter Serial", "Sensor Value", "Sensor Unit"), empty),
        "Station Name": pl.format("Station {}", receiver),
        "Latitude": (44 + receiver % RECEIVERS / 500).round(5),
        "Longitude": (-88 + receiver // RECEIVERS / 20).round(5),
    }
    rows.select(**columns).write_csv(path, datetime_format="%F %T", line_terminator="\r\n")
    return path


def write_vr100(path: Path, rows: pl.DataFrame) -> Path:
    time, row = pl.col("time").dt.strftime("%F,%T%.3f"), pl.int_range(pl.len())
    place = (44 + row % 9973 / 1e5).round(5), (-88 - row % 9967 / 1e5).round(5)
    line = pl.format(
        "{},1,69,Coded Pinger,A69-1601,{},,,,,,,,,,{},Auto,18,{},{},", time, "fish", 50 + row % 40, *place
    )
    rows.select(line.alias(_VR100)).write_csv(path, quote_style="never", line_terminator="\r\n")
    return path


def write_is1001(path: Path, rows: pl.DataFrame) -> Path:
    time = (pl.col("time") + pl.duration(milliseconds=pl.int_range(pl.len()) % 100 * 10)).dt.strftime(
        "%m/%d/%Y %T%.3f"
    )
    line = pl.format("TAG: 01 {} 3DD.{}", time, pl.col("fish").cast(pl.String).str.zfill(10))
    rows.select(line).write_csv(path, include_header=False, quote_style="never", line_terminator="\r\n")
    return path


def write_handlings(path: Path, arrays: Iterable[int]) -> Path:
    fish = (array * FISH + one + 1 for array in arrays for one in range(FISH))
    rows = "".join(f"{START:%F},capture,F{id},A69-1601-{id},3650\n" for id in fish)
    path.write_text("time,event,fish_id,acoustic_tag,tag_life_days\n" + rows)
    return path


def write_files(folder: Path, arrays: range) -> Path:
    """A new folder with these arrays' tagging sheet, and a VUE file for each."""
    folder.mkdir()
    write_handlings(folder / "handlings.csv", arrays)
    for array in arrays:
        write_vue(folder / f"{array}.csv", pings(array))
    return folder


def new_study(folder: Path) -> Path:
    folder.mkdir(parents=True)
    (folder / "study.toml").write_text(SETTINGS)
    return folder
