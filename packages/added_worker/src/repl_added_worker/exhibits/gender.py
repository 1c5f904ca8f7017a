"""The gender switch, in which wives take their husbands' parameters: Table 9."""

import dataclasses

import pandas as pd

from repl_added_worker.exhibits import labels
from repl_added_worker.exhibits.common import Studies, beside_paper, for_each_model, keyed, start_note
from repl_added_worker.model.experiments import SCENARIOS, levels, switched_economies
from repl_added_worker.model.parameters import Parameters
from repl_added_worker.model.predict import Design, Predictor
from repl_added_worker.model.starts import HusbandStarts
from repl_added_worker.names import SAMPLES
from repl_core import Context, MissingInput, Output, Table

_STARTS = {"own": "She starts from her own job", "husband": "She starts from a copy of his job"}


def gender(studies: Studies, context: Context) -> Output:
    if not (samples := {model: study for model, study in studies.items() if model in SAMPLES}):
        raise MissingInput("needs a model with wealth")
    found, solver = for_each_model(_levels, samples, context, "gender")
    results: dict[str, float] = {}
    details, notes = [], []
    stand_in = start_note(*(design for _, design in samples.values()))
    for sample, frames in found.items():
        for start, frame in frames.items():
            results |= keyed(f"gender.{sample}.{start}", frame)
        absent = [name for name in SCENARIOS if name not in frames["own"]]
        notes += [f"The scenario {name} of {sample} is left out: it is infeasible." for name in absent]
        details.append(_scenarios(sample, frames, stand_in))
    rows = {words: name for name, words in labels.OUTCOMES.items()}
    panels = {
        SAMPLES[sample]: beside_paper(
            results,
            rows,
            {"Base": f"gender.{sample}.own.base.{{}}", "Same": f"gender.{sample}.husband.market.{{}}"},
        )
        for sample in samples
    }
    same = "Same: the wife has her husband's offer and layoff rates, wage offers, and first status and wage."
    title, table_notes = "Wives in their husbands' labour market", [same, labels.OUTCOME_NOTE, *stand_in]
    table = Table("table_9", title, pd.concat(panels), "Table 9", labels.OUTCOME_DIGITS, notes=table_notes)
    return Output(results=results, exhibits=[table, *details], notes=notes, solver=solver)


def _levels(
    parameters: Parameters, design: Design, predictor: Predictor, label: str
) -> dict[str, pd.DataFrame]:
    """Outcomes by scenario, for each way of starting."""
    designs = {"own": design, "husband": dataclasses.replace(design, starts=HusbandStarts(design.starts))}
    return levels(
        {start: switched_economies(parameters, designs[start]) for start in designs}, predictor, label
    )


def _scenarios(sample: str, frames: dict[str, pd.DataFrame], stand_in: list[str]) -> Table:
    frame = pd.concat({_STARTS[start]: found.rename(labels.OUTCOMES) for start, found in frames.items()})
    columns = (
        "Columns say what she takes from him. Rates are those of offers and layoffs; offers are their wages."
    )
    return Table(
        f"gender_{sample}",
        f"Every gender scenario: {SAMPLES[sample].lower()}",
        frame.rename(columns=labels.SCENARIOS),
        digits=labels.OUTCOME_DIGITS,
        notes=[columns, labels.OUTCOME_NOTE, *stand_in],
        appendix=True,
    )
