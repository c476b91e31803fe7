"""The posterior, by PyMC and nutpie. Only the headline's posterior also imports PyMC, which is slow to load.

Compiling takes far longer than sampling. The circuit is therefore data of one compiled model, which then
serves every group, stream and formula of its size and is kept on disk.
"""

import logging
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pyarrow

from fishweir.estimators.survival import kernel
from fishweir.estimators.survival.advice import R_HAT_LIMIT
from fishweir.estimators.survival.circuit import Array, Builder, Circuit, Indices
from fishweir.estimators.survival.kernel import evaluate_flat, flat

# The models are compiled by numba, so a missing C compiler slows nothing.
logging.getLogger("pytensor.configdefaults").addFilter(lambda record: "g++ not" not in record.getMessage())
with warnings.catch_warnings():
    warnings.simplefilter("ignore", FutureWarning)
    import arviz
    import nutpie
    import pymc
    import pytensor.tensor
    from pytensor.gradient import DisconnectedType
    from pytensor.graph import Apply, Op
    from pytensor.link.numba.dispatch.basic import register_funcify_and_cache_key

    from fishweir.estimators.survival.machine_code import kept_as, key_of

CHAINS = 4
# S, p and r, and a p and an r for each of two provisional seasons: all that default settings can need.
USUAL_SIZE = 7
SPREAD_PRIOR = 1.0
PLAIN_ACCEPT = 0.8
# A rate on a boundary has its best logit anywhere beyond this, where the prior has next to no weight.
_FARTHEST_START = 6.0


@dataclass(frozen=True)
class Posterior:
    """Draws by chain and draw. `coefficients` has the random effects at their full size."""

    coefficients: Array
    spreads: Array
    diverging: Array


class Compiled(Op):  # type: ignore[misc]
    """A compiled function as a node of PyMC's graph. Its second output is the gradient of its first."""

    __props__ = ("function",)

    def __init__(self, function: Any) -> None:
        self.function = function

    def make_node(self, *inputs: Any) -> Any:
        tensors = [pytensor.tensor.as_tensor_variable(one) for one in inputs]
        return Apply(self, tensors, [pytensor.tensor.dscalar(), tensors[0].type()])

    def perform(self, _: Any, inputs: Any, outputs: Any) -> None:
        outputs[0][0], outputs[1][0] = self.function(*inputs)

    def pullback(self, inputs: Any, outputs: Any, slopes: Any) -> list[Any]:
        return [slopes[0] * outputs[1], *(DisconnectedType()() for _ in inputs[1:])]

    def connection_pattern(self, node: Any) -> list[list[bool]]:
        return [[at == 0, False] for at in range(len(node.inputs))]

    # PyTensor 2's name.
    L_op = pullback


@register_funcify_and_cache_key(Compiled)  # type: ignore[untyped-decorator]
def _in_numba(op: Compiled, **_: Any) -> tuple[Any, str]:
    return op.function, key_of(kernel, op.function.__name__)


def warm_up() -> None:
    """Compiles the usual model and samples it once, so that the next fit is quick."""
    posterior = sample(_no_data(1), np.full(1, -1), np.zeros(1), seed=0, draws=20)
    mixing([posterior.coefficients[..., 0]])


