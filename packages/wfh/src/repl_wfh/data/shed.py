"""The SHED's yearly files, whose variable names change."""

import re

import pandas as pd

from repl_core import (
    Column,
    DataFile,
    InputError,
    Output,
    has_columns,
    parse_cells,
    read_header,
    read_table,
    step,
)
from repl_core.errors import warn
from repl_wfh.data import reconstructed
from repl_wfh.data.checks import is_survey_with, one_row_each, with_counts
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
# The CSV files of 2016-18 hold the answers' labels in place of their codes.
_CODE_OF = {
    **dict.fromkeys(("no", "never", "can't pay some bills", "could not pay some bills"), "0"),
    **dict.fromkeys(("yes", "once", "able to pay all bills", "would still be able to pay all bills"), "1"),
    "some of the time": "2",
    "most or all of the time": "3",
    **dict.fromkeys(("refused", "not asked", "don't know"), "-1"),
}
_JOB = ("ppcm0160", "ind2")


def is_public_file(file: DataFile) -> bool:
    fund = Column("EF1", aliases=("E1B",))
    return _year_in_name(file) in (None, *_WEIGHT) and is_survey_with(file, "ppage", fund)


def _year_in_name(file: DataFile) -> int | None:
    found = re.search(r"(?<!\d)20[1-9]\d(?!\d)", f"{file.name} {file.path.name}")
    return int(found[0]) if found else None


def _year(file: DataFile) -> int:
    """Only the years 2013, 2014 and 2018 show in a file's columns."""
    if year := _year_in_name(file):
        return year
    names = {name.lower() for name in read_header(file)}
    for year, sign in ((2013, "e3b_h"), (2014, "e3a_h"), (2018, "weight2b")):
        if sign in names and "weight3b" not in names:
            return year
    raise InputError(f"{file}: is a file of the SHED, but of which year? Put the year in its name.")


def _one_a_year(given: dict[str, DataFile]) -> dict[int, DataFile]:
    """The Fed reissued a year with the occupations added, so such a file is preferred."""
    has_jobs = {file: has_columns(file, ["ppcm0160"]) for file in given.values()}
    files: dict[int, DataFile] = {}
    for file in sorted(has_jobs, key=lambda file: not has_jobs[file]):
        first = files.setdefault(year := _year(file), file)
        if has_jobs[first] != has_jobs[file]:
            warn(f"{file.name} was not read, since {first.name} has that year with the occupations.")
        elif first != file and first.checksum() != file.checksum():
            raise InputError(f"{first} and {file} are different files of the SHED of {year}. Keep one.")
    return dict(sorted(files.items()))


@step(keys=["shed.rows", "shed.records"])
def shed_build(shed_files: dict[str, DataFile], fix_rainy_day_fund: bool) -> Output[pd.DataFrame]:
    """The SHED's years, pooled."""
    files = _one_a_year(shed_files)
    if absent := [str(year) for year in _WEIGHT if year not in files]:
        warn(f"The SHED tables lack {', '.join(absent)}, for want of the files.")
    answers = pd.concat([_read(file, year) for year, file in files.items()], ignore_index=True)
    rows = shed.respondents(answers, fix_rainy_day_fund)
    counts = {"records": ("People in the files", len(answers)), "rows": ("Aged 15 or more", len(rows))}
    return with_counts(rows, "shed", counts)


def _read(file: DataFile, year: int) -> pd.DataFrame:
    """Return one year under the latest names. A question that it lacks is missing."""
    own = {name: name for name in (*_ANSWERS, *_EMERGENCY)} | _EARLIER_NAMES.get(year, {})
    columns = [Column(name, "any", optional=True, missing=True) for name in own.values()]
    rows = read_table(file, [Column(_WEIGHT[year], missing=True, min=0), *columns])
    if not rows[_WEIGHT[year]].sum() > 0:
        raise InputError(f"{file}, column {_WEIGHT[year]}: has no positive weight.")
    rows = rows.apply(_as_codes, file=file)
    rows = rows.rename(columns={_WEIGHT[year]: "weight"} | {there: name for name, there in own.items()})
    rows = rows.reindex(columns=["weight", *own])
    rows[list(_ANSWERS)] = rows[list(_ANSWERS)].mask(rows[list(_ANSWERS)].isin(_NO_ANSWER))
    return rows.assign(year=year)


def _as_codes(cells: pd.Series, file: DataFile) -> pd.Series:
    if pd.api.types.is_numeric_dtype(cells):
        return cells.astype(float)
    name, text = str(cells.name), cells.astype("str").fillna("")
    # The apostrophe of "Can't" comes in several encodings.
    plain = text.str.lower().str.replace(r"(?<=n)[^\x20-\x7e]+(?=t\b)", "'", regex=True)
    codes = plain.map(_CODE_OF | ({"refused": "1"} if name.endswith("Refused") else {})).fillna(text)
    if name in _JOB and codes.str.contains("[A-Za-z]{4}").any():
        warn(
            f"{file.name}: {name} holds labels, so the tables by job leave that year out. Its Stata file has "
            "the codes."
        )
        codes[:] = ""
    return pd.Series(parse_cells(codes.tolist(), Column(name, missing=True), str(file)), cells.index)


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
    return Output(
        major, notes=[reconstructed.SHED_NOTE] if reconstructed.is_our_shed_crosswalk(major) else []
    )
