"""The posterior, by PyMC and nutpie. No other module imports PyMC, which takes seconds to load.

Compiling takes far longer than sampling. The counts are therefore data of one compiled model, which then
serves every group, stream and survival model for the life of the process.
"""

import warnings
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any

import numpy as np

from fishweir.estimators.survival.likelihood import Array, Terms, log_likelihood

with warnings.catch_warnings():
    warnings.simplefilter("ignore", FutureWarning)
    import arviz
    import nutpie
    import pymc
    import pytensor.tensor

CHAINS = 4
# S, p and r, and a p and an r for each of two provisional seasons: all that default settings can need.
USUAL_RATES = 7


@dataclass(frozen=True)
class Posterior:
    """Draws of each rate as a share of its limit, with all chains in one column."""

    shares: Array
    r_hat: float
    ess: float
    divergences: int


def warm_up() -> None:
    """Compiles the usual model and samples it once, so that the next fit is quick."""
    sample(_no_data(USUAL_RATES), seed=0, draws=20)


def sample(terms: Terms, seed: int, draws: int = 1000, target_accept: float = 0.8) -> Posterior:
    """Draws under Beta(1, 1) priors."""
    count, size = len(terms.limits), USUAL_RATES
    while size < count:
        size = 2 * size + 1
    trace = nutpie.sample(
        _compiled(size).with_data(**asdict(_padded(terms, size))),
        draws=draws,
        tune=max(draws // 2, 100),
        chains=CHAINS,
        seed=seed,
        target_accept=target_accept,
        progress_bar=False,
        save_warmup=False,
    )
    shares = np.asarray(trace.posterior["shares"])[..., :count]
    chains = [shares[..., rate] for rate in np.flatnonzero(terms.used)]
    return Posterior(
        shares=shares.reshape(-1, count),
        # Chains that never moved give NaN, which must not pass for convergence.
        r_hat=float(np.nan_to_num([arviz.rhat(one) for one in chains], nan=99, posinf=99).max()),
        ess=float(np.nan_to_num([arviz.ess(one) for one in chains]).min()),
        divergences=int(np.asarray(trace.sample_stats["diverging"]).sum()),
    )


@cache
def _compiled(size: int) -> Any:
    with pymc.Model() as model:
        data = Terms(**{name: pymc.Data(name, value) for name, value in asdict(_no_data(size)).items()})
        shares = pymc.Beta("shares", 1, 1, shape=size)
        pymc.Potential("histories", log_likelihood(shares, data, pytensor.tensor))
    return nutpie.compile_pymc_model(model)


def _no_data(size: int) -> Terms:
    return Terms(np.ones(2 * size), np.zeros((2, 2 * size)), np.ones((2, 2)), np.zeros(2), np.ones(size))


def _padded(terms: Terms, size: int) -> Terms:
    """Spare rates have no data and follow their prior. Spare rows keep every table from being empty."""
    count = len(terms.limits)

    def widen(exponents: Array) -> Array:
        halves = np.pad(exponents.reshape(-1, 2, count), ((0, 0), (0, 0), (0, size - count)))
        return halves.reshape(-1, 2 * size)

    ways = np.pad(terms.ways, ((0, 2), (0, 2)))
    ways[-2:, -2:] = 1
    return Terms(
        known=widen(terms.known)[0],
        paths=np.pad(widen(terms.paths), ((0, 2), (0, 0))),
        ways=ways,
        vanished=np.pad(terms.vanished, (0, 2)),
        limits=np.pad(terms.limits, (0, size - count), constant_values=1),
    )
