"""Histories to survival, mortality and the reasons to doubt them."""

import math
from dataclasses import dataclass

import numpy as np

from fishweir.estimators.intervals import from_draws, on_log_scale
from fishweir.estimators.mortality import fishing_mortality
from fishweir.estimators.survival.likelihood import NAMES, R, S, Terms, terms_of
from fishweir.estimators.survival.mle import Maximum, maximise
from fishweir.schemas.encounters import Encounters
from fishweir.schemas.errors import NotEstimable
from fishweir.schemas.estimate import Z95, Estimate
from fishweir.schemas.results import Diagnostics, SurvivalFit
from fishweir.schemas.study import Method, Model

R_HAT_LIMIT = 1.01
FEW_RETURNS = 20

_BIASED = (
    "The informed model is biased low, because it counts a harvested fish as met alive and then as dead. "
    "It is here for comparison only."
)
_BOUNDARY = {
    ("S", 1): "the data show no sign of any death",
    ("p", 0): "no fish was met alive again in a complete season",
    ("p", 1): "no fish was missed and then met again",
    ("r", 0): "no tagged fish was reported harvested, so F is 0 only if nobody fished",
    ("r", 1): "reported harvest accounts for every death, which leaves no natural mortality",
}


@dataclass(frozen=True)
class Fishery:
    """The share of harvested tags that is reported, and when in the year after the window opens it comes.

    `timing` is a fraction of the year, or None for fishing all year.
    """

    reporting_rate: float = 1
    timing: float | None = None


def fit_survival(
    encounters: Encounters, model: Model, method: Method, fishery: Fishery | None = None, seed: int = 1
) -> SurvivalFit:
    """Constant annual survival S, with the chance p of a live encounter and, for `joint`, r, F and M.

    `cjs` is the Cormack-Jolly-Seber model, and `joint` is Burnham's (1993) live-dead model with fidelity 1.
    `informed` is CJS in which a harvested fish counts as met in its -1 season and as dead after it.

    Checked against Program MARK's dipper fit, and against a sum over every path of hidden states.

    Raises
    ------
    NotEstimable
        If the histories do not determine S. A posterior would then only repeat the prior.
    """
    fishery = fishery or Fishery()
    returns = _returns(encounters, model)
    if not returns:
        seen = "met again" if model == "cjs" else "met again or reported harvested"
        raise NotEstimable(f"no fish has been {seen} in a season after its first")
    terms = terms_of(encounters, model, fishery.reporting_rate)
    maximum = maximise(terms)
    if not maximum.determines(S):
        raise NotEstimable(
            "these seasons cannot tell death from being missed; that takes at least three seasons, with "
            "fish met again in the second and the third"
        )
    if maximum.shares[S] == 0:
        raise NotEstimable("no fish is known to have lived to a season after its first")
    rates = [rate for rate in range(len(NAMES)) if rate == S or maximum.determines(rate)]
    diagnostics = _diagnostics(maximum, encounters, rates)
    if method == "bayes":
        estimates, diagnostics = _posterior(terms, rates, fishery, seed, diagnostics)
    else:
        estimates = _at_maximum(
            maximum, rates, fishery, profile=bool(diagnostics.boundary) or returns < FEW_RETURNS
        )

    warnings = [_BIASED] if model == "informed" else []
    if returns < FEW_RETURNS:
        warnings.append(
            f"The data are sparse: this rests on only {returns} encounter(s) after first release."
        )
    warnings += _fit_warnings(maximum, rates, diagnostics, model)
    absent = dict.fromkeys(("p", "r", "F", "M"))
    return SurvivalFit(
        model=model, method=method, diagnostics=diagnostics, warnings=warnings, **(absent | estimates)
    )


def _returns(encounters: Encounters, model: Model) -> int:
    seen = encounters.codes == 1 if model == "cjs" else encounters.codes != 0
    return int(encounters.fish @ (seen.sum(axis=1) - 1))


def _diagnostics(maximum: Maximum, encounters: Encounters, rates: list[int]) -> Diagnostics:
    # As in Program MARK, the sample size is the number of releases that could be followed up.
    followed = np.arange(encounters.codes.shape[1]) < encounters.last[:, None]
    releases = int(encounters.fish @ ((encounters.codes == 1) & followed).sum(axis=1))
    npar = int(maximum.terms.used.sum())
    spare = releases - npar - 1
    return Diagnostics(
        converged=maximum.converged,
        neg2logL=maximum.neg2logL,
        npar=npar,
        AICc=maximum.neg2logL + 2 * npar * releases / spare if spare > 0 else None,
        boundary=[NAMES[rate] for rate in rates if maximum.on_boundary(rate)],
    )


