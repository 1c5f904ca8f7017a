"""Read numbers with a decimal point or comma and thousands separators, and never guess between them."""

import re
import string
from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

MISSING_MARKS = (
    *(
        "",
        ".",
        "NA",
        "N/A",
        "n/a",
        "#N/A",
        "NaN",
        "nan",
        "NULL",
        "null",
        "<NA>",
        "#NULL!",
    ),  # the last is SPSS's
    *(f".{letter}" for letter in string.ascii_letters + "_"),  # the extended missing values of Stata and SAS
)

_EXPONENT = r"([eEdD][+-]?[0-9]+)?"
# A number under each convention, by its decimal mark. Blanks and apostrophes group digits under both.
_FORMS = {
    mark: re.compile(
        rf"[+-]?(([0-9]+|[1-9][0-9]{{0,2}}([{other} '][0-9]{{3}})+)([{mark}][0-9]*)?"
        rf"|[{mark}][0-9]+){_EXPONENT}"
    )
    for mark, other in (".,", ",.")
}
_TYPOGRAPHY = str.maketrans({"−": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_TYPOGRAPHY |= {ord(sign) + 0xFEE0: sign for sign in "0123456789.,-"}  # their full-width forms
_INFINITE = re.compile(r"[+-]?(inf|infinity|∞)", re.IGNORECASE)
_MONTH = re.compile(r"([1-9]|1[0-2])\.(19|20)[0-9]{2}|(19|20)[0-9]{2}\.(0[1-9]|1[0-2])")
_TRUTH = {"1": "true wahr vrai waar verdadero vero", "0": "false falsch faux onwaar falso"}


class BadCell(Exception):
    """The cell at `position` of a column cannot be read. The caller knows the file and the row."""

    def __init__(self, position: int, cause: str) -> None:
        self.position, self.cause = position, cause


class NotANumber(BadCell):
    """The cell is text under every convention."""


def marks_shown_by(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks that some cell proves. A column with text or codes in it proves nothing."""
    proven, are_months = set(), True
    for cell in {cell.strip().translate(_TYPOGRAPHY) for cell in cells}.difference(MISSING_MARKS):
        marks = [mark for mark, form in _FORMS.items() if form.fullmatch(cell.rstrip("% "))]
        if not marks or re.match("0[0-9]", cell):
            return set()
        if len(marks) == 1:
            proven.add(marks[0])
        are_months = are_months and _MONTH.fullmatch(cell) is not None
    return set() if are_months else proven


def looks_grouped(text: pa.Array) -> bool:
    """No program writes the decimals 4.100 and 120 in one column: it pads both, or neither."""
    forms = r"^-?[1-9][0-9]{0,2}\.[0-9]{2}0$", r"^-?[1-9][0-9]{0,2}$"
    return all(pc.match_substring_regex(text, form).true_count for form in forms)


def point_is_usual(separator: str, marks: set[str], all_marks: set[str]) -> bool:
    """Tell whether 1.234 is a decimal, given the marks that the columns of numbers show, and all columns."""
    if marks:
        return marks == {"."} and separator != ";"
    return separator not in (";", "\t") and "," not in all_marks


def read_numbers(
    text: pa.Array, file_mark: Callable[[str], str | None], plain_first: bool, used: set[str] | None = None
) -> np.ndarray:
    """Convert trimmed cells, null where missing, to float64.

    A column that does not prove its own decimal mark asks `file_mark`, giving it a cell in doubt.
    With `plain_first`, a column of plain numbers is taken as it stands. `used` has the mark under which
    the column's earlier cells were read, and gains the one that these need.
    """
    used = set() if used is None else used
    if plain_first or not may_hold(text, "."):
        plain = pc.replace_substring(text, ",", ".") if used == {","} and not plain_first else text
        try:
            pc.cast(plain[:20], pa.float64())  # a failure costs as much as a success, so fail early
            numbers = pc.cast(plain, pa.float64()).to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            pass
        else:
            if np.isnan(numbers).sum() == text.null_count:
                return numbers
    encoded = text.dictionary_encode()
    distinct = [cell.translate(_TYPOGRAPHY) for cell in encoded.dictionary.to_pylist()]
    codes = encoded.indices.fill_null(len(distinct)).to_numpy()
    try:
        mark = _column_mark(distinct, file_mark, used)
    except BadCell as error:
        error.position = int(np.argmax(codes == error.position))
        raise
    return np.array([*(_value(cell, mark) for cell in distinct), np.nan])[codes]


def may_hold(text: pa.Array, character: str) -> bool:
    """Search the bytes of all cells at once, which is far quicker than searching each."""
    return bool((np.frombuffer(text.buffers()[2] or b"", np.uint8) == ord(character)).any())


def without_percent_signs(text: pa.Array) -> tuple[pa.Array, np.ndarray]:
    """Return the cells without a closing `%`, and which of them had one."""
    had = pc.match_substring_regex(text, r"[0-9.,][\s\pZ]*%$")
    bare = pc.if_else(had, pc.utf8_rtrim_whitespace(pc.utf8_rtrim(text, "%")), text)
    return bare, had.fill_null(False).to_numpy(zero_copy_only=False)


def truth_as_digits(text: pa.Array) -> pa.Array:
    """Write TRUE and FALSE, as R, Python and spreadsheets export them, as 1 and 0."""
    lower = pc.utf8_lower(text)
    for digit, words in _TRUTH.items():
        text = pc.if_else(pc.is_in(lower, pa.array(words.split())), pa.scalar(digit, text.type), text)
    return text


def _column_mark(cells: Sequence[str], file_mark: Callable[[str], str | None], used: set[str]) -> str:
    proof: dict[str, int] = {}
    doubt = None
    for position, cell in enumerate(cells):
        marks = [mark for mark, form in _FORMS.items() if form.fullmatch(cell)]
        if len(marks) == 1:
            proof.setdefault(marks[0], position)
        elif not marks and not _INFINITE.fullmatch(cell):
            raise NotANumber(position, f"'{cell[:60]}' is not a number.")
        elif doubt is None and ("," in cell or "." in cell):
            doubt = position
    if len(proof) == 2:
        first, second = proof.values()
        cause = f"'{cells[second]}' and '{cells[first]}' have different decimal marks. Use one throughout."
        raise BadCell(second, cause)
    for shown, position in proof.items():
        if used - {shown}:
            raise BadCell(
                position, f"'{cells[position]}' has another decimal mark than the numbers above it."
            )
        used.add(shown)
    if used or doubt is None:
        return next(iter(used), ".")
    if mark := file_mark(cells[doubt]):
        used.add(mark)
        return mark
    whole, fraction = (re.sub("[.,]", mark, cells[doubt]) for mark in ("", "."))
    raise BadCell(
        doubt,
        f"'{cells[doubt]}' is ambiguous: it may mean {whole} or the decimal {fraction}, and nothing in the "
        f"columns that are read as numbers decides. Save the numbers without thousands separators, or "
        f"write one decimal with a fourth digit ({cells[doubt]}0).",
    )


def _value(cell: str, mark: str) -> float:
    if _INFINITE.fullmatch(cell):
        return np.inf
    digits = re.sub("[, ']" if mark == "." else "[. ']", "", cell)
    return float(digits.replace(",", ".").lower().replace("d", "e"))
