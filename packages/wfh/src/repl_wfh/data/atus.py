"""The ATUS files as the BLS serves them. Each has a header line, so its import program is not needed."""

import numpy as np
import pandas as pd

from repl_core import Column, DataFile, read_table, step
from repl_wfh.data.checks import one_row_each
from repl_wfh.model import atus
from repl_wfh.model.matching import Match, match

_ID = "tucaseid"
_MODULE = ("lufinlwgt", "lujf_10", "lejf_11", "lejf_12", "lejf_1")
_JOINED = {
    "resp": (
        "respondent",
        "tuyear teio1ocd teio1icd trernwa trdpftpt temjot teio1cow trmjocc1 trmjind1 trhhchild tryhhchild",
    ),
    "sum": ("summary", "teage tesex ptdtrace pehspnon"),
    "cps": ("CPS", "tulineno peeduca"),
}
_NO_ANSWER = (-1, -2, -3)


@step(role="internal", needs=[f"atus{kind}_{year}_file" for kind in _JOINED for year in (2017, 2018)])
def atus_module(leave_file: DataFile, **yearly: DataFile) -> tuple[pd.DataFrame, list[Match]]:
    """The leave module, with the files of 2017 and 2018 joined to it."""
    rows, matches = one_row_each(_read(leave_file, list(_MODULE)), [_ID], leave_file), []
    weight = atus.daily_weight(rows)
    for kind, (title, names) in _JOINED.items():
        files = [yearly[f"atus{kind}_{year}_file"] for year in (2017, 2018)]
        joined = pd.concat([_read(file, names.split()) for file in files])
        if kind == "cps":  # it lists the whole household
            joined = joined[joined["tulineno"] == 1]
        joined = one_row_each(joined, [_ID], " and ".join(map(str, files)))
        found = rows[_ID].isin(joined[_ID])
        matches.append(match(f"atus_{kind}", f"Leave module to the {title} files", rows[_ID], found, weight))
        rows = rows.join(joined.set_index(_ID), on=_ID)
    return atus.workers(rows), matches


def _read(file: DataFile, names: list[str]) -> pd.DataFrame:
    rows = read_table(file, [Column(_ID, "integer"), *(Column(name, missing=True) for name in names)])
    no_answer = np.isin(rows, _NO_ANSWER) & (rows.columns != "trernwa")  # the original takes pay as it stands
    return rows.mask(no_answer)
