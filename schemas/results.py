"""What a refit gives, and the state of a study."""

from typing import Any, Literal

from pydantic import Field

from fishweir.schemas.estimate import Estimate, Frozen
from fishweir.schemas.study import Method, Model
from fishweir.schemas.tables import Group, Stream
from fishweir.schemas.times import Time

CurveMethod = Literal["chapman_robson", "regression", "weighted_regression", "poisson"]


class Diagnostics(Frozen):
    """Whether a survival fit can be trusted. The sampler's figures are null for maximum likelihood."""

    converged: bool = Field(description="A fit that did not converge feeds no cap.")
    neg2logL: float = Field(description="At the maximum of the likelihood, for either method.")
    npar: int
    AICc: float | None
    boundary: list[str] = Field(description="Rates whose maximum-likelihood estimate is at a limit.")
    r_hat: float | None = Field(None, description="The largest over the rates.")
    ess: float | None = Field(None, description="The smallest bulk effective sample size over the rates.")
    divergences: int | None = None
    draws: int | None = None


class SurvivalFit(Frozen):
    """Constant annual rates. One that the model or the data cannot give is null."""

    model: Model
    method: Method
    S: Estimate = Field(description="Annual survival.")
    p: Estimate | None = Field(description="Chance that a living fish is met in a season.")
    r: Estimate | None = Field(description="Chance that a death is reported as a harvest.")
    Z: Estimate = Field(description="Total instantaneous mortality.")
    F: Estimate | None = Field(description="Fishing mortality.")
    M: Estimate | None = Field(description="Natural mortality.")
    diagnostics: Diagnostics
    warnings: list[str]


class Survival(SurvivalFit):
    """A survival fit to one group's histories in one stream."""

    group: Group
    stream: Stream
    fish: int
    harvested: int
    left_out: int = Field(description="Fish with this kind of tag that were never met inside a window.")
    first_season: int
    last_season: int
    provisional_seasons: list[int]
    unsampled_seasons: list[int]


class CatchCurveFit(Frozen):
    """Total mortality from the descending limb of catch at age."""

    method: CurveMethod
    Z: Estimate
    first_age: int
    last_age: int
    fish: float = Field(description="The catch at the ages used.")
    fitted: list[float] = Field(description="The expected catch from first_age to last_age.")
    dispersion: float | None = Field(description="Pearson's chi-square over its degrees of freedom.")
    warnings: list[str]


class CatchCurve(CatchCurveFit):
    """A catch curve for one group, with M = Z - F."""

    group: Group
    ages: Literal["raw", "power"]
    catch: dict[int, int] = Field(description="Fish at each age.")
    left_out: int = Field(description="Unaged captures with no length, or shorter than the key covers.")
    F: Estimate | None
    M: Estimate | None
    M_at_F: dict[str, Estimate] = Field(description="M had F been 0, 0.05 or 0.1.")


class Abundance(Frozen):
    """One season's Chapman estimate: fish marked in its window, then sought in the harvest."""

    group: Group
    season: int
    marked: int
    caught: int
    recaptured: int
    N: Estimate
    provisional: bool


class HarvestCap(Frozen):
    """The cap for the harvest taken in the year before `season`'s window opens."""

    group: Group
    season: int
    abundance: Estimate
    abundance_seasons: list[int]
    M: Estimate
    M_from: dict[str, float] = Field(description="The estimates that were averaged.")
    cap: int
    low: int = Field(description="With `high`, the 95% interval of the cap that the true N and M would give.")
    high: int
    risk: float = Field(description="Chance that taking the cap removes more than the exploitation limit.")
    areas: dict[str, int]
    cap_in_force: int | None = Field(description="From the caps table.")
    harvest: int | None
    provisional: bool
    warnings: list[str]


class Skipped(Frozen):
    """Something that the data cannot support."""

    group: Group
    what: Literal["survival", "catch_curves", "caps"]
    why: str
    stream: Stream | None = None
    model: Model | None = None
    method: CurveMethod | None = None


class Assessment(Frozen):
    """Every estimate from one state of the data."""

    method: Method | None = None
    survival: list[Survival] = []
    catch_curves: list[CatchCurve] = []
    abundance: list[Abundance] = []
    caps: list[HarvestCap] = []
    skipped: list[Skipped] = []
    warnings: list[str] = []


class Run(Frozen):
    """How and when an assessment was made. Before the first refit, `fitted_version` is 0."""

    run: int | None = None
    fitted_version: int = 0
    fitted_at: Time | None = None
    method: Method | None = None


class Results(Assessment, Run):
    """An assessment, with all that is needed to make it again."""

    data_version: int
    stale: bool = Field(description="Whether data or settings have changed since this fit.")
    simulated: bool = False
    seed: int | None = None
    settings: dict[str, Any] = {}
    software: dict[str, str] = {}


class Status(Run):
    """The state of a running study."""

    name: str
    simulated: bool
    data_version: int
    state: Literal["current", "waiting", "fitting", "failed"]
    error: str | None = Field(description="Why the last refit failed, or why study.toml cannot be used.")
    sampler: Literal["off", "warming", "ready"]
    detections: int
    fish: int
    uploads: int
    inbox_refused: dict[str, str] = Field(description="Files left in the inbox, and why.")
    reader_problems: dict[str, str] = Field(
        description="The study's own serial readers that do not work, and why."
    )
