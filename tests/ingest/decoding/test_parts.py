import gzip

import pytest

from fishweir.ingest.decoding import document, parts
from fishweir.schemas.errors import TooLarge, UnreadableFile
from tests.files import read, workbook, zipped
from tests.studies import vr100, vue

LOG = "TAG: 01 03/04/2022 00:25:21.020 989.001040497441\n"
MIXED = {
    "trip/VR100_10913_D2022.csv": vr100(("2022-07-18 13:21:17.178", 7)),
    "trip/moored.csv.gz": gzip.compress(
        vue(("2022-07-18 13:00:00", "VR2W-1", 7), ("never", "VR2W-1", 7)).encode()
    ),
    "trip/Weir/2022.log": LOG,
    "trip/caps.xlsx": workbook(caps=[["season", "cap"], [2021, 900]]),
    "trip/VR2W_1.vrl": b"VRLF\0\0",
    "trip/.DS_Store": b"\0\1",
    "__MACOSX/trip/._caps.xlsx": b"\0\5",
}


def test_an_archive_of_mixed_files_is_read_whole():
    found = read(zipped(MIXED), "trip.zip")
    assert [one["device"] for one in found.tables["detections"]] == ["VR100-10913", "Weir", "VR2W-1"]
    assert (found.format, found.rows, len(found.tables["caps"])) == ("mixed", 5, 1)
    (passed_over,) = (one for one in found.warnings if one.startswith("Not read"))
    assert "trip/VR2W_1.vrl is a raw Vemco .vrl file" in passed_over


def test_one_folder_around_everything_names_no_device():
    with pytest.raises(UnreadableFile, match=r"downloads/2022\.log .* Give --device"):
        read(zipped({"downloads/2022.log": LOG}))


def test_a_member_that_is_recognised_but_unreadable_refuses_the_whole():
    with pytest.raises(UnreadableFile, match=r"fish\.csv, line 2: the date .* is ambiguous"):
        read(zipped(MIXED | {"trip/fish.csv": "time,event\n03/04/2022,capture\n"}))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped(MIXED)[:-30], "cut short or damaged"),
        (zipped({}), "It is empty"),
        (zipped({"inner.zip": zipped(MIXED)}), "Unpack it"),
    ],
    ids=["cut", "empty", "nested"],
)
def test_an_archive_that_cannot_be_read_says_why(content, cause):
    with pytest.raises(UnreadableFile, match=cause):
        read(content)


@pytest.mark.parametrize(("module", "limit"), [(parts, "MOST_MEMBERS"), (document, "LARGEST_EXPANDED")])
def test_an_archive_past_a_limit_is_refused(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 3)
    with pytest.raises(TooLarge, match=r"holds over|expands past"):
        read(zipped(MIXED))
