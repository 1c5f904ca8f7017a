"""The data moments and their bootstrap."""

import functools
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from repl_added_worker.exhibits import labels
from repl_added_worker.model import bootstrap as resampling
from repl_added_worker.model.catalogue import NAMES, split
from repl_added_worker.model.observed import Observed
from repl_added_worker.model.panel import histories_of
from repl_added_worker.names import SAMPLES
from repl_core import Context, MissingInput, Output, Table


def moments(moments_on_file: dict[str, Observed] | None, panels: dict[str, pd.DataFrame] | None) -> Output:
    observed = moments_on_file or {sample: Observed.of(panel) for sample, panel in (panels or {}).items()}
    if not observed:
        raise MissingInput("needs a panel or a moment file of the models chosen")
    values = {sample: found.moments for sample, found in observed.items()}
    sources = [
        f"{SAMPLES[sample]}: {found.starts.couples:,} couples, from "
        + ("the authors' moment file." if found.histories is None else "the panel.")
        for sample, found in observed.items()
    ]
    return Output(
        observed,
        _results("moments", values),
        block_tables("moments", "Data moments", _frame(values), sources),
    )


def bootstrap(panels: dict[str, pd.DataFrame], bootstrap: int, seed: int, context: Context) -> Output:
    if not panels:
        raise MissingInput("needs a panel of the models chosen")
    resample = functools.partial(resampling.variances, repetitions=bootstrap, seed=seed)
    found = context.map(resample, map(histories_of, panels.values()), "bootstrap", threads=True, resume=True)
    variances = dict(zip(panels, found, strict=True))
    deviations = {sample: np.sqrt(values) for sample, values in variances.items()}
    notes = [f"Over {bootstrap:,} resamples of couples."]
    tables = block_tables("bootstrap", "Bootstrap standard deviations", _frame(deviations), notes)
    return Output(variances, _results("bootstrap", deviations), tables)


def _results(target: str, values: Mapping[str, np.ndarray]) -> dict[str, float]:
    return {
        f"{target}.{sample}.{name}": value
        for sample, found in values.items()
        for name, value in zip(NAMES, found.tolist(), strict=True)
    }


def _frame(values: Mapping[str, np.ndarray]) -> pd.DataFrame:
    return pd.DataFrame(values, list(NAMES)).rename(columns=SAMPLES)


def block_tables(name: str, title: str, frame: pd.DataFrame, notes: Sequence[str]) -> list[Table]:
    """An appendix table for each block of moments, from a frame that is indexed by their names."""
    family = pd.Series([split(moment)[0] for moment in frame.index], frame.index)
    tables = []
    for block, (about, families) in labels.BLOCKS.items():
        rows = [moment for wanted in families.split() for moment in family.index[family == wanted]]
        if rows:
            part = frame.loc[rows].set_axis(pd.MultiIndex.from_tuples(map(labels.moment_label, rows)))
            is_large = ["$" in heading or "staying" in heading for heading, _ in part.index]
            digits = {row: 1 if large else 4 for row, large in zip(part.index, is_large, strict=True)}
            caption, all_notes = f"{title}: {about}", [*notes, labels.DOLLARS]
            tables.append(
                Table(f"{name}_{block}", caption, part, digits=digits, notes=all_notes, appendix=True)
            )
    return tables
