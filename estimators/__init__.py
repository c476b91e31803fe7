"""Numbers to estimates. Knows no database, file, clock or HTTP.

The names listed in `__all__` are public. Modules inside the package are not.
"""

from fishweir.estimators.abundance import chapman
from fishweir.estimators.age_correction import power_correction
from fishweir.estimators.cap_ranges import cap_range
from fishweir.estimators.catch_curves import catch_curve
from fishweir.estimators.survival.comparison import compare_models
from fishweir.estimators.survival.frames import fit_survival, goodness_of_fit, posterior_draws
from fishweir.schemas.models import SurvivalModel

__all__ = [
    "SurvivalModel",
    "cap_range",
    "catch_curve",
    "chapman",
    "compare_models",
    "fit_survival",
    "goodness_of_fit",
    "posterior_draws",
    "power_correction",
]
