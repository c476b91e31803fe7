"""What made a result."""

import platform
from functools import cache
from importlib.metadata import version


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
