"""One statement of the likelihood, for all three models and both ways of fitting them.

With the alive and dead states summed out, a history's chance is a product of rates and their complements,
up to the last season in which the fish's state is known. After that it is a sum of such products, one for
each season in which the fish may have died unseen. So the data reduce to tables of exponents, whose size
does not depend on the number of fish.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishweir.schemas.encounters import Encounters
from fishweir.schemas.study import Model

Array = NDArray[np.float64]

# The first three rates. Each provisional season adds a p and an r of its own.
S, P, R = 0, 1, 2
NAMES = ("S", "p", "r")


@dataclass(frozen=True)
class Terms:
    """Exponents have one column per rate, then one per complement.

    Attributes
    ----------
    known
        The exponents of all that is known to have happened.
    paths
        The exponents of each distinct way in which a fish can go unseen.
    ways
        For each kind of disappearance (last seen when, sought until when), how often each path occurs.
    vanished
        The number of fish with each kind of disappearance.
    limits
        The upper limit of each rate. It is the reporting rate for r, and otherwise 1.
    """

    known: Array
    paths: Array
    ways: Array
    vanished: Array
    limits: Array

    @property
    def used(self) -> NDArray[np.bool_]:
        """Which rates the likelihood depends on."""
        exponents = self.known + self.paths.sum(axis=0)
        return np.asarray(exponents.reshape(2, -1).sum(axis=0) > 0)


def log_likelihood(shares: Any, terms: Terms, xp: Any = np) -> Any:
    """The log-likelihood, less the multinomial constant, where each rate is its share of its limit.

    `xp` is NumPy, or PyTensor with tensors in `terms`. Leading axes of `shares` are separate points.
    """
    rates = shares * terms.limits
    logs = xp.concatenate([xp.log(rates), xp.log(1 - rates)], axis=-1)
    paths = xp.exp((logs[..., None, :] * terms.paths).sum(axis=-1))
    unseen = (paths[..., None, :] * terms.ways).sum(axis=-1) + 1e-300
    return (logs * terms.known).sum(axis=-1) + (xp.log(unseen) * terms.vanished).sum(axis=-1)


def terms_of(encounters: Encounters, model: Model, reporting_rate: float = 1) -> Terms:
    """Reduces histories to the counts that are sufficient for `model`."""
    codes, end, fish = encounters.codes, encounters.last, encounters.fish
    season = np.arange(codes.shape[1])
    count = 3 + 2 * int(encounters.provisional.sum())
    rate, complement = np.split(np.eye(2 * count), 2)
    own = np.where(encounters.provisional, 2 * np.cumsum(encounters.provisional), 0)
    sampled, reporting = encounters.sampled[:, None], model == "joint"
    met, missed = rate[P + own] * sampled, complement[P + own] * sampled
    reported, unreported = rate[R + own] * reporting, complement[R + own] * reporting

    harvest = (codes == -1) & (model != "cjs")
    harvested, harvest_season = harvest.any(axis=1), harvest.argmax(axis=1)
    alive = (codes == 1) | harvest & (model == "informed")
    first, last_met = alive.argmax(axis=1), season[-1] - alive[:, ::-1].argmax(axis=1)
    last_alive = np.where(harvested & reporting, harvest_season - 1, last_met)
    lived = (season > first[:, None]) & (season <= last_alive[:, None])
    known = (
        fish @ (lived & alive) @ (rate[S] + met)
        + fish @ (lived & ~alive) @ (rate[S] + missed)
        + fish @ (harvested & (last_alive < end)) * complement[S]
        + fish @ harvest @ reported
    )

    gone = ~harvested & (last_met < end)
    kinds, kind = np.unique(np.column_stack([last_met, end])[gone], axis=0, return_inverse=True)
    unseen_until = np.cumsum(rate[S] + missed, axis=0)
    endings = [
        np.vstack(
            [unseen_until[seen:until] + complement[S] + unreported[seen + 1 : until + 1], unseen_until[until]]
        )
        - unseen_until[seen]
        for seen, until in kinds
    ]
    paths, path = np.unique(np.vstack([np.zeros((0, 2 * count)), *endings]), axis=0, return_inverse=True)
    ways = np.zeros((len(kinds), len(paths)))
    np.add.at(ways, (np.repeat(np.arange(len(kinds)), [len(one) for one in endings]).astype(int), path), 1)
    limits = np.ones(count)
    limits[R::2] = reporting_rate
    return Terms(known, paths, ways, np.bincount(kind, fish[gone], len(kinds)).astype(float), limits)
