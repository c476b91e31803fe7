import pytest

from fishweir.schemas.errors import UnreadableFile
from tests.files import read

EARLY = "06-08-2012 02:12:23 0F MSG Power: 100\n"
EARLY += "06-08-2012 11:46:28 01 TAG *3D6.000AC95916 46.563160 N 114.442042 W\n"


def test_a_read_has_its_position_and_the_file_decides_the_date_order():
    found = read(EARLY + "20-08-2012 11:46:28 01 TAG 3DD.003BA20748\n", device="Wand")
    assert (found.column("time")[0], found.column("tag")[0]) == ("2012-08-06 11:46:28", "3D6.000AC95916")
    assert (found.column("latitude"), found.column("longitude")) == ([46.56316, None], [-114.442042, None])


def test_the_date_order_is_a_setting_of_the_reader_so_it_is_not_assumed():
    with pytest.raises(UnreadableFile, match="date_order"):
        read(EARLY, device="Wand")
