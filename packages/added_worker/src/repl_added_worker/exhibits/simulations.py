"""The steps that solve, simulate and search. They import no labels, so relabelling repeats none of them."""

import functools
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd

from repl_added_worker.exhibits.studies import Studies, for_each_model, naming
from repl_added_worker.model import labelled, standard_errors
from repl_added_worker.model.criterion import Criterion, Target
from repl_added_worker.model.estimation import Estimate, fit_parameters, free_parameters, warn_of_bias
from repl_added_worker.model.experiments import effects, levels, policy_economies, switched_economies
from repl_added_worker.model.faults import FAULTS
from repl_added_worker.model.method import PUBLISHED, Method
from repl_added_worker.model.names import SAMPLES, file_stem, sample_of
from repl_added_worker.model.parameters import Couple, Parameters
from repl_added_worker.model.predict import Economy, Predictor
from repl_added_worker.model.solve import solve
from repl_added_worker.model.starts import HusbandStarts
from repl_added_worker.model.twins import twin_curves
from repl_added_worker.settings import Settings
from repl_core import (
    AllSettings,
    Context,
    InputError,
    MissingInput,
    Output,
    audit_variants,
    corrections,
    step,
)
from repl_core.errors import listed, warn

Frames = dict[str, dict[str, pd.DataFrame]]
# By model and type: the values at a few states, and the arrays at more.
Solutions = dict[tuple[str, int], tuple[dict[str, float], dict[str, np.ndarray]]]
_SOLVING = tuple(name for name in Method.names() if name not in ("saving_rule", "offer_draw"))
# The faults that bear on the experiments. The others lie in what is measured for estimation.
_BEHAVIOURAL = [fault for fault in FAULTS if fault.name in Method.names()]


@step(role="internal")
def solutions(
    parameter_sets: dict[str, Parameters],
    settings: Annotated[Settings, AllSettings(only=(*_SOLVING, "solution_stride"))],
    context: Context,
) -> Solutions:
    """Solve each type's problem."""
    types: dict[tuple[str, int], tuple[str, Couple]] = {}
    for model, parameters in parameter_sets.items():
        with naming(model):
            types |= {
                (model, kind): (model, parameters.couple(kind, Method.of(settings)))
                for kind in parameters.shares
            }
    summarise = functools.partial(_solution, stride=settings.solution_stride)
    found = context.map(summarise, types.values(), "types", threads=True, resume=settings.iterations != 15)
    return dict(zip(types, found, strict=True))


def _solution(task: tuple[str, Couple], stride: int) -> tuple[dict[str, float], dict[str, np.ndarray]]:
    with naming(task[0]):
        solved = solve(task[1])
    return labelled.at_a_few_states(solved), labelled.arrays_of(solved, stride)


