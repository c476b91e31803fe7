import pytest

from tests.files import read

READ = "C0 C2 3E7.0000001DC0 01-06-2017 10:51:53"


@pytest.mark.parametrize(
    "log", [READ, f"*{READ}", f'"TOA5","CR1000"\n"2017-06-01 10:14:50",61909,0,"{READ}"']
)
def test_a_read_is_day_first_bare_or_in_a_loggers_table(log):
    (ping,) = read(log + "\n", device="Weir").records
    assert (str(ping["time"]), ping["antenna"], ping["tag"]) == (
        "2017-06-01 10:51:53",
        "C2",
        "3E7.0000001DC0",
    )
