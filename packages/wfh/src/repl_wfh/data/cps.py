"""Stream an IPUMS extract of the monthly CPS."""

import pandas as pd

from repl_core import Column, DataFile, read_chunks, step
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


@step(role="internal")
def cps_sums(cps_file: DataFile) -> pd.DataFrame:
    """The CPS sample, added up by year, month and occupation."""
    names = [column.name for column in _COLUMNS]
    return added_up(
        (cps.terms(chunk.reindex(columns=names)) for chunk in read_chunks(cps_file, _COLUMNS)), cps.CODES
    )
