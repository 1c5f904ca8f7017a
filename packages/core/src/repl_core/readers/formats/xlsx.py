"""Find in an `.xlsx` file what calamine leaves out: formats, errors, uncomputed formulas, hidden rows."""

import io
import posixpath
import re
import zipfile
from xml.etree import ElementTree

from repl_core.readers.formats.sheet import Looks, Place, changes_meaning

_WIDEST_SHEET = 16_384
_BUILT_IN = {"9": "0%", "10": "0.00%"}
_TRUE = ("1", "true")


class Xlsx:
    """The parts of one workbook."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        book, links = self._part("xl/workbook.xml"), self._part("xl/_rels/workbook.xml.rels")
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        self._paths = {
            sheet.get("name"): posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")
            for sheet in book.iterfind(".//{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id")
        }
        # Programs that cannot calculate ask Excel to, and store 0 or nothing in the meantime.
        self._awaits_excel = any(item.get("fullCalcOnLoad") in _TRUE for item in book.iterfind("{*}calcPr"))
        self._formats: dict[str, str] = {}
        if "xl/styles.xml" in self._names:
            styles = self._part("xl/styles.xml")
            own = styles.iterfind("{*}numFmts/{*}numFmt")
            codes = _BUILT_IN | {item.get("numFmtId", ""): item.get("formatCode", "") for item in own}
            codes = {key: code for key, code in codes.items() if changes_meaning(code)}
            used = (style.get("numFmtId") for style in styles.iterfind("{*}cellXfs/{*}xf"))
            self._formats = {str(at): codes[key] for at, key in enumerate(used) if key in codes}

    def _part(self, path: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._archive.read(self._names[path]))

    def xml_of(self, sheet: str) -> bytes:
        path = self._paths[sheet].lower()
        return self._archive.read(self._names.get(path) or self._names[path.removeprefix("xl/")])

    def looks_of(self, xml: bytes) -> Looks:
        """Go through the cells, if a quick search of the bytes says that any may matter."""
        looks = Looks()
        styles = b"|".join(key.encode() for key in self._formats)
        if not (
            re.search(rb"""t=["']e["']""", xml)
            or (b"hidden=" in xml and re.search(rb"""row [^>]*hidden=["'][1t]""", xml))
            or (
                styles and ("0" in self._formats or re.search(rb""" s=["'](?:%b)["'][^>/]*>""" % styles, xml))
            )
            or (b"f>" in xml and (self._awaits_excel or re.search(rb"f>(?!\s*<(\w+:)?v>[^<])", xml)))
        ):
            return looks
        is_filtered = b"autoFilter" in xml or b"filterMode" in xml or b"tablePart " in xml
        formulas: dict[Place, tuple[str, str | None]] = {}
        row = -1
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            if not element.tag.endswith("}row"):
                continue
            row, column, space = int(element.get("r", row + 2)) - 1, -1, element.tag[:-3]
            if element.get("hidden") in _TRUE:
                is_folded = is_filtered or element.get("outlineLevel", "0") != "0"
                (looks.folded_rows if is_folded else looks.hidden_rows).add(row)
            for cell in element:
                column = (
                    column_number(name) - 1
                    if (name := cell.get("r", "").rstrip("0123456789"))
                    else column + 1
                )
                if code := self._formats.get(cell.get("s", "0")):
                    looks.formats[row, column] = code
                if cell.get("t") == "e":
                    looks.unusable[row, column] = cell.findtext(f"{space}v") or "#VALUE!"
                elif (formula := cell.findtext(f"{space}f")) is not None and cell.get("t") != "inlineStr":
                    value = cell.findtext(f"{space}v")
                    is_empty_text = value == "" and cell.get("t") == "str"
                    formulas[row, column] = f"={formula}", None if not value and not is_empty_text else value
            element.clear()
        are_stand_ins = self._awaits_excel and all(value in (None, "", "0") for _, value in formulas.values())
        looks.unusable |= {
            at: text for at, (text, value) in formulas.items() if value is None or are_stand_ins
        }
        return looks


def column_number(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("@")
    return number


def extent(xml: bytes, most_cells: int) -> tuple[int, int]:
    """Return the last row with a value, and a bound on the columns that is tight where it matters."""
    last_value = 0
    for tag in (b"</v>", b"</is>", b"</f>"):
        last_value = max(xml.rfind(tag, last_value), last_value)
    last_row = re.match(rb'<row r="(\d{1,12})"', xml[max(xml.rfind(b"<row ", 0, last_value), 0) :][:30])
    rows = int(last_row[1]) if last_row else 0
    if rows * _WIDEST_SHEET <= most_cells:
        return rows, _WIDEST_SHEET
    letters = 3 if rows * column_number("ZZ") <= most_cells else 2  # shorter names are within the limit
    names = set(re.findall(rb'<c r="([A-Z]{%d,4})\d+"[^>/]*>' % letters, xml)) or {b"Z"}
    return rows, max(column_number(name.decode()) for name in names)
