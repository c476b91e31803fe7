"""Numbers to estimates. Knows no database, file, clock or HTTP.

The names listed in `__all__` are public. Modules inside the package are not.
"""

from fishweir.estimators.abundance import chapman
from fishweir.estimators.age_correction import power_correction
from fishweir.estimators.catch_curves import catch_curve

__all__ = ["catch_curve", "chapman", "power_correction"]
