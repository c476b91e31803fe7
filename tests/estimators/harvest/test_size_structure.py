from fishweir.estimators import recruitment, size_structure


def test_a_catch_is_counted_against_the_size_limit():
    found = size_structure([30, 42.9, 43, 44, 44.9, 45, 50, 59], width=10, size_limit=45, years_growth=2)
    assert [(one.from_length, one.fish) for one in found.classes] == [(30, 1), (40, 5), (50, 2)]
    assert (round(found.sublegal_to_legal.estimate, 9), found.recruitment.estimate) == (
        round(5 / 3, 9),
        3 / 6,
    )


def test_with_no_legal_fish_there_is_no_ratio():
    found = size_structure([30, 40], size_limit=450)
    assert (found.sublegal_to_legal, "unit of the lengths" in found.warnings[0]) == (None, True)


def test_lake_wisconsins_recruitment_matches(wisconsin):
    printed = wisconsin["recruitment"]
    found = recruitment(printed["just_under"], printed["from_43_inches"]).seasons
    assert [round(one.estimate, 2) for one in found] == printed["rate"]
