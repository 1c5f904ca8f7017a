"""Values, saving, reservation wages and search effort at a few states of each type."""

import functools
import itertools
from typing import Literal

import pandas as pd

from repl_added_worker.exhibits import labels
from repl_added_worker.exhibits.studies import naming
from repl_added_worker.model.names import MODELS
from repl_added_worker.model.parameters import Parameters, wealth_grid
from repl_added_worker.model.solve import Iterations, Solution, solve
from repl_core import Context, Output, Table, step

_JOBS, _NODES = (0, 1, 50, 101), (1, 11, 51, 101)
_SPOUSES: tuple[Literal["h", "w"], ...] = ("h", "w")
_COLUMNS = {
    ("His reservation wage ($)", "She has no job"): "reservation_h.0.1",
    ("His reservation wage ($)", "She works"): "reservation_h.50.1",
    ("Her reservation wage ($)", "He has no job"): "reservation_w.0.1",
    ("Her reservation wage ($)", "He works"): "reservation_w.50.1",
    ("Change in wealth ($)", "Neither works"): "saving.0.0.11",
    ("Change in wealth ($)", "Both work"): "saving.50.50.11",
    ("Bellman equation", "Steps"): "steps",
}


@step(name="solve")
def solution(
    parameter_sets: dict[str, Parameters], iterations: Iterations, tolerance: float, context: Context
) -> Output:
    """Values, saving, reservation wages and effort of each type."""
    types = [(model, values, kind) for model, values in parameter_sets.items() for kind in values.shares]
    summarise = functools.partial(_summary, iterations=iterations, tolerance=tolerance)
    summaries = context.map(summarise, types, "types", threads=True, resume=iterations != 15)
    results = {
        f"solve.{model}.borrowing_limit": values.borrowing_limit
        for model, values in parameter_sets.items()
        if values.has_wealth
    }
    rows = {}
    for (model, _, kind), summary in zip(types, summaries, strict=True):
        results |= {f"solve.{model}.type{kind}.{key}": value for key, value in summary.items()}
        rows[MODELS[model], f"Type {kind}"] = {column: summary.get(key) for column, key in _COLUMNS.items()}
    notes = [
        "Reservation wages are at the borrowing limit. The monthly change in wealth is at about $50,000. A "
        f"spouse who works earns $1,673, the middle of the wage grid. {labels.DOLLARS}"
    ]
    solver = {}
    if iterations == "converged":
        solver["Bellman residual"] = residual = max(summary["residual"] for summary in summaries)
        notes.append(f"The largest Bellman residual is {residual:.1e}, against a tolerance of {tolerance:g}.")
    frame = pd.DataFrame(rows, dtype=float).T.dropna(axis=1, how="all")
    table = Table("decisions", "Decisions of each type", frame, digits=0, notes=notes)
    return Output(results=results, exhibits=[table], solver=solver)


def _summary(task: tuple[str, Parameters, int], iterations: Iterations, tolerance: float) -> dict[str, float]:
    model, parameters, kind = task
    with naming(model):
        solved = solve(parameters.couple(kind), iterations, tolerance)
    return _states(solved) | {"steps": solved.steps, "residual": solved.residual}


def _states(solved: Solution) -> dict[str, float]:
    has_wealth, grid, found = solved.couple.has_wealth, wealth_grid(solved.couple), {}
    nodes = _NODES if has_wealth else _NODES[:1]
    for j, k, i in itertools.product(_JOBS, _JOBS, nodes):
        found[f"value.{j}.{k}.{i}"] = solved.value[j, k, i - 1] - solved.value[0, 0, 0]
        if has_wealth:
            found[f"saving.{j}.{k}.{i}"] = solved.saving[j, k, i - 1] - grid[i - 1]
    for at, m in enumerate(_SPOUSES):
        reservation = solved.reservation_wages(m)
        for job, i in itertools.product(_JOBS, nodes):
            found[f"reservation_{m}.{job}.{i}"] = reservation[job, i - 1]
            if has_wealth:
                found[f"effort_{m}.{job}.{i}"] = solved.effort[at, job, i - 1]
    return found
