"""The policy experiments: Tables 4, 6, 8 and E3."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from repl_added_worker.exhibits import labels
from repl_added_worker.exhibits.common import in_prices, key_grid, keyed, start_note, table_of
from repl_added_worker.exhibits.figures import added_worker_figure
from repl_added_worker.exhibits.simulations import Frames
from repl_added_worker.exhibits.studies import Samples
from repl_added_worker.model.experiments import POLICIES
from repl_added_worker.model.names import MODELS, SAMPLES
from repl_core import Output, Table, step

_EXPERIMENTS_NOTE = (
    "Base is in levels, and the experiments are changes from it. Layoffs: the monthly layoff rate rises by "
    "one point. Debt limit: s rises by 0.05. Transfer: income without a job rises by $100, or $50 each."
)
_OUTCOMES = {words: name for name, words in labels.OUTCOMES.items()}
_NONEMPLOYMENT = {words: name for words, name in _OUTCOMES.items() if name.startswith("nonemployment")}


@step
def policy(observed: Samples, policy_effects: Frames, price_level: float) -> Output:
    """Policy experiments: Tables 4, 6, 8 and E3."""
    results: dict[str, float] = {}
    notes = []
    for model, frames in policy_effects.items():
        for part, frame in frames.items():
            results |= keyed(f"policy.{model}{part}", frame)
        absent = [
            name for name in POLICIES if name not in frames[""] and (model in SAMPLES or name != "debt")
        ]
        notes += [f"The experiment {name} of {model} is left out: it is infeasible." for name in absent]
    with_wealth, without = (
        results.get(f"policy.{model}.layoff_h.nonemployment_w") for model in ("1hc", "1hca")
    )
    if with_wealth is not None and without is not None:
        results["policy.1hca.layoff_h.understatement"] = without - with_wealth
    drawn = start_note(observed, policy_effects)
    tables = in_prices(_tables(results, policy_effects, drawn), price_level)
    figure = added_worker_figure(results, ["Her nonemployment is among wives whose husband works.", *drawn])
    return Output(results=results, exhibits=[*tables, figure], notes=notes)


def _keys(prefix: str, outcomes: Mapping[str, str] = _OUTCOMES) -> pd.DataFrame:
    """A row for each outcome, and a column for each experiment."""
    return key_grid(
        outcomes, {words: f"policy.{prefix}.{name}.{{}}" for name, words in labels.POLICIES.items()}
    )


def _tables(results: Mapping[str, float], found: Frames, drawn: list[str]) -> list[Table]:
    def table(number: str, model: str, title: str, keys: pd.DataFrame, *more: str) -> Table:
        name = f"table_{number.lower()}" + ("" if model in ("", "1hc", "1hca") else f"_{model}")
        title += f": {MODELS[model].lower()}" if model else ""
        notes = [_EXPERIMENTS_NOTE, labels.OUTCOME_NOTE, *drawn, *more]
        return table_of(
            results,
            keys,
            name,
            title,
            label=f"Table {number}",
            digits=labels.OUTCOME_DIGITS,
            notes=notes,
            appendix=bool(more),
        )

    tables = []
    for model, parts in found.items():
        if model == "1hc":
            tables.append(table("4", model, "Policy experiments", _keys(model)))
            by_type = {f"Type {part[-1]}": _keys(model + part) for part in parts if part}
            tables.append(
                replace(
                    table("E3", model, "Policy experiments by type", pd.concat(by_type), labels.INFERRED),
                    keys=None,
                )
            )
        elif model not in SAMPLES:
            tables.append(table("6", model, "Policy experiments", _keys(model)))
    if samples := {MODELS[model]: _keys(model, _NONEMPLOYMENT) for model in found if model in SAMPLES}:
        tables.append(table("8", "", "Effects on nonemployment in each sample", pd.concat(samples)))
    return tables
