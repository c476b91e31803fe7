"""What is kept between refits must never show in a result."""

import pytest

from fishweir.schemas.errors import checked
from fishweir.schemas.records.decisions import Ruling
from fishweir.service.histories import by_tag
from fishweir.service.histories.build import build_histories
from fishweir.service.quality import flags, review
from tests.studies import hear, set_settings, take

TAGGING = "time,event,fish_id,acoustic_tag,pit_tag\n"


def built(study):
    with study.snapshot() as cursor:
        found = build_histories(cursor, study.settings)
    return [(one.fish, one.stream, one.history) for one in found.each()], found.warnings


@pytest.fixture
def judged(monkeypatch):
    """The tags whose detections have been judged."""
    tags, frame = [], by_tag.frame

    def noting(cursor, query, values):
        tags.extend(values.get("animals", ()))
        return frame(cursor, query, values)

    monkeypatch.setattr(by_tag, "frame", noting)
    return tags


@pytest.fixture
def lake(study):
    take(study, TAGGING + "2020-04-15,capture,F,A69-1601-7,\n2020-04-15,capture,G,A69-1601-8,\n")
    hear(study, "2021-04-15", "2022-04-15", "2023-04-15")
    hear(study, "2021-04-15 00:01", "2023-04-15 00:01", tag="A69-1601-8", count=1)
    hear(study, "2022-04-15", tag="A69-1601-9")
    built(study)
    return study


CHANGES = {
    "a detection": lambda study: hear(study, "2024-04-15"),
    "company for a lone one": lambda study: hear(study, "2021-04-15 00:05", tag="A69-1601-8", count=1),
    "a detection by name": lambda study: take(study, "time,device,fish_id,count\n2022-04-15,B,g,2\n"),
    "a withdrawal": lambda study: study.withdraw(study_upload(study, 2)),
    "a harvest": lambda study: take(study, TAGGING + "2022-02-15,harvest,F,,\n"),
    "a late tagging record": lambda study: take(study, TAGGING + "2020-04-15,capture,H,A69-1601-9,\n"),
    "a tag put into another fish": lambda study: take(study, TAGGING + "2022-04-01,capture,H,A69-1601-7,\n"),
    "a deployment": lambda study: take(study, "device,station,start,end\nVR2W-1,Dam,2020-01-01,2022-01-01\n"),
    "a ruling": lambda study: review.rule(study, checked(Ruling, verdict="count", fish="G", reason="seen")),
    "a setting": lambda study: set_settings(study, '[quality]\ntest_tags = ["A69-1601-7"]\n'),
    "the last season": lambda study: set_settings(study, "last = 2022\n"),
}


def study_upload(study, number):
    with study.snapshot() as cursor:
        return cursor.execute("select id from uploads where upload = ?", [number]).fetchall()[0][0]


@pytest.mark.parametrize("change", CHANGES)
def test_each_kind_of_change_gives_what_a_fresh_start_gives(lake, change):
    before = built(lake)
    CHANGES[change](lake)
    after = built(lake)
    (lake.folder / "weir.duckdb.encounters").unlink()
    assert before != after == built(lake)


def test_only_the_tags_that_changed_are_judged_again(lake, judged):
    hear(lake, "2024-04-15")
    built(lake)
    take(lake, TAGGING + "2024-02-15,harvest,G,,\n")
    built(lake)
    built(lake)
    assert judged == ["A69-1601-7", "A69-1601-8"]


def test_a_damaged_file_is_made_afresh(lake, judged, monkeypatch):
    before, path = built(lake), lake.folder / "weir.duckdb.encounters"
    content = bytearray(path.read_bytes())
    content[len(content) // 4] ^= 1
    path.write_bytes(content)
    monkeypatch.setattr(flags, "DAYS_AT_ONCE", 1)
    assert (built(lake), sorted(judged)) == (before, ["A69-1601-7", "A69-1601-8"])
