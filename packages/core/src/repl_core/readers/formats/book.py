"""Open an Excel or OpenDocument workbook, through calamine."""

import io
import itertools
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import python_calamine

from repl_core.errors import InputError, unknown_name, warn
from repl_core.readers import limits
from repl_core.readers.cells.notes import is_blank
from repl_core.readers.datafile import DataFile, check_unpacked_size
from repl_core.readers.formats.sheet import Looks, Place
from repl_core.readers.formats.xls_and_ods import looks_of_ods, looks_of_xls
from repl_core.readers.formats.xlsx import Xlsx, extent


class Book:
    """The sheets of one file. `visible` and `hidden` name its worksheets in order."""

    def __init__(self, file: DataFile) -> None:
        self.file = file
        with file.open() as stream:
            blocks = iter(lambda: stream.read(2**20), b"")
            self._content = content = b"".join(itertools.islice(blocks, (limits.WORKBOOK_BYTES >> 20) + 1))
        with self._damage_named():
            self._archive = archive = zipfile.ZipFile(io.BytesIO(content)) if content[:2] == b"PK" else None
            unpacked = sum(info.file_size for info in archive.infolist()) if archive else len(content)
            check_unpacked_size(file, unpacked, len(content))
            if unpacked > limits.WORKBOOK_BYTES:
                raise InputError(
                    f"{file}: is past the limit of {limits.WORKBOOK_BYTES >> 30} GB. Save it as CSV."
                )
            self._book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
            self._xlsx = Xlsx(archive) if archive and "content.xml" not in archive.namelist() else None
        sheets = [s for s in self._book.sheets_metadata if s.typ == python_calamine.SheetTypeEnum.WorkSheet]
        self.visible = [s.name for s in sheets if s.visible == python_calamine.SheetVisibleEnum.Visible]
        self.hidden = [s.name for s in sheets if s.name not in self.visible]
        self._loaded: tuple[str, Any, bytes] | None = None

    def top(self, sheet: str) -> list[list[Any]]:
        """Return the stored values of the rows in which a header may be."""
        with self._damage_named():
            loaded = self._load(sheet)[1]
            rows = loaded.to_python(skip_empty_area=False, nrows=2 * limits.LINES_ABOVE_HEADER)
            fill_down(rows, loaded.merged_cell_ranges or [])
        return rows

    def cells(self, sheet: str) -> tuple[list[list[Any]], Looks]:
        """Return a sheet's cells from A1 on, as they are shown, with the empty string for a blank."""
        with self._damage_named():
            _, loaded, xml = self._load(sheet)
            if self._xlsx:
                looks = self._xlsx.looks_of(xml)
            elif self._archive:
                looks = looks_of_ods(self._archive.read("content.xml"), sheet)
            else:
                looks = self._looks_of_xls(sheet)
            looks.merged += loaded.merged_cell_ranges or []
            self._loaded, xml = None, b""  # as large as the cells themselves
            looks.apply(rows := loaded.to_python(skip_empty_area=False))
        return rows, looks

    def _looks_of_xls(self, sheet: str) -> Looks:
        try:
            return looks_of_xls(self._content, sheet)
        except Exception:  # xlrd is stricter than calamine, which has read the values
            warn(f"{self.file.name}: could not be checked for percent formats, error cells and hidden rows.")
            return Looks()

    def _load(self, sheet: str) -> tuple[str, Any, bytes]:
        if sheet not in (*self.visible, *self.hidden):
            raise InputError(f"{self.file}: {unknown_name('sheet', sheet, self.visible + self.hidden)}")
        if not self._loaded or self._loaded[0] != sheet:
            xml = self._xlsx.xml_of(sheet) if self._xlsx else b""
            rows, columns = extent(xml, limits.WORKBOOK_CELLS)
            if rows * columns > limits.WORKBOOK_CELLS:  # calamine would allocate the whole rectangle
                raise InputError(
                    f"{self.file}: a sheet reaches row {rows:,} and column {columns:,}, past the limit of "
                    f"{limits.WORKBOOK_CELLS:,} cells. Delete any stray cell out there, or save it as CSV."
                )
            self._loaded = sheet, self._book.get_sheet_by_name(sheet), xml
        return self._loaded

    @contextmanager
    def _damage_named(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # a panic in calamine is not an Exception
            raise InputError(
                f"{self.file}: cannot be read as a workbook ({error}). "
                "It is damaged, cut short or protected by a password."
            ) from error


def fill_down(rows: list[list[Any]], merged: list[tuple[Place, Place]]) -> None:
    """Repeat each merged cell in those of its rows that hold anything else."""
    for (top, left), (bottom, _) in merged:
        if top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                if not is_blank(row):
                    row[left] = rows[top][left]
