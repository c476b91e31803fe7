import json

import pytest

from fishweir.schemas.errors import UnreadableFile
from tests.files import read


def m5(*lines, indent=2):
    items = [
        {"timestamp": "2021-09-22T10:02:06.3534614-08:00", "fieldData": line, "systemID": "A1"}
        for line in lines
    ]
    return json.dumps({"siteCode": "BO2", "interrogationFieldData": items}, indent=indent)


@pytest.mark.parametrize("indent", [2, None])
def test_a_live_read_has_the_outer_time_and_a_replayed_one_its_own(indent):
    found = read(
        m5(
            "ALM: A1 06/18/2012 11:02:15.630 Noise High",
            "TAG: A1 05/12/2012 11:04:51.880 3DD.003D82AB8E 114 mV",
            "C0 C2 3E7.0000001DC0 21-06-2017 10:51:53",
            "3DD.003E04BB21",
            "*TAG: A1 09/20/2021 11:00:00.000 3DD.003D82AB8E",
            indent=indent,
        )
    )
    assert found.column("time") == ["2021-09-22 18:02:06.353461"] * 3 + ["2021-09-20 19:00:00"]
    assert (set(found.column("device")), found.column("antenna")) == ({"BO2"}, ["A1", "C2", "A1", "A1"])


def test_a_garbled_read_is_listed_with_its_line_in_the_file():
    assert list(read(m5("TAG: A1 05/12/2012 11:04:51.880 3DD.00", "3DD.003E04BB21")).rejected) == [6]


def test_a_file_that_is_cut_short_is_refused():
    with pytest.raises(UnreadableFile, match="JSON is broken"):
        read(m5("3DD.003E04BB21")[:-9])
