"""The gender switch, in which wives take their husbands' parameters: Table 9."""

import pandas as pd

from repl_added_worker.exhibits import labels
from repl_added_worker.exhibits.common import in_prices, key_grid, keyed, start_note, table_of
from repl_added_worker.exhibits.simulations import Frames
from repl_added_worker.exhibits.studies import Samples
from repl_added_worker.model.experiments import SCENARIOS
from repl_added_worker.model.names import SAMPLES
from repl_core import Output, Table, step

_STARTS = {"own": "She starts from her own job", "husband": "She starts from a copy of his job"}


@step
def gender(observed: Samples, gender_levels: Frames, price_level: float) -> Output:
    """The gender switch: Table 9."""
    results: dict[str, float] = {}
    details, notes, changes = [], [], {}
    drawn = start_note(observed, gender_levels)
    for sample, frames in gender_levels.items():
        for start, frame in frames.items():
            results |= keyed(f"gender.{sample}.{start}", frame)
        if "market" in frames["husband"]:
            changes[sample] = pd.DataFrame({"change": frames["husband"].market - frames["own"].base})
            results |= keyed(f"gender.{sample}", changes[sample])
        absent = [name for name in SCENARIOS if name not in frames["own"]]
        notes += [f"The scenario {name} of {sample} is left out: it is infeasible." for name in absent]
        details.append(_scenarios(sample, frames, drawn))
    if changes.keys() == SAMPLES.keys():
        mean = pd.concat(changes, axis=1).mean(axis=1, skipna=False)
        results |= keyed("gender.mean", mean.to_frame("change"))
    rows = {words: name for name, words in labels.OUTCOMES.items()}
    columns = {"Base": "own.base", "Same": "husband.market", "Change": "change"}
    keys = {
        SAMPLES[sample]: key_grid(
            rows, {words: f"gender.{sample}.{part}.{{}}" for words, part in columns.items()}
        )
        for sample in gender_levels
    }
    same = "Same: the wife has her husband's offer and layoff rates, wage offers, and first status and wage."
    title, table_notes = "Wives in their husbands' labour market", [same, labels.OUTCOME_NOTE, *drawn]
    table = table_of(
        results,
        pd.concat(keys),
        "table_9",
        title,
        label="Table 9",
        digits=labels.OUTCOME_DIGITS,
        notes=table_notes,
    )
    return Output(results=results, exhibits=in_prices([table, *details], price_level), notes=notes)


def _scenarios(sample: str, frames: dict[str, pd.DataFrame], drawn: list[str]) -> Table:
    frame = pd.concat({_STARTS[start]: found.rename(labels.OUTCOMES) for start, found in frames.items()})
    columns = (
        "Columns say what she takes from him. Rates are those of offers and layoffs; offers are their wages."
    )
    return Table(
        f"gender_{sample}",
        f"Every gender scenario: {SAMPLES[sample].lower()}",
        frame.rename(columns=labels.SCENARIOS),
        digits=labels.OUTCOME_DIGITS,
        notes=[columns, labels.OUTCOME_NOTE, *drawn],
        appendix=True,
    )
