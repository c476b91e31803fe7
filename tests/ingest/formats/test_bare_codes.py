import pytest

from fishweir.schemas.errors import UnreadableFile
from tests.files import read


@pytest.mark.parametrize(
    "line",
    [
        "[2024-04-30 13:45:00] LA 900 226000054864",
        "2024-04-30 13:45:00 LA 00000 0 900 226000054864",
        "2024-04-30T13:45:00Z,900226000054864",
        "2024-04-30 13:45:00 384349EA72A50",
        "\x021000000900226000054864240430134500",
    ],
)
def test_a_dated_code_is_read_in_any_spelling(line):
    found = read(line + "\r\n", device="Wand")
    assert (found.column("time"), found.column("tag")) == (["2024-04-30 13:45:00"], ["384.349EA72A50"])


def test_codes_with_no_time_are_refused_with_the_way_to_get_one():
    with pytest.raises(UnreadableFile, match="fishweir relay"):
        read("LA 982 000001088420\nLR 0006 0000000018514243\n", device="Wand")
