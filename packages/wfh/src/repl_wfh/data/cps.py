"""Stream an IPUMS extract of the monthly CPS."""

from collections.abc import Iterator

import pandas as pd

from repl_core import Column, DataFile, Output, read_chunks, step
from repl_wfh.data.checks import is_survey_with, with_counts
from repl_wfh.data.streams import added_up
from repl_wfh.model import cps

_COLUMNS = [
    Column("year", "integer"),
    Column("month", "integer", min=1, max=12),
    Column("occ", missing=True, max=9999),
    *(
        Column(name, missing=True)
        for name in ("age", "empstat", "wtfinl", "earnwt", "earnweek", "wksworkorg", "ahrsworkt", "uhrsworkt")
    ),
    # An extract has these only if it covers a March supplement, or May 2020 or later.
    *(Column(name, optional=True, missing=True) for name in ("asecflag", "covidtelew")),
]


def is_extract(file: DataFile) -> bool:
    return is_survey_with(file, "wtfinl", "earnweek", "ahrsworkt")


@step(role="internal", keys=["cps.records", "cps.rows"])
def cps_sums(cps_file: DataFile) -> Output[pd.DataFrame]:
    """The CPS sample, added up by year, month and occupation."""
    names, sizes = [column.name for column in _COLUMNS], []

    def terms() -> Iterator[pd.DataFrame]:
        for chunk in read_chunks(cps_file, _COLUMNS):
            sizes.append(len(chunk))
            yield cps.terms(chunk.reindex(columns=names))

    sums = added_up(terms(), cps.CODES)
    counts = {
        "records": ("People in the file", sum(sizes)),
        "rows": ("Aged 16 to 65, outside the March supplement", int(sums["rows"].sum())),
    }
    return with_counts(sums, "cps", counts)
