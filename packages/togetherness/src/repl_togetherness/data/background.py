"""The monthly LISS background files, reduced to one row for each partner and year."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from repl_core import Column, Context, DataFile, InputError, Output, Table, read_table, step
from repl_core.errors import listed, warn
from repl_togetherness.data.items import items_of

# Earlier months enter no result, and the authors' files end here.
MONTHS = [100 * month.year + month.month for month in pd.period_range("2009-01", "2017-06", freq="M")]
_YEARS_WITH_MODULES = (2009, 2010, 2012, 2013)
_PERSON_YEAR = ["nomem_encr", "year"]
_RULES: dict[str, Callable[[pd.DataFrame], pd.Series]] = {
    "With a partner, and one civil status, all year": lambda months: (
        ~_varies(months, _PERSON_YEAR, "partner", "burgstat") & (months["partner"] == 1)
    ),
    "One sex and birth year throughout": lambda months: (
        ~_varies(months, ["nomem_encr"], "geslacht", "gebjaar")
    ),
    "Never over nine in the household": lambda months: (
        (months["aantalhh"] <= 9).groupby(months["nomem_encr"]).transform("all")
    ),
    "Seen in four months, in one household": lambda months: (
        months["year"].isin(_YEARS_WITH_MODULES)
        & (months.groupby(_PERSON_YEAR)["wave"].transform("size") >= 4)
        & ~_varies(months, _PERSON_YEAR, "nohouse_encr")
    ),
}


@step(role="internal")
def person_years(background_files: dict[str, DataFile], context: Context) -> Output[pd.DataFrame]:
    """Heads and partners who live with a partner, and whose situation is stable within the year."""
    files = _files_by_month(background_files)
    months = pd.concat(
        context.map(_read_month, files.values(), "background files", threads=True), ignore_index=True
    )
    if (repeated := months.duplicated(["nomem_encr", "wave"])).any():
        person, wave = months.loc[repeated.idxmax(), ["nomem_encr", "wave"]]
        raise InputError(
            f"Two background files hold nomem_encr {person:.0f} in the wave {wave:.0f}. "
            f"Is another month's file a copy of avars_{wave:.0f}?"
        )
    left = {"Heads of households and their partners": _count(months)}
    for keeps, test in _RULES.items():
        months = months[test(months)]
        left[keeps] = _count(months)
    title = "People that the rules on the background files leave"
    counts = pd.DataFrame(left).T.rename_axis(index="Keep", columns=None)

    grouped = months.groupby(_PERSON_YEAR)
    persons, number = grouped["nohouse_encr"].first().reset_index(), grouped.ngroup()
    persons = persons.assign(
        **{name: _mode(months[item], number) for item, name in items_of("avars").items()}
    )
    return Output(persons, exhibits=[Table("raw_persons", title, counts, digits=0, appendix=True)])


def _count(months: pd.DataFrame) -> pd.Series:
    return months.groupby("year")["nomem_encr"].nunique().reindex(_YEARS_WITH_MODULES, fill_value=0)


def _files_by_month(files: dict[str, DataFile]) -> dict[int, DataFile]:
    by_month: dict[int, DataFile] = {}
    for stem, file in files.items():
        if not (digits := stem.split("_")[1]).isdecimal():
            raise InputError(
                f"{file}: its name should give the year and month, as in avars_200901_EN_2.0p.dta."
            )
        month = int(digits)
        if month in MONTHS and by_month.setdefault(month, file).checksum() != file.checksum():
            raise InputError(f"{by_month[month]} and {file} are two versions of the month {month}. Keep one.")
    if not by_month:
        raise InputError(
            f"The background files ({listed(files, 3)}) include no month from January 2009 to June 2017."
        )
    if absent := [month for month in MONTHS if month not in by_month]:
        warn(
            f"Background files (avars_<month>) are missing for {_spans(absent)}. The authors use every month "
            "up to 201706, so the panel may differ from theirs."
        )
    return by_month


def _spans(months: list[int]) -> str:
    """Write runs of consecutive months by their ends."""
    breaks = np.flatnonzero(np.diff([MONTHS.index(month) for month in months]) > 1) + 1
    return ", ".join(
        f"{run[0]}–{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in np.split(months, breaks)
    )


def _read_month(file: DataFile) -> pd.DataFrame:
    """The heads of households and their partners."""
    columns = [Column("nomem_encr", unique=True), Column("nohouse_encr"), Column("wave", "integer")]
    columns += [Column(item, missing=True) for item in ("partner", *items_of("avars"))]
    rows = read_table(file, columns)
    rows = rows[rows["positie"].isin([1, 2, 3]) & rows["wave"].isin(MONTHS)]
    return rows.assign(year=rows["wave"] // 100)


def _varies(months: pd.DataFrame, within: list[str], *items: str) -> pd.Series:
    grouped = months.groupby(within)[list(items)]
    return (grouped.transform("min") < grouped.transform("max")).any(axis=1)


def _mode(values: pd.Series, person_year: pd.Series) -> pd.Series:
    """The most frequent value of each person-year, and the largest on a tie."""
    counts = pd.DataFrame({"person_year": person_year, "value": values}).value_counts().reset_index()
    return counts.sort_values(["count", "value"]).groupby("person_year")["value"].last()
