"""The Social Security Administration's period life tables."""

import pandas as pd

from repl_core import Column, DataFile, InputError, read_table, step
from repl_core.errors import listed
from repl_save_spend_give.model.survey.mortality import AGES

_COLUMNS = (
    Column("Year", "integer"),
    Column("x", "integer", min=0),
    Column("q(x)", min=0, max=1),
    Column("e(x)", min=0),
)


@step(role="internal")
def life_tables(female_table: DataFile, male_table: DataFile, life_year: int) -> dict[str, pd.DataFrame]:
    """One year's death probability q(x) and life expectancy e(x) at 65 to 94, by sex."""
    return {"female": _read(female_table, life_year), "male": _read(male_table, life_year)}


def _read(file: DataFile, year: int) -> pd.DataFrame:
    table = read_table(file, _COLUMNS)
    if not (table["Year"] == year).any():
        raise InputError(
            f"{file}: has no rows for {year}. Set life_year between {table['Year'].min()} and "
            f"{table['Year'].max()}."
        )
    rows = table[(table["Year"] == year) & table["x"].isin(AGES)].set_index("x").sort_index()
    faults = {
        "repeats the age": set(rows.index[rows.index.duplicated()]),
        "lacks the age": set(AGES) - set(rows.index),
        "needs q(x) strictly between 0 and 1 at the age": set(rows.index[rows["q(x)"].isin([0, 1])]),
    }
    for fault, ages in faults.items():
        if ages:
            raise InputError(f"{file}: for {year} it {fault} {listed(sorted(ages))}.")
    return rows[["q(x)", "e(x)"]]
