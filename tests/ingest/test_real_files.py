from datetime import UTC, datetime

import pytest

from fishweir.ingest import inspect_file
from tests.files import expected_counts


def samples(shared, kind, folder):
    rows = [row for name, row in expected_counts(shared, kind).items() if name.startswith(f"{folder}/")]
    assert rows
    return [(shared / "samples" / kind / row["file"], row) for row in rows]


def time(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC) if text else None


@pytest.mark.parametrize("folder", ["vr100", "vue"])
def test_acoustic_files_give_their_expected_counts(shared, folder):
    for path, row in samples(shared, "acoustic", folder):
        found = inspect_file(path, timezone=f"UTC{int(row['source_utc_offset_h']):+d}")
        assert (found.format, found.rejected) == (row["format"], 0), path
        assert (found.detections, found.tags) == (int(row["detections"]), int(row["distinct_tags"])), path
        assert len(found.devices) == int(row["distinct_receivers"]), path
        assert (found.first, found.last) == (time(row["first_utc"]), time(row["last_utc"])), path


@pytest.mark.parametrize("folder", ["biomark_is1001", "biomark_is1001_mc"])
def test_pit_files_give_their_expected_counts(shared, folder):
    for path, row in samples(shared, "pit", folder):
        found = inspect_file(path)
        assert (found.format, found.rejected) == (row["format"], 0), path
        assert (found.detections, found.tags) == (int(row["detections"]), int(row["distinct_tags"])), path
        assert (found.first, found.last) == (time(row["first_local"]), time(row["last_local"])), path