@step(role="internal")
def curves(
    parameter_sets: dict[str, Parameters],
    settings: Annotated[Settings, AllSettings(only=_SOLVING)],
    context: Context,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The reservation wages of a couple of identical spouses."""
    if "1hc" not in parameter_sets:
        raise MissingInput("needs the model 1hc (para_1hct.out)")
    with naming("1hc"):
        return twin_curves(parameter_sets["1hc"], Method.of(settings), context)


@step(role="internal")
def predictions(
    studies: Studies, targets: dict[str, Target], context: Context
) -> Output[dict[str, tuple[np.ndarray, Criterion]]]:
    """Each model's predicted moments, and the criterion that weighs them."""

    def predict(model: str, predictor: Predictor, label: str) -> tuple[np.ndarray, Criterion]:
        criterion = targets[model].criterion(*studies[model])
        return predictor.moments([Economy.of(*studies[model], criterion.measure)], label)[0], criterion

    return for_each_model(predict, studies, context, "fit")


@step(role="internal")
def policy_effects(studies: Studies, context: Context) -> Output[Frames]:
    """The experiments' effects on all couples and on each type alone."""

    def simulate(model: str, predictor: Predictor, label: str) -> dict[str, pd.DataFrame]:
        economies = {"": (pooled := policy_economies(*studies[model]))}
        for at, kind in enumerate(studies[model][0].shares):
            economies[f".type{kind}"] = {name: economy.types_alone()[at] for name, economy in pooled.items()}
        return effects(economies, predictor, label)

    return for_each_model(simulate, studies, context, "policy")


@step(role="internal")
def gender_levels(studies: Studies, context: Context) -> Output[Frames]:
    """The outcomes when wives have their husbands' parameters, for each way of starting."""

    def simulate(model: str, predictor: Predictor, label: str) -> dict[str, pd.DataFrame]:
        parameters, design = studies[model]
        designs = {"own": design, "husband": replace(design, starts=HusbandStarts(design.starts))}
        return levels(
            {start: switched_economies(parameters, designs[start]) for start in designs}, predictor, label
        )

    if not (with_wealth := {model: study for model, study in studies.items() if model in SAMPLES}):
        raise MissingInput("needs a model with wealth")
    return for_each_model(simulate, with_wealth, context, "gender")


def _variants() -> dict[str, dict[str, Any]]:
    """An audit's variants, each named by its correction. `all` has kept its meaning of the first three."""
    audited, cures = audit_variants(_BEHAVIOURAL), corrections(_BEHAVIOURAL)
    named = {str(cures.get(name, name)): changes for name, changes in audited.items()}
    return named | {"all": corrections(_BEHAVIOURAL[:3]), "corrected": cures}


@step(role="internal")
def variant_effects(studies: Studies, context: Context) -> Output[Frames]:
    """The main experiments, with each fault corrected."""

    def simulate(model: str, predictor: Predictor, label: str) -> dict[str, pd.DataFrame]:
        (parameters, design), economies = studies[model], dict[str, dict[str, Economy]]()
        as_published = {fault.name: getattr(PUBLISHED, fault.name) for fault in _BEHAVIOURAL}
        for variant, changes in _variants().items():
            every = policy_economies(
                parameters, replace(design, method=replace(design.method, **as_published | changes))
            )
            economies[variant] = {
                name: every[name] for name in ("base", "layoff_h", "layoff_w", "transfer_h") if name in every
            }
        return effects(economies, predictor, label)

    return for_each_model(simulate, studies, context, "sensitivity")


@step(
    role="internal",
    when=lambda settings: None if settings.free else "needs the setting free, such as --set free=all",
)
def estimate_searches(
    studies: Studies,
    targets: dict[str, Target],
    free_on_file: dict[str, tuple[str, ...]] | None,
    free: tuple[str, ...],
    search_iterations: int,
    context: Context,
) -> dict[str, Estimate]:
    """Minimise each model's criterion."""
    on_file, found = free_on_file or {}, {}
    if "file" in free and (absent := [model for model in studies if model not in on_file]):
        raise InputError(f"free=file needs the file orpar_{file_stem(absent[0])}.out.")
    names = {
        model: free_parameters(start, free, on_file.get(model, ())) for model, (start, _) in studies.items()
    }
    if not any(names.values()):
        raise InputError(f"free={','.join(free)} leaves nothing to estimate in {listed(studies)}.")
    for model, (start, design) in studies.items():
        if not names[model]:
            warn(f"{model} has none of the free parameters, and was not estimated.")
            continue
        warn_of_bias(targets[model])
        with naming(model):
            found[model] = fit_parameters(
                start, names[model], targets[model], design, search_iterations, context, model
            )
    return found


@step(
    role="internal",
    when=lambda settings: None if settings.errors else "needs the setting errors, such as --set errors=paper",
)
def error_estimates(
    studies: Studies,
    targets: dict[str, Target],
    errors: Literal["paper", "gauss_newton", "sandwich"] | None,
    bootstrap: int,
    context: Context,
) -> Output[dict[str, dict[str, float]]]:
    """Each model's standard errors."""

    def compute(model: str, predictor: Predictor, label: str) -> dict[str, float]:
        assert errors
        parameters, design = studies[model]
        criterion, panel = targets[model].criterion(parameters, design), targets[model].observed.histories
        predictor.moments([Economy.of(parameters, design, criterion.measure)])  # refuses infeasible ones
        problem = standard_errors.Problem(parameters, free_parameters(parameters, ["all"]), criterion, design)
        return standard_errors.compute(problem, errors, predictor, panel, bootstrap, label)

    absent = [
        model for model in studies if errors == "sandwich" and targets[model].observed.histories is None
    ]
    if len(absent) == len(studies):
        raise MissingInput(f"errors=sandwich needs a couple panel, such as jsdata_{sample_of(absent[0])}.out")
    if absent:
        warn(f"{listed(absent)} has no sandwich standard errors, for lack of a panel.")
    return for_each_model(
        compute, {model: studies[model] for model in studies if model not in absent}, context, "errors"
    )
