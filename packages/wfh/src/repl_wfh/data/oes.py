"""The BLS's workbooks of occupational employment, in the layouts of 1999 to 2019."""

from collections.abc import Iterable

import pandas as pd

from repl_core import Column, DataFile, InputError, MissingInput, OneOf, parse_cells, read_table, step
from repl_core.errors import warn
from repl_wfh.data.checks import SOC_PATTERN, SUPPRESSED, require_codes
from repl_wfh.data.oes_names import PAPERS_YEAR, digits_and_year
from repl_wfh.model.occupations import BROAD, MINOR, soc_group
from repl_wfh.model.oes import FIRST_YEAR_WITH_LEVELS, Workbook

YEARS = range(1999, 2020)
_PREFERRED_DIGITS = (2, 3, 4, 0)
_TOP_CODED_HOURLY_WAGE = "100"


def named(file: DataFile) -> tuple[int, int]:
    """A workbook's digits and year. The only one in an archive may answer to the archive's name."""
    if found := digits_and_year(file.stem) or digits_and_year(file.path.name.lower()):
        return found
    raise InputError(f"{file}: name it as the BLS does, or nat<digits>d<year>, as in nat3d2017.xlsx.")


def read_workbook(file: DataFile) -> Workbook:
    digits, year = named(file)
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


def _one_each(given: Iterable[DataFile]) -> dict[tuple[int, int], DataFile]:
    """By digits and year. In 2003 and 2004 there was also a survey in November, and May's is preferred."""
    files: dict[tuple[int, int], DataFile] = {}
    for file in sorted(given, key=lambda file: "nov" in file.stem):
        first = files.setdefault(named(file), file)
        if "nov" in file.stem and "nov" not in first.stem:
            warn(f"The OES series takes {first.name}, and leaves out November's {file.name}.")
        elif first != file and first.checksum() != file.checksum():
            raise InputError(f"{first} and {file} are different workbooks for the same year. Keep one.")
    return files


def _of_the_year(file: DataFile, oes_year: int | None) -> Workbook:
    book = read_workbook(file)
    if oes_year is None and book.year != PAPERS_YEAR:
        which = "by industry" if book.digits else "for all industries together"
        warn(
            f"The OES estimates {which} are of {book.year}, since those of the paper's year, {PAPERS_YEAR}, "
            "are absent. --set oes_year=YEAR chooses another."
        )
    return book


@step(role="internal", optional=[OneOf("oes_2d", "oes_3d", "oes_4d", "oes_0d")])
def oes_books(oes_files: dict[str, DataFile], **already_read: Workbook | None) -> list[Workbook]:
    """One workbook a year. That of `oes_year` comes from its own step, so that it is parsed only once."""
    files = _one_each(oes_files.values())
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
        raise MissingInput(f"needs an OES workbook of a year from {YEARS[0]} to {YEARS[-1]}")
    return books


@step(role="internal")
def oes_0d(oes_0d_file: DataFile, oes_year: int | None) -> Workbook:
    """The estimates for all industries together."""
    return _of_the_year(oes_0d_file, oes_year)


@step(role="internal")
def oes_2d(oes_2d_file: DataFile, oes_year: int | None) -> Workbook:
    """The estimates by two-digit industry."""
    return _of_the_year(oes_2d_file, oes_year)


@step(role="internal")
def oes_3d(oes_3d_file: DataFile, oes_year: int | None) -> Workbook:
    """The estimates by three-digit industry."""
    return _of_the_year(oes_3d_file, oes_year)


@step(role="internal")
def oes_4d(oes_4d_file: DataFile, oes_year: int | None) -> Workbook:
    """The estimates by four-digit industry."""
    return _of_the_year(oes_4d_file, oes_year)
