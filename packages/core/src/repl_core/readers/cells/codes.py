"""Keep identifiers and codes exact."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from repl_core.errors import listed, warn
from repl_core.readers.cells.block import EXACT_BELOW, Cells, as_text
from repl_core.readers.cells.numbers import MISSING_MARKS, BadCell, may_hold

# Leading zeros, or more digits than a float holds: arithmetic would destroy it.
_CODE = r"^(0[0-9]+([.,][0-9]+)?|-?[0-9]{16,})$"
_LETTERED = r"^[0-9]+[DEd][0-9]+$"  # a program would give the exponent a sign
SHORTENED_FROM = 1e11  # Excel saves longer numbers as 2.01701E+13
SHORTENED = r"^[0-9][.,][0-9]{4,5}E\+(1[1-9]|2[0-9])$"


def look_like_codes(text: pa.Array) -> bool:
    """Tell whether numbers could not stand for these cells: `007`, `01.10`, or `10.1` beside `10.10`."""
    if len(text) and str(text[0].as_py() or "")[:1].isalpha() and text[0].as_py() not in MISSING_MARKS:
        return False  # words
    if (
        any(may_hold(text, letter) for letter in "DEd")
        and pc.match_substring_regex(text, _LETTERED).true_count
    ):
        return True
    suspects = text.filter(pc.or_(pc.starts_with(text, "0"), pc.greater(pc.binary_length(text), 15)))
    if pc.match_substring_regex(suspects, _CODE).true_count:
        return True
    padded = text.filter(pc.ends_with(text, "0")).unique()
    padded = padded.filter(pc.match_substring_regex(padded, r"^[0-9]+\.[1-9]0$"))
    return bool(len(padded) and pc.is_in(text, pc.utf8_rtrim(padded, "0")).true_count)


def exact_integers(numbers: np.ndarray, cells: Cells, missing_marks: tuple[str, ...]) -> np.ndarray:
    """Return whole numbers as int64 where none is missing, with every digit that the file has."""
    if numbers.dtype.kind != "f":
        return numbers
    finite = np.isfinite(numbers)
    size = np.abs(numbers).max(initial=0, where=finite)
    if size >= SHORTENED_FROM and cells.text is not None:
        text = cells.typed_in(missing_marks)
        if (at := pc.index(pc.match_substring_regex(text, SHORTENED), True).as_py()) >= 0:
            raise BadCell(
                at, f"'{text[at]}' has lost its last digits in a spreadsheet. Export it again as text."
            )
    if size < EXACT_BELOW:
        return numbers.astype("int64") if finite.all() else numbers
    at = int(np.argmax(finite & (np.abs(numbers) >= EXACT_BELOW)))
    refuse_rounded(cells)
    try:
        digits = pc.replace_substring_regex(cells.trimmed(missing_marks), r"^\+|\.0$", "").cast(pa.int64())
    except pa.ArrowInvalid:
        raise BadCell(at, f"{numbers[at]:.6g} has too many digits to be read exactly.") from None
    if digits.null_count:
        raise BadCell(at, f"{digits[at]} has too many digits to be kept exact in a column with empty cells.")
    return digits.to_numpy(zero_copy_only=False, writable=True)


def refuse_pooled(numbers: np.ndarray, cells: Cells) -> None:
    """Refuse long whole numbers that differ in the file and would be equal as floats."""
    if cells.text is None and numbers.dtype.kind == "f":
        return
    if len(long := np.flatnonzero(np.abs(numbers) >= EXACT_BELOW)):
        written: dict[float, str] = {}
        for at, digits in zip(long.tolist(), cells.trimmed().take(long).to_pylist(), strict=True):
            if digits.isdigit() and (other := written.setdefault(float(numbers[at]), digits)) != digits:
                raise BadCell(at, f"{digits} has too many digits to be told from {other} as a plain number.")


def refuse_rounded(cells: Cells) -> None:
    """Refuse a code that is stored as a float too coarse to tell it from its neighbours."""
    if cells.numbers is not None and cells.numbers.dtype.kind == "f":
        rounded = np.isfinite(cells.numbers) & (np.abs(cells.numbers) >= EXACT_BELOW)
        if rounded.any():
            at = int(np.argmax(rounded))
            cause = "has more digits than a stored number keeps, so its last ones are lost. Store it as text."
            raise BadCell(at, f"{as_text(float(cells.numbers[at]))[:60]} {cause}")


def distinct_labels(labels: Mapping[Any, str], codes: Iterable[str], where: str) -> dict[str, str]:
    """Name each code that occurs by its label, with the code added where two would get one name."""
    by_text = {as_text(code).strip(): label.strip() for code, label in labels.items()}
    names = {code: by_text.get(code) or code for code in codes}
    if shared := [name for name, count in Counter(names.values()).items() if count > 1]:
        names |= {code: f"{name} ({code})" for code, name in names.items() if name in shared}
        warn(f"{where}: several codes have the label {listed(shared)}. They were kept apart.")
    return names
