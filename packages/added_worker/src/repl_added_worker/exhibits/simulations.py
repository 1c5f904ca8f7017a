"""The steps that solve and simulate. They import no labels, so relabelling an exhibit repeats none."""

import dataclasses
from typing import Any

import numpy as np
import pandas as pd

from repl_added_worker.exhibits.studies import Studies, for_each_model
from repl_added_worker.model.experiments import effects, levels, policy_economies, switched_economies
from repl_added_worker.model.names import SAMPLES
from repl_added_worker.model.parameters import Parameters
from repl_added_worker.model.predict import Design, Economy, Predictor
from repl_added_worker.model.starts import HusbandStarts
from repl_core import Context, MissingInput, Output, step

Frames = dict[str, dict[str, pd.DataFrame]]
_AS_PUBLISHED: dict[str, Any] = {"iterations": 15, "saving_rule": "reflected", "offer_draw": "shifted"}
_ALONE = {"converged": "iterations", "linear": "saving_rule", "exact": "offer_draw"}
_VARIANTS = {"published": {}, **{value: {name: value} for value, name in _ALONE.items()}}
_VARIANTS["all"] = {name: value for value, name in _ALONE.items()}


@step(role="internal")
def predictions(studies: Studies, context: Context) -> Output[dict[str, np.ndarray]]:
    """Predict each model's moments."""
    return for_each_model(_predict, studies, context, "fit")


@step(role="internal")
def policy_effects(studies: Studies, context: Context) -> Output[Frames]:
    """Simulate the policy experiments."""
    return for_each_model(_effects, studies, context, "policy")


@step(role="internal")
def gender_levels(studies: Studies, context: Context) -> Output[Frames]:
    """Simulate wives with their husbands' parameters."""
    if not (samples := {model: study for model, study in studies.items() if model in SAMPLES}):
        raise MissingInput("needs a model with wealth")
    return for_each_model(_levels, samples, context, "gender")


@step(role="internal")
def variant_effects(studies: Studies, context: Context) -> Output[Frames]:
    """Simulate the main experiments with each fault corrected."""
    return for_each_model(_variants, studies, context, "sensitivity")


def _predict(parameters: Parameters, design: Design, predictor: Predictor, label: str) -> np.ndarray:
    return predictor.moments([Economy.of(parameters, design)], label)[0]


def _effects(
    parameters: Parameters, design: Design, predictor: Predictor, label: str
) -> dict[str, pd.DataFrame]:
    """The effects on all couples and on each type alone, by what their keys add to the model's name."""
    economies = {"": (pooled := policy_economies(parameters, design))}
    for at, kind in enumerate(parameters.shares):
        economies[f".type{kind}"] = {name: economy.types_alone()[at] for name, economy in pooled.items()}
    return effects(economies, predictor, label)


def _levels(
    parameters: Parameters, design: Design, predictor: Predictor, label: str
) -> dict[str, pd.DataFrame]:
    """Outcomes by scenario, for each way of starting."""
    designs = {"own": design, "husband": dataclasses.replace(design, starts=HusbandStarts(design.starts))}
    return levels(
        {start: switched_economies(parameters, designs[start]) for start in designs}, predictor, label
    )


def _variants(
    parameters: Parameters, design: Design, predictor: Predictor, label: str
) -> dict[str, pd.DataFrame]:
    economies = {}
    for variant, changes in _VARIANTS.items():
        every = policy_economies(parameters, dataclasses.replace(design, **_AS_PUBLISHED | changes))
        economies[variant] = {
            name: every[name] for name in ("base", "layoff_h", "layoff_w", "transfer_h") if name in every
        }
    return effects(economies, predictor, label)
