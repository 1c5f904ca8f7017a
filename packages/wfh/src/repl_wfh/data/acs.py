"""Stream an IPUMS extract of the ACS."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from repl_core import Column, DataFile, InputError, Output, read_chunks, read_labels, step
from repl_core.errors import warn
from repl_wfh.data.checks import is_survey_with, with_counts
from repl_wfh.data.streams import added_up
from repl_wfh.model import acs

_YEAR, _CPI = Column("year", "integer"), Column("cpi99", missing=True, above=0)
_COMMUTE = Column("tranwork", missing=True)
COLUMNS = [
    _YEAR,
    _CPI,
    *(Column(name, missing=True, max=9999) for name in ("occ", "ind")),
    *(Column(name, missing=True) for name in ("perwt", "age", "incwage", "wkswork2", "uhrswork", "empstatd")),
    _COMMUTE,
]
# IPUMS renumbered tranwork between March 2020 and April 2021: 70 was home and is now "other", and 40 is gone.
_HOME_THEN, _HOME_NOW, _ONLY_THEN = 70, 80, 40


@dataclass(frozen=True)
class Extract:
    """What must be known before the sample is drawn: the `cpi99` of 2018, and the code for home."""

    base_cpi: float
    home_code: int
    records: int


def is_extract(file: DataFile) -> bool:
    return is_survey_with(file, "perwt", "incwage", "tranwork")


@step(role="internal")
def acs_extract(acs_file: DataFile, acs_home_code: int | None) -> Extract:
    """A first pass, since the price index of 2018 comes late in the file."""
    base_cpi, codes, records = None, set(), 0
    for chunk in read_chunks(acs_file, [_YEAR, _CPI, _COMMUTE]):
        if len(found := chunk["cpi99"][chunk["year"] == acs.PRICE_YEAR].dropna()):
            base_cpi = base_cpi or float(found.iloc[0])
        codes.update(chunk["tranwork"].dropna().unique())
        records += len(chunk)
    if base_cpi is None:
        raise InputError(
            f"{acs_file}: has no cpi99 for {acs.PRICE_YEAR}, so earnings cannot be put in {acs.PRICE_YEAR} "
            "dollars. Add that year to the extract."
        )
    return Extract(base_cpi, _home_code(acs_file, codes, acs_home_code), records)


def _home_code(file: DataFile, codes: set[float], chosen: int | None) -> int:
    """The setting decides, or else the file's labels and the codes that occur, if they agree."""
    labels = {name.lower(): values for name, values in read_labels(file).values.items()}.get("tranwork", {})
    signs = {int(code) for code, text in labels.items() if re.search(r"(?i)(at|from) home", text)}
    signs |= {home for home, sign in ((_HOME_NOW, _HOME_NOW), (_HOME_THEN, _ONLY_THEN)) if sign in codes}
    if chosen and signs and chosen not in signs:
        warn(
            f"{file.name}: working at home seems to have the code {max(signs)}, but acs_home_code={chosen} "
            "is used."
        )
    if not chosen and len(signs) > 1:
        raise InputError(
            f"{file}, column tranwork: its codes and labels mix IPUMS's old numbering, in which 70 is "
            "working at home, and today's, in which 80 is. See its codebook, and --set acs_home_code=70 or "
            "80."
        )
    return chosen or max(signs, default=_HOME_THEN)


def workers(file: DataFile, extract: Extract, fix_armed_forces: bool) -> Iterator[pd.DataFrame]:
    return (acs.workers(chunk, extract.base_cpi, fix_armed_forces) for chunk in read_chunks(file, COLUMNS))


@step(keys=["acs.rows", "acs.records"])
def acs_sample(acs_file: DataFile, acs_extract: Extract, fix_armed_forces: bool) -> Output[pd.DataFrame]:
    """The ACS sample, added up by year, occupation and industry."""
    chunks = workers(acs_file, acs_extract, fix_armed_forces)
    sums = added_up((acs.terms(chunk, acs_extract.home_code) for chunk in chunks), acs.CODES)
    counts = {
        "records": ("People in the file", acs_extract.records),
        "rows": ("From 2013, aged 15 or more, with 27 weeks of work and $1,000", int(sums["rows"].sum())),
    }
    return with_counts(sums, "acs", counts)
