"""`fishweir estimate`: an estimator on a plain file or on flags, with no study."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from fishweir.service.cli import survival
from fishweir.service.cli.options import AsJson
from fishweir.service.cli.output import print_estimates, print_warnings, show

if TYPE_CHECKING:
    from fishweir.schemas.estimate import Estimate

app = typer.Typer(help="Run one estimator on a file or on numbers, with no study.", no_args_is_help=True)


app.command("cjs", help="Cormack-Jolly-Seber survival from live encounters.")(survival.survival)
app.command("joint", help="Burnham's model, from MARK's live-dead pairs.")(survival.survival)
app.command()(survival.gof)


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
    from fishweir.ingest.number_tables import read_catch_at_age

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


def _print(title: str, estimates: "dict[str, Estimate]", warnings: list[str], spec: str = ".6f") -> None:
    print_estimates(title, estimates, spec)
    print_warnings(warnings)
