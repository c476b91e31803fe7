import polars as pl
import pytest

from fishweir.estimators.headline import places
from fishweir.estimators.headline.evidence import Source

# Each fish's receiver in each month of two quarters. A dash is a month without a read.
HEARD = ["AAAAAA", "AAABBB", "AAAA--", "ABCABC"]


@pytest.mark.parametrize("rows_at_once", [places.ROWS_AT_ONCE, 7, 1])
def test_only_a_tag_heard_all_through_at_its_last_place_is_still_whatever_the_batches(
    monkeypatch, rows_at_once
):
    monkeypatch.setattr(places, "ROWS_AT_ONCE", rows_at_once)
    encounters = pl.DataFrame(
        {"fish": fish, "period": month // 3, "time": 2020 + (month + 0.5) / 12, "place": place}
        for fish, months in enumerate(HEARD)
        for month, place in enumerate(months)
        if place != "-"
    ).with_columns(
        source=Source.RECEIVER.value,
        last="time",
        days=1,
        surely=False,
        **dict.fromkeys(["east", "north"], pl.lit(None, pl.Float64)),
    )
    found = places.by_period(encounters, 500)
    assert found["still"].to_list() == [None, True, None, False, None, False, None, False]
    assert found["days"].to_list() == [3, 3, 3, 3, 3, 1, 3, 3]
