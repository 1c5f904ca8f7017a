"""Re-estimation, and standard errors."""

import pandas as pd

from repl_added_worker.data.parameters import parameter_file
from repl_added_worker.exhibits import labels
from repl_added_worker.exhibits.common import published, start_note
from repl_added_worker.exhibits.parameters import DIGITS, in_use
from repl_added_worker.exhibits.studies import Samples, Studies, naming
from repl_added_worker.model import standard_errors
from repl_added_worker.model.estimation import Criterion, Estimate, free_parameters, minimise_criterion
from repl_added_worker.model.names import MODELS, file_stem, sample_of
from repl_added_worker.model.parameters import Parameters
from repl_added_worker.model.predict import Design, Economy, Predictor
from repl_added_worker.model.standard_errors import Method
from repl_core import Context, InputError, MissingInput, Output, Table, step
from repl_core.errors import listed

_METHODS = {
    "paper": "The paper's formula, from derivatives of the squared terms. It is not valid here.",
    "gauss_newton": "Gauss-Newton standard errors, which take the moments to be uncorrelated.",
    "sandwich": "Sandwich standard errors, from the bootstrap covariance of the moments. They are valid "
    "where the parameters minimise the criterion on this panel.",
}


@step(
    role="named", when=lambda settings: None if settings.free else "needs the setting free, such as free=all"
)
def estimate(
    studies: Studies,
    criteria: dict[str, Criterion],
    free_on_file: dict[str, tuple[str, ...]] | None,
    free: tuple[str, ...],
    search_iterations: int,
    context: Context,
) -> Output:
    """Re-estimate the parameters named in `free`, and save them."""
    on_file = free_on_file or {}
    if "file" in free and (absent := [model for model in studies if model not in on_file]):
        raise InputError(f"free=file needs the file orpar_{file_stem(absent[0])}.out.")
    names = {
        model: free_parameters(start, free, on_file.get(model, ())) for model, (start, _) in studies.items()
    }
    if not any(names.values()):
        raise InputError(f"free={','.join(free)} leaves nothing to estimate in {listed(studies)}.")
    results: dict[str, float] = {}
    found, notes, solver = {}, [], {}
    for model, (start, design) in studies.items():
        if not names[model]:
            notes.append(f"{model} has none of the free parameters, and was not estimated.")
            continue
        criterion = criteria[model]
        with naming(model):
            found[model] = best = minimise_criterion(
                start, names[model], criterion, design, search_iterations, context, model
            )
        results |= _results(model, best)
        solver[model] = (
            f"{'converged' if best.converged else 'unconverged'} after {best.iterations} iterations"
        )
        if not best.converged:
            notes.append(
                f"The search for {model} did not converge, so it gives no estimate. To go on, raise "
                f"search_iterations, or set estimates to data/unconverged/para_{file_stem(model)}.out."
            )
    tables = [_estimate_table(model, *studies[model], best) for model, best in found.items()]
    files = [
        parameter_file(model, best.parameters, best.criterion, "" if best.converged else "unconverged/")
        for model, best in found.items()
    ]
    return Output(None, results, tables, files, notes=notes, solver=solver)


def _results(model: str, best: Estimate) -> dict[str, float]:
    found = {"converged": int(best.converged), "start_criterion": best.start_criterion}
    if best.converged:
        found |= {"criterion": best.criterion} | {name: best.parameters[name] for name in labels.PARAMETERS}
    return {f"estimate.{model}.{name}": value for name, value in found.items()}


def _estimate_table(model: str, start: Parameters, design: Design, best: Estimate) -> Table:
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
    if start_note(design):
        notes.append(
            "Starting points are our stand-in, so these exercise the estimator and are not economic results."
        )
    title = f"Re-estimation: {MODELS[model].lower()}"
    return Table(f"estimate_{model}", title, frame, digits=DIGITS | {"": 5, "Criterion": 1}, notes=notes)


@step(when=lambda settings: None if settings.errors else "needs the setting errors, such as errors=paper")
def errors(
    studies: Studies,
    observed: Samples,
    criteria: dict[str, Criterion],
    errors: Method | None,
    bootstrap: int,
    context: Context,
) -> Output:
    """Standard errors, by the method named in `errors`."""
    assert errors
    panels = {model: observed[sample_of(model)].histories for model in studies}
    absent = [model for model in studies if errors == "sandwich" and panels[model] is None]
    if len(absent) == len(studies):
        raise MissingInput(f"errors=sandwich needs a couple panel, such as jsdata_{sample_of(absent[0])}.out")
    results: dict[str, float] = {}
    tables = []
    notes = [f"{listed(absent)} has no sandwich standard errors, for lack of a panel."] if absent else []
    for model, (parameters, design) in studies.items():
        if model in absent:
            continue
        if (found := context.load(model)) is None:
            criterion, predictor = criteria[model], Predictor(context)
            with naming(model):
                predictor.moments([Economy.of(parameters, design)])
            problem = standard_errors.Problem(
                parameters, free_parameters(parameters, ["all"]), criterion, design
            )
            found = standard_errors.compute(
                problem, errors, predictor, panels[model], bootstrap, f"errors of {model}"
            )
            context.save(model, found)
        results |= {f"errors.{model}.{name}": error for name, error in found.items()}
        if lacking := [name for name in free_parameters(parameters, ["all"]) if name not in found]:
            notes.append(
                f"{model} has no standard error for {listed(lacking)}: the moments do not pin them down here."
            )
        tables.append(_error_table(model, parameters, design, found, errors))
    return Output(results=results, exhibits=tables, notes=notes)


def _error_table(
    model: str, parameters: Parameters, design: Design, found: dict[str, float], method: Method
) -> Table:
    rows = {
        labels.PARAMETERS[name]: (
            parameters[name],
            found.get(name),
            published().get(f"errors.{model}.{name}"),
        )
        for name in in_use(parameters)
    }
    frame = pd.DataFrame(rows, ["Value", "Our standard error", "Paper's standard error"], dtype=float).T
    title, notes = f"Standard errors: {MODELS[model].lower()}", [_METHODS[method], *start_note(design)]
    return Table(
        f"errors_{model}", title, frame.dropna(axis=1, how="all"), digits=DIGITS | {"": 6}, notes=notes
    )
