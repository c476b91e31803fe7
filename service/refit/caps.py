"""One group's abundance by season, and the caps that follow from it."""

from collections.abc import Sequence

import polars as pl

from fishweir.estimators.abundance.petersen import FEW_RECAPTURES, chapman
from fishweir.estimators.harvest.cap import Sample, harvest_cap, share_out
from fishweir.estimators.intervals import exact
from fishweir.estimators.mortality.rates import M_FLOOR
from fishweir.schemas.caps import Abundance, HarvestCap
from fishweir.schemas.errors import NotEstimable
from fishweir.schemas.estimate import Estimate
from fishweir.schemas.results import CatchCurve, Skipped
from fishweir.schemas.study import Settings
from fishweir.schemas.survival import Survival
from fishweir.schemas.tables import Group
from fishweir.service.refit.harvests import ONLY_TAGGED, Harvests, harvested, only_tagged
from fishweir.service.refit.inputs import Inputs

NO_ABUNDANCE = "no season has both PIT-tagged captures in its window and a harvest before the next window"
NO_M = (
    "no sound estimate of M from survival or catch curves; fit the joint model, "
    "or set natural_mortality under [caps] in study.toml"
)


def abundance_of(inputs: Inputs, group: Group) -> list[Abundance]:
    """An estimate for each season that has marks and a harvest after them."""
    handlings = inputs.handlings_of(group)
    marked = (
        handlings.filter(pl.col("event") == "capture", "in_window", "pit_tagged")
        .select("season", "fish")
        .unique()
    )
    harvest = harvested(handlings)
    counts = (
        marked.group_by("season").len().join(harvest.group_by("season").len(), on="season").sort("season")
    )
    recaptured = harvest.join(marked, on=("season", "fish"))["season"]
    estimates = []
    for season, m, C in counts.rows():
        R = int((recaptured == season).sum())
        # The harvest that follows a season stands in the next.
        provisional = season + 1 > inputs.histories.complete_through("pit")
        estimates.append(
            Abundance(
                group=group,
                season=season,
                marked=m,
                caught=C,
                recaptured=R,
                N=chapman(m, C, R),
                provisional=provisional,
            )
        )
    return estimates


def mortalities_of(
    survival: Sequence[Survival], curves: Sequence[CatchCurve], settings: Settings
) -> dict[str, Estimate]:
    """The estimates of M that go into the mean, by name."""
    if settings.caps.natural_mortality is not None:
        return {"fixed": exact(settings.caps.natural_mortality)}
    found: dict[str, Estimate | None] = {
        curve.method: curve.M
        for curve in curves
        if curve.feeds_caps and curve.method in ("chapman_robson", "poisson")
    }
    for fit in survival:
        if fit.model == settings.cap_model and fit.stream != "external" and fit.diagnostics.converged:
            found[f"{fit.stream} survival"] = fit.M
    return {name: M for name, M in found.items() if M and M.estimate > M_FLOOR}


def caps_of(
    inputs: Inputs, group: Group, abundance: Sequence[Abundance], mortalities: dict[str, Estimate]
) -> tuple[list[HarvestCap], list[Skipped]]:
    """A cap for every season from two after the first estimate of abundance to two after the last."""
    if not abundance or not mortalities:
        return [], [Skipped(group=group, what="caps", why=NO_M if abundance else NO_ABUNDANCE)]
    settings, harvests = inputs.settings.caps, Harvests(inputs, group)
    doubt = [f"Abundance and this cap are probably far too low: {ONLY_TAGGED}."] * only_tagged(
        inputs.handlings_of(group)
    )
    caps, unsupported = [], dict[str, list[int]]()
    for season in range(abundance[0].season + 2, abundance[-1].season + 3):
        used = [one for one in abundance if 0 <= season - 2 - one.season < settings.years]
        try:
            if not used:
                raise NotEstimable(
                    f"none of the {settings.years} seasons before has an estimate of abundance"
                )
            samples = [Sample(one.marked, one.caught, one.recaptured) for one in used]
            cap = harvest_cap(
                samples,
                list(mortalities.values()),
                settings.rate,
                settings.tag_loss,
                inputs.settings.seed,
                settings.limit,
            )
        except NotEstimable as error:
            unsupported.setdefault(str(error), []).append(season)
            continue
        in_force, harvest = harvests.cap_and_harvest(season)
        caps.append(
            HarvestCap(
                **dict(cap.advice(settings.risk, doubt + _warnings(used, settings.years))),
                accepted_risk=settings.risk,
                risk_in_force=None if in_force is None else cap.risk(in_force),
                group=group,
                season=season,
                abundance_seasons=[one.season for one in used],
                M_from={name: M.estimate for name, M in mortalities.items()},
                areas=share_out(cap.cap, settings.shares),
                cap_in_force=in_force,
                harvest=harvest,
                provisional=any(one.provisional for one in used),
            )
        )
    return caps, [
        Skipped(group=group, what="caps", why=f"for {_listed(seasons)}, {why}")
        for why, seasons in unsupported.items()
    ]


def _warnings(used: Sequence[Abundance], years: int) -> list[str]:
    warnings = []
    if len(used) < years:
        warnings.append(f"Abundance is the mean of only {len(used)} season(s), fewer than {years}.")
    if few := [one.season for one in used if one.recaptured < FEW_RECAPTURES]:
        warnings.append(
            f"Under {FEW_RECAPTURES} marked fish were recaptured in the harvest after {_listed(few)}, "
            "which makes abundance unreliable."
        )
    if provisional := [one.season for one in used if one.provisional]:
        warnings.append(
            f"This cap is provisional: records of the harvest after the {_listed(provisional)} window may "
            "still be arriving. Once they are all in, raise complete_through under [season]."
        )
    return warnings


def _listed(seasons: Sequence[int]) -> str:
    return ", ".join(map(str, seasons))
