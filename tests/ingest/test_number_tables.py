import pytest

from fishweir.ingest.number_tables import read_catch_at_age
from fishweir.schemas.errors import UnreadableFile


def test_a_sheet_is_read_as_people_save_it(tmp_path):
    (tmp_path / "c.csv").write_bytes("Survey\r\nAge;Catch\r\n2;112,5\r\n\r\n3;45\r\n".encode("utf-16"))
    assert read_catch_at_age(tmp_path / "c.csv") == {2: 112.5, 3: 45}


@pytest.mark.parametrize("row", ["2,7", "3,-1", "3,", "old,4"])
def test_one_bad_row_refuses_the_file(tmp_path, row):
    (tmp_path / "c.csv").write_text(f"age,catch\n2,112\n{row}\n")
    with pytest.raises(UnreadableFile, match=r"c\.csv, line 3"):
        read_catch_at_age(tmp_path / "c.csv")
