from unittest.mock import patch

from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.files import read

HEADER = "time,event,area\n"


def test_a_quoted_cell_may_hold_separators_quotes_and_line_ends():
    found = read(HEADER + '2020-04-15,capture,"Wolf, ""upper""\nreach"\n2020-04-16,capture,45" net\n')
    assert found.column("area") == ['Wolf, "upper" reach', '45" net']
    assert found.column("line") == [2, 4]


def test_an_open_quote_costs_only_its_own_row():
    found = read(HEADER + '2020-04-15,capture,"Wolf\n2020-04-16,capture,Fox\n2020-04-17,capture,Fox\n')
    assert found.column("line") == [3, 4]
    assert "quote" in found.rejected[2]


def test_cells_that_slipped_sideways_are_not_read_as_other_columns():
    found = read(HEADER + "2020-04-15,capture,Wolf,upper\n2020-04-16,capture\n")
    assert found.column("line") == [3]
    assert "more cells" in found.rejected[2]


def test_a_repeated_header_is_no_row():
    assert read((HEADER + "2020-04-15,capture,Wolf\n") * 2).rows == 2


@settings(max_examples=60)
@given(st.lists(st.lists(st.sampled_from(["", " ", "Wolf", "capture", "2020-04-15", "#", "é"]), max_size=4)))
@example([["", "", ""], ["time", "event", "area"], ["2020-04-15", "", " "]])
@example([["2020-04-15", "capture"], ["2020-04-15", "capture", "Wolf", "Fox"]])
def test_the_reader_for_large_blocks_gives_the_same_rows(cells):
    content = HEADER + "2020-04-15,capture,Fox\n" + "".join(",".join(row) + "\r\n" for row in cells)
    usual = read(content)
    with patch("fishweir.ingest.decoding.rows.SMALL_BYTES", 0):
        assert read(content) == usual
