import json

import pytest

from fishweir.schemas.errors import UnreadableFile
from tests.files import read
from tests.studies import vr100

NAME = "VR100_10913_D2022.07.18T12.22.15.csv"
EXPORT = vr100(("2022-07-18 13:21:17.178", 18266))


def test_a_ping_has_its_tag_time_signal_and_the_boats_position():
    (ping,) = read(EXPORT, NAME, timezone="UTC-6").records
    assert (ping["device"], ping["tag"]) == ("VR100-10913", "A69-1601-18266")
    assert str(ping["time"]) == "2022-07-18 19:21:17.178000"
    assert (ping["signal"], ping["latitude"], ping["longitude"]) == (84, 44.1, -88.4)


def test_a_renamed_export_needs_a_device():
    with pytest.raises(UnreadableFile, match=r"lake\.csv .* Give --device VR100-<serial>"):
        read(EXPORT, "lake.csv")
    assert read(EXPORT, "lake.csv", device="10913").column("device") == ["VR100-10913"]


def test_the_senders_device_wins_over_the_name():
    assert read(EXPORT, NAME, device="VR100-7").column("device") == ["VR100-7"]


def test_a_row_without_a_code_is_listed_with_its_type():
    found = read(EXPORT + "2022-07-18,13:22:00.000,2,54,Continuous Pinger,,,,,,,,,,,,60,Auto,18,,,\n", NAME)
    assert "Continuous Pinger" in found.rejected[3]


def test_a_sensor_tag_keeps_both_of_its_values():
    row = "2022-07-18,13:22:00.000,1,69,Coded Sensor,A69-9004,5,,12.5,m,,,18.2,C,,,60,Auto,18,,,\n"
    ping = read(EXPORT + row, NAME).records[1]
    assert (ping["sensor_value"], ping["sensor_unit"]) == (12.5, "m")
    assert json.loads(ping["extra"]) == {"Data2": "18.2", "Units2": "C"}


def test_a_comment_may_hold_commas():
    assert read(EXPORT.rstrip() + "calm, sunny\n", NAME).rejected == {}
