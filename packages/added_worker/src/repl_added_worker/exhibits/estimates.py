"""Re-estimation, and standard errors."""

from typing import Literal

import pandas as pd

from repl_added_worker.data.parameters import parameter_file
from repl_added_worker.exhibits import labels
from repl_added_worker.exhibits.common import key_grid, start_note
from repl_added_worker.exhibits.parameters import DIGITS, in_use
from repl_added_worker.exhibits.studies import Samples, Studies
from repl_added_worker.model.estimation import Estimate, free_parameters
from repl_added_worker.model.names import MODELS, file_stem
from repl_added_worker.model.parameters import Parameters
from repl_core import Output, Table, step
from repl_core.errors import listed

_METHODS = {
    "paper": "The paper's formula, from derivatives of the squared terms. It is not valid here.",
    "gauss_newton": "Gauss-Newton standard errors, which take the moments to be uncorrelated.",
    "sandwich": "Sandwich standard errors, from the bootstrap covariance of the moments. They are valid "
    "for corrected estimates from this panel.",
}


@step(role="named")
def estimate(studies: Studies, observed: Samples, estimate_searches: dict[str, Estimate]) -> Output:
    """Re-estimate the parameters named in `free`, and save them."""
    results: dict[str, float] = {}
    tables, files, notes, solver = [], [], [], {}
    for model, best in estimate_searches.items():
        results |= _results(model, best)
        solver[model] = (
            f"{'converged' if best.converged else 'unconverged'} after {best.iterations} iterations"
        )
        tables.append(_estimate_table(model, studies[model][0], best, bool(start_note(observed, [model]))))
        files.append(
            parameter_file(model, best.parameters, best.criterion, "" if best.converged else "unconverged/")
        )
        if not best.converged:
            notes.append(
                f"The search for {model} {best.message}, and gives no estimate. To go on, raise "
                f"search_iterations, or set estimates to data/unconverged/para_{file_stem(model)}.out."
            )
        elif best.without_effect:
            notes.append(
                f"No moment of {model} depends on {listed(best.without_effect)}, which is not estimated."
            )
    return Output(None, results, tables, files, notes=notes, solver=solver)


def _results(model: str, best: Estimate) -> dict[str, float]:
    found = {"converged": int(best.converged), "start_criterion": best.start_criterion}
    if best.converged:
        found |= {"criterion": best.criterion} | {name: best.parameters[name] for name in labels.PARAMETERS}
    return {f"estimate.{model}.{name}": value for name, value in found.items()}


def _estimate_table(model: str, start: Parameters, best: Estimate, are_drawn: bool) -> Table:
    rows = {
        labels.PARAMETERS[name]: (start[name], best.parameters[name])
        for name in labels.PARAMETERS
        if name in best.free
    }
    rows["Fit", "Criterion"] = best.start_criterion, best.criterion
    frame = pd.DataFrame(rows, ["Start", "Estimate" if best.converged else "Last point (unconverged)"]).T
    notes = [
        f"A local search of {best.iterations} iterations and {best.evaluations} evaluations of the criterion."
    ]
    if are_drawn:
        notes.append(
            "We draw the starting couples, so these exercise the estimator and are not economic results."
        )
    title = f"Re-estimation: {MODELS[model].lower()}"
    return Table(f"estimate_{model}", title, frame, digits=DIGITS | {"": 5, "Criterion": 1}, notes=notes)


@step
def errors(
    studies: Studies,
    observed: Samples,
    error_estimates: dict[str, dict[str, float]],
    errors: Literal["paper", "gauss_newton", "sandwich"] | None,
) -> Output:
    """Standard errors, by the method named in `errors`."""
    results: dict[str, float] = {}
    tables, notes = [], []
    for model, found in error_estimates.items():
        parameters, names = studies[model][0], in_use(studies[model][0])
        results |= {f"errors.{model}.{name}": error for name, error in found.items()}
        if lacking := [name for name in free_parameters(parameters, ["all"]) if name not in found]:
            notes.append(
                f"{model} has no standard error for {listed(lacking)}: the moments do not pin them down here."
            )
        keys = key_grid(
            {labels.PARAMETERS[name]: name for name in names}, {"Standard error": f"errors.{model}.{{}}"}
        )
        values = {
            "Value": [parameters[name] for name in names],
            "Standard error": [found.get(name) for name in names],
        }
        frame, title = (
            pd.DataFrame(values, keys.index, dtype=float),
            f"Standard errors: {MODELS[model].lower()}",
        )
        how = [_METHODS[str(errors)], *start_note(observed, [model])]
        tables.append(Table(f"errors_{model}", title, frame, digits=DIGITS | {"": 6}, notes=how, keys=keys))
    return Output(results=results, exhibits=tables, notes=notes)
