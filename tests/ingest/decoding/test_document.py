import gzip

import pytest

from fishweir.ingest.decoding import document
from fishweir.schemas.errors import TooLarge, UnreadableFile
from tests.files import read

CLEAN = (
    "time,event,fish_id,length_mm,area\n"
    "2020-04-15 10:30:00,capture,F1,1520.5,Rivière Wolf\n"
    "2021-02-14 09:15:00,harvest,F2,1325,Fox\n"
)
SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "utf-16, big-endian": b"\xfe\xff" + CLEAN.encode("utf-16-be"),
    "utf-16 after line-end conversion": CLEAN.replace("\n", "\r\n").encode("utf-16").replace(b"\n", b"\r\n"),
    "cp1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "cr lf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "nuls": CLEAN.encode() + b"\0" * 5000,
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".5", ",5"),
    "colour codes": CLEAN.replace("\n", "\x1b[0m\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "title": "Spring survey, 2020\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,\n\n"),
    "capitals": CLEAN.replace("time,event,fish_id,length_mm", "TIME,Event,Fish ID,Length (mm)"),
    "quotes": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "reordered": "".join(",".join(line.split(",")[::-1]) + "\n" for line in CLEAN.splitlines()),
    "added column": "".join(f"note,{line}\n" for line in CLEAN.splitlines()),
}


@pytest.mark.parametrize("way", SAVED)
def test_how_a_file_was_saved_changes_nothing(way):
    found = read(SAVED[way])
    assert found.values == read(CLEAN).values
    assert found.column("area") == ["Rivière Wolf", "Fox"]
    assert found.column("length_mm") == [1520.5, 1325]


def test_a_guessed_code_page_is_said_and_can_be_set():
    content = CLEAN.replace("Rivière Wolf", "Волга").encode("cp1251")
    assert any("cp1252" in warning for warning in read(content).warnings)
    assert read(content, encoding="cp1251").column("area")[0] == "Волга"


@pytest.mark.parametrize("size", range(200, 204))
def test_damaged_utf16_is_repaired_wherever_a_block_ends(monkeypatch, size):
    content = (CLEAN * 60).replace("\n", "\r\n").encode("utf-16").replace(b"\n", b"\r\n")
    monkeypatch.setattr(document, "BLOCK_BYTES", size)
    assert read(content).values == read(CLEAN).values * 60


def test_block_edges_change_nothing(monkeypatch):
    content = (CLEAN + '2021-02-15,harvest,F3,1400,"two\nlines"\n' * 60).replace("\n", "\r\n")
    whole = read(content)
    monkeypatch.setattr(document, "BLOCK_BYTES", 97)
    assert read(content).records == whole.records
    assert whole.column("line")[-1] == 122


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"VRLF\0\1", "Open it in VUE or Fathom Connect, export"),
        (b"VDAT\0\1", "export it as Fathom CSV"),
        (gzip.compress(CLEAN.encode())[:-12], "cut short or damaged"),
        (b"hello\nworld\n", "no format that fishweir knows. Line 1 reads 'hello'"),
        (b"device,station,begin\na,b,2020-01-01\n", "no column named start"),
        (b"time,event,event\n2020-01-01,capture,harvest\n", "two columns are named event"),
    ],
)
def test_an_unreadable_file_is_refused_with_its_cause(content, cause):
    with pytest.raises(UnreadableFile, match=f"lake.csv.*{cause}"):
        read(content, "lake.csv")


def test_an_endless_line_is_refused():
    with pytest.raises(TooLarge, match="line 4: the line is longer than 1 MiB"):
        read(CLEAN + "x" * 2**21)


def test_a_file_that_expands_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(document, "LARGEST_EXPANDED", 10_000)
    with pytest.raises(TooLarge, match="expands past"):
        read(gzip.compress(CLEAN.encode() * 1000))
