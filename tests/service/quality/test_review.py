import pytest

from fishweir.schemas.errors import FishweirError, InvalidInput, checked
from fishweir.schemas.records.decisions import ClockCorrection, Ruling
from fishweir.service.quality import review
from fishweir.service.quality.selection import Selection
from fishweir.service.records import decisions
from fishweir.service.records.study import Study
from tests.studies import detections, hear, histories, open_study, query, take

PIT = "3DD.003E04BB21"


def rule(study, verdict, **which):
    return review.rule(study, checked(Ruling, verdict=verdict, reason="a test", **which))


def correct(study, start, stop, true_from, **more):
    span = {"from": start, "to": stop, "true_from": true_from}
    return review.correct_clock(
        study, checked(ClockCorrection, device="weir", reason="a test", **span, **more)
    )


def times(study):
    return [f"{one.time:%F %R}" for one in detections(study)]


def test_a_ruling_changes_the_history_and_leaves_the_flag_standing(lake):
    hear(lake, "2021-04-15 10:00", "2022-04-15 10:00", count=1)
    ruling = rule(lake, "count", flag="isolated", fish="989.001040497441", to="2022-01-01")
    assert [(one.flags, one.rulings, one.excluded) for one in detections(lake)] == [
        (["isolated"], [ruling.id], False),
        (["isolated"], [], True),
    ]
    assert histories(lake, "acoustic")["F"][1] == [1, 1, 0, 0, 0]
    review.revoke(lake, ruling.id, decisions.rulings)
    assert histories(lake, "acoustic")["F"][1] == [1, 0, 0, 0, 0]


def test_overruling_one_flag_leaves_the_others(lake):
    hear(lake, "2023-04-15", count=1, device="B")
    rule(lake, "count", flag="isolated", device="b")
    assert detections(lake)[0].excluded


def test_a_person_can_exclude_what_no_check_flagged_and_the_newest_ruling_wins(lake):
    rule(lake, "exclude", tag="A69-1601-7", **{"from": "2022-01-01"})
    hear(lake, "2021-04-15", "2022-04-15", "2023-04-15")
    rule(lake, "count", fish="F", **{"from": "2023-01-01"})
    assert histories(lake, "acoustic")["F"][1] == [1, 1, 0, 1, 0]


def test_a_ruling_follows_a_fish_whose_name_changes(study):
    take(study, "time,event,acoustic_tag\n2021-04-15,capture,A69-1601-7\n")
    hear(study, "2022-04-15", count=1)
    rule(study, "count", fish="A69-1601-7")
    take(study, "time,event,fish_id,acoustic_tag\n2020-04-15,capture,F,A69-1601-7\n")
    assert histories(study, "acoustic") == {"F": (2020, [1, 0, 1])}


@pytest.mark.parametrize(
    ("which", "cause"),
    [
        ({"fish": "G"}, "No fish"),
        ({"tag": "A69-1601-77"}, "in no detection"),
        ({"device": "C"}, "no device"),
        ({"fish": "F", "flag": "after_harvest"}, "correct those instead"),
        ({"fish": "F", "from": "2022-01-01", "to": "2021-01-01"}, "later than"),
        ({"fish": "F", "from": "yesterday"}, "not a time"),
    ],
)
def test_a_ruling_that_could_have_no_effect_is_refused(lake, which, cause):
    with pytest.raises(FishweirError, match=cause):
        rule(lake, "count", **which)


def test_findings_say_what_awaits_a_ruling(lake):
    hear(lake, "2021-04-15 10:00", "2022-04-15 10:00", count=1)
    hear(lake, "2021-04-15", tag="A69-1601-8")
    rule(lake, "exclude", flag="isolated", fish="F")
    with lake.snapshot() as cursor:
        found = review.findings(cursor, Selection(), None, 10).items
    assert [(one.flag, one.fish, one.days, one.ruled) for one in found] == [
        ("isolated", "F", 2, True),
        ("unknown_tag", None, 1, False),
    ]
    assert "may be false" in found[0].reason


def test_a_corrected_clock_moves_histories_and_later_downloads_still_match(lake):
    hear(lake, "2012-01-01 00:10", "2023-04-15", tag=PIT, device="Weir")
    correction = correct(lake, "2012-01-01", "2012-02-01", "2022-04-10T08:00")
    assert histories(lake, "pit")["F"][1] == [1, 0, 1, 1, 0]
    assert hear(lake, "2012-01-01 00:10", "2012-01-03 00:00", tag=PIT, device="Weir").added == 1
    assert times(lake) == ["2022-04-10 08:10", "2022-04-12 08:00", "2023-04-15 00:00"]
    assert [one.flags for one in detections(lake)] == [[], [], []]
    review.revoke(lake, correction.id, decisions.clock_corrections)
    assert times(lake)[:2] == ["2012-01-01 00:10", "2012-01-03 00:00"]
    assert histories(lake, "pit")["F"][1] == [1, 0, 0, 1, 0]


def test_drift_is_spread_evenly(lake):
    hear(lake, "2021-04-01", "2021-04-06", "2021-04-11", device="Weir")
    correct(lake, "2021-04-01", "2021-04-11", "2021-04-01", true_to="2021-04-11T01:00")
    assert times(lake) == ["2021-04-01 00:00", "2021-04-06 00:30", "2021-04-11 00:00"]


def test_two_resets_are_corrected_each_by_its_upload(lake):
    first, second = (hear(lake, f"2012-01-01 0{hour}:00", device="Weir") for hour in (1, 2))
    correct(lake, "2012-01-01", "2012-02-01", "2021-04-01", upload=first.id)
    with pytest.raises(InvalidInput, match="already covers"):
        correct(lake, "2012-01-01", "2012-02-01", "2022-04-01")
    correct(lake, "2012-01-01", "2012-02-01", "2022-04-01", upload=second.id)
    assert times(lake) == ["2021-04-01 01:00", "2022-04-01 02:00"]


def test_decisions_and_replacements_survive_a_rebuild(tmp_path):
    def state(study):
        return detections(study), [
            query(study, f"from {table}") for table in ("rulings", "clock_corrections")
        ]

    with open_study(tmp_path) as study:
        wrong = take(study, "time,event,fish_id,acoustic_tag\n2020-04-15,capture,G,A69-1601-7\n")
        take(study, "time,event,fish_id,acoustic_tag\n2020-04-15,capture,F,A69-1601-7\n", replaces=wrong.id)
        hear(study, "2012-01-01", count=1, device="Weir")
        correct(study, "2012-01-01", "2012-02-01", "2021-04-10")
        rule(study, "count", flag="isolated", fish="F")
        review.revoke(study, rule(study, "exclude", fish="F").id, decisions.rulings)
        before = state(study)
    (tmp_path / "weir.duckdb").unlink()
    with Study(tmp_path) as study:
        assert state(study) == before
        assert histories(study, "acoustic") == {"F": (2020, [1, 1])}
