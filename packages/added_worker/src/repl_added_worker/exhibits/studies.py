"""The steps that set up each model's data, starting points and criterion."""

import functools
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, TypeVar

import numpy as np
import pandas as pd

from repl_added_worker.model import bootstrap as resampling
from repl_added_worker.model.catalogue import NAMES
from repl_added_worker.model.estimation import Criterion
from repl_added_worker.model.names import SAMPLES, sample_of
from repl_added_worker.model.observed import Observed
from repl_added_worker.model.panel import histories_of
from repl_added_worker.model.parameters import Infeasible, Parameters
from repl_added_worker.model.predict import Design, Predictor
from repl_added_worker.model.starts import StandInStarts
from repl_added_worker.settings import Settings
from repl_core import AllSettings, Context, InputError, MissingInput, OneOf, Output, step
from repl_core.errors import listed, warn

T = TypeVar("T")
Studies = dict[str, tuple[Parameters, Design]]
Samples = dict[str, Observed]
_SIMULATING = ("paths", "seed", "iterations", "tolerance", "saving_rule", "offer_draw")


@step(role="internal", needs=[OneOf("moments_on_file", "panels")], keys=["moments"])
def observed(moments_on_file: Samples | None, panels: dict[str, pd.DataFrame] | None) -> Output[Samples]:
    """Each sample's data moments."""
    found = moments_on_file or {sample: Observed.of(panel) for sample, panel in (panels or {}).items()}
    if not found:
        raise MissingInput("needs a panel or a moment file of the models chosen")
    return Output(found, _results("moments", {sample: data.moments for sample, data in found.items()}))


@step(role="internal", keys=["bootstrap"])
def variances(
    panels: dict[str, pd.DataFrame], bootstrap: int, seed: int, context: Context
) -> Output[dict[str, np.ndarray]]:
    """Resample each panel's couples."""
    if not panels:
        raise MissingInput("needs a panel of the models chosen")
    resample = functools.partial(resampling.variances, repetitions=bootstrap, seed=seed)
    spreads = context.map(
        resample, map(histories_of, panels.values()), "bootstrap", threads=True, resume=True
    )
    found = dict(zip(panels, spreads, strict=True))
    return Output(found, _results("bootstrap", {sample: np.sqrt(each) for sample, each in found.items()}))


def _results(target: str, values: Mapping[str, np.ndarray]) -> dict[str, float]:
    return {
        f"{target}.{sample}.{name}": value
        for sample, found in values.items()
        for name, value in zip(NAMES, found.tolist(), strict=True)
    }


@step(role="internal")
def studies(
    parameter_sets: dict[str, Parameters],
    observed: Samples,
    settings: Annotated[Settings, AllSettings(only=_SIMULATING)],
) -> Studies:
    """Each model whose sample is at hand, with how it is simulated."""
    how = {name: getattr(settings, name) for name in _SIMULATING}
    found = {
        model: (parameters, Design(observed[sample_of(model)].starts, **how))
        for model, parameters in parameter_sets.items()
        if sample_of(model) in observed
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


@step(role="internal")
def criteria(
    studies: Studies, observed: Samples, variances: dict[str, np.ndarray] | None
) -> dict[str, Criterion]:
    """Each model's criterion, with the variances of the authors' file, or else the bootstrap's."""
    found = {}
    for model in studies:
        data = observed[sample := sample_of(model)]
        spread = (variances or {})[sample] if data.variances is None else data.variances
        found[model] = Criterion.of(data.moments, spread, model in SAMPLES)
    return found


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
) -> Output[dict[str, T]]:
    """Compute something for each model, keeping it through a kill."""
    found, residuals = {}, {}
    for model, (parameters, design) in studies.items():
        if (done := context.load(model)) is None:
            with naming(model):
                value = compute(parameters, design, predictor := Predictor(context), f"{target} of {model}")
            context.save(model, done := (value, predictor.residual))
        found[model], residual = done
        if not math.isnan(residual):
            residuals[f"Bellman residual of {model}"] = residual
    return Output(found, solver=residuals)
