import pytest

from fishweir.schemas.errors import UnreadableFile
from tests.files import read

COMMON = "Device Time (UTC),Time,Time Offset (h),Time Correction (s),Model,Serial Number"
FIELDS = f"{COMMON},Channel,Detection Type,Full ID,ID,Raw Data,Signal Strength (dB)"
AT = "2021-09-09 18:52:5{}.4607,2021-09-09 13:52:00,-5,-0.001,VR2Tx-69,480027"
LOG = f"""VEMCO DATA LOG,2.0.0,vdat
RECORD TYPE,FIELD,FIELD
BATTERY_DESC,{COMMON},Battery Position,Battery Voltage (V)
CFG_TRANSMITTER_DESC,{COMMON},Full ID
DET_DESC,{FIELDS}
DET_SENS_DESC,{FIELDS},Sensor Value,Sensor Unit
CFG_TRANSMITTER,{AT.format(0)},A69-1601-62027
BATTERY,{AT.format(0)},PRIMARY,3.59
DET,{AT.format(1)},1,PPM,A69-9002-7,7,40,71
DET_SENS,{AT.format(1)},1,PPM,A69-9002-7,7,40,71,4.5,m
DET_SENS,{AT.format(2)},1,PPM,A69-9002-8,8,41,72,4.6,m
"""


def test_columns_come_from_the_descriptions_and_the_time_is_the_receivers_own():
    found = read(LOG)
    assert found.column("time") == ["2021-09-09 18:52:51.460700", "2021-09-09 18:52:52.460700"]
    assert (found.column("device"), found.column("signal")) == (["VR2Tx-480027"] * 2, [71, 72])


def test_a_sensor_row_that_repeats_a_detection_only_adds_its_value():
    found = read(LOG)
    assert (found.rows, found.column("sensor_value"), found.column("sensor_unit")) == (
        2,
        [4.5, 4.6],
        ["m", "m"],
    )


def test_the_battery_and_the_receivers_own_tag_are_kept_on_the_side():
    events = [(one["kind"], one["value"], one["tag"]) for one in read(LOG).events]
    assert events == [("battery", 3.59, None), ("own_tag", None, "A69-1601-62027")]


def test_detections_without_their_description_are_not_guessed_at():
    assert "no DET_DESC line" in read(LOG.replace(f"DET_DESC,{FIELDS}\n", "")).rejected[8]


def test_two_exports_with_other_columns_cannot_be_joined():
    assert read(LOG + LOG).rows == 4
    with pytest.raises(UnreadableFile, match="line 16: a second export"):
        read(LOG + LOG.replace("Channel,", ""))
