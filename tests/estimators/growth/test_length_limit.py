import pytest

from fishweir.estimators import length_limit
from fishweir.schemas import NotEstimable


def test_the_limit_is_the_lower_end_of_the_99_percent_interval():
    assert length_limit(1000, 10).limit == pytest.approx(1000 - 25.76, abs=0.005)
    assert length_limit(1000, 10, df=10).limit == pytest.approx(1000 - 31.69, abs=0.005)


def test_a_vague_linf_gives_no_limit():
    with pytest.raises(NotEstimable, match="so uncertain"):
        length_limit(1000, 500)
