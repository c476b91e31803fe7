import json

import pytest

from fishweir.schemas.errors import UnreadableFile
from tests.files import read


@pytest.mark.parametrize(
    ("table", "content"),
    [
        ("handlings", "time,event\n2020-04-15,capture\n"),
        ("detections", "time,device,tag\n2020-04-15,Weir,A69-1601-1\n"),
        ("detections", "time,device,fish_id\n2020-04-15,Weir,F1\n"),
        ("deployments", "device,station,start\nWeir,Dam,2020-04-15\n"),
        ("caps", "season,cap\n2020,900\n"),
    ],
)
def test_a_table_is_known_by_its_header(table, content):
    found = read(content)
    assert (found.format, list(found.tables)) == (table, [table])


def test_unknown_columns_are_kept():
    (row,) = read("time,event,crew\n2020-04-15,capture,north\n").records
    assert json.loads(row["extra"]) == {"crew": "north"}


def test_a_column_that_looks_like_ours_but_is_not_used_earns_a_warning():
    assert "If it holds pit_tag" in read("time,event,PIT\n2020-04-15,capture,3DD.003E04BB21\n").warnings[0]


def test_a_date_column_joins_a_time_of_day():
    assert read("date,time,event\n2020-04-15,10:30,capture\n").column("time") == ["2020-04-15 10:30:00"]


def test_a_deployment_lasts_through_its_last_day_and_cannot_end_before_it_starts():
    found = read("device,station,start,end\nA,Dam,2020-04-15,2020-04-20\nB,Dam,2020-04-15,2020-04-01\n")
    assert found.column("end") == ["2020-04-21 00:00:00"]
    assert "ends before it starts" in found.rejected[3]


def test_deployments_with_misnamed_columns_do_not_pass_for_a_list_of_stations():
    assert read("Station,Latitude,Longitude,Depth\nDam,44,-88,3\n").format == "stations"
    with pytest.raises(UnreadableFile):
        read("Station,Latitude,Longitude,Receiver,In\nDam,44,-88,VR2W-1,2020-01-01\n")
