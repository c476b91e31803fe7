import json
import re
import subprocess
import sys
from zipfile import ZipFile

import duckdb
import pytest

from fishweir.schemas.errors import StudyUnavailable
from fishweir.service.access.tokens import fingerprint
from fishweir.service.records.recovery import rebuild, restore
from fishweir.service.records.study import Study
from fishweir.service.store import format_version
from tests.stored import RELEASED, contents
from tests.studies import open_study, query, take

CAPS = "season,cap\n2020,10\n"


def as_then(now, then):
    """Today's answer, less the keys that have been added since."""
    if isinstance(then, dict):
        return {key: as_then(now[key], value) for key, value in then.items()}
    if isinstance(then, list):
        return [as_then(*pair) for pair in zip(now, then, strict=True)]
    return now


@pytest.mark.parametrize("format", range(1, len(format_version.MIGRATIONS) + 1))
def test_a_study_of_each_released_format_opens_whole_and_can_be_rebuilt(format, tmp_path):
    then = json.loads((RELEASED / f"format-{format}.json").read_text(encoding="utf-8"))
    assert [fingerprint(one) for one in format_version.MIGRATIONS[:format]] == then["migrations"]
    restore(RELEASED / f"format-{format}.zip", tmp_path)
    with Study(tmp_path) as study:
        assert as_then(contents(study), then["contents"]) == then["contents"]
        rebuild(study)
        assert as_then(contents(study), then["contents"]) == then["contents"]


def test_an_older_store_is_copied_and_migrated_and_a_newer_one_is_refused_untouched(tmp_path, monkeypatch):
    with open_study(tmp_path) as study:
        take(study, CAPS)
    today = len(format_version.MIGRATIONS)
    with monkeypatch.context() as later:
        later.setattr(
            format_version,
            "MIGRATIONS",
            [*format_version.MIGRATIONS, "alter table caps add note text default 'x'"],
        )
        with Study(tmp_path) as study:
            assert query(study, "select cap, note from caps") == [(10, "x")]
    with duckdb.connect(tmp_path / "backups" / f"weir-format-{today}.duckdb", read_only=True) as copy:
        assert copy.sql("select version, cap from store_format, caps").fetchall() == [(today, 10)]
    before = (tmp_path / "weir.duckdb").read_bytes()
    with pytest.raises(StudyUnavailable, match="Upgrade fishweir"):
        Study(tmp_path)
    assert (tmp_path / "weir.duckdb").read_bytes() == before


def test_a_migration_that_fails_changes_nothing(tmp_path, monkeypatch):
    with open_study(tmp_path) as study:
        take(study, CAPS)
    with monkeypatch.context() as later:
        later.setattr(
            format_version,
            "MIGRATIONS",
            [*format_version.MIGRATIONS, "delete from caps; select error('cut off')"],
        )
        with pytest.raises(duckdb.Error, match="cut off"):
            Study(tmp_path)
    with Study(tmp_path) as study:
        assert query(study, "select cap from caps") == [(10,)]


@pytest.fixture
def first_release(tmp_path):
    """A study's folder as the first release wrote it."""
    with ZipFile(RELEASED / "format-1.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path


def test_the_migration_shows_its_progress_and_survives_kills(first_release):
    code = (
        "import os, sys; from pathlib import Path; from fishweir.service.store import engine, "
        "format_version as v; "
        "left = iter(range(int(sys.argv[2]), -1, -1)); v.ROWS_AT_ONCE = 3; "
        "v.log.addFilter(lambda _: next(left) or os._exit(9)); engine.Engine(Path(sys.argv[1]))"
    )
    for steps in (0, 1, 2):
        command = [sys.executable, "-c", code, first_release / "weir.duckdb", str(steps)]
        killed = subprocess.run(command, capture_output=True, text=True)
        assert killed.returncode == 9
    assert re.search(r"(?s)Upgrading the store.*\d+% of the detections", killed.stderr)
    then = json.loads((RELEASED / "format-1.json").read_text(encoding="utf-8"))["contents"]
    with Study(first_release) as study:
        assert as_then(contents(study), then) == then


def test_a_migration_that_would_fill_the_disk_is_refused_first(first_release, monkeypatch):
    before = (first_release / "weir.duckdb").read_bytes()
    monkeypatch.setattr(format_version, "ROOM", 2**40)
    with pytest.raises(StudyUnavailable, match="MiB of free space"):
        Study(first_release)
    assert (first_release / "weir.duckdb").read_bytes() == before
