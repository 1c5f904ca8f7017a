"""The data moments and their bootstrap."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from repl_added_worker.data.moment_files import moment_file
from repl_added_worker.exhibits import labels
from repl_added_worker.exhibits.common import in_prices
from repl_added_worker.exhibits.studies import Samples, Spreads
from repl_added_worker.model.catalogue import NAMES, split
from repl_added_worker.model.names import SAMPLES
from repl_core import Output, Table, step


@step
def moments(observed: Samples, price_level: float) -> Output:
    """The 2,323 data moments of each sample."""
    sources = [
        f"{SAMPLES[sample]}: {found.starts.couples:,} couples, from "
        + ("a moment file." if found.histories is None else "the panel.")
        for sample, found in observed.items()
    ]
    frame = _frame({sample: found.known(found.moments) for sample, found in observed.items()})
    return Output(exhibits=in_prices(block_tables("moments", "Data moments", frame, sources), price_level))


@step
def bootstrap(observed: Samples, spreads: Spreads, bootstrap: int, price_level: float) -> Output:
    """Their bootstrap standard deviations, and the moment files that hold both."""
    frame = _frame(
        {name: observed[name].known(np.sqrt(variances)) for name, (_, variances) in spreads.items()}
    )
    tables = block_tables(
        "bootstrap", "Bootstrap standard deviations", frame, [f"Over {bootstrap:,} resamples of couples."]
    )
    files = [
        moment_file(name, observed[name].moments, *spread)
        for name, spread in spreads.items()
        if observed[name].is_as_authors
    ]
    notes = [
        "A moment file is written only with wealth, and the authors' window, definitions and dollars."
    ] * (len(files) < len(spreads))
    return Output(exhibits=in_prices(tables, price_level), files=files, notes=notes)


def _frame(values: Mapping[str, np.ndarray]) -> pd.DataFrame:
    return pd.DataFrame(values, list(NAMES)).rename(columns=SAMPLES).dropna(how="all")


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