def _at_maximum(
    maximum: Maximum, rates: list[int], fishery: Fishery, *, profile: bool
) -> dict[str, Estimate]:
    """`profile` is for sparse data and fits on a boundary, where Wald's intervals are too narrow."""
    shares = {rate: maximum.estimate(rate, profile=profile) for rate in rates}
    estimates = {
        NAMES[rate]: Estimate(**{key: value * maximum.terms.limits[rate] for key, value in share})
        for rate, share in shares.items()
    }
    survival = shares[S]
    estimates["Z"] = Z = Estimate(
        estimate=abs(math.log(survival.estimate)),
        se=survival.se / survival.estimate,
        low=abs(math.log(survival.high)),
        high=abs(math.log(max(survival.low, 1e-9))),
    )
    if R in rates:
        # The delta method, with each rate's error widened to what its interval implies.
        covariance = maximum.covariance[np.ix_([S, R], [S, R])]
        np.fill_diagonal(
            covariance, [max(one.se, (one.high - one.low) / (2 * Z95)) ** 2 for one in (survival, shares[R])]
        )
        point = np.array([survival.estimate, shares[R].estimate])
        steps = np.where(point > 0.5, -1e-7, 1e-7)
        points = np.vstack([point, point + np.diag(steps)])
        F, *moved = fishing_mortality(points[:, 0], points[:, 1], fishery.timing)
        slope_F = (np.array(moved) - F) / steps
        slope_M = np.array([-1 / survival.estimate, 0]) - slope_F
        for name, value, slope in (("F", F, slope_F), ("M", max(Z.estimate - F, 0), slope_M)):
            estimates[name] = on_log_scale(float(value), math.sqrt(max(slope @ covariance @ slope, 0)))
    return estimates


def _posterior(
    terms: Terms, rates: list[int], fishery: Fishery, seed: int, diagnostics: Diagnostics
) -> tuple[dict[str, Estimate], Diagnostics]:
    from fishweir.estimators.survival.bayes import sample

    posterior = sample(terms, seed)
    if posterior.r_hat > R_HAT_LIMIT or posterior.divergences:
        posterior = sample(terms, seed, draws=4000, target_accept=0.95)
    shares = posterior.shares
    draws = {NAMES[rate]: shares[:, rate] * terms.limits[rate] for rate in rates}
    draws["Z"] = -np.log(shares[:, S])
    if R in rates:
        draws["F"] = fishing_mortality(shares[:, S], shares[:, R], fishery.timing)
        draws["M"] = draws["Z"] - draws["F"]
    sampler = {
        "converged": posterior.r_hat <= R_HAT_LIMIT,
        "r_hat": posterior.r_hat,
        "ess": posterior.ess,
        "divergences": posterior.divergences,
        "draws": len(shares),
    }
    return {name: from_draws(values) for name, values in draws.items()}, diagnostics.model_copy(
        update=sampler
    )


def _fit_warnings(maximum: Maximum, rates: list[int], diagnostics: Diagnostics, model: Model) -> list[str]:
    warnings = []
    for rate in filter(maximum.on_boundary, rates):
        name, side = NAMES[rate], int(maximum.shares[rate])
        limit = side * maximum.terms.limits[rate]
        warnings.append(
            f"The best-fitting {name} lies on the boundary at {limit:g}: {_BOUNDARY[name, side]}."
        )
    for rate, name in enumerate(NAMES):
        if rate not in rates and (rate != R or model == "joint"):
            warnings.append(f"The complete seasons do not determine {'r, F or M' if rate == R else name}.")
    if not diagnostics.converged:
        cause = (
            f"R-hat is {diagnostics.r_hat:.3f}, over {R_HAT_LIMIT}"
            if diagnostics.r_hat
            else "the optimiser stalled"
        )
        warnings.append(f"The fit did not converge ({cause}). Do not use it; it feeds no cap.")
    if diagnostics.divergences:
        warnings.append(
            f"The sampler diverged {diagnostics.divergences} times, so the intervals may be too narrow."
        )
    return warnings
