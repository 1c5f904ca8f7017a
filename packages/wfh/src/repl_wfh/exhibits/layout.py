"""The forms that every module's tables take: result keys, data files, and pages of the report."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np
import pandas as pd

from repl_core import Dataset, Output, Table
from repl_wfh.exhibits.labels import SECTOR_NOTE, SECTORS, label, occupation_names
from repl_wfh.model.matching import Match
from repl_wfh.model.occupations import Titles

V = TypeVar("V")


def keyed(prefix: str, table: pd.DataFrame) -> dict[str, float]:
    """Name each cell `<prefix>.<index>….<column>`. A missing value has no key."""
    stems = _stems(prefix, table)
    results: dict[str, float] = {}
    for name, column in table.items():
        values = column.tolist()
        results |= {f"{stems[at]}.{name}": values[at] for at in np.flatnonzero(column.notna()).tolist()}
    return results


def keys_of(prefix: str, table: pd.DataFrame) -> pd.DataFrame:
    """The result key of each cell."""
    stems = _stems(prefix, table)
    return pd.DataFrame({name: [f"{stem}.{name}" for stem in stems] for name in table}, table.index)


def _stems(prefix: str, table: pd.DataFrame) -> list[str]:
    entries = table.index.tolist()
    return [".".join(map(str, (prefix, *(at if isinstance(at, tuple) else (at,))))) for at in entries]


def titles_of(titles: Titles, level: str) -> pd.Series:
    return titles.broad_and_combined if level == "broad" else getattr(titles, level)


def dataset(name: str, about: str, table: pd.DataFrame, titles: Titles | None = None) -> Dataset:
    """A table as CSV, labelled workbook and Stata file, with the titles of its occupations."""
    frame = table.rename(columns=lambda column: column.replace(".", "_")).copy().reset_index()
    level = next((name for name in ("broad", "minor", "major") if name in frame), None)
    if level and titles:
        frame.insert(
            frame.columns.get_loc(level) + 1, "occupation", frame[level].map(titles_of(titles, level))
        )
    return Dataset(name, about, frame, {column: label(column) for column in frame}, ("csv", "xlsx", "dta"))


def by_occupation(
    name: str,
    title: str,
    table: pd.DataFrame,
    digits: Mapping[str, int],
    titles: Titles,
    notes: Sequence[str] = (),
    appendix: bool = True,
) -> Table:
    """Show the columns named in `digits`, with a row an occupation and any sectors side by side."""
    frame, level = table[list(digits)].rename(columns=label), table.index.names[0]
    if "sector" in table.index.names:
        sectors = table.index.get_level_values("sector")
        frame = pd.concat(
            {SECTORS[s]: frame[sectors == s].droplevel("sector") for s in "CS"}, axis=1
        ).sort_index()
        notes = [*notes, SECTOR_NOTE]
    frame = frame.set_axis(occupation_names(frame.index, titles_of(titles, level)))
    shown = {label(column): decimals for column, decimals in digits.items()}
    return Table(name, title, frame, digits=shown, notes=notes, appendix=appendix)


def with_matches(output: Output[V], name: str, title: str, *matches: Match) -> Output[V]:
    """Add the rows and the weight that a step's merges left unmatched, as results and as a table."""
    results, rows = dict(output.results), {}
    for found in matches:
        results[f"unmatched.{found.name}.rows"] = found.lost_rows
        results[f"unmatched.{found.name}.weight"] = found.lost_weight
        rows[found.about] = {
            "Rows": found.rows,
            "Unmatched": found.lost_rows,
            "Their weight": found.lost_weight,
            "% of weight": 100 * found.lost_weight / found.weight if found.weight else np.nan,
            "Weight is": found.unit,
            "Largest": found.lost_codes,
        }
    frame, digits = pd.DataFrame.from_dict(rows, "index").rename_axis("Merge"), {"": 0, "% of weight": 2}
    table = Table(f"unmatched/{name}", f"{title}: what did not match", frame, digits=digits, appendix=True)
    return dataclasses.replace(output, results=results, exhibits=[*output.exhibits, table])
