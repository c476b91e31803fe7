import pytest

from fishweir.schemas.errors import UnreadableFile
from tests.files import read

HISTORY = """
    Tag Code,Mark Species Name,Event Type Name,Event Site Code Value,Event Date Time Value,Antenna ID
    384.3B239AC47B,Chinook,Mark,NASONC,3/1/2016 10:34:00 AM,NA
    384.3B239AC47B,Chinook,Observation,NAL,7/1/2018 12:06:16 AM,63
    384.3B239AC47B,Chinook,Recapture,TUF,7/2/2018 1:00:00 PM,NA
    384.3B239AC47B,Chinook,Recovery,NASONC,9/9/2018 12:00:00 AM,NA
    384.3B239AC47B,Chinook,Rumour,NASONC,9/9/2018 12:00:00 AM,NA
"""


def test_only_observations_are_detections_and_times_are_pacific_standard_even_in_summer():
    found = read(HISTORY, timezone="UTC")
    (ping,) = found.tables["detections"]
    assert (str(ping["time"]), ping["device"], ping["antenna"]) == ("2018-07-01 08:06:16", "NAL", "63")
    assert [one["event"] for one in found.tables["handlings"]] == ["capture", "capture", "found_dead"]
    assert "not a PTAGIS event type" in found.rejected[6]


def test_both_styles_of_column_names_agree():
    short = (
        HISTORY.replace(" Name", "")
        .replace(" Value", "")
        .replace("Tag Code", "Tag")
        .replace("Antenna ID", "Antenna")
    )
    assert read(short).values == read(HISTORY).values


def test_a_detail_report_gives_the_code_of_its_site():
    found = read(
        "Tag Code,Site Name,Obs Time Value\n384.3B239AC47B,BO1 - Bonneville Ladder,4/21/2015 23:17\n"
    )
    assert (found.column("device"), found.column("time")) == (["BO1"], ["2015-04-22 07:17:00"])


def test_a_history_without_event_types_is_refused():
    with pytest.raises(UnreadableFile, match="Add that attribute"):
        read(HISTORY.replace("Event Type Name", "Notes"))
