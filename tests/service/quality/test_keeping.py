"""What a large study keeps must be what judging it afresh gives, after any kind of change."""

import random
from dataclasses import replace
from datetime import datetime, timedelta

import polars as pl
import pytest

from fishweir.schemas.errors import checked
from fishweir.schemas.records.decisions import ClockCorrection, Ruling
from fishweir.service.quality import days, flags, keeping, residences, review, summaries, verdicts
from fishweir.service.quality.detections import detection_frames, detection_page
from fishweir.service.quality.health import device_health
from fishweir.service.quality.selection import Selection
from fishweir.service.store import disk
from fishweir.service.store.paging import every
from tests.studies import set_settings, take

START = datetime(2021, 4, 1)
FISH = """time,event,fish_id,acoustic_tag,pit_tag,tag_life_days
2021-04-02 12:00,capture,F1,A69-1601-1,,3.3
2021-03-01,capture,F2,A69-1601-2,3DD.0000000002,900
2021-04-05 11:00,harvest,F2,,,
2021-04-06 09:00,capture,F3,A69-1601-2,,900
2021-03-01,capture,F4,A69-1601-4,,900
"""
STAYS = """device,station,start,end,latitude,longitude
A,Dam,2021-03-01,2021-04-03 10:00,44,-88
A,Bridge,2021-04-04 10:00,2021-04-04 11:00,44.01,-88
A,Dam,2021-04-05 13:00,,44,-88
B,Far,2021-03-01,,48,-88
"""


def reads(seed, visits=90):
    """Visits of every kind of tag, some a single ping and some over days, and a fish known only by name."""
    chance, lines = random.Random(seed), ["time,device,antenna,tag,fish_id,station,latitude,longitude,count"]
    animals = [f"A69-1601-{id}," for id in (1, 2, 4, 9)] + ["3DD.0000000002,", ",f4", "3E7.0000001D01,"]
    for _ in range(visits):
        time, animal = START + timedelta(minutes=chance.randrange(12_000)), chance.choice(animals)
        device = chance.choice(["A,", "B,", "C,", "C,01", "C,1", "C,2"])
        for _ in range(chance.choice([1, 1, 3, 8, 60])):
            time += timedelta(minutes=chance.choice([1, 20, 55]))
            place = chance.choice([",,", "Dam,44,-88", "dam,44.002,-88"]) if device == "C," else ",,"
            lines.append(f"{time},{device},{animal},{place},{chance.choice(['', '', '', 2])}")
    # Whole days, inside which a ruling and a deployment start and end.
    for device, day in (("B", 3), ("A", 4)) * (seed == 1):
        lines += [f"2021-04-0{day} {hour:02}:30,{device},,A69-1601-5,,,,," for hour in range(24)]
    return "\n".join(lines) + "\n"


def rule(study, **ruling):
    review.rule(study, checked(Ruling, reason="seen", **ruling))


CHANGES = [
    lambda study: take(study, FISH),
    lambda study: take(study, STAYS),
    lambda study: rule(
        study, verdict="exclude", device="B", **{"from": "2021-04-03 08:00", "to": "2021-04-03 13:00"}
    ),
    lambda study: rule(study, verdict="count", flag="isolated", fish="F4"),
    lambda study: rule(study, verdict="exclude", tag="A69-1601-9"),
    lambda study: rule(
        study, verdict="count", flag="outside_deployment", device="A", **{"from": "2021-04-04"}
    ),
    lambda study: take(study, reads(2, visits=3)),
    lambda study: review.correct_clock(
        study,
        ClockCorrection(
            device="B", reason="slow", **{"from": "2021-04-01", "to": "2021-04-03", "true_from": "2021-04-02"}
        ),
    ),
    lambda study: set_settings(study, '[quality]\ntest_tags = ["A69-1601-1"]\ngap_hours = 24\n'),
    lambda study: study.withdraw(study.first),
]


def summarised(cursor):
    everything = Selection()
    return (
        list(every(lambda after: days.day_page(cursor, everything, after, 1000))),
        days.stations(cursor),
        days.activity(cursor, everything, "month"),
        list(every(lambda after: review.findings(cursor, everything, after, 1000))),
        device_health(cursor),
        pl.concat(detection_frames(cursor, everything)).to_dicts(),
    )


def both(study, ask):
    """With what is kept, and with that set aside."""
    with keeping.summarised(study) as cursor:
        assert summaries.are_kept(cursor)
        kept = ask(cursor)
        cursor.execute("update kept.state set data_version = -data_version")
        fresh = ask(cursor)
        cursor.execute("update kept.state set data_version = -data_version")
    return kept, fresh


@pytest.fixture
def lake(study, monkeypatch):
    monkeypatch.setattr(keeping, "LARGE_DAYS", 1)
    monkeypatch.setattr(verdicts, "PINGS_AT_ONCE", 700)
    monkeypatch.setattr(verdicts, "ROWS_AT_ONCE", 150)
    study.first = take(study, reads(1)).id
    return study


def test_the_kept_summaries_follow_each_kind_of_change(lake):
    before = None
    for at, change in enumerate(CHANGES):
        change(lake)
        kept, fresh = both(lake, summarised)
        assert before != kept == fresh, at
        before = kept


def test_pages_and_selections_are_those_of_a_small_study(lake, monkeypatch):
    monkeypatch.setattr(residences, "READS_A_VISIT", 1)
    monkeypatch.setattr(flags, "DAYS_AT_ONCE", 60)
    for change in CHANGES[:4]:
        change(lake)
    span = {"start": START + timedelta(hours=77), "stop": START + timedelta(hours=140)}
    for chosen in ({"station": "DAM"}, {"fish": "F4"}, span, {"device": "C"} | span, {"flag": "isolated"}):

        def ask(cursor, selection=Selection(**chosen)):  # noqa: B008
            first = detection_page(cursor, selection, None, 20)
            second = detection_page(cursor, selection, first.next, 400)
            selection = replace(selection, flag=None)
            visits = residences.residence_page(cursor, selection, 60, None, 3)
            return (
                first,
                second,
                visits,
                residences.residence_page(cursor, selection, 60, visits.next, 9),
                review.findings(cursor, replace(selection, start=None, stop=None), None, 100),
            )

        kept, fresh = both(lake, ask)
        assert kept == fresh, chosen
        assert kept[0].items != [] != kept[2].items


@pytest.mark.parametrize(
    ("change", "tags"),
    [
        (CHANGES[3], {"A69-1601-4", "F4"}),
        (lambda study: take(study, "device,station,start\nD,Mill,2020-01-01\n"), {"A69-1601-9"}),
    ],
)
def test_a_ruling_or_a_deployment_has_only_its_own_tags_judged_again(lake, monkeypatch, change, tags):
    take(lake, FISH)
    take(lake, "time,device,tag\n2021-04-02,D,A69-1601-9\n")
    keeping.keep_up(lake)
    judged = []
    monkeypatch.setattr(keeping, "in_batches", lambda some: judged.extend(some["animal"]) or [])
    change(lake)
    keeping.keep_up(lake)
    assert set(judged) == tags


def test_summaries_that_cannot_be_kept_are_worked_out_and_not_tried_again_at_once(lake, monkeypatch, caplog):
    take(lake, FISH)
    monkeypatch.setattr(disk, "RESERVE", 2**62)
    for _ in range(2):
        with keeping.summarised(lake) as cursor:
            assert not summaries.are_kept(cursor)
            assert summarised(cursor)
    assert caplog.text.count("pages may be slow. The disk") == 1
