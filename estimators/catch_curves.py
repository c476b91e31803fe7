"""Total mortality Z from how fast the catch falls with age."""

import math
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from fishweir.estimators.intervals import symmetric
from fishweir.schemas.errors import InvalidInput, NotEstimable, suggestion
from fishweir.schemas.estimate import Estimate
from fishweir.schemas.results import CatchCurveFit, CurveMethod

Array = NDArray[np.float64]
OLDEST = 300
FEW_FISH = 100


class _Curve(NamedTuple):
    Z: Estimate
    fitted: Array
    dispersion: float | None = None


def catch_curve(
    catch: Mapping[int, float],
    method: CurveMethod = "chapman_robson",
    *,
    ages: tuple[int, int] | None = None,
    fsa: bool = False,
    df_lost: int = 1,
) -> CatchCurveFit:
    """Z from the catch at each age, assuming steady recruitment and equal catchability past the peak.

    Checked against FSA's catchCurve and chapmanRobson, which it matches with `fsa=True`.

    Parameters
    ----------
    catch
        Fish caught by age. An age that is missing counts as 0, up to the oldest caught.
    method
        `chapman_robson` (Chapman and Robson 1960, with the corrections of Smith and others 2012) and
        `poisson` start one year past the peak. `regression` and `weighted_regression` start at the peak.
    ages
        The first and last age to use, in place of that rule.
    fsa
        Follow FSA. The weighted regression then uses ln C, weighted by its fitted value, in place of
        ln(C + 1) weighted by the predicted catch + 1. Chapman-Robson then measures overdispersion against
        the first age's catch, on degrees of freedom that count every age supplied.
    df_lost
        Chapman-Robson's degrees of freedom are the age classes used less this.

    Raises
    ------
    NotEstimable
        If there are too few age classes, or the catch does not fall with age.
    """
    if method not in get_args(CurveMethod):
        raise InvalidInput(
            f"{method!r} is no catch-curve method. {suggestion(method, get_args(CurveMethod))}"
        )
    counting = method in ("chapman_robson", "poisson")
    age, fish = _limb(catch, ages, past_peak=int(counting))
    notes = []
    if counting and np.any(fish != fish.round()) and fish.sum() < FEW_FISH:
        raise NotEstimable(
            f"{method} takes counts of fish, and these look like rates; multiply them all by one number, "
            f"so that they add up to {FEW_FISH} or more"
        )
    if method == "chapman_robson":
        curve = _chapman_robson(fish, len(catch) - 1 if fsa else len(fish) - df_lost, fsa)
    elif method == "poisson":
        curve = _poisson(age, fish)
    elif method == "weighted_regression" and not fsa:
        curve = _regression_plus_one(age, fish)
    else:
        curve = _regression(age, fish, weighted=method == "weighted_regression")
        if (fish == 0).any():
            notes.append(f"{(fish == 0).sum()} ages with no catch have no logarithm and were left out.")
    if curve.Z.estimate <= 1e-9:
        raise NotEstimable(
            f"the catch does not fall from age {age[0]:.0f} to {age[-1]:.0f}, so it shows no mortality"
        )
    if fish.sum() < FEW_FISH:
        notes.append(f"The data are sparse: the catch at the ages used adds up to only {fish.sum():g}.")
    return CatchCurveFit(
        method=method,
        Z=curve.Z,
        first_age=int(age[0]),
        last_age=int(age[-1]),
        fish=fish.sum(),
        fitted=curve.fitted.tolist(),
        dispersion=curve.dispersion,
        warnings=notes,
    )


