"""The lines that Innovasea's cabled receivers send: the VR2C, the Mini VR2C and the Rx-LIVE.

    450001,001,2024-03-04 19:45:00.250,A69-1604,1207,S=61.0,N=28.5,C=0,#33    a detection
    450001,002,2024-03-04 19:46:00,A69-9002,44,87,#C8                         one with a sensor's value
    450001,003,2024-03-04 19:47:00,STS,DC=2,PC=18,LV=0.0,BV=3.5,...           a status

A line starts with the receiver's serial number, and ends with the sum of its bytes. The clock is in UTC.
"""

from collections.abc import Iterator

import polars as pl

from fishweir.ingest.decoding.document import Document
from fishweir.ingest.formats.layout import Cells, Format, Layout
from fishweir.ingest.formats.log_lines import TEXT, events, in_head, log_cells, reads
from fishweir.ingest.formats.mapping import fault

_START = r"(?:^|\D)(?<summed>(?<device>\d{6}),\d{1,3},(?<time>[^,]+)"
_END = r"), ?#(?<checksum>[0-9A-F]{2})\W*$"
_SPACE = r"[A-Z]\d{2,3}-\d{3,4}"
_READ = (
    rf"{_START},(?<space>{_SPACE}),(?<tag>\d+)(?:,(?<sensor_value>\d+))?"
    rf"(?:,S=(?<signal>-?[\d.]+))?(?:,[A-Z]+=[^,]*)*{_END}"
)
# The supply's volts, unless the receiver has a battery of its own.
_STATUS = rf"{_START},STS,.*?LV=(?<supply>[\d.]+)(?:,BV=(?<battery>[\d.]+))?[^#]*{_END}"
_LOOKS_LIKE_READ = rf"{_SPACE},\d|\d{{6}},\d{{1,3}},[^,]*\d:\d\d[^,]*,[^S].*#"
_EXAMPLE = "450001,001,2024-03-04 19:45:00.250,A69-1604,1207,S=61.0,N=28.5,C=0,#33"
_DAMAGED = (
    "The line's checksum does not match, so it was damaged on the cable or changed by a spreadsheet. Send "
    "the file as it was written, or download the receiver's memory."
)


def read_lines(lines: pl.DataFrame) -> Iterator[Cells]:
    as_sent = TEXT.str.to_uppercase().str.replace_all(r'"', "").str.replace_all(r"\s*[,;\t|]\s*", ",")
    # A reply to a poll may have lost its line ends.
    apart = as_sent.str.replace_all(r"(#[0-9A-F]{2})(\d{6},)", "${1}\n${2}").str.split("\n")
    lines = lines.filter(TEXT.str.contains(r"\d[,;\t|]|\d\""))
    lines = lines.with_columns(sent=TEXT, text=apart).explode("text")
    found = _checked(reads(lines, _LOOKS_LIKE_READ, _READ, _EXAMPLE))
    yield (
        "detections",
        found.with_columns(
            tag=pl.col("space") + "-" + pl.col("tag"),
            sensor_unit=pl.when(pl.col("sensor_value").is_not_null()).then(pl.lit("ADC")),
        ),
    )
    status = _checked(events(lines, _STATUS, "battery"))
    yield "device_events", status.with_columns(value=pl.coalesce("battery", "supply"))


def _checked(rows: pl.DataFrame) -> pl.DataFrame:
    sums = pl.Series([f"{sum((text or '').encode()) % 256:02X}" for text in rows["summed"]], dtype=pl.String)
    return rows.with_columns(
        text="sent", time=pl.col("time") + "Z", problem=fault(pl.col("checksum") != sums, _DAMAGED)
    )


def _recognise(document: Document) -> Layout | None:
    if not in_head(
        document, rf"(?i)\d{{6}}\W+\d{{1,3}}\W+[\d/.: T-]{{14,}}\W+(?:STS|{_SPACE})\W.*#[0-9A-F]{{2}}"
    ):
        return None
    return Layout(
        "innovasea_cabled",
        log_cells(document, read_lines),
        labels={"device": "The serial number"},
        zone="UTC",
        no_detections="it has only status lines",
    )


FORMAT = Format("the lines of an Innovasea cabled receiver", _recognise)
