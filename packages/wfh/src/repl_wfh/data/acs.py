"""Stream an IPUMS extract of the ACS."""

from collections.abc import Iterator

import pandas as pd

from repl_core import Column, DataFile, InputError, Output, read_chunks, step
from repl_core.errors import warn
from repl_wfh.data.streams import added_up
from repl_wfh.model import acs

_YEAR, _CPI = Column("year", "integer"), Column("cpi99", missing=True, above=0)
COLUMNS = [
    _YEAR,
    _CPI,
    *(Column(name, missing=True, max=9999) for name in ("occ", "ind")),
    *(
        Column(name, missing=True)
        for name in ("perwt", "age", "incwage", "wkswork2", "uhrswork", "empstatd", "tranwork")
    ),
]
_HOME_CODE, _RECENT_HOME_CODE = 70, 80


@step(keys=["acs.rows"])
def acs_sample(acs_file: DataFile, acs_home_code: int, fix_armed_forces: bool) -> Output[pd.DataFrame]:
    """The ACS sample, added up by year, occupation and industry."""
    base_cpi = _base_cpi(acs_file)

    def terms() -> Iterator[pd.DataFrame]:
        for chunk in read_chunks(acs_file, COLUMNS):
            if acs_home_code == _HOME_CODE and (chunk["tranwork"] == _RECENT_HOME_CODE).any():
                warn(
                    f"{acs_file.name}: tranwork has the code 80, which recent IPUMS extracts use for working "
                    "at home (recalled, unverified). Check the codebook, and if so --set acs_home_code=80."
                )
            yield acs.terms(acs.workers(chunk, base_cpi, fix_armed_forces), acs_home_code)

    sums = added_up(terms(), acs.CODES)
    return Output(sums, {"acs.rows": int(sums["rows"].sum())})


def _base_cpi(file: DataFile) -> float:
    """The sample depends on it, and it comes late in the file, so it takes a pass of its own."""
    for chunk in read_chunks(file, [_YEAR, _CPI]):
        if len(found := chunk["cpi99"][chunk["year"] == acs.PRICE_YEAR].dropna()):
            return float(found.iloc[0])
    raise InputError(
        f"{file}: has no cpi99 for {acs.PRICE_YEAR}, so earnings cannot be put in {acs.PRICE_YEAR} dollars. "
        "Add that year to the extract."
    )