def _limb(catch: Mapping[int, float], ages: tuple[int, int] | None, past_peak: int) -> tuple[Array, Array]:
    """The ages of the descending limb, and the catch at each."""
    for age, fish in catch.items():
        if not (0 <= age <= OLDEST and age == int(age) and 0 <= fish < 1e15):
            raise InvalidInput(
                f"The catch at age {age} is {fish}. Give whole ages from 0 to {OLDEST}, and catches "
                "of 0 or more."
            )
    caught = sorted(int(age) for age, fish in catch.items() if fish > 0)
    if not caught:
        raise NotEstimable("no fish was caught")
    peak = max(caught, key=catch.__getitem__)
    first, last = ages or (peak + past_peak, caught[-1])
    if ages and not min(catch) <= first <= last:
        raise InvalidInput(
            f"The ages {first}-{last} do not fit a catch of ages {min(catch)} to {max(catch)}."
        )
    used = range(first, min(last, int(max(catch))) + 1)
    if len(used) < 3 or sum(age in used for age in caught) < 2:
        raise NotEstimable(
            f"a catch curve takes three age classes from age {first} up, two of them with fish; "
            f"the catch peaks at age {peak} and ends at {caught[-1]}"
        )
    return np.array(used, dtype=float), np.array([catch.get(age, 0) for age in used], dtype=float)


def _chapman_robson(fish: Array, df: int, fsa: bool) -> _Curve:
    if df < 1:
        raise NotEstimable("too few age classes leave no degrees of freedom")
    years = np.arange(len(fish))
    n = float(fish.sum())
    m = float(years @ fish) / n
    Z = math.log((1 + m - 1 / n) / m) - (n - 1) * (n - 2) / (n * (n * m + 1) * (n + n * m - 1))
    fitted = n * np.exp(-Z * years) / np.exp(-Z * years).sum()
    expected = fish[0] * (n * m / (n + n * m - 1)) ** years if fsa else fitted
    if not expected.all():
        raise NotEstimable("the first age used has no catch; start at an age that has")
    c = ((fish - expected) ** 2 / expected).sum() / df
    # The estimator assumes a falling catch, and gives a positive Z even for a rising one.
    falls = m < years.mean()
    se = math.sqrt(c * (1 - math.exp(-Z)) ** 2 / (n * math.exp(-Z)))
    return _Curve(symmetric(Z if falls else 0, se), fitted, c)


def _poisson(age: Array, fish: Array) -> _Curve:
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    with warnings.catch_warnings():
        # A catch that lies exactly on the curve is no fault.
        warnings.filterwarnings("ignore", "Perfect separation")
        fit = GLM(fish, _line(age), family=Poisson()).fit()
    c = fit.pearson_chi2 / fit.df_resid
    # Uneven year classes spread catches more than Poisson's variance allows.
    return _Curve(symmetric(-fit.params[1], fit.bse[1] * math.sqrt(max(c, 1))), fit.mu, c)


def _regression(age: Array, fish: Array, weighted: bool) -> _Curve:
    caught = fish > 0
    if caught.sum() < 3:
        raise NotEstimable("a regression on ln C takes three age classes with fish")
    line, logs = _line(age)[caught], np.log(fish[caught])
    fit = _least_squares(logs, line, 1)
    if weighted:
        weights = fit.fittedvalues
        if weights.max() <= 0:
            raise NotEstimable("catches under 1 give no positive weights; multiply them all by one number")
        fit = _least_squares(logs, line, np.maximum(weights, weights[weights > 0].min()))
    return _Curve(_minus_slope(fit), np.exp(_line(age) @ fit.params))


def _regression_plus_one(age: Array, fish: Array) -> _Curve:
    if np.any(fish != fish.round()) and fish.sum() < FEW_FISH:
        raise NotEstimable("ln(C + 1) flattens rates that are not counts; multiply them all by one number")
    line, logs = _line(age), np.log1p(fish)
    fit = _least_squares(logs, line, np.exp(_least_squares(logs, line, 1).fittedvalues))
    return _Curve(_minus_slope(fit), np.expm1(fit.fittedvalues).clip(0))


def _line(age: Array) -> Array:
    return np.column_stack([np.ones_like(age), age - age[0]])


def _least_squares(values: Array, line: Array, weights: Array | float) -> Any:
    # statsmodels takes a second to import, which a command that fits no curve should not pay.
    from statsmodels.regression.linear_model import WLS

    return WLS(values, line, weights=weights).fit()


def _minus_slope(fit: Any) -> Estimate:
    low, high = fit.conf_int()[1]
    return Estimate(estimate=-fit.params[1], se=fit.bse[1], low=-high, high=-low)
