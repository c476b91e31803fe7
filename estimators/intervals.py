"""Ways to put a 95% interval around an estimate."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv, stdtrit

from fishweir.schemas.estimate import Z95, Estimate


def exact(value: float) -> Estimate:
    """A value that is given rather than estimated."""
    return Estimate(estimate=value, se=0, low=value, high=value)


def symmetric(estimate: float, se: float, quantile: float = Z95) -> Estimate:
    """Estimate plus and minus so many standard errors."""
    return Estimate(estimate=estimate, se=se, low=estimate - quantile * se, high=estimate + quantile * se)


def not_negative(estimate: float, se: float, quantile: float = Z95) -> Estimate:
    """The same, for what cannot be under 0."""
    return Estimate(
        estimate=max(estimate, 0),
        se=se,
        low=max(estimate - quantile * se, 0),
        high=max(estimate + quantile * se, 0),
    )


def share_of(estimate: float, se: float) -> Estimate:
    """The same, for what lies from 0 to 1."""
    middle, low, high = np.clip(estimate + np.array([0, -Z95, Z95]) * se, 0, 1)
    return Estimate(estimate=middle, se=se, low=low, high=high)


def complement(share: Estimate) -> Estimate:
    """1 less this share."""
    return Estimate(estimate=1 - share.estimate, se=share.se, low=1 - share.high, high=1 - share.low)


def students_t(df: float) -> float:
    """The standard errors in half of a 95% interval."""
    return float(stdtrit(df, 0.975))


def mean_of(values: ArrayLike) -> Estimate:
    """The mean of two or more positive values, with Student's interval."""
    sample = np.asarray(values, dtype=float)
    return not_negative(
        sample.mean(), sample.std(ddof=1) / math.sqrt(len(sample)), students_t(len(sample) - 1)
    )


def poisson_limits(count: float) -> tuple[float, float]:
    """Garwood's exact 95% limits for the mean of a count."""
    return float(gammaincinv(count, 0.025)) if count else 0, float(gammaincinv(count + 1, 0.975))


def on_log_scale(estimate: float, se: float) -> Estimate:
    """For a rate that cannot be negative. One within a standard error of 0 has an interval from 0."""
    if se >= estimate:
        return Estimate(estimate=estimate, se=se, low=0, high=estimate + Z95 * se)
    return log_normal(estimate, se / estimate)


def log_normal(median: float, log_sd: float) -> Estimate:
    """For a value whose logarithm has this standard error."""
    spread = math.exp(Z95 * log_sd)
    return Estimate(estimate=median, se=median * log_sd, low=median / spread, high=median * spread)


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


def proportion(hits: float, trials: float) -> Estimate:
    """A binomial share with Wilson's interval, which stays wide when every trial is a hit."""
    share, pull = hits / trials, Z95**2 / trials
    variance = share * (1 - share) / trials
    centre, spread = share + pull / 2, Z95 * math.sqrt(variance + pull / (4 * trials))
    low, high = (centre - spread) / (1 + pull), (centre + spread) / (1 + pull)
    return Estimate(
        estimate=share, se=math.sqrt(variance), low=min(max(low, 0), share), high=max(min(high, 1), share)
    )
