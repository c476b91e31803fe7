import pytest

from fishweir.schemas.errors import UnreadableFile
from tests.files import read

LOG = """
    MSG: 01 03/04/2022 00:00:01.000 Reader Started
    TAG: 01 03/04/2022 00:25:21.020 989.001040497441
    *TAG: 01 03/04/2022 00:26:00.000 3DD.003E04BB21 30.0 C 202 mV
    TAG: 01 03/04/2022 0?0:27:00.000 3DD.003E04BB21
"""


def test_reads_are_month_first_in_either_base_and_live_or_replayed():
    found = read(LOG, device="Weir")
    assert found.format == "biomark_is1001"
    assert found.column("time") == ["2022-03-04 00:25:21.020000", "2022-03-04 00:26:00"]
    assert found.column("tag") == ["3DD.003E04BB21"] * 2
    assert (found.column("sensor_value"), found.column("signal")) == ([None, 30], [None, 202])


def test_a_garbled_read_is_listed():
    assert list(read(LOG, device="Weir").rejected) == [4]


def test_the_reader_id_is_no_name():
    with pytest.raises(UnreadableFile, match="Give --device"):
        read(LOG)


def test_a_controller_gives_the_antenna():
    found = read("TAG: 01 05 04/03/2018 09:42:19.070 3DD.003E04BB21\n", device="Array")
    assert (found.format, found.column("antenna")) == ("biomark_is1001_mc", ["05"])


def test_a_live_read_inside_a_replayed_one_is_kept():
    log = "*TAG: 01 03/04/2022 00:26:00.000 3DD.00TAG: 01 03/05/2022 00:00:00.000 3DD.003E04BB21\n"
    found = read(log, device="Weir")
    assert (found.column("time"), list(found.rejected)) == (["2022-03-05 00:00:00"], [1])
