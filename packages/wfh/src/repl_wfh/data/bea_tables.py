"""Read one of the BEA's tables of industries × years: as it is served, or in the authors' layout."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from repl_core import Column, DataFile, InputError, has_columns, parse_cells, read_table, read_text
from repl_core.readers.formats.workbook import rows_of, visible_sheets
from repl_wfh.data import reconstructed
from repl_wfh.data.checks import WORKBOOKS, one_row_each

EARLY, LATE = range(1963, 1998), range(1998, 2020)
JOIN = EARLY[-1]  # the later tables often have this year too
_TITLE = {
    False: r"value added by industry\b(?! as)",
    True: r"chain-type price indexes for value added by industry",
}
_NOT_AVAILABLE = ("...", "…", ".....", "---", "(NA)", "(D)")
_HEAD = 12


@dataclass(frozen=True)
class Sheet:
    """`numbers` is by title and year, and `sector` by title. `heading` is what stands above the table."""

    file: DataFile
    numbers: pd.DataFrame
    sector: pd.Series
    heading: str

    @property
    def units(self) -> str | None:
        found = re.search(r"(millions|billions) of (current )?dollars", self.heading)
        return found[1] if found else None

    @property
    def base_year(self) -> int | None:
        """That of the heading, or else the year in which every price is 100."""
        if found := re.search(r"(\d{4}) ?= ?100", self.heading):
            return int(found[1])
        return next((year for year, prices in self.numbers.items() if (prices.round(2) == 100).all()), None)


def _is_table(file: DataFile, is_price: bool, years: range) -> bool:
    if file.stem.startswith("nat") or not has_columns(file, ["Line", str(years[0])]):  # OES is slow to open
        return False
    return _served(file, is_price, years) is not None


is_early_values, is_late_values, is_early_prices, is_late_prices = (
    partial(_is_table, is_price=is_price, years=years)
    for is_price in (False, True)
    for years in (EARLY, LATE)
)


def _grids(file: DataFile) -> Iterator[list[list[Any]]]:
    if file.suffix in WORKBOOKS:
        yield from (rows_of(file, sheet) for sheet in visible_sheets(file))
    elif file.suffix == ".csv":
        yield list(csv.reader(read_text(file).splitlines()))


def _served(file: DataFile, is_price: bool, years: range) -> tuple[str, pd.DataFrame] | None:
    """The heading and the cells of the yearly table with the BEA's title. Its industries are unnamed."""
    for rows in _grids(file):
        head = [[str(cell).strip().removesuffix(".0").lower() for cell in row] for row in rows[:_HEAD]]
        at = next((at for at, row in enumerate(head) if row.count(str(years[0])) == 1), 0)
        above = [" ".join(row).strip() for row in head[:at]]
        if at and head[at][0] == "line" and any(re.match(_TITLE[is_price], line) for line in above):
            cells = pd.DataFrame(rows[at + 1 :]).iloc[:, 1 : len(head[at])]
            return " ".join(above), cells.set_axis(["title", *head[at][2:]], axis=1)
    return None


def read_sheet(file: DataFile, is_price: bool, years: range) -> Sheet:
    """Keep the industries that have a sector: the file's own, or else ours. The others are subtotals."""
    number = partial(Column, missing=True, missing_marks=_NOT_AVAILABLE, above=0 if is_price else None)
    columns = [number(str(year), optional=year not in years) for year in sorted({JOIN, *years})]
    title, sector = (
        Column("title", "text", missing=True),
        Column("sector", optional=True, missing=True, choices=(0, 1, 2)),
    )
    if not has_columns(file, [title, *columns]) and (served := _served(file, is_price, years)):
        heading, rows = served[0], _typed(served[1], columns, file)
    else:
        heading, rows = "", read_table(file, [title, sector, *columns])
    ours = reconstructed.bea_sectors()
    rows["title"] = _as_we_spell(rows["title"], ours.index)
    rows = (rows if "sector" in rows else rows.assign(sector=rows["title"].map(ours))).dropna(subset="sector")
    if rows.empty or rows["title"].isna().any():
        raise InputError(
            f"{file}: give each industry one of the BEA's titles, or a title and a sector: 0 for C, 1 for S, "
            "or 2 for both."
        )
    rows = one_row_each(rows, ["title"], file).set_index("title")
    return Sheet(file, rows.drop(columns="sector").rename(columns=int), rows["sector"], heading)


def _typed(cells: pd.DataFrame, columns: list[Column], file: DataFile) -> pd.DataFrame:
    if absent := [column.name for column in columns if column.name not in cells and not column.optional]:
        raise InputError(f"{file}: lacks the year {absent[0]}. Export the table again with all its years.")
    cells = cells.fillna("")
    present = [column for column in columns if column.name in cells]
    numbers = {column.name: parse_cells(cells[column.name].tolist(), column, str(file)) for column in present}
    return pd.DataFrame({"title": cells["title"].astype("str"), **numbers})


def _as_we_spell(titles: pd.Series, known: pd.Index) -> pd.Series:
    """Editions differ in capitals, commas and the marks of footnotes."""

    def letters(text: pd.Series | pd.Index) -> pd.Series:
        return text.str.lower().str.replace("[^a-z]", "", regex=True)

    spelled = letters(titles).map(dict(zip(letters(known), known, strict=True)))
    return spelled.fillna(titles).astype("str")
