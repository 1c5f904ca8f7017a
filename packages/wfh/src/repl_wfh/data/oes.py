"""The BLS's workbooks of occupational employment, in the layouts of 1999 to 2019."""

import re

import pandas as pd

from repl_core import Column, DataFile, InputError, MissingInput, OneOf, parse_cells, read_table, step
from repl_core.errors import warn
from repl_wfh.data.checks import SOC_PATTERN, SUPPRESSED, require_codes
from repl_wfh.model.occupations import BROAD, MINOR, soc_group
from repl_wfh.model.oes import FIRST_YEAR_WITH_LEVELS, Workbook

YEARS = range(1999, 2020)
_PREFERRED_DIGITS = (2, 3, 4, 0)
_DIGITS_IN_BLS_NAME = {"national": 0, "natsector": 2}
_TOP_CODED_HOURLY_WAGE = "100"


def digits_and_year(file: DataFile) -> tuple[int, int]:
    """Read them from the authors' name, nat3d2017, or from the BLS's, nat3d_M2017_dl."""
    if not (found := re.match(r"(nat(\d)d|national|natsector)(?:_m)?(\d{4})", file.stem)):
        raise InputError(f"{file}: name it nat<digits>d<year>, as in nat3d2017.xlsx.")
    return int(found[2] or _DIGITS_IN_BLS_NAME[found[1]]), int(found[3])


def read_workbook(file: DataFile) -> Workbook:
    digits, year = digits_and_year(file)
    sheet = read_table(file, _columns(digits, year))
    sheet = sheet.assign(
        **{name: "" for name in ("naics", "naics_title", "occ_group", "h_mean") if name not in sheet}
    )
    is_footnote = ~sheet["occ_code"].str.fullmatch(SOC_PATTERN) & sheet["tot_emp"].isna()
    require_codes(sheet["occ_code"].fillna("")[~is_footnote], file, SOC_PATTERN)
    hourly = sheet["h_mean"].replace("#", _TOP_CODED_HOURLY_WAGE).fillna("").tolist()
    minor = soc_group(sheet["occ_code"], MINOR)
    rows = pd.DataFrame(
        {
            "industry": sheet["naics"].fillna(""),
            "soc": sheet["occ_code"],
            "level": sheet["occ_group"].fillna("").str.lower(),
            "employment": sheet["tot_emp"],
            "wage": sheet["a_mean"],
            "hourly_wage": parse_cells(
                hourly, Column("h_mean", missing=True, missing_marks=SUPPRESSED), str(file)
            ),
            "minor": minor.replace(195, 299) if year >= 2018 else minor,  # moved by the 2018 SOC
            "broad": soc_group(sheet["occ_code"], BROAD),
        }
    )[~is_footnote]
    totals = rows[rows["soc"] == "00-0000"].assign(title=sheet["naics_title"])
    rows = rows[~rows["soc"].str.endswith("0000")]
    if rows.empty:
        raise InputError(f"{file}: has no occupations below the major groups.")
    if year >= FIRST_YEAR_WITH_LEVELS:
        _require_levels(rows, file)
    return Workbook(file.name, year, digits, rows, totals[["industry", "title", "employment", "wage"]])


def _columns(digits: int, year: int) -> list[Column]:
    has_levels = year >= FIRST_YEAR_WITH_LEVELS
    columns = [
        Column("occ_code", "text", missing=True),
        Column("tot_emp", missing=True, missing_marks=SUPPRESSED, min=0),
        Column("a_mean", missing=True, missing_marks=SUPPRESSED, min=0),
        Column("occ_group", "text", aliases=("o_group", "group"), optional=not has_levels, missing=True),
        Column("h_mean", "text", optional=True, missing=True),
    ]
    industry = [
        Column("naics", "text", aliases=("sic",), missing=True),
        Column("naics_title", "text", optional=True, missing=True),
    ]
    return columns + industry if digits else columns


def _require_levels(rows: pd.DataFrame, file: DataFile) -> None:
    """Without them, rows that overlap cannot be told apart."""
    if len(wrong := rows[~rows["level"].isin(("minor", "broad", "detailed"))]):
        raise InputError(
            f"{file}, row {wrong.index[0] + 1}: the level of {wrong['soc'].iloc[0]} is "
            f"'{wrong['level'].iloc[0][:30]}'. From {FIRST_YEAR_WITH_LEVELS} it must be minor, broad or "
            "detailed. Is the year in the file's name right?"
        )
    if (rows["level"] == "detailed").all():
        raise InputError(f"{file}: has only detailed occupations. Keep the BLS's minor and broad rows.")


@step(role="internal", optional=[OneOf("oes_2d", "oes_3d", "oes_4d", "oes_0d")])
def oes_books(oes_files: dict[str, DataFile], **already_read: Workbook | None) -> list[Workbook]:
    """One workbook a year. That of `oes_year` comes from its own step, so that it is parsed only once."""
    files = {digits_and_year(file): file for file in oes_files.values()}
    known = {(book.digits, book.year): book for book in already_read.values() if book}
    if outside := sorted({year for _, year in files} - set(YEARS)):
        warn(
            f"The OES series runs from {YEARS[0]} to {YEARS[-1]}, so it leaves out "
            f"{', '.join(map(str, outside))}."
        )
    books = []
    for year in YEARS:
        if key := next(((digits, year) for digits in _PREFERRED_DIGITS if (digits, year) in files), None):
            books.append(known.get(key) or read_workbook(files[key]))
    if not books:
        raise MissingInput(f"needs a workbook nat2d<year>.xlsx of a year from {YEARS[0]} to {YEARS[-1]}")
    return books


@step(role="internal")
def oes_0d(oes_0d_file: DataFile) -> Workbook:
    """The estimates for all industries together."""
    return read_workbook(oes_0d_file)


@step(role="internal")
def oes_2d(oes_2d_file: DataFile) -> Workbook:
    """The estimates by two-digit industry."""
    return read_workbook(oes_2d_file)


@step(role="internal")
def oes_3d(oes_3d_file: DataFile) -> Workbook:
    """The estimates by three-digit industry."""
    return read_workbook(oes_3d_file)


@step(role="internal")
def oes_4d(oes_4d_file: DataFile) -> Workbook:
    """The estimates by four-digit industry."""
    return read_workbook(oes_4d_file)
