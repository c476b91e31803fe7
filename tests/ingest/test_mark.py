import pytest

from fishweir.ingest.mark import read_histories
from fishweir.schemas.errors import FishweirError


@pytest.fixture
def histories(tmp_path):
    def read(text, live_dead=False, **options):
        (tmp_path / "in.inp").write_text(text)
        return read_histories(tmp_path / "in.inp", live_dead=live_dead, **options)

    return read


def test_groups_are_pooled_unless_one_is_picked(histories):
    text = "/* a; b */ 101 2 3;\n011 0 4;\n"
    assert histories(text).fish.sum() == 9
    picked = histories(text, groups=["male", "female"], only="Male")
    assert (picked.codes.tolist(), picked.fish.tolist()) == ([[1, 0, 1]], [2])


def test_a_table_keeps_leading_zeros(histories):
    found = histories("ch,sex\n011,F\n110,M\n", only="f")
    assert found.codes.tolist() == [[0, 1, 1]]


def test_removed_fish_and_dots_end_a_history(histories):
    assert histories("1100 -2;\n100. 1;\n1000 1;").last.tolist() == [1, 2, 3]


def test_a_death_after_an_occasion_is_a_minus_one_at_the_next(histories):
    found = histories("101100 1;\n001001 1;", live_dead=True)
    assert found.codes.tolist() == [[1, 1, -1, 0], [0, 1, 0, -1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("101 1;\n11 1;", "line 2: .* has 2 digits"),
        ("101 1;\n\n121 1;", "line 3: .* other than 0 and 1"),
        ("101 1\n110 1;\n011 1;", "semicolon"),
        ("000 1;", "no capture"),
        ("101 0.5;", "not a whole number of fish"),
    ],
)
def test_a_bad_history_is_named_with_its_line(histories, text, message):
    with pytest.raises(FishweirError, match=message):
        histories(text)
