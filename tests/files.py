"""Reading one file, with no study."""

import csv
import tempfile
from dataclasses import dataclass
from pathlib import Path

from fishweir.ingest.reading import Reading
from fishweir.schemas.study_toml import parse_settings
from fishweir.schemas.uploads import Defaults, Hints
from tests.studies import as_bytes


@dataclass
class Read:
    format: str
    rows: int
    tables: dict
    rejected: dict
    warnings: list

    @property
    def records(self):
        return [row for rows in self.tables.values() for row in rows]

    def column(self, name):
        return [str(row[name]) if name in ("time", "start", "end") else row[name] for row in self.records]

    @property
    def values(self):
        """What must not depend on how the file was saved."""
        return [{key: row[key] for key in row.keys() - {"line", "extra"}} for row in self.records]


def read(content, name="file.csv", settings='timezone = "UTC"', **hints):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "upload")
        path.write_bytes(content.read_bytes() if isinstance(content, Path) else as_bytes(content))
        reading = Reading(path, name, Hints.given(**hints), Defaults.of(parse_settings(as_bytes(settings))))
        tables, rejected = {}, []
        for batch in reading.batches():
            if batch.records.height:
                tables.setdefault(batch.table, []).extend(batch.records.to_dicts())
            rejected += batch.rejected.select("line", "reason").rows()
    found = Read(reading.format, reading.rows, tables, dict(rejected), reading.notes.warnings)
    assert found.rows == len(found.records) + len(rejected)
    return found


def expected_counts(shared, kind):
    with (shared / "samples" / kind / "expected.tsv").open(encoding="utf-8") as file:
        return {row["file"]: row for row in csv.DictReader(file, delimiter="\t")}
