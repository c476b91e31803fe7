from tests.files import read


def test_database_keys_are_not_taken_for_codes():
    (ping,) = read(
        "detection_datetime,transmitter_id,tag_id,receiver_id,receiver_name,transmitter_sensor_value\n"
        "2013-08-10T18:43:20Z,A69-9002-13807,69918686,100577437,VR2W-111012,NA\n"
    ).records
    assert (ping["tag"], ping["device"], ping["sensor_value"]) == ("A69-9002-13807", "VR2W-111012", None)
