from tests.files import read

EVENTS = """
    Date/Time,Receiver,Description,Data,Units
    2011-03-08 00:00:00,VR2W-109924,Battery,3.5,V
    2011-03-08 00:00:00,VR2W-109924,Daily Pings,10,
    2011-07-18 18:04:18,VR2W-109924,Data Upload,VR2W_109924_20110718_1.vrl,
    2011-07-18 18:04:18,VR2W-109924,PC Time,2011-07-18 14:02:24 UTC-04:00,
"""


def test_every_row_is_an_event_and_the_sender_is_told_that_none_is_a_detection():
    found = read(EVENTS.replace("Date/Time", "Date and Time (UTC)"))
    assert found.column("kind") == ["battery", "other", "download", "clock"]
    assert found.column("value") == [3.5, None, None, -114]
    assert "holds no detections: it lists a receiver's events" in found.warnings[0]


def test_a_header_without_a_zone_is_read_in_the_senders_and_cannot_show_the_clocks_error():
    found = read(EVENTS, timezone="UTC-1")
    assert (found.column("time")[0], found.column("value")[3]) == ("2011-03-08 01:00:00", None)
