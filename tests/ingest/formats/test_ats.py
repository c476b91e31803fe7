from tests.files import read

PREAMBLE = "Site Name: ATS,12,21\nSerial Number: 17111\nATS Sonic Receiver SR3000 Firmware v 4.11\n"
ROW = "0 00,ATS,12,21, 06/02/2021 00:00:0{}, {},   41, 04.15,  26.03,  N/A  , 137, 239 28/31, 110, \r\r\n"
LOG = (
    PREAMBLE
    + ROW.format("1       ", "Old Clock")
    + ROW.format("2.606865", "G72C6483A")
    + "File End: 06/02/2021 00:00:03\n"
    + "\0" * 500
    + PREAMBLE
    + ROW.format("4.000001", "G72C6483A")
    + ROW.format("5.000000", "G72C6")
)


def test_reads_are_found_across_a_break_in_the_log():
    found = read(LOG, timezone="UTC-7")
    assert found.column("time") == ["2021-06-02 07:00:02.606865", "2021-06-02 07:00:04.000001"]
    assert {(one["device"], one["tag"], one["signal"]) for one in found.records} == {
        ("ATS-17111", "C648", 137)
    }
    assert (list(found.rejected), [one["value"] for one in found.events]) == ([11], [4.15])
