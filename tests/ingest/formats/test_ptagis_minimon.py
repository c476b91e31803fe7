from tests.files import read

FILE = """:q
    FILE TYPE                      : INTERROGATION
    FILE TITLE                     : MCD10001.A1
! a comment
~01/01/10 00:10:10
| 05 01/02/10 03:54:15 3E7.0000001D00 00 04
| 01 05/06/98 03:54:15 7F7D2B1A05 XX 12
| 05 01/02/10 03:54:15 3E7.00000
"""


def test_reads_have_the_site_of_the_title_and_pacific_standard_time():
    found = read(FILE)
    assert found.column("time") == ["2010-01-02 11:54:15", "1998-05-06 11:54:15"]
    assert (found.column("device"), found.column("antenna")) == (["MCD"] * 2, ["04", "12"])
    assert list(found.rejected) == [8]
