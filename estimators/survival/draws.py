"""Posterior draws: packed to travel with a fit, and unpacked in ArviZ's layout."""

import io
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishweir.schemas.errors import InvalidInput

_DIVERGING = "diverging"


def packed(draws: Mapping[str, NDArray[np.float64]], diverging: NDArray[Any]) -> bytes:
    """Each array is by chain and draw."""
    content = io.BytesIO()
    for array in (np.array([*draws, _DIVERGING]), np.array([*draws.values(), diverging], dtype=np.float32)):
        np.save(content, array, allow_pickle=False)
    return content.getvalue()


def histograms(posterior: bytes, names: Collection[str]) -> Iterator[tuple[str, list[float], list[float]]]:
    """For each of these rates that varies: its name, and the centres and heights of its bins."""
    content = io.BytesIO(posterior)
    for name, draws in zip(np.load(content).tolist(), np.load(content).astype(float), strict=True):
        if name in names and np.ptp(draws) > 1e-9:
            heights, edges = np.histogram(draws, bins=20, density=True)
            yield name, ((edges[1:] + edges[:-1]) / 2).tolist(), heights.tolist()


def unpacked(posterior: bytes | None) -> Any:
    """An xarray DataTree with the groups `posterior` and `sample_stats`."""
    import xarray

    if posterior is None:
        raise InvalidInput("Only a Bayesian fit has posterior draws. Use the method bayes.")
    content = io.BytesIO(posterior)
    names, values = np.load(content), np.load(content)
    place = {"chain": np.arange(values.shape[1]), "draw": np.arange(values.shape[2])}
    # A slash would start a new group.
    *rates, diverging = (
        (str(name).replace("/", "_"), (tuple(place), one)) for name, one in zip(names, values, strict=True)
    )
    groups = {
        "posterior": xarray.Dataset(dict(rates), place).astype(float),
        "sample_stats": xarray.Dataset(dict([diverging]), place).astype(bool),
    }
    return xarray.DataTree.from_dict(groups)


def netcdf(posterior: bytes | None) -> bytes:
    """The file that `arviz.from_netcdf` reads."""
    return bytes(unpacked(posterior).to_netcdf(engine="h5netcdf"))
