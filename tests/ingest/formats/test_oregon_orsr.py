import pytest

from tests.files import read

TIME = "2021-07-30 15:56:28.100"
UPLOAD = f"""Reader: Cypress  Site: CY1
DTY ARR TRF DUR TTY TAG SCD NCD EFA TSS
I {TIME} G 00:00:00.000 A 900_226000054864 CY1 1 0.9 563 /   680
I {TIME} G 00:00:00.100 A 900_226000054864 CY1 2 0.9 563 /   680
S {TIME} G 00:00:00.100 A 900_226000054864 CY1 2 0.9 563 /   680
"""


@pytest.mark.parametrize("separator", [" ", "\t", ",", ";"])
def test_a_run_is_one_detection_however_many_scans_it_has(separator):
    upload = (
        UPLOAD.replace(TIME, "T")
        .replace(" /   ", "/")
        .replace(" ", separator)
        .replace(f"{separator}T{separator}", f"{separator}{TIME}{separator}")
    )
    (run,) = read(upload).records
    assert (str(run["time"]), run["device"], run["count"], run["line"]) == (TIME + "000", "CY1", 2, 5)


def test_a_run_whose_summary_is_missing_still_counts_once():
    assert read(UPLOAD[: UPLOAD.index("S 2021")]).column("count") == [2]


def test_columns_follow_the_latest_header_and_the_site_stays():
    later = "DTY NCD TAG       TCHTTY ANT ARR\nS 7 900_226000054864 HDX A A2 2021-07-31 10:00:00.000\n"
    found = read(UPLOAD + later, device="other")
    assert (found.column("count"), found.column("antenna")) == ([2, 7], [None, "A2"])
    assert found.column("device") == ["CY1", "CY1"]


def test_a_live_line_needs_no_header():
    (run,) = read(f"HRGB> S {TIME} G 00:00:00.100 A A4 900_226000054864 CY1 2 0.9\n").records
    assert (run["device"], run["antenna"], run["count"]) == ("CY1", "A4", 2)


def test_the_time_reference_is_no_zone_but_the_reply_to_dt_is():
    assert read(UPLOAD, timezone="UTC-1").records[0]["time"].hour == 16
    assert (
        read(UPLOAD + "HRGB> dt\n2021-08-02 12:44:13.843 G (UT-7)\n", timezone="UTC-1")
        .records[0]["time"]
        .hour
        == 22
    )


def test_the_factory_site_code_gives_way_to_the_senders_name():
    unnamed = UPLOAD.replace("CY1", "AAA")
    assert (read(unnamed).column("device"), read(unnamed, device="Weir").column("device")) == (
        ["AAA"],
        ["Weir"],
    )


def test_phantoms_and_garbled_rows_are_listed():
    found = read(
        UPLOAD
        + f"S {TIME} G 00:00:00.100 P 900_226000054865 CY1 1 0.9 1/1\nS {TIME} G 00:00:00.100 A 900_2260\n"
    )
    assert ("phantom" in found.rejected[6], "garbled" in found.rejected[7]) == (True, True)
