"""Working at home and pay in the ACS."""

import pandas as pd

from repl_core import DataFile, Output, step
from repl_wfh.exhibits.coding import code_matches, grid_match
from repl_wfh.exhibits.layout import by_occupation, dataset, keyed, with_matches
from repl_wfh.model import acs
from repl_wfh.model.occupations import Titles, grid

_NOTE = (
    "Workers of 15 and over, with 27 weeks of work and $1,000 of earnings or more. Pay is in 2018 dollars."
)


@step(keys=["acs.n"])
def acs_coded(
    acs_file: DataFile,
    acs_sample: pd.DataFrame,
    census2010: pd.DataFrame,
    census2018: pd.DataFrame,
    industries_build: pd.Series,
    census_map: pd.Series,
) -> Output[pd.DataFrame]:
    """The ACS sample, by occupation and sector."""
    sums = acs.coded(acs_sample, census2010, census2018, industries_build, census_map)
    answers = sums.dropna(subset=["minor", "sector"]).groupby("year")["answers"].sum()
    output = Output(sums, {f"acs.n.{year}": int(count) for year, count in answers.items()})
    return with_matches(output, "acs", "ACS", *code_matches("acs", sums, acs_file))


@step(keys=["acs"])
def acs_occupations(acs_coded: pd.DataFrame, titles: Titles) -> Output[dict[str, pd.DataFrame]]:
    """Working at home and pay in the ACS."""
    windows = {
        name: acs.window_table(acs_coded, name, ["minor", "sector"], grid(titles.minor))
        for name in acs.WINDOWS
    }
    table, title = pd.concat(windows, names=["window"]), "Working at home by occupation and sector, ACS"
    digits = {"nworkers_unw": 0, "pct_workfromhome": 1, "meanwage": 0}
    page = by_occupation("acs_occupations", f"{title} 2013-17", windows["2013_2017"], digits, titles, [_NOTE])
    output = Output(windows, keyed("acs", table), [page], [dataset("acs", title, table, titles)])
    return with_matches(output, "acs_occupations", "ACS table", grid_match("acs_grid", acs_coded, titles))


@step(keys=["acs.major"])
def acs_major(acs_coded: pd.DataFrame, titles: Titles) -> Output[pd.Series]:
    """Flexible and rigid major groups."""
    table, title = acs.flexible_groups(acs_coded), "Flexible and rigid occupations, ACS 2013-17"
    notes = [_NOTE, f"A group is flexible if more than {acs.FLEXIBLE_ABOVE}% usually work at home."]
    shown, digits = table.astype({"flexible": bool}), {"pct_workfromhome": 1, "flexible": 0}
    page = by_occupation("acs_major", title, shown, digits, titles, notes, appendix=False)
    file = dataset("acs_major", title, table, titles)
    return Output(table["flexible"], keyed("acs.major", table), [page], [file])
