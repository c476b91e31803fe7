"""One group's survival, by stream and model."""

from collections.abc import Iterator, Sequence

import numpy as np

from fishweir.estimators.intervals import exact
from fishweir.estimators.mortality import natural_mortality
from fishweir.estimators.survival.fit import Fishery, fit_survival
from fishweir.schemas.errors import InvalidInput, NotEstimable
from fishweir.schemas.estimate import Estimate
from fishweir.schemas.results import Skipped, Survival
from fishweir.schemas.study import Method, Model, Settings
from fishweir.schemas.tables import STREAMS, Group, Stream
from fishweir.service.histories.build import Histories
from fishweir.service.histories.seasons import harvest_timing
from fishweir.service.refit.inputs import Inputs


def survival_of(inputs: Inputs, group: Group, method: Method) -> tuple[list[Survival], list[Skipped]]:
    fits: list[Survival] = []
    skipped = []
    for stream in STREAMS:
        histories = inputs.histories.where(stream, group)
        for model in inputs.settings.survival.models if histories.tagged.height else ():
            try:
                fits.append(_fit(histories, group, stream, model, method))
            except (NotEstimable, InvalidInput) as error:
                skipped.append(
                    Skipped(group=group, what="survival", stream=stream, model=model, why=str(error))
                )
    if not fits and not skipped:
        skipped.append(Skipped(group=group, what="survival", why="no tagged fish"))
    return list(_with_outside_F(fits, inputs.settings)), skipped


def fishing_mortality_of(fits: Sequence[Survival], settings: Settings) -> Estimate | None:
    """F for the estimates that give only Z: the user's, else that of the first sound `joint` fit."""
    if settings.harvest.fishing_mortality is not None:
        return exact(settings.harvest.fishing_mortality)
    return next((fit.F for fit in fits if fit.model == "joint" and fit.F and fit.diagnostics.converged), None)


def _fit(histories: Histories, group: Group, stream: Stream, model: Model, method: Method) -> Survival:
    settings, rows = histories.settings, histories.rows
    if not rows.height:
        opens, closes = settings.season.window
        raise NotEstimable(
            f"none of the {histories.tagged.height:,} tagged fish was met alive inside a window "
            f"({opens} to {closes})"
        )
    encounters = histories.encounters(stream)
    fishery = Fishery(settings.harvest.reporting_rate, harvest_timing(settings))
    fit = fit_survival(encounters, model, method, fishery, settings.seed)
    seasons = np.array(histories.seasons)
    first, last = rows["first_season"].to_numpy().min(), rows["last_season"].to_numpy().max()
    followed = (seasons > first) & (seasons <= last)
    fish = rows["fish"].n_unique()
    return Survival(
        **dict(fit),
        group=group,
        stream=stream,
        fish=fish,
        harvested=rows["harvest_season"].count(),
        left_out=histories.tagged.height - fish,
        first_season=first,
        last_season=last,
        provisional_seasons=seasons[followed & encounters.provisional].tolist(),
        unsampled_seasons=seasons[followed & ~encounters.sampled].tolist(),
    )


def _with_outside_F(fits: list[Survival], settings: Settings) -> Iterator[Survival]:
    F = fishing_mortality_of(fits, settings)
    for fit in fits:
        if fit.model == "joint" or F is None:
            yield fit
        else:
            yield fit.model_copy(update={"F": F, "M": natural_mortality(fit.Z, F)})
