"""A run's cap, worked out again under other choices."""

import numpy as np

from fishweir.estimators.harvest.cap import Sample, harvest_cap
from fishweir.estimators.intervals import exact
from fishweir.schemas.errors import NotFound
from fishweir.schemas.insight import CapRisk, WhatIf
from fishweir.schemas.results import Results
from fishweir.schemas.study import Settings
from fishweir.schemas.tables import Group
from fishweir.service.refit.caps import mortalities_of


def what_if(
    results: Results,
    group: Group,
    season: int | None = None,
    M: float | None = None,
    rate: float | None = None,
    risk: float | None = None,
) -> WhatIf:
    """With no choice changed it gives the run's own cap. A given M is taken as exact."""
    wanted = {name: value.casefold() for name, value in group.items()}
    caps = [
        cap
        for cap in results.caps
        if {name: value.casefold() for name, value in cap.group.items()} == wanted
        and season in (None, cap.season)
    ]
    if not caps:
        raise NotFound(
            "This run has no such cap. Name one of its `caps` by each group column, and its season."
        )
    cap, settings = caps[-1], Settings.model_validate(results.settings)
    rate, risk, limit = (
        rate or settings.caps.rate,
        risk or settings.caps.risk,
        settings.caps.limit or settings.caps.rate,
    )
    survival = [one for one in results.survival if one.group == cap.group]
    curves = [one for one in results.catch_curves if one.group == cap.group]
    samples = [
        Sample(one.marked, one.caught, one.recaptured)
        for one in results.abundance
        if one.group == cap.group and one.season in cap.abundance_seasons
    ]
    mortalities = list(mortalities_of(survival, curves, settings).values()) if M is None else [exact(M)]
    found = harvest_cap(samples, mortalities, rate, settings.caps.tag_loss, settings.seed, limit)
    ends = found.largest_cap(0), found.largest_cap(0.99) + 1, found.cap
    sizes = np.linspace(min(ends), max(ends), 60).round().astype(int).tolist()
    return WhatIf(
        **dict(found.advice(risk, cap.warnings)),
        group=cap.group,
        season=cap.season,
        rate=rate,
        limit=limit,
        accepted_risk=risk,
        curve=[CapRisk(cap=size, risk=found.risk(size)) for size in dict.fromkeys(sizes)],
    )
