"""The household table: one row a household, which is all that the revealed-preference model needs."""

import pandas as pd

from repl_core import Column, DataFile, InputError, OneOf, check_frame, read_table, step
from repl_togetherness.model.households import Sample

LARGEST_GROUP = 200
# Beyond this, rounding in a bundle's cost would rival the margin ε of the test.
_LARGEST_VALUE = 1e9


def _by_spouse(name: str, **rule: float | bool) -> list[Column]:
    rules: dict = {"max": _LARGEST_VALUE} | rule
    return [Column(f"{name}_{spouse}", **rules) for spouse in "mf"]


COLUMNS = (
    Column("group", "text", labelled=True),
    Column("cpi", above=0, optional=True),
    *_by_spouse("wage", above=0),
    *_by_spouse("hours", above=0),
    *_by_spouse("irregular_share", min=0, max=1),
    *_by_spouse("leisure", min=0),
    Column("leisure_joint", min=0, max=_LARGEST_VALUE),
    *_by_spouse("childcare", min=0),
    Column("spending_parents", min=0, max=_LARGEST_VALUE),
    Column("spending_children", min=0, max=_LARGEST_VALUE),
    *_by_spouse("commute", min=0, optional=True),
    Column("admin_gap", optional=True),
)


@step(role="internal", needs=[OneOf("households_file", "parents")])
def households(households_file: DataFile | None, parents: dict[str, pd.DataFrame] | None) -> Sample:
    """The households to test: your own, or else the LISS baseline."""
    if parents is not None:
        return Sample(parents["baseline"], "2012 euros", parents["time_budget"])
    assert households_file
    return Sample(_completed(read_table(households_file, COLUMNS), str(households_file)))


def checked_households(frame: pd.DataFrame) -> pd.DataFrame:
    """Hold a DataFrame to the rules of the file. Its rows are numbered from 0."""
    return _completed(check_frame(frame, COLUMNS, "households"), "households")


def _completed(table: pd.DataFrame, where: str) -> pd.DataFrame:
    """Check what no single column shows, and fill in the price level."""
    table = table.reset_index(drop=True)
    if ("commute_m" in table) != ("commute_f" in table):
        absent = "commute_f" if "commute_m" in table else "commute_m"
        raise InputError(f"{where}: lacks the column {absent}. Give both spouses' commutes, or neither.")
    sizes = table["group"].value_counts()
    if sizes.max() > LARGEST_GROUP:
        raise InputError(
            f"{where}: the group '{sizes.idxmax()}' has {sizes.max():,} households; the limit is "
            f"{LARGEST_GROUP}. Split it into groups of more similar households."
        )
    if "cpi" not in table:
        table["cpi"] = 1.0
    first = table.groupby("group")["cpi"].transform("first")
    if (differs := table["cpi"] != first).any():
        row = differs.idxmax()
        raise InputError(
            f"{where}: column cpi, data row {row + 1}: is {table.at[row, 'cpi']}, but the group "
            f"'{table.at[row, 'group']}' began with {first[row]}. A group has one price level."
        )
    return table
