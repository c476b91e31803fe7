"""A refit from start to finish: survival, then catch curves, then caps, for each group."""

import platform
from collections.abc import Callable
from functools import cache
from importlib.metadata import version

from fishweir.schemas.results import Assessment, Results
from fishweir.schemas.study import Method
from fishweir.service.refit.caps import abundance_of, caps_of, mortalities_of
from fishweir.service.refit.catch_curves import catch_curves_of
from fishweir.service.refit.inputs import Inputs, gather
from fishweir.service.refit.survival import fishing_mortality_of, survival_of
from fishweir.service.store.runs import load_results, save_run
from fishweir.service.store.study import Study


def assess(inputs: Inputs, method: Method) -> Assessment:
    """Whatever the data cannot support is listed under `skipped`, and the rest goes on."""
    found = Assessment(method=method, warnings=inputs.warnings)
    for group in inputs.groups():
        survival, no_survival = survival_of(inputs, group, method)
        curves, no_curves = catch_curves_of(inputs, group, fishing_mortality_of(survival, inputs.settings))
        abundance = abundance_of(inputs, group)
        caps, no_caps = caps_of(inputs, group, abundance, mortalities_of(survival, curves, inputs.settings))
        found.survival.extend(survival)
        found.catch_curves.extend(curves)
        found.abundance.extend(abundance)
        found.caps.extend(caps)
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
    names = ("fishweir", "pymc", "nutpie", "numpy", "scipy", "statsmodels", "duckdb", "polars")
    return {"python": platform.python_version()} | {name: version(name) for name in names}
