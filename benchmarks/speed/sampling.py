"""Effective draws of S a second, under a constant CJS model. The clocks include starts and adaptation."""

import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

import numpy as np
from scipy.special import expit

from benchmarks.calibration import Scenario, simulate
from benchmarks.speed import jags
from benchmarks.speed.measure import CORES, agree, judge, show, typical
from fishweir.estimators.survival import bayes
from fishweir.estimators.survival.circuit import Array
from fishweir.estimators.survival.fit import Fitted
from fishweir.estimators.survival.likelihood import likelihood_of
from fishweir.estimators.survival.mle import maximise
from fishweir.schemas.records.encounters import Encounters
from fishweir.schemas.settings.models import SurvivalModel

CJS = SurvivalModel(likelihood="cjs")


def m_array(_: Path) -> None:
    data = _simulated(12_361)
    judge("ours to JAGS", _race(data, jags.on_m_array(data, "cjs"), 50_000), least=8)
    whole = typical(lambda: Fitted(data, CJS, "bayes").report(""))
    show("A whole fit, from histories to checked results", whole, "s")


def hidden_states(_: Path) -> None:
    data = _simulated(1000)
    judge("ours to JAGS", _race(data, jags.with_hidden_states(data), 10_000), least=5000)


def effective(chains: Array) -> float:
    return bayes.mixing([chains.reshape(max(len(chains), 2), -1)])[1]


def _simulated(fish: int) -> Encounters:
    return simulate(Scenario("", fish, p=0.08), np.random.default_rng(1))


def _race(data: Encounters, job: jags.Job, draws: int) -> float:
    """JAGS runs one long chain on each core, and ours are as short as in any fit."""
    likelihood, speeds = likelihood_of(data, CJS), []
    bayes.warm_up()
    for seed in range(21):
        start = time.perf_counter()
        best = maximise(likelihood).coefficients
        ours = expit(bayes.sample(likelihood.circuit, np.full(2, -1), best, seed).coefficients[..., 0])
        seconds = time.perf_counter() - start
        speeds.append(effective(ours) / seconds)
    with ThreadPoolExecutor(CORES) as pool:
        start = time.perf_counter()
        theirs = np.array(list(pool.map(lambda seed: job.chain(draws, seed + 1), range(CORES))))
        seconds = time.perf_counter() - start
    error = ours.std() * (1 / effective(ours) + 1 / effective(theirs)) ** 0.5
    agree("S", ours.mean(), theirs.mean(), 4 * error)
    show(f"{data.fish.sum():,} fish, S = {ours.mean():.4f}", median(speeds), "effective draws a second")
    name = f"JAGS, S = {theirs.mean():.4f} from {effective(theirs):,.0f} effective draws"
    show(name, effective(theirs) / seconds, "a second")
    return median(speeds) * seconds / effective(theirs)
