"""The headline effects with the original's numerical oddities corrected, one at a time and all together."""

import pandas as pd

from repl_added_worker.exhibits import labels
from repl_added_worker.exhibits.common import keyed, published, start_note
from repl_added_worker.exhibits.simulations import Frames
from repl_added_worker.exhibits.studies import Studies
from repl_added_worker.model.names import MODELS
from repl_added_worker.model.predict import Design
from repl_core import Output, Table, step

_VARIANTS = {
    "published": "As published",
    "converged": "Converged",
    "linear": "Linear saving",
    "exact": "Exact offers",
    "all": "All three",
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


@step(role="named")
def sensitivity(studies: Studies, variant_effects: Frames) -> Output:
    """The main effects with the original's faults corrected."""
    results: dict[str, float] = {}
    for model, frames in variant_effects.items():
        for variant, frame in frames.items():
            results |= keyed(f"sensitivity.{model}.{variant}", frame)
    tables = [_table(model, frames, studies[model][1]) for model, frames in variant_effects.items()]
    return Output(results=results, exhibits=tables)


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
            ours = {_VARIANTS[variant]: frame.get(name, {}).get(outcome) for variant, frame in frames.items()}
            rows[panel, labels.OUTCOMES[outcome]] = {"Paper": published().get(paper), **ours}
    frame = pd.DataFrame(rows, dtype=float).T.dropna(how="all").dropna(axis=1, how="all")
    title = f"Effects with the original's oddities corrected: {MODELS[model].lower()}"
    notes = [_NOTE, labels.OUTCOME_NOTE, *start_note(design)]
    return Table(f"sensitivity_{model}", title, frame, digits=labels.OUTCOME_DIGITS, notes=notes)
