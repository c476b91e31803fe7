from tests.files import read

OLD = """
    commonname,receiver,tagname,datecollected,timezone,citation
    blue shark,144(lost/found),A69-9001-24395,2014-08-29 06:11:09,UTC,"Hebert, D."
    blue shark,release,A69-9001-24395,2014-08-01 12:00:00,UTC,
    blue shark,144,A69-9001-24395,2014-08-29 06:12:00,ADT,
"""


def test_a_release_is_a_capture_and_no_detection():
    found = read(OLD)
    ((ping,), (release,)) = found.tables["detections"], found.tables["handlings"]
    assert ping["device"] == "144"
    assert (release["event"], release["acoustic_tag"], release["species"]) == (
        "capture",
        "A69-9001-24395",
        "blue shark",
    )


def test_a_time_in_another_zone_is_not_taken_for_utc():
    assert "not UTC" in read(OLD).rejected[4]
