"""Ways to put a 95% interval around an estimate."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fishweir.schemas.estimate import Z95, Estimate


def exact(value: float) -> Estimate:
    """A value that is given rather than estimated."""
    return Estimate(estimate=value, se=0, low=value, high=value)


def symmetric(estimate: float, se: float, quantile: float = Z95) -> Estimate:
    """Estimate plus and minus so many standard errors."""
    return Estimate(estimate=estimate, se=se, low=estimate - quantile * se, high=estimate + quantile * se)


def on_log_scale(estimate: float, se: float) -> Estimate:
    """For a rate that cannot be negative. One within a standard error of 0 has an interval from 0."""
    if se >= estimate:
        return Estimate(estimate=estimate, se=se, low=0, high=estimate + Z95 * se)
    spread = math.exp(Z95 * se / estimate)
    return Estimate(estimate=estimate, se=se, low=estimate / spread, high=estimate * spread)


def on_logit_scale(estimate: float, se: float) -> Estimate:
    """For a probability, as Program MARK forms it. One on a boundary has an interval from there."""
    if not 1e-6 < estimate < 1 - 1e-6:
        return Estimate(
            estimate=estimate, se=se, low=max(estimate - Z95 * se, 0), high=min(estimate + Z95 * se, 1)
        )
    odds = estimate / (1 - estimate)
    spread = math.exp(min(Z95 * se / (estimate * (1 - estimate)), 100))
    return Estimate(estimate=estimate, se=se, low=odds / (odds + spread), high=odds / (odds + 1 / spread))


def from_draws(draws: ArrayLike) -> Estimate:
    """The mean, standard deviation and equal-tailed interval of posterior draws."""
    values = np.asarray(draws, dtype=float)
    low, high = np.quantile(values, [0.025, 0.975])
    return Estimate(estimate=values.mean(), se=values.std(ddof=1), low=low, high=high)


def proportion(hits: int, trials: int) -> Estimate:
    """A binomial share with Wilson's interval, which stays wide when every trial is a hit."""
    share, pull = hits / trials, Z95**2 / trials
    variance = share * (1 - share) / trials
    centre, spread = share + pull / 2, Z95 * math.sqrt(variance + pull / (4 * trials))
    low, high = (centre - spread) / (1 + pull), (centre + spread) / (1 + pull)
    return Estimate(
        estimate=share, se=math.sqrt(variance), low=min(max(low, 0), share), high=max(min(high, 1), share)
    )
