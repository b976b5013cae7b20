from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from metrocal.cli import options
from metrocal.cli.console import as_documents, say, say_json, showing_progress
from metrocal.errors import InputError, located

if TYPE_CHECKING:
    from metrocal.gum.montecarlo import MonteCarloResult
    from metrocal.gum.result import Result


def _of_the_trials(trial: "MonteCarloResult") -> dict[str, object]:
    check = trial.validation
    return {
        "value": trial.value.magnitude,
        "u": trial.u.magnitude,
        "low": trial.low.magnitude,
        "high": trial.high.magnitude,
        "p": trial.p,
        "interval": trial.interval,
        "trials": trial.trials,
        "seed": trial.seed,
        "non_finite": trial.non_finite,
        "validated": None if check is None else bool(check.validated),
        "tolerance": None if check is None else check.tolerance.magnitude,
        "warnings": as_documents(trial.warnings),
    }


def _document(result: "Result", trial: "MonteCarloResult | None") -> dict[str, object]:
    from metrocal.assessment.stating import budget_of, finite

    y = result.estimate
    rows = [row.model_dump(exclude={"phrase"}) for row in budget_of(y)]
    document: dict[str, object] = {
        "name": result.name,
        "value": y.value,
        "u": y.u,
        "dof": finite(y.dof),
        "k": y.k,
        "p": y.p,
        "U": y.U,
        "unit": str(y.unit),
        "budget": rows,
        "warnings": as_documents(result.warnings),
    }
    if trial:
        document["monte_carlo"] = _of_the_trials(trial)
    return document


def run(
    file: Annotated[Path, typer.Argument(help="A budget file.", show_default=False)],
    as_json: options.AsJson = False,
    monte_carlo: Annotated[
        bool, typer.Option("--monte-carlo", help="Also propagate the distributions (JCGM 101).")
    ] = False,
    trials: Annotated[str, typer.Option(metavar="N|adaptive")] = "1000000",
    seed: Annotated[
        int | None, typer.Option(min=0, help="Repeats a run; else one is drawn and printed.")
    ] = None,
    interval: Annotated[str, typer.Option(metavar="KIND", help="symmetric or shortest.")] = "symmetric",
) -> None:
    """Evaluate an uncertainty budget.

    \b
    Examples:
      metrocal budget end-gauge.toml
      metrocal budget end-gauge.toml --monte-carlo --seed 1 --json
    """
    from metrocal.files.budget import read_budget
    from metrocal.gum import montecarlo
    from metrocal.gum.model import Results
    from metrocal.gum.result import evaluate

    if not monte_carlo and (trials, seed, interval) != ("1000000", None, "symmetric"):
        raise InputError("--trials, --seed and --interval are for Monte Carlo. Add --monte-carlo.")
    budget, simulated = read_budget(file), None
    with located(file):
        inputs = budget.build()
        results = evaluate(budget.equation, inputs, **budget.options)
        each_result = list(results.values()) if isinstance(results, Results) else [results]
        if monte_carlo:
            try:
                size = trials if trials == "adaptive" else float(trials)
            except ValueError:
                raise InputError(f'--trials: "{trials}" is not a number. Give one, or "adaptive".') from None
            with showing_progress("Monte Carlo"):
                simulated = montecarlo.monte_carlo(
                    budget.equation,
                    inputs,
                    trials=size,
                    seed=seed,
                    p=each_result[-1].p,
                    interval=interval,
                    unit=budget.unit,
                )
    if not as_json:
        say(results if simulated is None else f"{results}\n\n{simulated}")
        return
    documents = []
    for result in each_result:
        trial = simulated[result.name] if isinstance(simulated, Results) else simulated
        documents.append(_document(result, trial))
    several = {"outputs": documents, "correlation": results.correlation.tolist()} if len(documents) > 1 else {}
    say_json(documents[-1] | several)
