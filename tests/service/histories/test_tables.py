import pytest

from fishweir.ingest import read_mark
from fishweir.service.histories.current import current_histories
from fishweir.service.histories.tables import mark_file
from fishweir.service.store import writes
from tests.studies import hear, take

FISH = """time,event,acoustic_tag,tag_life_days
2018-04-10,capture,A69-1601-1,500
2018-04-10,capture,A69-1601-2,3000
2018-04-10,capture,A69-1601-3,3000
2019-09-01,harvest,A69-1601-3,
"""


@pytest.fixture
def heard(study):
    take(study, FISH)
    hear(study, "2019-04-20 10:00", tag="A69-1601-1")
    hear(study, "2019-04-20 10:00", "2021-04-20 10:00", tag="A69-1601-2")
    return study


def test_live_dead_histories_have_no_dots_and_read_back_cut_where_the_battery_ended(heard, tmp_path):
    text = mark_file(current_histories(heard).where("acoustic"), live_dead=True)
    head, *lines = text.splitlines()
    assert head.endswith("Count columns: all fish to occasion 2, all fish */")
    assert lines == ["10100010 0 1;", "10010000 0 1;", "/* sought to occasion 2 */ 10100000 1 0;"]
    (tmp_path / "fish.inp").write_text(text)
    fish = read_mark(tmp_path / "fish.inp", live_dead=True)
    assert sorted(fish.filter(freq=1)["ch"]) == ["10010000", "101.....", "10100010"]


def test_a_clock_that_is_set_back_hides_no_season(heard, monkeypatch):
    monkeypatch.setattr(writes, "now", lambda: writes.datetime(2000, 1, 1))
    assert list(current_histories(heard).seasons) == [2018, 2019, 2020, 2021]
