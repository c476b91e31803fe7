from tests.files import read


def test_the_tag_is_its_code_space_and_id_and_times_are_utc():
    (ping,) = read(
        "animal_id,detection_timestamp_utc,transmitter_codespace,transmitter_id,receiver_sn,station,deploy_lat\n"
        "153,2012-04-29 01:48:37,A69-9001,32054,113213,TTB-002,43.39\n",
        timezone="UTC-5",
    ).records
    assert (ping["tag"], ping["device"], ping["station"]) == ("A69-9001-32054", "113213", "TTB-002")
    assert (str(ping["time"]), ping["latitude"]) == ("2012-04-29 01:48:37", 43.39)
