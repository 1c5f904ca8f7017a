"""What the steps share: the models that can be simulated, and the paper's figures for comparison."""

import csv
import functools
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib import resources
from typing import Any, TypeVar

import pandas as pd

from repl_added_worker.model.observed import Observed
from repl_added_worker.model.parameters import Infeasible, Parameters
from repl_added_worker.model.predict import Design, Predictor
from repl_added_worker.model.starts import StandInStarts
from repl_added_worker.names import sample_of
from repl_core import Context, InputError, MissingInput
from repl_core.errors import listed, warn

T = TypeVar("T")
Studies = dict[str, tuple[Parameters, Design]]


def studies(parameter_sets: dict[str, Parameters], moments: dict[str, Observed], **how: Any) -> Studies:
    """Each model whose sample is at hand, with how it is simulated."""
    found = {
        model: (parameters, Design(moments[sample_of(model)].starts, **how))
        for model, parameters in parameter_sets.items()
        if sample_of(model) in moments
    }
    absent = [model for model in parameter_sets if model not in found]
    if not found:
        raise MissingInput(f"needs jsdata_{sample_of(absent[0])}.out or sippmomx_{sample_of(absent[0])}.out")
    if absent:
        warn(f"{listed(absent)} cannot be simulated, for lack of a panel or a moment file.")
    if stand_ins := [
        model for model, (_, design) in found.items() if isinstance(design.starts, StandInStarts)
    ]:
        warn(
            f"There is no couple panel for {listed(stand_ins)}. Simulated couples start from our "
            "stand-in, drawn from the data moments, whereas the authors' start from the panel. "
            "`repl fetch added_worker` gets their panels."
        )
    return found


def start_note(*designs: Design) -> list[str]:
    is_stand_in = any(isinstance(design.starts, StandInStarts) for design in designs)
    return ["Our simulated couples start from a stand-in for the authors' panel."] * is_stand_in


@contextmanager
def naming(model: str) -> Iterator[None]:
    """Say which model's parameters proved infeasible while it was being solved."""
    try:
        yield
    except Infeasible as reason:
        raise InputError(f"The parameters of {model} are infeasible: {reason}") from None


def for_each_model(
    compute: Callable[[Parameters, Design, Predictor, str], T],
    studies: Studies,
    context: Context,
    target: str,
) -> tuple[dict[str, T], dict[str, float]]:
    """Compute something for each model, keeping it through a kill. Also return any Bellman residuals."""
    found, residuals = {}, {}
    for model, (parameters, design) in studies.items():
        if (done := context.load(model)) is None:
            with naming(model):
                value = compute(parameters, design, predictor := Predictor(context), f"{target} of {model}")
            context.save(model, done := (value, predictor.residual))
        found[model], residual = done
        if not math.isnan(residual):
            residuals[f"Bellman residual of {model}"] = residual
    return found, residuals


def keyed(prefix: str, frame: pd.DataFrame) -> dict[str, float]:
    """Results named prefix.column.row."""
    return {f"{prefix}.{column}.{row}": value for column in frame for row, value in frame[column].items()}


@functools.cache
def published() -> Mapping[str, float]:
    """The figures of the paper's Tables 1 to 9, by result key. They are only ever displayed."""
    text = (resources.files("repl_added_worker") / "reference" / "published.csv").read_text()
    return {row["key"]: float(row["value"]) for row in csv.DictReader(text.splitlines())}


def beside_paper(
    results: Mapping[str, float], rows: Mapping[Any, str], columns: Mapping[str, str]
) -> pd.DataFrame:
    """Lay out results beside the paper's. A cell's key is its column's pattern, filled by its row."""
    cells = {
        (heading, whose): [source.get(pattern.format(key), math.nan) for key in rows.values()]
        for heading, pattern in columns.items()
        for whose, source in (("Ours", results), ("Paper", published()))
    }
    return pd.DataFrame(cells, pd.Index(list(rows))).dropna(how="all").dropna(axis=1, how="all")
