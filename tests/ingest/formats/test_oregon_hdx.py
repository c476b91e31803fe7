import pytest

from tests.files import read


@pytest.mark.parametrize(
    "lines",
    [
        "D 2017-03-04 10:25:54.97 00:00:00.51 HA      900_226000054864 A3    6     .",
        "D,2017-03-04,10:25:54.97,00:00:00.51,HA,900_226000054864,A3,6,",
        "03/04/17\t10:25:54.97\t00:00:00.51\tA\t900_226000054864\tA3\t6\t65534",
        "2017-03-04 10:25:54.97 00:00:00.51 HA      900_226000054864 A3    6   314",
        ">2017-03-04 10:25:54.97 00:00:00.00 HA      900_226000054864 A3   1 4496\n"
        "2017-03-04 10:25:54.97 00:00:00.51 HA      900_226000054864 A3   6\n"
        "2017-03-04 10:25:54.97 00:00:00.51 HA      900_226000054864 A3   6 4496 DETECT",
    ],
)
def test_a_run_is_one_detection_in_every_layout(lines):
    (run,) = read(lines + "\n", device="Weir").records
    assert (str(run["time"]), run["tag"]) == ("2017-03-04 10:25:54.970000", "384.349EA72A50")
    assert (run["antenna"], run["count"]) == ("A3", 6)


UPLOAD = """
    Reader: SH1  Site: {}
    E 2020-01-08 11:38:22.36 supply power ok 12.7V
    D 2020-01-08 11:41:31.94 00:00:00.00 HW 4049_1054972808331263    1   403
    B 2003-00-B9 u3:20:M1.58 Bad typecode: 65
    D 2020-01-08 11:41:35.94 00:00:00.00 HA      982_12605?218818    1   403
    2020-01-08 12:50 12.6V 0.28A 1.90A 0.91A  50ms/ 78ms  17C  0N
"""


def test_damaged_rows_are_listed_and_power_lines_are_no_reads():
    found = read(UPLOAD.format("BGS"))
    assert (found.column("tag"), list(found.rejected)) == (["4049_1054972808331263"], [4, 5])
    assert [one["value"] for one in found.events] == [12.7, 12.6]


def test_each_upload_in_a_capture_has_its_own_site_unless_the_sender_names_one():
    capture = UPLOAD.format("BGS") + UPLOAD.format("SE3")
    assert read(capture).column("device") == ["BGS", "SE3"]
    assert read(capture, device="Weir").column("device") == ["Weir", "Weir"]
