"""The household table: one row a household, which is all that the revealed-preference model needs."""

import difflib

import pandas as pd

from repl_core import Column, DataFile, InputError, OneOf, check_frame, read_header, read_table, step
from repl_core.errors import listed, warn
from repl_core.readers.cells.header import is_unnamed
from repl_core.readers.cells.schema import plain_name
from repl_togetherness.model.households import Sample

LARGEST_GROUP = 200
# Beyond this, rounding in a bundle's cost would rival the margin ε of the test.
_LARGEST_VALUE = 1e9


def _by_spouse(name: str, **rule: float | bool) -> list[Column]:
    rules: dict = {"min": 0, "max": _LARGEST_VALUE} | rule
    return [Column(f"{name}_{spouse}", **rules) for spouse in "mf"]


# What concerns a job may be empty here, so that `_working` can say why the row is of no use.
COLUMNS = (
    Column("group", "text", labelled=True),
    Column("cpi", above=0, optional=True),
    *_by_spouse("wage", missing=True),
    *_by_spouse("hours", missing=True),
    *_by_spouse("irregular_share", max=1, missing=True, optional=True),
    *_by_spouse("leisure"),
    Column("leisure_joint", min=0, max=_LARGEST_VALUE),
    *_by_spouse("childcare", optional=True),
    Column("spending_parents", min=0, max=_LARGEST_VALUE),
    Column("spending_children", min=0, max=_LARGEST_VALUE, optional=True),
    *_by_spouse("commute", missing=True, optional=True),
    Column("admin_gap", optional=True),
)
_READ = (*COLUMNS, *(Column(name, "text", optional=True, missing=True) for name in ("household", "year")))
_JOBS = ["hours_m", "hours_f", "wage_m", "wage_f"]
# Columns that come together or not at all, and what their absence says, if it makes them 0.
_TOGETHER = {
    ("childcare_m", "childcare_f", "spending_children"): "the couples have no children",
    ("irregular_share_m", "irregular_share_f"): "nobody works irregular hours",
    ("commute_m", "commute_f"): None,
}


@step(role="internal", needs=[OneOf("households_file", "parents")])
def households(
    households_file: DataFile | None, parents: dict[str, pd.DataFrame] | None, drop_outside_model: bool
) -> Sample:
    """The households to test: your own, or else the LISS baseline."""
    if parents is not None:
        return Sample(parents["baseline"], "2012 euros", parents["time_budget"])
    assert households_file
    table, header = read_table(households_file, _READ), read_header(households_file, columns=_READ)
    return Sample(_completed(table, header, str(households_file), drop_outside_model))


def checked_households(frame: pd.DataFrame, drop_outside_model: bool) -> pd.DataFrame:
    """Hold a DataFrame to the rules of the file. The result's index gives positions in `frame`."""
    table = check_frame(frame.reset_index(drop=True), COLUMNS, "households")
    return _completed(table, list(map(str, frame.columns)), "households", drop_outside_model)


def _completed(table: pd.DataFrame, header: list[str], where: str, drop: bool) -> pd.DataFrame:
    """Check what no single column shows, and fill in what does not apply."""
    _note_unused(table, header, where)
    for names, meaning in _TOGETHER.items():
        absent = [name for name in names if name not in table]
        if absent and table.filter(names).any(axis=None):
            raise InputError(
                f"{where}: lacks the column {listed(absent)}. Give all of {listed(names)}, or none."
            )
        if absent and meaning:
            warn(f"{where}: has no {listed(absent)}, so we take it that {meaning}.")
            table = table.assign(**dict.fromkeys(absent, 0.0))
        elif absent:
            table = table.drop(columns=list(names), errors="ignore")
    table = _working(table, where, drop)
    if "cpi" not in table:
        table["cpi"] = 1.0
    _check_groups(table, where)
    return table


def _note_unused(table: pd.DataFrame, header: list[str], where: str) -> None:
    known, unused = [column.name for column in _READ], list[str]()
    absent = [column.name for column in COLUMNS if column.name not in table]
    for name in header:
        if plain_name(name) not in known and not is_unnamed(name):
            meant = difflib.get_close_matches(plain_name(name), absent, n=1, cutoff=0.7)
            unused.insert(0 if meant else len(unused), f"{name} (is it {meant[0]}?)" if meant else name)
    if unused:
        warn(f"{where}: {len(unused)} column(s) are not used: {listed(unused)}.")


def _working(table: pd.DataFrame, where: str, drop: bool) -> pd.DataFrame:
    """The model prices time by wages, so it has no place for a spouse without one."""
    idle = ~(table[_JOBS] > 0)
    if (outside := idle.any(axis=1)).any():
        first_cause = idle[outside].idxmax(axis=1)
        causes = "; ".join(
            f"column {name} is 0 or empty in data row(s) {listed(rows + 1, 20)}"
            for name, rows in first_cause.groupby(first_cause).groups.items()
        )
        count = f"{outside.sum():,} of {len(table):,} households"
        reason = f"outside the model, in which both spouses work for a wage: {causes}"
        if outside.all():
            raise InputError(f"{where}: all households are {reason}.")
        if not drop:
            raise InputError(
                f"{where}: {count} are {reason}. The setting drop_outside_model=true leaves them out."
            )
        lost = sorted(set(table["group"]) - set(table["group"][~outside]))
        emptied = f" That empties the group(s) {listed(lost)}." if lost else ""
        warn(f"{where}: {count} are left out as {reason}.{emptied}")
        table = table[~outside]
    for name, empty in table.filter(regex="irregular|commute").isna().items():
        if empty.any():
            raise InputError(
                f"{where}: column {name}, data row {empty.idxmax() + 1}: is empty. Write 0 for none."
            )
    return table


def _check_groups(table: pd.DataFrame, where: str) -> None:
    sizes = table["group"].value_counts()
    if sizes.max() > LARGEST_GROUP:
        raise InputError(
            f"{where}: the group '{sizes.idxmax()}' has {sizes.max():,} households; the limit is "
            f"{LARGEST_GROUP}. Split it into groups of more similar households."
        )
    first = table.groupby("group")["cpi"].transform("first")
    if (differs := table["cpi"] != first).any():
        row = differs.idxmax()
        raise InputError(
            f"{where}: column cpi, data row {row + 1}: is {table.at[row, 'cpi']}, but the group "
            f"'{table.at[row, 'group']}' began with {first[row]}. A group has one price level."
        )
    if len(alone := sizes.index[sizes == 1]):
        warn(
            f"{where}: {len(alone):,} of {len(sizes):,} groups have one household, which nothing can "
            f"contradict: {listed(alone)}. They raise the pass rates and lower the power."
        )
