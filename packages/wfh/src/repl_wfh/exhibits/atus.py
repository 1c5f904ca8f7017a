"""Who can and who does work at home in the ATUS."""

import pandas as pd

from repl_core import DataFile, Output, Table, step
from repl_wfh.exhibits.coding import code_matches, grid_match
from repl_wfh.exhibits.labels import label
from repl_wfh.exhibits.layout import by_occupation, dataset, keyed, keys_of, with_matches
from repl_wfh.model import atus
from repl_wfh.model.cells import look_up
from repl_wfh.model.matching import Match
from repl_wfh.model.occupations import Titles, grid


def _from_one(names: str) -> dict[int, str]:
    return dict(enumerate(names.split("; "), 1))


_YES_OR_NO = {1: "Yes", 0: "No"}
_GROUPS = {
    "total": ("Total", {1: "All workers"}),
    "age": ("Age", {**{age: f"{age} to {age + 9}" for age in range(15, 65, 10)}, 65: "65 and over"}),
    "sex": ("Sex", _from_one("Men; Women")),
    "race": ("Race", _from_one("White; Black; Asian")),
    "hispanic": ("Hispanic", _YES_OR_NO),
    "education": (
        "Education, age 25 and over",
        _from_one("Less than high school; High school; Some college; Degree"),
    ),
    "child": ("Child in the household", _YES_OR_NO),
    "youngest": ("Youngest child", _from_one("Under 13; 13 to 17")),
    "occupation": (
        "Occupation",
        _from_one(
            "Management, business and finance; Professional; Services; Sales; Office and administration; "
            "Farming, fishing and forestry; Construction and extraction; Installation and repair; "
            "Production; Transport and material moving"
        ),
    ),
    "industry": (
        "Industry",
        _from_one(
            "Agriculture; Mining; Construction; Manufacturing; Wholesale and retail trade; Transport and "
            "utilities; Information; Finance; Professional and business services; Education and health; "
            "Leisure and hospitality; Other services; Public administration"
        ),
    ),
    "employer": ("Employer", _from_one("Private; Public")),
    "private": ("Private employer", _from_one("For profit; Not for profit")),
    "public": ("Public employer", _from_one("Federal; State; Local")),
    "fulltime": ("Hours, with one job", {1: "Full time", 0: "Part time"}),
    "earnings": ("Weekly pay of full-timers", _from_one("Lowest quarter; Second; Third; Highest quarter")),
    "flexible": ("Flexible hours", _YES_OR_NO),
}


@step(keys=["atus.rows"])
def atus_sample(atus_module: tuple[pd.DataFrame, list[Match]]) -> Output[pd.DataFrame]:
    """The ATUS leave module, joined to its other files."""
    rows, matches = atus_module
    return with_matches(Output(rows, {"atus.rows": len(rows)}), "atus_files", "ATUS files", *matches)


@step(keys=["atus.n"])
def atus_coded(
    atusresp_2017_file: DataFile,
    atus_sample: pd.DataFrame,
    census2010: pd.DataFrame,
    industries_build: pd.Series,
) -> Output[pd.DataFrame]:
    """The ATUS workers, by occupation and sector."""
    rows = atus_sample.assign(
        minor=look_up(atus_sample["teio1ocd"], census2010["minor"]),
        sector=look_up(atus_sample["teio1icd"], industries_build),
    )
    count = atus.has_both_answers(rows.dropna(subset=["minor", "sector"])).sum()
    matches = code_matches("atus", rows, f"{atusresp_2017_file} and that of 2018", "teio1ocd", "teio1icd")
    return with_matches(Output(rows, {"atus.n": count}), "atus", "ATUS", *matches)


@step(keys=["atus"])
def atus_occupations(atus_coded: pd.DataFrame, titles: Titles) -> Output[pd.DataFrame]:
    """Who can and does work at home, by occupation."""
    table = atus.occupation_table(atus_coded, grid(titles.minor))
    title = "Working at home by occupation and sector, ATUS 2017-18"
    digits = {"nworkers_unw": 0, "pct_canwfh": 1, "pct_workfromhome": 1}
    page = by_occupation("atus_occupations", title, table, digits, titles)
    output = Output(table, keyed("atus", table), [page], [dataset("atus", title, table, titles)])
    return with_matches(output, "atus_occupations", "ATUS table", grid_match("atus_grid", atus_coded, titles))


@step(keys=["atus.bls"])
def atus_release(atus_sample: pd.DataFrame) -> Output:
    """The table of the BLS's release on working at home."""
    table, title = atus.release_table(atus_sample), "Who can and who does work at home, ATUS 2017-18"
    names = [(_GROUPS[group][0], _GROUPS[group][1].get(level, str(level))) for group, level in table.index]
    index = pd.MultiIndex.from_tuples(names, names=["Group", "Workers"])
    frame, keys = (part.rename(columns=label).set_axis(index) for part in (table, keys_of("atus.bls", table)))
    digits = {"": 1} | {label(name): 0 for name in ("workers", "can", "does")}
    note = "As in the BLS's release. Paid, unpaid and both are shares of those who work at home."
    page = Table("atus_release", title, frame, digits=digits, notes=note, keys=keys)
    return Output(None, keyed("atus.bls", table), [page], [dataset("atus_release", title, table)])
