"""The SHED's yearly files, whose variable names change."""

import pandas as pd

from repl_core import Column, DataFile, InputError, Output, read_table, step
from repl_core.errors import warn
from repl_wfh.data import reconstructed
from repl_wfh.data.checks import one_row_each
from repl_wfh.model import shed

_WEIGHT = {
    2013: "weight",
    2014: "weight3",
    2015: "weight3b",
    2016: "weight3b",
    2017: "weight3b",
    2018: "weight2b",
}
_ANSWERS = ("ppage", "EF5A", "EF5B", "C4B", "EF1", "EF2", "ppcm0160", "ind2")
_EMERGENCY = ("EF3_h", "EF3_Refused")
_EARLIER_NAMES = {
    2013: {"EF1": "E1B", "EF2": "E1A", "EF3_h": "E3B_h", "EF3_Refused": "E3B_Refused"},
    2014: {"EF1": "E1B", "EF2": "E1A", "EF3_h": "E3A_h", "EF3_Refused": "E3A_Refused"},
}
_NO_ANSWER = (-9, -2, -1)


@step(keys=["shed.rows"])
def shed_build(shed_files: dict[str, DataFile]) -> Output[pd.DataFrame]:
    """The SHED's years, pooled."""
    files = {int(stem[-4:]): file for stem, file in shed_files.items()}
    if absent := [str(year) for year in _WEIGHT if year not in files]:
        warn(f"The SHED tables lack {', '.join(absent)}, for want of the files.")
    rows = shed.respondents(pd.concat([_read(file, year) for year, file in files.items()], ignore_index=True))
    return Output(rows, {"shed.rows": len(rows)})


def _read(file: DataFile, year: int) -> pd.DataFrame:
    """Return one year under the latest names. A question that it lacks is missing."""
    own = {name: name for name in (*_ANSWERS, *_EMERGENCY)} | _EARLIER_NAMES.get(year, {})
    columns = [Column(name, optional=True, missing=True) for name in own.values()]
    rows = read_table(file, [Column(_WEIGHT[year], missing=True, min=0), *columns])
    rows = rows.rename(columns={_WEIGHT[year]: "weight"} | {there: name for name, there in own.items()})
    if not rows["weight"].sum() > 0:
        raise InputError(f"{file}, column {_WEIGHT[year]}: has no positive weight.")
    asked_emergency = "EF3_h" in rows
    rows = rows.reindex(columns=["weight", *own])
    rows[list(_ANSWERS)] = rows[list(_ANSWERS)].mask(rows[list(_ANSWERS)].isin(_NO_ANSWER))
    return rows.assign(year=year, EF3_Refused=rows["EF3_Refused"] if asked_emergency else 1)


@step(role="internal")
def shed_crosswalk(shed_crosswalk_file: DataFile) -> Output[pd.Series]:
    """The major group of each year's occupation codes."""
    columns = [
        Column("year", "integer"),
        Column("occupation", "integer"),
        Column("soc2d", "integer", missing=True, min=11, max=55),
    ]
    rows = one_row_each(read_table(shed_crosswalk_file, columns), ["year", "occupation"], shed_crosswalk_file)
    major = rows.set_index(["year", "occupation"])["soc2d"].astype(float).rename("major")
    return Output(major, notes=reconstructed.notes_if_ours(major))
