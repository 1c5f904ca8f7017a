"""Parse the codebook (`.xml`, in the DDI standard) that IPUMS delivers with a fixed-width extract.

ipumspy reads these too, but it needs Python 3.12 and parses the records with `pandas.read_fwf`.
"""

from xml.etree import ElementTree

from repl_core.errors import InputError
from repl_core.readers import limits
from repl_core.readers.datafile import DataFile
from repl_core.readers.formats.fixed_width import Dictionary, Field


def read_codebook(file: DataFile) -> Dictionary:
    try:
        root = ElementTree.fromstring(file.head(limits.TEXT_BYTES))
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(
            f"{file}: this codebook is damaged or cut short ({error}). Download it again."
        ) from error
    structure = root.find(".//{*}fileStrc")
    if structure is not None and structure.get("type") == "hierarchical":
        raise InputError(
            f"{file}: describes a hierarchical extract, with several types of record. Ask IPUMS for a "
            "rectangular one, which is its default."
        )
    if not (fields := [_field(variable, file) for variable in root.iterfind(".//{*}dataDscr/{*}var")]):
        raise InputError(f"{file}: the codebook has no variables.")
    return Dictionary(fields, (root.findtext(".//{*}fileName") or "").strip() or None, filled_to=1)


def _field(variable: ElementTree.Element, file: DataFile) -> Field:
    name = variable.get("name") or variable.get("ID") or ""
    place, form = (
        {} if (found := variable.find(f"{{*}}{tag}")) is None else found.attrib
        for tag in ("location", "varFormat")
    )
    try:
        start, decimals = int(place["StartPos"]) - 1, int(variable.get("dcml") or 0)
        end = int(place["EndPos"]) if "EndPos" in place else start + int(place["width"])
    except (KeyError, ValueError):
        start = end = decimals = 0
    if not (0 <= start < end <= limits.LINE_BYTES and 0 <= decimals < 30):
        raise InputError(f"{file}: does not say in which columns {name} is. Download the codebook again.")
    is_text = form.get("type") == "character"
    values = {
        _code(code.strip(), is_text, decimals): (category.findtext("{*}labl") or "").strip()
        for category in variable.iterfind("{*}catgry")
        if (code := category.findtext("{*}catValu"))
    }
    label = (variable.findtext("{*}labl") or "").strip()
    return Field(name, start, end - start, is_text, decimals, label, values=values)


def _code(written: str, is_text: bool, decimals: int) -> object:
    """Give a labelled code the value that its cells will have."""
    if is_text:
        return written
    try:
        if "." in written:
            return float(written)
        return int(written) / 10**decimals if decimals else int(written)
    except ValueError:
        return written
