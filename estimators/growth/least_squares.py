"""The fit behind every growth curve: gain = (Linf - start) (1 - exp(-k (t - t0))).

For length at age the start is 0. Between two captures the start is the first length, and t0 is 0. A fish's
own Linf enters linearly, so its random effect can be integrated out exactly.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fishweir.schemas.errors import NotEstimable

Array = NDArray[np.float64]
# Under so many, the spread between fish cannot be told from the error of measurement.
FEWEST_REPEATED = 5
NO_PLATEAU = "the lengths do not level off, so Linf has no estimate; add older or larger fish"
NO_GROWTH = "the fish show no growth; add younger or smaller fish, and check the lengths"


@dataclass(frozen=True)
class Rows:
    """`designs` has a matrix for linf, k and, if it is fitted, t0. `fish` numbers the fish from 0."""

    gain: Array
    start: Array
    time: Array
    fish: NDArray[np.int64]
    designs: dict[str, Array]

    def places(self) -> dict[str, slice]:
        """Where each parameter's coefficients stand among them all."""
        ends = np.cumsum([design.shape[1] for design in self.designs.values()])
        return {
            name: slice(end - design.shape[1], end)
            for (name, design), end in zip(self.designs.items(), ends, strict=True)
        }

    def curve(self, coefficients: Array) -> tuple[Array, Array, Array]:
        """The residuals, the derivatives of the gain by the coefficients, and that by a fish's own Linf."""
        of = {name: self.designs[name] @ coefficients[place] for name, place in self.places().items()}
        years, room = self.time - of.get("t0", 0), of["linf"] - self.start
        left = np.exp(np.minimum(-of["k"] * years, 50))
        slopes = {"linf": 1 - left, "k": room * left * years, "t0": -room * left * of["k"]}
        jacobian = np.hstack([slopes[name][:, None] * design for name, design in self.designs.items()])
        return self.gain - room * (1 - left), jacobian, 1 - left


@dataclass(frozen=True)
class Solution:
    coefficients: Array
    covariance: Array
    df: int
    residuals: Array
    residual_sd: float
    linf_sd: float | None


def solve(rows: Rows) -> Solution:
    """Least squares, or maximum likelihood if enough fish have several rows."""
    df = len(rows.gain) - sum(design.shape[1] for design in rows.designs.values())
    if df < 2:
        raise NotEstimable(f"{len(rows.gain)} usable row(s) are too few for this growth curve")
    best = _minimum(lambda at: rows.curve(at)[0], _first_guess(rows), lambda at: -rows.curve(at)[1])
    ratio = None
    if (np.bincount(rows.fish) > 1).sum() >= FEWEST_REPEATED:
        best, ratio = _with_own_linf(rows, best)
    residuals, jacobian, own = rows.curve(best)
    whitened = _whitened(np.column_stack([residuals, jacobian]), own, rows.fish, ratio or 0)[0]
    sd = float(np.sqrt(whitened[:, 0] @ whitened[:, 0] / df))
    scale = np.linalg.norm(whitened[:, 1:], axis=0)
    if not scale.all() or np.linalg.cond(whitened[:, 1:] / scale) > 1e6:
        raise NotEstimable("Linf and k cannot be told apart; each group needs small and large fish")
    unit = whitened[:, 1:] / scale
    covariance = sd**2 * np.linalg.inv(unit.T @ unit) / np.outer(scale, scale)
    return Solution(best, covariance, df, residuals, sd, None if ratio is None else ratio * sd)


def _minimum(
    residuals: Callable[[Array], Array], start: Array, slopes: Callable[[Array], Array] | str
) -> Array:
    from scipy.optimize import least_squares

    found = least_squares(
        residuals, start, slopes, x_scale="jac", ftol=1e-13, xtol=1e-13, gtol=None, max_nfev=200
    )
    if not found.success:
        raise NotEstimable(NO_PLATEAU)
    return np.asarray(found.x)


def _with_own_linf(rows: Rows, best: Array) -> tuple[Array, float]:
    """The coefficients, and the ratio of the spread between fish to that within. Each is fitted in turn."""
    from scipy.optimize import minimize_scalar

    def squares(angle: float) -> float:
        return float(np.sum(_profile(rows, best, np.tan(angle)) ** 2))

    ratio, last = 0.0, np.inf
    for _ in range(100):
        found = minimize_scalar(squares, bounds=(0, 1.57), method="bounded", options={"xatol": 1e-7})
        if found.fun > last * (1 - 1e-10):
            break
        ratio, last = float(np.tan(found.x)), found.fun
        best = _minimum(partial(_profile, rows, ratio=ratio), best, "2-point")
    return best, ratio


def _profile(rows: Rows, coefficients: Array, ratio: float) -> Array:
    """Residuals whose sum of squares is least where the likelihood is greatest."""
    residuals, _, own = rows.curve(coefficients)
    whitened, log_determinant = _whitened(residuals[:, None], own, rows.fish, ratio)
    return np.asarray(whitened[:, 0] * np.exp(log_determinant / (2 * len(own))))


def _whitened(columns: Array, own: Array, fish: NDArray[np.int64], ratio: float) -> tuple[Array, float]:
    """Undoes each fish's covariance I + ratio^2 own own', and gives the logarithm of its determinant."""
    root = np.sqrt(1 + ratio**2 * np.bincount(fish, own**2))
    shared = np.column_stack([np.bincount(fish, own * column) for column in columns.T])
    pull = (ratio**2 / (root * (1 + root)))[:, None] * shared
    return columns - own[:, None] * pull[fish], float(2 * np.log(root).sum())


def _first_guess(rows: Rows) -> Array:
    """The best of a grid of k. Given k the curve is linear, so no start can stall in a wrong place."""
    by_age = "t0" in rows.designs
    youngest = rows.time.min() if by_age else 0
    rates = np.geomspace(1e-3, 20, 45) / np.mean(rows.time - youngest)
    fits = []
    for k in rates:
        grown = -np.expm1(-k * (rows.time - youngest))
        lines = np.column_stack([grown, 1 - grown] if by_age else [grown])
        target = rows.gain + rows.start * grown
        found = np.linalg.solve(lines.T @ lines, lines.T @ target)
        fits.append((np.sum((target - lines @ found) ** 2), k, found[0], found[-1] * by_age))
    _, k, linf, first_length = min(fits)
    if linf <= max(first_length, 0) * (1 + 1e-6) or k == rates[-1]:
        raise NotEstimable(NO_GROWTH)
    if k == rates[0]:
        raise NotEstimable(NO_PLATEAU)
    values = {"linf": linf, "k": k, "t0": youngest + np.log1p(-first_length / linf) / k}
    return np.concatenate(
        [np.eye(design.shape[1])[0] * values[name] for name, design in rows.designs.items()]
    )