def sample(
    circuit: Circuit,
    owner: Indices,
    best: Array,
    seed: int,
    draws: int = 1000,
    target_accept: float = PLAIN_ACCEPT,
) -> Posterior:
    """Each coefficient has a standard logistic prior, which is Beta(1, 1) for a rate that it governs alone.

    `owner` gives each coefficient's random term, or -1. Random effects are normal, with a half-normal spread.
    Chains start scattered around the `best` coefficients. From far away, many fish make so steep a slope that
    a chain is thrown out along the logit, and does not come back.
    """
    random, terms = owner >= 0, int(owner.max(initial=-1)) + 1
    fixed_size, random_size = _size(int((~random).sum())), _size(int(random.sum())) if terms else 0
    # Spare parameters have no data, and follow their prior.
    place = np.where(random, fixed_size + np.cumsum(random), np.cumsum(~random)) - 1
    design = np.zeros((len(circuit.design), place.max(initial=0) + 1))
    design[:, place] = circuit.design
    data: dict[str, Any] = {"circuit": flat(circuit._replace(design=design))}
    if terms:
        data["term"] = np.pad(owner[random], (0, random_size - int(random.sum())))
    model = _compiled(fixed_size, random_size, terms).with_data(**data)
    centre = np.zeros(model.n_dim)
    centre[place[~random]] = np.clip(best[~random], -_FARTHEST_START, _FARTHEST_START)
    # A plain posterior is close to normal, and the chains start in it, so they have little to learn.
    tune = max(draws // (4 if target_accept <= PLAIN_ACCEPT and not terms else 2), 200)
    kept, diverging = run_chains(model, centre, seed, draws, tune, target_accept)
    found = kept("fixed")
    spreads = kept("spreads") if terms else found[..., :0]
    if terms:
        found = np.dstack([found, kept("effects") * spreads[..., data["term"]]])
    return Posterior(found[..., place], spreads, diverging)


def settled(
    circuit: Circuit, owner: Indices, best: Array, seed: int, draws: int, curved: bool
) -> tuple[Posterior, float, float]:
    """A posterior with its `mixing`. One that falls short is run again, with more care.

    Hidden structure makes it `curved`, and needs shorter steps.
    """
    for count, accept in ((draws, 0.9 if curved or owner.max() >= 0 else PLAIN_ACCEPT), (4 * draws, 0.97)):
        posterior = sample(circuit, owner, best, seed, count, accept)
        r_hat, ess = mixing(list(np.dstack([posterior.coefficients, posterior.spreads]).transpose(2, 0, 1)))
        if r_hat <= R_HAT_LIMIT and not posterior.diverging.any():
            break
    return posterior, r_hat, ess


def run_chains(
    model: Any, centre: Array, seed: int, draws: int, tune: int, target_accept: float
) -> tuple[Callable[[str], Array], Array]:
    """What gives a variable's draws by its name, and which draws diverged. Chains start around `centre`."""
    trace = nutpie.sample(
        replace(model, initial_point_func=lambda seed: centre + model.initial_point_func(seed)),
        draws=draws,
        tune=tune,
        chains=CHAINS,
        seed=seed,
        target_accept=target_accept,
        progress_bar=False,
        # Converting every statistic for ArviZ would take as long as the sampling.
        return_raw_trace=True,
    )
    values, statistics = trace.get_arrow_trace()

    def kept(name: str) -> Array:
        chains = [pyarrow.array(chain[name])[tune:].flatten().to_numpy() for chain in values]
        return np.reshape(chains, (CHAINS, draws, -1))

    return kept, np.array([chain["diverging"].to_numpy()[tune:] for chain in statistics])


def mixing(chains: list[Array]) -> tuple[float, float]:
    """The largest R-hat and the smallest bulk effective sample size."""
    # Chains that never moved give NaN, which must not pass for convergence.
    r_hat = np.nan_to_num([arviz.rhat(one) for one in chains], nan=99, posinf=99)
    return float(r_hat.max()), float(np.nan_to_num([arviz.ess(one) for one in chains]).min())


def _size(count: int) -> int:
    size = USUAL_SIZE
    while size < count:
        size = 2 * size + 1
    return size


@cache
def _compiled(fixed_size: int, random_size: int, terms: int) -> Any:
    with pymc.Model() as model:
        circuit = shared_data("circuit", flat(_no_data(2)))
        coefficients = pymc.Logistic("fixed", 0, 1, shape=fixed_size)
        if terms:
            spreads = pymc.HalfNormal("spreads", SPREAD_PRIOR, shape=terms)
            term = shared_data("term", np.zeros(random_size, dtype=np.int64))
            effects = pymc.Normal("effects", shape=random_size) * spreads[term]
            coefficients = pytensor.tensor.concatenate([coefficients, effects])
        pymc.Potential("histories", Compiled(evaluate_flat)(coefficients, circuit)[0])
    return compile_model(model, fixed_size, random_size, terms)


def compile_model(model: Any, *known_by: object) -> Any:
    """From the disk, if a model that is `known_by` the same modules and sizes was compiled before."""
    key = key_of(kernel, sys.modules[__name__], *known_by, pytensor.config.floatX)
    with warnings.catch_warnings(), kept_as(key):
        warnings.filterwarnings("ignore", "PyTensor could not link to a BLAS")
        return nutpie.compile_pymc_model(model)


def shared_data(name: str, value: Any) -> Any:
    """pymc.Data would narrow the integers, for which the kernel would be compiled a second time."""
    return pytensor.shared(value, name=name)


def _no_data(size: int) -> Circuit:
    builder = Builder()
    builder.ends[0] = 1
    return builder.circuit(np.zeros((2, size)), np.ones(2), np.array([0.0, 1.0]))
