from tests.files import read


def test_a_detection_has_its_receiver_and_station():
    (ping,) = read(
        "detection_id,date_time,acoustic_tag_id,receiver_id,station_name,sensor_value\n"
        "21655610,2014-04-18T16:02:26Z,A69-1601-16129,VR2W-124078,de-10,NA\n"
    ).records
    assert (ping["device"], ping["station"], str(ping["time"])) == (
        "VR2W-124078",
        "de-10",
        "2014-04-18 16:02:26",
    )
