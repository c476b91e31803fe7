import math

from fishweir.estimators import cap_advice


def test_a_cap_from_plain_counts_follows_the_formula():
    found = cap_advice([99, 199], [49, 59], [9, 5], [0.05, 0.06])
    # N = 100 x 50 / 10 - 1 = 499, and 200 x 60 / 6 - 1 = 1999.
    assert found.cap == round((450 + 1940) / 2 * math.exp(-0.055) * (1 - 0.01025) * 0.05)
    assert (found.safe_cap < found.cap, "Under 7" in found.warnings[0]) == (True, True)
