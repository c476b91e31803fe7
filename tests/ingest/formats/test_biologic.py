from tests.files import read


def test_a_copy_from_a_spreadsheet_gives_the_same_read():
    plain = read("site,tag,detected,reader,antenna\n0HR,3DD.003DA210CE,2022-09-27 23:56:00,01,1\n")
    copy = read("site,dec_tag,detected,reader,antenna\n0HR,989.00103403131,27/9/2022 23:56,1,1\n")
    assert (copy.format, copy.values) == ("biologic", plain.values)
    assert plain.column("device") == ["0HR"]


def test_a_rounded_code_is_rejected_and_says_why():
    found = read(
        "site,tag,detected\n0HR,9.00226E+14,2022-09-27\n0HR,3DD.003DA2,2022-09-27\n0HR,3DD.003DA210CE,2022-09-27\n"
    )
    assert "spreadsheet has rounded" in found.rejected[2]
    assert "not a whole tag code" in found.rejected[3]
