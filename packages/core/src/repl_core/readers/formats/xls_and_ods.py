"""Find in an `.xls` or `.ods` file what calamine leaves out, as `xlsx` does for that format."""

import io
import itertools
import re
from xml.etree import ElementTree

from repl_core.readers import limits
from repl_core.readers.formats.sheet import Looks, changes_meaning

# The records of an error cell, of a formula that gave an error, and of a hidden row ([MS-XLS] 2.4).
_NOTABLE = [
    rb"(?s)\x05\x02\x08\x00.{7}\x01",
    rb"(?s)\x06\x00.{8}\x02\x00.{4}\xff\xff",
    rb"(?s)\x08\x02\x10\x00.{12}[\x20-\x3f\x60-\x7f\xa0-\xbf\xe0-\xff]",
]
_AUTOFILTER = b"\x9d\x00\x02\x00"


def looks_of_xls(content: bytes, name: str) -> Looks:
    """xlrd is ten times slower than calamine, so it reads the cells only if any may matter."""
    import xlrd

    looks = Looks()
    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        on_demand=True,
        logfile=io.StringIO(),
        ignore_workbook_corruption=True,
    )
    codes = {key: form.format_str for key, form in book.format_map.items() if form.format_str}
    codes = {key: code for key, code in codes.items() if changes_meaning(code)}
    formats = {
        xf.xf_index: codes[xf.format_key] for xf in book.xf_list if xf.format_key in codes and not xf.is_style
    }
    if not formats and not any(re.search(record, book.mem) for record in _NOTABLE):
        return looks
    sheet = book.sheet_by_name(name)
    for row, column in itertools.product(range(sheet.nrows), range(sheet.ncols)):
        if (kind := sheet.cell_type(row, column)) == xlrd.XL_CELL_ERROR:
            looks.unusable[row, column] = xlrd.error_text_from_code.get(
                sheet.cell_value(row, column), "#VALUE!"
            )
        elif kind == xlrd.XL_CELL_NUMBER and (code := formats.get(sheet.cell_xf_index(row, column))):
            looks.formats[row, column] = code
    is_filtered = _AUTOFILTER in book.mem or "_filterdatabase" in book.name_map
    for row, about in sheet.rowinfo_map.items():
        if about.hidden:
            is_folded = is_filtered or about.outline_level
            (looks.folded_rows if is_folded else looks.hidden_rows).add(row)
    return looks


def looks_of_ods(xml: bytes, name: str) -> Looks:
    looks, row = Looks(), 0
    tables = ElementTree.fromstring(xml).iterfind(".//{*}table")
    table = next(table for table in tables if _attributes(table).get("name") == name)
    for line in table.iterfind(".//{*}table-row"):
        about, column = _attributes(line), 0
        rows = range(row, row := row + int(about.get("number-rows-repeated", 1)))
        if (visibility := about.get("visibility", "visible")) != "visible":
            (looks.folded_rows if visibility == "filter" else looks.hidden_rows).update(rows[: 2**20])
        for element in line:
            cell = _attributes(element)
            columns = range(column, column := column + int(cell.get("number-columns-repeated", 1)))
            if cell.keys() <= {"style-name", "number-columns-repeated"}:
                continue
            if len(rows) * len(columns) > limits.WORKBOOK_CELLS:
                raise ValueError("a cell is repeated too often")
            _note_ods_cell(looks, cell, "".join(element.itertext()), rows, columns)
    return looks


def _note_ods_cell(looks: Looks, cell: dict[str, str], text: str, rows: range, columns: range) -> None:
    height, width = (int(cell.get(f"number-{side}-spanned", 1)) for side in ("rows", "columns"))
    if height * width > 1:
        looks.merged.append(((rows[0], columns[0]), (rows[0] + height - 1, columns[0] + width - 1)))
    kind, places = cell.get("value-type"), itertools.product(rows, columns)
    if kind == "percentage":
        looks.formats |= dict.fromkeys(places, "0%")
    elif kind == "float" and re.fullmatch(r"0\d+(\.\d+)?", text):
        looks.formats |= dict.fromkeys(places, re.sub(r"\d", "0", text))
    elif kind == "error" or ("formula" in cell and re.match("#[A-Z]|Err:", text)):
        looks.unusable |= dict.fromkeys(places, text or "#VALUE!")
    elif "formula" in cell and kind is None and not text:
        looks.unusable |= dict.fromkeys(places, "=" + cell["formula"].partition("=")[2])


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}
