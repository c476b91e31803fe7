import pytest

from tests.files import read

GOOD = "2020-04-15,capture,1200,9\n"


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("2020-04-15,capture,long,9", "length_mm: 'long' is not a number"),
        ("2020-04-15,capture,1.2,9", "length_mm: 1.2 is under 5"),
        ("2020-04-15,capture,inf,9", "not a number"),
        ("2020-04-15,capture,1200,9.5", "age: 9.5 is not a whole number"),
        ("2020-04-15,captur,1200,9", "Did you mean capture?"),
        ("2020-04-15,,1200,9", "event is empty"),
        ("2020-02-30,capture,1200,9", "'2020-02-30' is not a date"),
    ],
)
def test_a_bad_row_is_listed_and_the_good_ones_are_kept(row, reason):
    found = read(f"time,event,length_mm,age\n{GOOD}{row}\n{GOOD}")
    assert found.column("line") == [2, 4]
    assert reason in found.rejected[3]


def test_missing_values_have_many_spellings():
    rows = "".join(f"2020-04-15,capture,{cell}\n" for cell in ("NA", "n/a", "-", "", "NaN"))
    assert read("time,event,length_mm\n" + rows).column("length_mm") == [None] * 5


def test_a_comma_in_a_number_is_read_as_the_table_shows():
    assert read('time,event,weight_g\n2020-04-15,capture,"1,250"\n').column("weight_g") == [1250]
    table = "time;event;weight_g\n2020-04-15;capture;1,250\n2020-04-15;capture;"
    assert read(table + "7,5\n").column("weight_g") == [1.25, 7.5]
    assert read(table.replace("1,250", "31.200") + "1.250,5\n").column("weight_g") == [31_200, 1250.5]
    assert "decimal comma or a thousands separator" in read(table + "7\n").rejected[2]
