"""The surveys' cleaned records, as the original's build stages write them. They are made only when named."""

from collections.abc import Iterable, Iterator

import pandas as pd

from repl_core import DataFile, Dataset, Output, StreamedDataset, step
from repl_wfh.data.acs import Extract, workers
from repl_wfh.exhibits.labels import FRAGILITY, LABELS, MONEY, UNITS
from repl_wfh.model import acs
from repl_wfh.model.cells import indicator
from repl_wfh.model.sipp_units import Units

_ROWS_AT_ONCE = 100_000
_WORKER = {
    "weight": "Survey weight",
    "occ": "Census occupation code",
    "ind": "Census industry code",
    "minor": LABELS["minor"],
    "sector": "Sector: C or S",
    "at_home": "Works at home: 1 yes, 0 no",
    "earnings": "Annual earnings ($)",
}
_ACS = {"year": "Year", "age": "Age", **_WORKER, "earnings": "Annual earnings (2018 $)"}
_ATUS = {
    "tucaseid": "Respondent, to join the BLS's files on",
    "year": "Year",
    "age": "Age",
    **_WORKER,
    "earnings": "Annual earnings of full-timers with one job ($)",
    "can": "Can work at home: 1 yes, 0 no",
}
_SIPP = {
    "ssuid": "Sample unit, without leading zeros",
    "pnum": "Person whose job and hardship the row has",
    "swave": "Wave",
    **_WORKER,
    "broad": LABELS["broad"],
    **{name: words.capitalize() for name, words in MONEY.items() if not name.endswith("ratio")},
    "foodinsecure": "Short of food: 1 yes, 0 no",
    "qualitative_h2m": "Short of food or behind on utility bills: 1 yes, 0 no",
}
_SHED = {
    "year": "Year",
    "weight": "Survey weight, scaled to the last year's total",
    "ppcm0160": "The SHED's occupation code",
    "major": LABELS["major"],
    "ind2": "NAICS industry code",
    **{name: f"{words}: 1 yes, 0 no" for name, words in FRAGILITY.items()},
}


def _files(
    name: str, about: str, chunks: Iterable[pd.DataFrame], columns: dict[str, str]
) -> list[Dataset | StreamedDataset]:
    """The records, and a file that says what each of their columns means."""
    meanings = pd.DataFrame({"column": list(columns), "meaning": list(columns.values())})
    return [
        StreamedDataset(f"microdata/{name}", about, (chunk[list(columns)] for chunk in chunks)),
        Dataset(f"microdata/{name}_columns", f"The columns of {name}.csv", meanings),
    ]


def _pieces(rows: pd.DataFrame) -> Iterator[pd.DataFrame]:
    return (rows.iloc[at : at + _ROWS_AT_ONCE] for at in range(0, len(rows) or 1, _ROWS_AT_ONCE))


@step(role="named")
def acs_microdata(
    acs_file: DataFile,
    acs_extract: Extract,
    census2010: pd.DataFrame,
    census2018: pd.DataFrame,
    industries_build: pd.Series,
    census_map: pd.Series,
    fix_armed_forces: bool,
) -> Output:
    """The ACS sample, a row a worker."""

    def cleaned(rows: pd.DataFrame) -> pd.DataFrame:
        at_home = indicator(rows["tranwork"] == acs_extract.home_code, rows["tranwork"] > 0)
        rows = acs.coded(rows, census2010, census2018, industries_build, census_map)
        return rows.assign(weight=rows["perwt"], at_home=at_home)

    chunks = map(cleaned, workers(acs_file, acs_extract, fix_armed_forces))
    return Output(files=_files("acs", "The ACS sample. IPUMS's terms forbid passing it on", chunks, _ACS))


@step(role="named")
def atus_microdata(atus_coded: pd.DataFrame) -> Output:
    """The ATUS leave module, a row a worker."""
    rows = atus_coded.rename(columns={"tuyear": "year", "teage": "age", "teio1ocd": "occ", "teio1icd": "ind"})
    return Output(files=_files("atus", "The workers of the ATUS leave module", _pieces(rows), _ATUS))


@step(role="named")
def sipp_microdata(sipp_coded: Units) -> Output:
    """The SIPP's people, families and households, a row a year."""
    files = []
    for unit, rows in sipp_coded.items():
        columns = _SIPP if unit == "person" else _SIPP | {"members": "Members, whose money is added up"}
        files += _files(f"sipp_{UNITS[unit]}", f"The SIPP's {UNITS[unit]}", _pieces(rows), columns)
    return Output(files=files)


@step(role="named")
def shed_microdata(shed_build: pd.DataFrame, shed_crosswalk: pd.Series | None) -> Output:
    """The SHED's years, a row a respondent."""
    rows = (
        shed_build.assign(major=float("nan"))
        if shed_crosswalk is None
        else shed_build.join(shed_crosswalk, on=["year", "ppcm0160"])
    )
    return Output(files=_files("shed", "The SHED's respondents", _pieces(rows), _SHED))
