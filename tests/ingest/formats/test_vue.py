from tests.files import read
from tests.studies import VUE_HEADER, vue


def test_times_are_utc_and_receivers_are_the_rows_own_whatever_the_sender_says():
    found = read(vue(("2011-05-08 05:38:32", "VR2W-1", 7)), timezone="UTC-6", device="other")
    assert (found.column("time"), found.column("device")) == (["2011-05-08 05:38:32"], ["VR2W-1"])


def test_an_unset_position_is_no_position():
    (ping,) = read(VUE_HEADER + "2011-05-08 05:38:32,VR2W-1,A69-9002-4043,,,5,ADC,,+0,+0\n").records
    assert (ping["sensor_value"], ping["sensor_unit"], ping["latitude"]) == (5, "ADC", None)


def test_a_header_that_does_not_say_utc_is_not_taken_for_it():
    export = "Date and Time,Receiver,Transmitter\n2011-05-08 05:00:00,VR2W-1,A69-1601-7\n"
    assert read(export, timezone="UTC-6").column("time") == ["2011-05-08 11:00:00"]


def test_date_and_time_and_code_space_and_id_may_stand_apart():
    found = read("Date (UTC),Time (UTC),Code Space,ID,Receiver S/N\n2011-05-08,05:00:00,A69-1303,7,VR2W-1\n")
    assert (found.column("time"), found.column("tag")) == (["2011-05-08 05:00:00"], ["A69-1303-7"])


def test_a_code_cut_short_by_the_end_of_the_file_is_not_another_fish():
    export = vue(("2011-05-08 05:00:00", "VR2W-1", 18266), ("2011-05-08 05:02:00", "VR2W-1", 18266))
    for cut in (2, 7):
        found = read(export[:-cut])
        assert (found.column("tag"), list(found.rejected)) == (["A69-1601-18266"], [3])
