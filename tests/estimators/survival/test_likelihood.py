import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fishweir.estimators.survival.likelihood import log_likelihood, terms_of
from tests.simulated import encounters, simulate


def by_hidden_states(history, last, model, S, p, r):
    """The chance of a history, summed over every sequence of alive and dead. `p` and `r` are by season."""
    if model == "informed" and -1 in history:
        at = history.index(-1)
        died = 1 - S if at < last else 1
        return by_hidden_states([*history[:at], 1], at, "cjs", S, p, r) * died
    first, total = history.index(1), 0
    for states in product((True, False), repeat=last - first):
        chance = 1
        for season, (was, lives) in enumerate(zip((True, *states), states, strict=False), first + 1):
            report = r[season] if model == "joint" else 0
            code = history[season] if model == "joint" else max(history[season], 0)
            if was and lives:
                chance *= S * {1: p[season], 0: 1 - p[season], -1: 0}[code]
            elif was:
                chance *= (1 - S) * {1: 0, 0: 1 - report, -1: report}[code]
            else:
                chance *= not lives and code == 0
        total += chance
    return total


@pytest.mark.parametrize("model", ["joint", "cjs", "informed"])
@given(st.integers(0, 10_000), st.lists(st.floats(0.05, 0.95), min_size=5, max_size=5), st.booleans())
def test_the_likelihood_is_the_sum_over_hidden_states(model, seed, shares, gap):
    codes = simulate(12, 6, 0.7, 0.5, 0.5, seed)
    if gap:
        codes[:, 2] = np.minimum(codes[:, 2], 0) * (model != "informed")
        codes = codes[(codes == 1).any(axis=1)]
    first = (codes == 1).argmax(axis=1)
    last = np.random.default_rng(seed).integers(first, 6)
    codes[np.arange(6) > last[:, None]] = 0
    data = encounters(codes, last=last, unsampled=[2] * gap, provisional=[5])

    S, p, r, late_p, late_r = shares
    ps, rs = [p, p, p * (not gap), p, p, late_p], [0.8 * r] * 5 + [0.8 * late_r]
    expected = sum(
        math.log(by_hidden_states(history.tolist(), end, model, S, ps, rs))
        for history, end in zip(codes, last, strict=True)
    )
    assert log_likelihood(np.array(shares), terms_of(data, model, 0.8)) == pytest.approx(expected)
