"""The policy experiments: Tables 4, 6, 8 and E3."""

from collections.abc import Mapping

import pandas as pd

from repl_added_worker.exhibits import labels
from repl_added_worker.exhibits.common import beside_paper, keyed, start_note
from repl_added_worker.exhibits.simulations import Frames
from repl_added_worker.exhibits.studies import Studies
from repl_added_worker.model.experiments import POLICIES
from repl_added_worker.model.names import MODELS, SAMPLES
from repl_core import Output, Table, step

_EXPERIMENTS_NOTE = (
    "Base is in levels, and the experiments are changes from it. Layoffs: the monthly layoff rate rises by "
    "one point. Debt limit: s rises by 0.05. Transfer: income without a job rises by $100, or $50 each."
)
_WEALTH_NOTE = "The paper's wealth row is not reproduced from the stand-in starting points, even in sign."


@step
def policy(studies: Studies, policy_effects: Frames) -> Output:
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
    return Output(results=results, exhibits=_tables(results, studies), notes=notes)


def _by_outcome(results: Mapping[str, float], prefix: str) -> pd.DataFrame:
    """A column for each experiment, and for each outcome our row above the paper's."""
    experiments = {words: name for name, words in labels.POLICIES.items()}
    outcomes = {words: f"policy.{prefix}.{{}}.{name}" for name, words in labels.OUTCOMES.items()}
    return beside_paper(results, experiments, outcomes).T


def _nonemployment(results: Mapping[str, float], model: str) -> pd.DataFrame:
    experiments = {words: name for name, words in labels.POLICIES.items()}
    names = ("nonemployment_h", "nonemployment_w")
    outcomes = {labels.OUTCOMES[name]: f"policy.{model}.{{}}.{name}" for name in names}
    return beside_paper(results, experiments, outcomes)


def _tables(results: Mapping[str, float], studies: Studies) -> list[Table]:
    stand_in = start_note(*(design for _, design in studies.values()))

    def table(number: str, model: str, title: str, frame: pd.DataFrame, *more: str) -> Table:
        name = f"table_{number.lower()}" + ("" if model in ("", "1hc", "1hca") else f"_{model}")
        notes = [_EXPERIMENTS_NOTE, labels.OUTCOME_NOTE, *stand_in, *more]
        title += f": {MODELS[model].lower()}" if model else ""
        return Table(name, title, frame, f"Table {number}", labels.OUTCOME_DIGITS, notes=notes)

    tables = []
    for model, (parameters, design) in studies.items():
        if model == "1hc":
            caveat = [_WEALTH_NOTE] * len(start_note(design))
            tables.append(table("4", model, "Policy experiments", _by_outcome(results, model), *caveat))
            by_type = {f"Type {kind}": _by_outcome(results, f"1hc.type{kind}") for kind in parameters.shares}
            frame = pd.concat(by_type).droplevel(2)
            tables.append(table("E3", model, "Policy experiments by type", frame, labels.INFERRED))
        elif not parameters.has_wealth:
            tables.append(table("6", model, "Policy experiments", _by_outcome(results, model)))
    if samples := {MODELS[model]: _nonemployment(results, model) for model in studies if model in SAMPLES}:
        tables.append(table("8", "", "Effects on nonemployment in each sample", pd.concat(samples)))
    return tables
