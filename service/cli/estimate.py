"""`fishweir estimate`: an estimator on a plain file or on flags, with no study."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from fishweir.service.cli.options import AsJson
from fishweir.service.cli.output import print_table, print_warnings, show

if TYPE_CHECKING:
    from fishweir.schemas.estimate import Estimate

app = typer.Typer(help="Run one estimator on a file or on numbers, with no study.", no_args_is_help=True)


def _constant(formula: str) -> str:
    if formula.replace(" ", "") != "~1":
        raise typer.BadParameter("only constant rates, ~1, can be fitted.")
    return formula


Histories = Annotated[Path, typer.Argument(metavar="FILE", help="A MARK .inp, or a CSV with a `ch` column.")]
Formula = Annotated[str, typer.Option(callback=_constant, metavar="FORMULA", help="~1, a constant rate.")]
Method = Annotated[Literal["mle", "bayes"], typer.Option()]
Groups = Annotated[str, typer.Option(metavar="A,B", help="Names for the count columns, which are pooled.")]
Only = Annotated[str | None, typer.Option(metavar="GROUP", help="Fit this group alone.")]


@app.command()
def cjs(
    file: Histories,
    phi: Formula = "~1",
    p: Formula = "~1",
    method: Method = "mle",
    groups: Groups = "",
    only: Only = None,
    as_json: AsJson = False,
) -> None:
    """Cormack-Jolly-Seber survival from live encounters."""
    _survival(file, "cjs", method, groups, only)


@app.command()
def joint(
    file: Histories,
    phi: Formula = "~1",
    p: Formula = "~1",
    r: Formula = "~1",
    method: Method = "mle",
    groups: Groups = "",
    only: Only = None,
    as_json: AsJson = False,
) -> None:
    """Burnham's model with fidelity 1, from MARK's live-dead pairs."""
    _survival(file, "joint", method, groups, only)


@app.command()
def catch_curve(
    file: Annotated[Path, typer.Argument(help="A CSV with the columns `age` and `catch`.")],
    method: Annotated[
        Literal["chapman_robson", "regression", "weighted_regression", "poisson"], typer.Option()
    ] = "chapman_robson",
    ages: Annotated[
        str | None, typer.Option(metavar="2-6", help="Default: from the peak, or one past it.")
    ] = None,
    fsa: Annotated[
        bool, typer.Option("--fsa", help="Use the weights and overdispersion of R's FSA.")
    ] = False,
    df_lost: Annotated[
        int, typer.Option(min=0, help="Chapman-Robson's df are the age classes less this.")
    ] = 1,
    as_json: AsJson = False,
) -> None:
    """Total mortality Z from the catch at age."""
    from fishweir import estimators
    from fishweir.ingest.catch_at_age import read_catch_at_age

    span = re.fullmatch(r"(\d{1,3})[-:](\d{1,3})", ages or "")
    if ages and not span:
        raise typer.BadParameter("give the first and last age, as in 2-6.", param_hint="--ages")
    limits = (int(span[1]), int(span[2])) if span else None
    fit = estimators.catch_curve(read_catch_at_age(file), method, ages=limits, fsa=fsa, df_lost=df_lost)
    show(
        fit, lambda _: _print(f"{method}, ages {fit.first_age} to {fit.last_age}", {"Z": fit.Z}, fit.warnings)
    )


@app.command()
def petersen(
    marked: Annotated[int, typer.Option(help="Fish marked in the first sample.")],
    caught: Annotated[int, typer.Option(help="Fish in the second sample.")],
    recaptured: Annotated[int, typer.Option(help="Marked fish in the second sample.")],
    as_json: AsJson = False,
) -> None:
    """Abundance from two samples, by Chapman's formula."""
    from fishweir.estimators.abundance import FEW_RECAPTURES, chapman

    N = chapman(marked, caught, recaptured)
    warnings = (
        [f"Under {FEW_RECAPTURES} recaptures make this unreliable."] if recaptured < FEW_RECAPTURES else []
    )
    show({"N": N, "warnings": warnings}, lambda _: _print("Chapman's estimate", {"N": N}, warnings, ",.1f"))


def _survival(
    file: Path, model: Literal["cjs", "joint"], method: Literal["mle", "bayes"], groups: str, only: str | None
) -> None:
    from fishweir.estimators.survival.fit import fit_survival
    from fishweir.ingest.mark import read_histories

    names = [name.strip() for name in groups.split(",") if name.strip()]
    fit = fit_survival(
        read_histories(file, live_dead=model == "joint", groups=names, only=only), model, method
    )
    parameters = {name: rate for name, rate in (("S", fit.S), ("p", fit.p), ("r", fit.r)) if rate}
    quality = fit.diagnostics
    result: dict[str, Any] = {"model": model, "method": method} | quality.model_dump(
        include={"neg2logL", "npar", "AICc"}
    )
    title = f"{model} ({method}): -2logL {quality.neg2logL:.4f}, {quality.npar} parameters"
    show(
        result | {"parameters": parameters, "diagnostics": quality, "warnings": fit.warnings},
        lambda _: _print(
            title + (f", AICc {quality.AICc:.4f}" if quality.AICc else ""), parameters, fit.warnings
        ),
    )


def _print(title: str, estimates: "dict[str, Estimate]", warnings: list[str], spec: str = ".6f") -> None:
    rows = ((name, *(f"{value:{spec}}" for _, value in estimate)) for name, estimate in estimates.items())
    print_table(title, ("", "estimate", "se", "95% low", "95% high"), rows)
    print_warnings(warnings)
