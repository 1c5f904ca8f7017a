"""Couple panels: the authors' `jsdata` files, a user's own table, and what the SIPP gives."""

import dataclasses
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from repl_added_worker.data.authors_text import is_the_authors
from repl_added_worker.model.names import SAMPLES, samples_of
from repl_added_worker.model.panel import COLUMNS
from repl_core import (
    Column,
    DataFile,
    InputError,
    OneOf,
    Output,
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
    Column("month", "any"),
    *(Column(f"employed_{m}", "integer", choices=(0, 1)) for m in "hw"),
    *(Column(flag, "integer", choices=(-1, 0, 1), optional=True, missing=True) for flag in _FLAGS),
    *(Column(f"wage_{m}", missing=True, max=1e12) for m in "hw"),
    Column("wealth", optional=True, missing=True, min=-1e15, max=1e15),
)
_MOST_MONTHS = 1200
_WHOLE = re.compile(r"\s*-?\d+([.,]0+)?\s*")
_WEIGHT = re.compile(r"weight|wgt|^wt", re.IGNORECASE)


def read_panel(file: DataFile) -> pd.DataFrame:
    """Read a table by its column names or, if it has none, as the authors' 13 columns."""
    if names := _names(file):
        _name_weights(names, str(file))
        rules = [dataclasses.replace(rule, kind="text") if rule.kind == "any" else rule for rule in _RULES]
        return checked_panel(read_table(file, rules), str(file))
    return checked_panel(pd.DataFrame(read_matrix(file, columns=len(COLUMNS)), columns=COLUMNS), str(file))


def _names(file: DataFile) -> list[str]:
    try:
        names = read_header(file)
    except InputError:
        return []  # reading it as a matrix will say what is wrong
    return list(names) if {"_".join(name.lower().split()) for name in names} & set(COLUMNS) else []


def _name_weights(columns: Iterable[object], where: str) -> None:
    if weights := [str(name) for name in columns if _WEIGHT.search(str(name))]:
        warn(f"{where}: the column {listed(weights)} is ignored. Every couple counts the same.")


def checked_panel(frame: pd.DataFrame, where: str) -> pd.DataFrame:
    """Check a panel, and put it in order. Unknown flags become -1, and wages without a job 0.

    Unobserved wealth becomes NaN. If none is observed, the result has no column `wealth`.
    """
    if isinstance(frame, pd.DataFrame):
        _name_weights(frame.columns, where)
        periods = [name for name, kind in frame.dtypes.items() if isinstance(kind, pd.PeriodDtype)]
        frame = frame.astype(dict.fromkeys(periods, "datetime64[s]")) if periods else frame
    panel = check_frame(frame, _RULES, where).reset_index(drop=True)
    panel["month"] = _month_numbers(panel[["month"]], where)
    panel[_FLAGS] = panel.reindex(columns=_FLAGS).fillna(-1)
    for m in "hw":
        panel[f"wage_{m}"] = panel[f"wage_{m}"].where(panel[f"employed_{m}"] == 1, 0)
    wealth = panel.pop("wealth").replace(UNOBSERVED, np.nan) if "wealth" in panel else pd.Series()
    if wealth.notna().any():
        panel["wealth"] = wealth
    panel = _in_order(panel)
    _check_couples(panel, where)
    return panel.reset_index(drop=True)


def _month_numbers(cells: pd.DataFrame, where: str) -> pd.Series:
    """Months as consecutive whole numbers, from such numbers, from 200401 or from dates."""
    month = cells.month
    if month.dtype.kind == "M" or (month.dtype.kind == "O" and not _WHOLE.fullmatch(str(month.iloc[0]))):
        dates = check_frame(cells, [Column("month", "month", earliest="1900-01-01")], where).month
        return 12 * dates.dt.year + dates.dt.month
    numbers = check_frame(cells, [Column("month", "integer")], where).month
    year, within = divmod(numbers, 100)
    return 12 * year + within if (year.between(1900, 2100) & within.between(1, 12)).all() else numbers


def _in_order(panel: pd.DataFrame) -> pd.DataFrame:
    """Leave rows that are grouped by couple and in time order as they are, and sort any others."""
    is_first = panel.couple != panel.couple.shift()
    if panel.couple[is_first].is_unique and (is_first | (panel.month.diff() > 0)).all():
        return panel
    numbers = pd.to_numeric(panel.couple, errors="coerce")
    keys = pd.DataFrame({"number": numbers, "label": panel.couple.astype(str), "month": panel.month})
    return panel.loc[keys.sort_values(list(keys), kind="stable").index]


def _check_couples(panel: pd.DataFrame, where: str) -> None:
    """The index holds each row's place in the user's table."""
    is_first, by_couple = panel.couple != panel.couple.shift(), panel.groupby("couple", sort=False)
    has_wages = (panel.wage_h >= 0) & (panel.wage_w >= 0)
    faults = {
        "has months that repeat. Keep one row for each couple and month": ~is_first
        & (panel.month.diff() == 0),
        f"has more than {_MOST_MONTHS:,} months, which is the limit": by_couple.cumcount() >= _MOST_MONTHS,
        "has an employed spouse with a negative wage or none. Write 0 if it is unknown": ~has_wages,
    }
    if "wealth" in panel:
        cure = "Drop the couple or, for the model without wealth, the column"
        faults[f"has no month with observed wealth. {cure}"] = by_couple.wealth.transform("count") == 0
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


def panel_file(sample: str, panel: pd.DataFrame) -> TextFile:
    """A panel in the authors' layout."""
    table = panel.reindex(columns=COLUMNS, fill_value=0).fillna({"wealth": UNOBSERVED}).to_numpy(float)
    text = "".join(" %9d" * len(COLUMNS) % tuple(row) + "\n" for row in np.rint(table).astype(int).tolist())
    return TextFile(f"jsdata_{sample}.out", f"The couple panel of {sample}, in the authors' layout", text)


@step(role="internal", keys=["panel"])
def panels_on_file(
    panel_files: dict[str, DataFile], sample: dict[str, pd.DataFrame] | None, models: tuple[str, ...]
) -> Output[dict[str, pd.DataFrame]]:
    """Each sample's panel file, or failing that the panel built from the SIPP."""
    found, known = dict(sample or {}), set()
    for name in samples_of(models):
        files = [panel_files[stem] for stem in (f"jsdata_{name}", f"jsdatx_{name}") if stem in panel_files]
        if len(files) > 1 and files[0].checksum() != files[1].checksum():
            raise InputError(f"Two different files could be the panel of {name}: {listed(files)}. Keep one.")
        if files:
            found[name] = read_panel(files[0])
            with files[0].open() as stream:
                text = stream.read().replace(b"\r\n", b"\n")  # git converts line ends
            known |= (
                {name} if is_the_authors(f"jsdata_{name}.out", text, text.replace(b"\n", b"\r\n")) else set()
            )
    found = {name: found[name] for name in SAMPLES if name in found}
    return Output(found, {f"panel.{name}.is_authors": name in known for name in found if known})


@step(role="internal", needs=[OneOf("panels_on_file", "sample")])
def panels(
    panels_on_file: dict[str, pd.DataFrame] | None, sample: dict[str, pd.DataFrame] | None
) -> dict[str, pd.DataFrame]:
    """Each sample's panel."""
    return panels_on_file or sample or {}
