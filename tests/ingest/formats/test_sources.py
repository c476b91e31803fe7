import pytest

from fishweir.schemas.errors import UnreadableFile
from tests.files import read

SOURCE = """
[[sources]]
name = "{}"
table = "handlings"
timezone = "UTC-6"
columns = {{ time = ["Day", "Hour"], sex = "Sx", length_mm = "TL (in)", acoustic_tag = "Sonic" }}
constants = {{ event = "capture" }}
codes = {{ sex = {{ 1 = "male", 2 = "female" }} }}
prefixes = {{ acoustic_tag = "A69-1601-" }}
scale = {{ length_mm = 25.4 }}
"""
SETTINGS = 'timezone = "UTC"\n' + SOURCE.format("spring")
SHEET = "Day,Hour,Sx,TL (in),Sonic\n2020-04-15,10:30,2,50,18266\n2020-04-16,11:00,1,tall,\n"


def test_an_agencys_columns_codes_and_units_become_ours():
    (row,) = read(SHEET, settings=SETTINGS).records
    assert (str(row["time"]), row["event"], row["sex"]) == ("2020-04-15 16:30:00", "capture", "female")
    assert (row["length_mm"], row["acoustic_tag"]) == (1270, "A69-1601-18266")


def test_a_rejection_names_the_agencys_column():
    assert read(SHEET, settings=SETTINGS).rejected[3].startswith("TL (in): 'tall'")


def test_a_sheet_that_lacks_a_column_is_told_which():
    with pytest.raises(UnreadableFile, match="source 'spring', but has no column named Sonic"):
        read(SHEET.replace("Sonic", "Tx"), settings=SETTINGS)


def test_sources_that_fit_equally_are_told_apart_by_file_name():
    both = SETTINGS + SOURCE.format("autumn").replace("capture", "harvest")
    with pytest.raises(UnreadableFile, match="equally well"):
        read(SHEET, settings=both)
    assert read(SHEET, "Fall.csv", settings=both + 'files = "fall*"').column("event") == ["harvest"]
