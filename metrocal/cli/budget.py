from pathlib import Path
from typing import Annotated, Any

import typer

from metrocal.cli import options
from metrocal.cli.console import say, say_json, showing_progress
from metrocal.errors import InputError, located


def _warnings(result: Any) -> list[dict[str, str]]:
    return [{"code": warning.code, "message": warning.message} for warning in result.warnings]


def _document(result: Any, trial: Any) -> dict[str, Any]:
    from metrocal.assessment.stating import budget_of, finite

    y = result._estimate
    rows = [row.model_dump(exclude={"phrase"}) for row in budget_of(y)]
    document = {
        "name": result.name,
        "value": y.value,
        "u": y.u,
        "dof": finite(y.dof),
        "k": y.k,
        "p": y.p,
        "U": y.U,
        "unit": str(y.unit),
    }
    document |= {"budget": rows, "warnings": _warnings(result)}
    if trial:
        figures = {key: getattr(trial, key).magnitude for key in ("value", "u", "low", "high")}
        settings = {key: getattr(trial, key) for key in ("p", "interval", "trials", "seed", "non_finite")}
        check = trial.validation
        verdict = {
            "validated": check and bool(check.validated),
            "tolerance": check and check.tolerance.magnitude,
        }
        document["monte_carlo"] = figures | settings | verdict | {"warnings": _warnings(trial)}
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

    def by_name(found: Any) -> Any:
        return found if isinstance(found, Results) else {found.name: found}

    if not monte_carlo and (trials, seed, interval) != ("1000000", None, "symmetric"):
        raise InputError("--trials, --seed and --interval are for Monte Carlo. Add --monte-carlo.")
    budget, simulated = read_budget(file), None
    with located(file):
        inputs = budget.build()
        results = evaluate(budget.equation, inputs, **budget.options)
        *_, last = by_name(results).values()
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
                    p=last.p,
                    interval=interval,
                    unit=budget.unit,
                )
    if not as_json:
        say(results if simulated is None else f"{results}\n\n{simulated}")
        return
    documents = [
        _document(result, simulated and by_name(simulated)[name]) for name, result in by_name(results).items()
    ]
    say_json(
        documents[-1]
        | ({"outputs": documents, "correlation": results.correlation.tolist()} if len(documents) > 1 else {})
    )
