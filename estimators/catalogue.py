"""Every estimator that takes plain numbers, by the name of its command and route."""

from fishweir import estimators
from fishweir.estimators.interface import Estimator, is_estimator

_RENAMED = {"von_bertalanffy": "growth"}
ESTIMATORS: dict[str, Estimator] = dict(
    sorted(
        (_RENAMED.get(name, name.replace("_", "-")), function)
        for name in estimators.__all__
        if is_estimator(function := getattr(estimators, name))
    )
)
