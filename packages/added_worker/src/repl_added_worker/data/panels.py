"""Couple panels: the authors' `jsdata` files, a user's own table, and what the SIPP gives."""

import dataclasses

import numpy as np
import pandas as pd

from repl_added_worker.model.names import SAMPLES, samples_of
from repl_added_worker.model.panel import COLUMNS
from repl_added_worker.model.tally import LONGEST_PATH
from repl_core import (
    Column,
    DataFile,
    InputError,
    OneOf,
    TextFile,
    check_frame,
    read_header,
    read_matrix,
    read_table,
    step,
)
from repl_core.errors import listed, warn

UNOBSERVED = -9
MOST_COUPLES = 200_000
_FLAGS = [f"{flag}_{m}" for flag in ("new_job", "quit") for m in "hw"]
_RULES = (
    Column("couple", "any"),
    Column("month", "integer"),
    *(Column(f"employed_{m}", "integer", choices=(0, 1)) for m in "hw"),
    *(Column(flag, "integer", choices=(-1, 0, 1), optional=True, missing=True) for flag in _FLAGS),
    *(Column(f"wage_{m}", missing=True, max=1e9) for m in "hw"),
    Column("wealth", missing=True, min=-1e12, max=1e12),
)


def read_panel(file: DataFile) -> pd.DataFrame:
    """Read a table by its column names or, if it has none, as the authors' 13 columns."""
    if _has_names(file):
        rules = [dataclasses.replace(rule, kind="text") if rule.name == "couple" else rule for rule in _RULES]
        return checked_panel(read_table(file, rules), str(file))
    return checked_panel(pd.DataFrame(read_matrix(file, columns=len(COLUMNS)), columns=COLUMNS), str(file))


def _has_names(file: DataFile) -> bool:
    try:
        names = {"_".join(name.lower().split()) for name in read_header(file)}
    except InputError:
        return False  # reading it as a matrix will say what is wrong
    return bool(names & set(COLUMNS))


def checked_panel(frame: pd.DataFrame, where: str) -> pd.DataFrame:
    """Check a panel. Unobserved wealth becomes NaN, unknown flags -1, and wages without a job 0."""
    panel = check_frame(frame, _RULES, where).reset_index(drop=True)
    panel[_FLAGS] = panel.reindex(columns=_FLAGS).fillna(-1)
    panel["wealth"] = panel.wealth.mask(panel.wealth == UNOBSERVED)
    panel[["wage_h", "wage_w"]] = panel[["wage_h", "wage_w"]].where(
        panel[["employed_h", "employed_w"]].to_numpy() == 1, 0
    )
    is_first, by_couple = panel.couple != panel.couple.shift(), panel.groupby("couple", sort=False)
    faults = {
        "has rows that are not adjacent. Sort by couple and month": is_first & panel.couple.duplicated(),
        "has months that repeat or go back. Sort by couple and month": ~is_first & (panel.month.diff() <= 0),
        f"has more than {LONGEST_PATH} months, which is the limit": by_couple.cumcount() >= LONGEST_PATH,
        "has no month with observed wealth. Drop it": by_couple.wealth.transform("count") == 0,
        "has an employed spouse with a negative wage or none. Write 0 if it is unknown": ~(
            (panel.wage_h >= 0) & (panel.wage_w >= 0)
        ),
    }
    for fault, rows in faults.items():
        if rows.any():
            couple = str(panel.couple[rows.idxmax()]).removesuffix(".0")
            raise InputError(f"{where}, row {rows.idxmax() + 1}: couple {couple} {fault}.")
    if by_couple.ngroups > MOST_COUPLES:
        raise InputError(f"{where}: has {by_couple.ngroups:,} couples; the limit is {MOST_COUPLES:,}.")
    if (gaps := ~is_first & (panel.month.diff() > 1)).any():
        warn(
            f"{where}: {panel.couple[gaps].nunique()} couple(s) skip months. Their rows count as consecutive."
        )
    return panel


def panel_file(sample: str, panel: pd.DataFrame) -> TextFile:
    """A panel in the authors' layout."""
    table = panel.reindex(columns=COLUMNS, fill_value=0).fillna({"wealth": UNOBSERVED}).to_numpy(float)
    text = "".join(" %9d" * len(COLUMNS) % tuple(row) + "\n" for row in np.rint(table).astype(int).tolist())
    return TextFile(f"jsdata_{sample}.out", f"The couple panel of {sample}, in the authors' layout", text)


@step(role="internal")
def panels_on_file(
    panel_files: dict[str, DataFile], sample: dict[str, pd.DataFrame] | None, models: tuple[str, ...]
) -> dict[str, pd.DataFrame]:
    """Each sample's panel file, or failing that the panel built from the SIPP."""
    found = dict(sample or {})
    for name in samples_of(models):
        files = [panel_files[stem] for stem in (f"jsdata_{name}", f"jsdatx_{name}") if stem in panel_files]
        if len(files) > 1 and files[0].checksum() != files[1].checksum():
            raise InputError(f"Two different files could be the panel of {name}: {listed(files)}. Keep one.")
        if files:
            found[name] = read_panel(files[0])
    return {name: found[name] for name in SAMPLES if name in found}


@step(role="internal", needs=[OneOf("panels_on_file", "sample")])
def panels(
    panels_on_file: dict[str, pd.DataFrame] | None, sample: dict[str, pd.DataFrame] | None
) -> dict[str, pd.DataFrame]:
    """Each sample's panel."""
    return panels_on_file or sample or {}
