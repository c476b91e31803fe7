from fishweir.estimators import power_correction


def test_corrected_ages_match_the_winnebago_study(published):
    printed = published["winnebago"]["power_correction"]
    assert power_correction([int(age) for age in printed]).tolist() == list(printed.values())


def test_young_fish_keep_their_age():
    assert power_correction([0, 14, 15]).tolist() == [0, 14, 17]
