"""The steps that set up each model's data, starting points and criterion."""

import functools
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Literal, TypeVar

import numpy as np
import pandas as pd

from repl_added_worker.model import bootstrap
from repl_added_worker.model.catalogue import NAMES
from repl_added_worker.model.criterion import Target
from repl_added_worker.model.method import Measure, Method
from repl_added_worker.model.names import sample_of
from repl_added_worker.model.observed import Observed
from repl_added_worker.model.parameters import Infeasible, Parameters
from repl_added_worker.model.predict import Design, Predictor
from repl_added_worker.model.starts import StandInStarts
from repl_added_worker.settings import Settings
from repl_core import AllSettings, Context, InputError, MissingInput, OneOf, Output, step
from repl_core.errors import listed, warn

T = TypeVar("T")
Studies = dict[str, tuple[Parameters, Design]]
Samples = dict[str, Observed]
Spreads = dict[str, tuple[np.ndarray, np.ndarray]]


@step(role="internal", needs=[OneOf("moments_on_file", "panels")])
def samples(moments_on_file: Samples | None, panels: dict[str, pd.DataFrame] | None) -> Samples:
    """What is at hand of each sample."""
    found = moments_on_file or {sample: Observed.of(panel) for sample, panel in (panels or {}).items()}
    if not found:
        raise MissingInput("needs a panel or a moment file of the models chosen")
    return found


@step(role="internal", keys=["moments"])
def observed(
    samples: Samples, settings: Annotated[Settings, AllSettings(only=Measure.names())]
) -> Output[Samples]:
    """Each sample's data moments."""
    found = {name: sample.measured(Measure.of(settings)) for name, sample in samples.items()}
    return Output(
        found, _results("moments", {name: data.known(data.moments) for name, data in found.items()})
    )


@step(role="internal", keys=["bootstrap"])
def spreads(
    panels: dict[str, pd.DataFrame],
    settings: Annotated[
        Settings, AllSettings(only=("bootstrap", "seed", "window", "definitions", "price_level"))
    ],
    context: Context,
) -> Output[Spreads]:
    """Each panel's bootstrap means and variances."""
    if not panels:
        raise MissingInput("needs a panel of the models chosen")
    measure = Measure.of(settings)
    data = {name: Observed.of(panel).measured(measure) for name, panel in panels.items()}
    resample = functools.partial(
        bootstrap.spread, repetitions=settings.bootstrap, seed=settings.seed, measure=measure
    )
    histories = [sample.histories for sample in data.values() if sample.histories]
    found = dict(
        zip(data, context.map(resample, histories, "bootstrap", threads=True, resume=True), strict=True)
    )
    return Output(
        found, _results("bootstrap", {name: data[name].known(np.sqrt(found[name][1])) for name in found})
    )


def _results(target: str, values: Mapping[str, np.ndarray]) -> dict[str, float]:
    return {
        f"{target}.{sample}.{name}": value
        for sample, found in values.items()
        for name, value in zip(NAMES, found.tolist(), strict=True)
    }


@step(role="internal")
def studies(
    parameter_sets: dict[str, Parameters],
    samples: Samples,
    settings: Annotated[Settings, AllSettings(only=("paths", "seed", *Method.names()))],
) -> Studies:
    """Each model whose sample is at hand, with how it is simulated."""
    found, absent, method = {}, [], Method.of(settings)
    for model, parameters in parameter_sets.items():
        sample = samples.get(sample_of(model))
        if sample is None or (parameters.has_wealth and not sample.has_wealth):
            absent.append(model)
            continue
        sample.check_suits(parameters, method, f"The sample {sample_of(model)}")
        found[model] = parameters, Design(sample.starts, settings.paths, settings.seed, method)
    if not found:
        name = sample_of(absent[0])
        raise MissingInput(
            f"needs jsdata_{name}.out with wealth"
            if name in samples
            else f"needs jsdata_{name}.out or sippmomx_{name}.out"
        )
    if absent:
        warn(f"{listed(absent)} cannot be simulated, for lack of a panel with wealth or a moment file.")
    if drawn := [model for model, (_, design) in found.items() if isinstance(design.starts, StandInStarts)]:
        warn(
            f"There is no couple panel for {listed(drawn)}, so we draw the starting couples from the data "
            "moments. The authors' start from the panel, which `repl fetch added_worker` gets."
        )
    return found


@step(role="internal")
def targets(
    studies: Studies, observed: Samples, spreads: Spreads | None, weights: Literal["sample", "model"]
) -> dict[str, Target]:
    """What each model is fitted to, with the variances of the authors' file, or else the bootstrap's."""
    found = {}
    for model in studies:
        data = observed[sample := sample_of(model)]
        found[model] = Target(
            data, (spreads or {})[sample][1] if data.variances is None else data.variances, weights == "model"
        )
        if data.histories is None and data.measure.as_named:
            warn(
                "Without a panel, the moments keep the authors' definitions. The criterion therefore leaves "
                "out those that no longer mean the same in the model: her overall job-finding rate, entries "
                "to a status, and the top wage bracket."
            )
    return found


@contextmanager
def naming(model: str) -> Iterator[None]:
    """Say which model's parameters proved infeasible while it was being solved."""
    try:
        yield
    except Infeasible as reason:
        raise InputError(f"The parameters of {model} are infeasible: {reason}") from None


def for_each_model(
    compute: Callable[[str, Predictor, str], T],
    studies: Studies,
    context: Context,
    target: str,
) -> Output[dict[str, T]]:
    """Compute something for each model, keeping it through a kill."""
    found, residuals = {}, {}
    for model in studies:
        if (done := context.load(model)) is None:
            with naming(model):
                value = compute(model, predictor := Predictor(context), f"{target} of {model}")
            context.save(model, done := (value, predictor.residual))
        found[model], residual = done
        if not math.isnan(residual):
            residuals[f"Bellman residual of {model}"] = residual
    return Output(found, solver=residuals)
