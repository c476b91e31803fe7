from tests.files import read
from tests.studies import query, take, vue

SHEET = """
    station,deploy_lat,deploy_long,deploy_date_time,recover_date_time,ins_model_no,ins_serial_no
    WHT-009,43.7,-82.5,2010-09-22 18:05:00,2012-08-15 16:52:00,VR2W,109450
    FDT-001,45.9,-83.5,2010-11-12 15:07:00,,VR3,442
"""


def test_each_row_is_a_deployment():
    found = read(SHEET, timezone="UTC-5")
    assert (found.column("device"), found.column("end")) == (
        ["VR2W-109450", "442"],
        ["2012-08-15 16:52:00", "None"],
    )


def test_a_receiver_is_one_device_with_and_without_its_model(study):
    take(study, SHEET)
    take(study, vue(("2012-04-29 01:48:37", "VR2W-109450", 7)))
    export = "detection_timestamp_utc,transmitter_codespace,transmitter_id,receiver_sn\n"
    assert take(study, export + "2012-04-29 01:48:37,A69-1601,7,109450\n").duplicates == 1
    assert query(study, "select stays.station from detections join stays using (device)") == [("WHT-009",)]
