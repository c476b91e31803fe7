import pytest

from tests.files import read
from tests.ingest.formats.test_relayed import relayed


def summed(text):
    return f"{text},#{sum(text.encode()) % 256:02X}"


PLAIN = summed("450001,001,2024-03-04 19:45:00.250,A69-1604,1207,S=61.0,N=28.5,C=0")
SENSOR = summed("450001,002,2024-03-04 19:46:00,A69-9002,44,87")
STATUS = summed("450001,003,2024-03-04 19:47:00,STS,DC=2,PC=18,LV=0.0,BV=3.5,T=21.7,XYZ=-0.06:-0.28:-0.81")
LOG = f"*450001.0#10[0009],OK,#9A\r\n{PLAIN}\r\n{SENSOR}\r\n{STATUS}\r\n>"


def test_detections_are_in_utc_and_a_status_gives_the_battery():
    found = read(LOG, settings='timezone = "America/Chicago"')
    assert found.column("time") == ["2024-03-04 19:45:00.250000", "2024-03-04 19:46:00"]
    assert (found.column("tag"), found.column("device")) == (
        ["A69-1604-1207", "A69-9002-44"],
        ["450001"] * 2,
    )
    assert (found.column("signal"), found.column("sensor_value")) == ([61.0, None], [None, 87])
    assert ([(event["kind"], event["value"]) for event in found.events], found.rejected) == (
        [("battery", 3.5)],
        {},
    )


@pytest.mark.parametrize(
    "saved",
    [
        LOG.replace(",", ";"),
        LOG.lower(),
        LOG.replace("\r\n", ""),
        LOG.replace("\n4", "\n2024/03/04 19:48:00.1 4"),
    ],
    ids=["semicolons", "lower case", "no line ends", "a logger's times"],
)
def test_other_savings_read_the_same(saved):
    assert read(saved).values == read(LOG).values


@pytest.mark.parametrize(
    ("line", "cause"), [(PLAIN.replace("1207", "32415"), "checksum"), (PLAIN[:48], "cut short")]
)
def test_a_damaged_line_never_gives_another_tag(line, cause):
    found = read(f"{SENSOR}\n{line}\n")
    assert (found.column("tag"), cause in found.rejected[2]) == (["A69-9002-44"], True)


def test_relayed_lines_equal_the_file():
    assert relayed(PLAIN, SENSOR, STATUS).values == read(LOG).values


def test_a_gliders_real_log(shared):
    found = read(shared / "samples" / "sheets" / "cabled_receiver.vem")
    assert (found.rows, found.rejected, set(found.column("device"))) == (312, {}, {"457003", "458000"})
