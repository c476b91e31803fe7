"""Logs and terminal captures of the Biomark IS1001 PIT reader and its master controller.

    TAG: 01 09/25/2022 00:25:21.020 989.001034179421      a reader on its own
    *TAG: 01 05 04/03/2018 09:42:19.070 3DD.003E04BB21    antenna 05 of a controller, replayed from memory

Only tag reads are rows. Messages, alarms and reports stay in the raw archive.
"""

import re
from collections.abc import Iterator

import polars as pl

from fishweir.ingest.decoding.document import Document
from fishweir.ingest.layout import Cells, Format, Layout

_ANY_RECORD = re.compile(
    r"\W*(?:TAG|MSG|ALM|SRP|NRP):\s+[0-9A-F]{2}\s+([0-9A-F]{2}\s+)?\d+[-/.]\d+[-/.]\d+\s", re.IGNORECASE
)
_CODE = r"[0-9A-F]{3}\.(?:\d{12}|[0-9A-F]{10})"
_READ = (
    r"(?i)TAG:\s+[0-9A-F]{2}\s+(?:(?<antenna>[0-9A-F]{2})\s+)?(?<time>\S+\s+\S+)\s+"
    r"(?<tag>(?:[0-3][0-9A-F]{2}\.[0-9A-F]{10}|\d{3}\.\d{12}|[0-9A-F]{10}))"
    r'(?:\s+(?<sensor_value>-?\d+(?:\.\d+)?)\s*(?<sensor_unit>C))?(?:\s+(?<signal>\d+)\s*mV)?[\s",]*$'
)
# A read whose label is damaged still has a time followed by a code.
_LOOKS_LIKE_READ = rf"(?i:^\W*TAG:)|TAG:|:\d\d\.\d{{3}}\s+{_CODE}"
_STANDALONE_SERIAL = re.compile(r"Model:\s+IS1001\s+S/N:\s+(\d+\.\d+)")


def _cells(document: Document) -> Iterator[Cells]:
    text = pl.col("text")
    problem = (
        "The line is a tag read that is garbled or cut short. Download the reader's memory again, "
        "or correct it to the form TAG: 01 04/30/2024 13:45:00.000 3DD.003E04BB21."
    )
    for block in document.lines():
        # A live line can land in the middle of a replayed one, and each is a row.
        reads = (
            block.filter(text.str.contains(_LOOKS_LIKE_READ))
            .with_columns(text.str.replace_all(r"(\w) *(\*?TAG:)", "${1}\n${2}").str.split("\n"))
            .explode("text")
            .filter(text.str.contains(_LOOKS_LIKE_READ))
            .with_columns(cells=text.str.extract_groups(_READ))
            .unnest("cells")
        )
        yield "detections", reads.with_columns(problem=pl.when(pl.col("tag").is_null()).then(pl.lit(problem)))


def _recognise(document: Document) -> Layout | None:
    records = [match for match in map(_ANY_RECORD.match, document.head) if match]
    if not records:
        return None
    controller = 2 * sum(match[1] is not None for match in records) > len(records)
    serials = set() if controller else set(_STANDALONE_SERIAL.findall("\n".join(document.head)))
    return Layout(
        "biomark_is1001_mc" if controller else "biomark_is1001",
        lambda: _cells(document),
        date_order="mdy",
        device=f"IS1001-{serials.pop()}" if len(serials) == 1 else None,
    )


FORMAT = Format("a Biomark IS1001 or IS1001-MC log", _recognise)
