"""The headline effects with the original's numerical oddities corrected, one at a time and all together."""

import dataclasses
from typing import Any

import pandas as pd

from repl_added_worker.exhibits import labels
from repl_added_worker.exhibits.common import Studies, for_each_model, keyed, published, start_note
from repl_added_worker.model.experiments import effects, policy_economies
from repl_added_worker.model.parameters import Parameters
from repl_added_worker.model.predict import Design, Predictor
from repl_added_worker.names import MODELS
from repl_core import Context, Output, Table

_AS_PUBLISHED: dict[str, Any] = {"iterations": 15, "saving_rule": "reflected", "offer_draw": "shifted"}
_VARIANTS: dict[str, tuple[str, dict[str, Any]]] = {
    "published": ("As published", {}),
    "converged": ("Converged", {"iterations": "converged"}),
    "linear": ("Linear saving", {"saving_rule": "linear"}),
    "exact": ("Exact offers", {"offer_draw": "exact"}),
    "all": ("All three", {"iterations": "converged", "saving_rule": "linear", "offer_draw": "exact"}),
}
_EXPERIMENTS = {
    "base": "Levels",
    "layoff_h": "His layoff rate one point higher",
    "layoff_w": "Her layoff rate one point higher",
    "transfer_h": "His income without a job $100 higher",
}
_NOTE = (
    "As published: 15 Bellman steps, reversed weights in the saving rule, and offers that count the "
    "lowest wage twice. Every column has the same parameters, which were estimated under the oddities."
)


def sensitivity(studies: Studies, context: Context) -> Output:
    found, solver = for_each_model(_effects, studies, context, "sensitivity")
    results: dict[str, float] = {}
    for model, frames in found.items():
        for variant, frame in frames.items():
            results |= keyed(f"sensitivity.{model}.{variant}", frame)
    tables = [_table(model, frames, studies[model][1]) for model, frames in found.items()]
    return Output(results=results, exhibits=tables, solver=solver)


def _effects(
    parameters: Parameters, design: Design, predictor: Predictor, label: str
) -> dict[str, pd.DataFrame]:
    economies = {}
    for variant, (_, changes) in _VARIANTS.items():
        every = policy_economies(parameters, dataclasses.replace(design, **_AS_PUBLISHED | changes))
        economies[variant] = {name: economy for name, economy in every.items() if name in _EXPERIMENTS}
    return effects(economies, predictor, label)


def _table(model: str, frames: dict[str, pd.DataFrame], design: Design) -> Table:
    rows = {}
    for name, panel in _EXPERIMENTS.items():
        for outcome in (
            "nonemployment_h",
            "nonemployment_w",
            *(("wage_h", "wage_w", "wealth") if name == "base" else ()),
        ):
            paper = (
                f"gender.{model}.own.base.{outcome}" if name == "base" else f"policy.{model}.{name}.{outcome}"
            )
            ours = {
                _VARIANTS[variant][0]: frame.get(name, {}).get(outcome) for variant, frame in frames.items()
            }
            rows[panel, labels.OUTCOMES[outcome]] = {"Paper": published().get(paper), **ours}
    frame = pd.DataFrame(rows, dtype=float).T.dropna(how="all").dropna(axis=1, how="all")
    title = f"Effects with the original's oddities corrected: {MODELS[model].lower()}"
    notes = [_NOTE, labels.OUTCOME_NOTE, *start_note(design)]
    return Table(f"sensitivity_{model}", title, frame, digits=labels.OUTCOME_DIGITS, notes=notes)
