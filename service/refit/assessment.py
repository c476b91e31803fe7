"""A refit from start to finish: survival, then catch curves, then caps, for each group."""

import platform
from collections.abc import Callable
from functools import cache
from importlib.metadata import version

from fishweir.schemas.models import Method
from fishweir.schemas.results import Assessment, Results
from fishweir.service.refit.cap_checks import cap_checks_of
from fishweir.service.refit.caps import abundance_of, caps_of, mortalities_of
from fishweir.service.refit.catch_curves import catch_curves_of
from fishweir.service.refit.inputs import Inputs, gather
from fishweir.service.refit.survival import SurvivalFits, comparisons_of, fishing_mortality_of
from fishweir.service.store.runs import load_results, save_run
from fishweir.service.store.study import Study


def assess(inputs: Inputs, method: Method) -> Assessment:
    """Whatever the data cannot support is listed under `skipped`, and the rest goes on."""
    found = Assessment(method=method, warnings=inputs.warnings)
    fits = SurvivalFits(inputs, method)
    for group in inputs.groups():
        survival, no_survival = fits.of(group)
        curves, no_curves = catch_curves_of(inputs, group, fishing_mortality_of(survival, inputs.settings))
        abundance = abundance_of(inputs, group)
        caps, no_caps = caps_of(inputs, group, abundance, mortalities_of(survival, curves, inputs.settings))
        found.survival.extend(survival)
        found.comparisons.extend(comparisons_of(survival, inputs.settings))
        found.catch_curves.extend(curves)
        found.abundance.extend(abundance)
        found.caps.extend(caps)
        found.cap_checks.extend(cap_checks_of(inputs, group, caps, survival, curves))
        found.skipped.extend(no_survival + no_curves + no_caps)
    return found


def refit(study: Study, method: Method, run: Callable[[Inputs, Method], Assessment] = assess) -> Results:
    """Fits the study as it stands now, and keeps the results. `run` may do the work in another process."""
    with study.snapshot() as cursor:
        inputs = gather(cursor)
    results = Results(
        **dict(run(inputs, method)),
        data_version=inputs.version,
        fitted_version=inputs.version,
        stale=False,
        simulated=inputs.settings.simulated,
        seed=inputs.settings.seed,
        settings=inputs.settings.model_dump(mode="json"),
        software=software(),
    )
    with study.snapshot() as cursor:
        number = save_run(cursor, results)
    with study.snapshot() as cursor:
        return load_results(cursor, number)


@cache
def software() -> dict[str, str]:
    """The versions of everything that can move a number."""
    names = (
        "fishweir",
        "pymc",
        "nutpie",
        "numba",
        "formulaic",
        "numpy",
        "scipy",
        "statsmodels",
        "duckdb",
        "polars",
    )
    return {"python": platform.python_version()} | {name: version(name) for name in names}
