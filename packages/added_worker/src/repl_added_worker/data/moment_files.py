"""The authors' `sippmomx` files: each moment with its bootstrap mean and variance."""

from collections import Counter

import numpy as np
import pandas as pd

from repl_added_worker.data.authors_text import Line, is_numeric, numbers_of, read_lines
from repl_added_worker.model import catalogue
from repl_added_worker.model.names import samples_of
from repl_added_worker.model.observed import Observed
from repl_added_worker.model.starts import StandInStarts
from repl_core import DataFile, InputError, TextFile, step

_MOST_COUPLES = 1_000_000


def read_moments(file: DataFile) -> Observed:
    """Moments are known by their index. Their labels repeat and are often wrong."""
    lines = read_lines(file)
    lines = lines[1:] if len(lines[0][1]) <= 2 else lines  # the counts of moments and durations
    if len(lines) != catalogue.LINES_IN_FILE:
        cause = "It is cut short." if len(lines) < catalogue.LINES_IN_FILE else "It is another kind of file."
        raise InputError(
            f"{file}: has {len(lines):,} moments instead of {catalogue.LINES_IN_FILE:,}. {cause}"
        )
    _check_lines(lines, str(file))
    index = numbers_of([cells[0] for _, cells in lines], "index", str(file))
    if (misplaced := index != np.arange(1, len(lines) + 1)).any():
        at = int(misplaced.argmax())
        raise InputError(f"{file}, line {lines[at][0]}: expected moment {at + 1}, and found {index[at]:g}.")
    rows = np.array(list(catalogue.LINE.values())) - 1
    moments, variances = (
        numbers_of([cells[column] for _, cells in lines], what, str(file))[rows]
        for column, what in ((-3, "moment"), (-1, "variance"))
    )
    if (variances < 0).any():
        raise InputError(f"{file}, line {lines[rows[variances.argmin()]][0]}: the variance is negative.")
    starts = StandInStarts.of(moments)
    if not 1 <= starts.couples <= _MOST_COUPLES or sum(starts.wage_brackets) <= 0:
        raise InputError(f"{file}: its moments imply {starts.couples:,} couples, or no wages. It is damaged.")
    return Observed(moments, variances, None)


def moment_file(sample: str, moments: np.ndarray, means: np.ndarray, variances: np.ndarray) -> TextFile:
    """A sample's moments in the authors' layout. The lines of diagnostics that we do not compute hold 0."""
    named = dict(
        zip(
            catalogue.LINE.values(), zip(catalogue.NAMES, moments, means, variances, strict=True), strict=True
        )
    )
    lines = [f"{catalogue.LINES_IN_FILE:12d}{len(catalogue.DURATIONS):12d}"]
    for index in range(1, catalogue.LINES_IN_FILE + 1):
        label, *numbers = named.get(index, ("not computed", 0, 0, 0))
        lines.append(f" {index:5d} {label:80}" + "".join(f" {number:25.14f}" for number in numbers))
    about = f"The moments of {sample}, with their bootstrap means and variances, in the authors' layout"
    return TextFile(f"sippmomx_{sample}.out", about, "\n".join(lines) + "\n")


def _check_lines(lines: list[Line], where: str) -> None:
    """Many labels end in a duration, which must not pass for the moment when a line has lost a number."""
    decimals = Counter(_decimals(cells[-3]) for _, cells in lines if len(cells) > 3)
    all_have_decimals = decimals[True] > 0.99 * len(lines)
    for number, cells in lines:
        if (
            len(cells) < 4
            or not all(map(is_numeric, cells[-3:]))
            or (all_have_decimals and not _decimals(cells[-3]))
        ):
            raise InputError(
                f"{where}, line {number}: expected an index, a label and three numbers (the moment, its "
                "bootstrap mean and its variance), all with decimals. The line is cut short or damaged."
            )


def _decimals(cell: object) -> bool:
    return isinstance(cell, str) and ("." in cell or "," in cell)


@step(role="internal")
def moments_on_file(
    moment_files: dict[str, DataFile], panels: dict[str, pd.DataFrame] | None, models: tuple[str, ...]
) -> dict[str, Observed]:
    """Each sample's moments: its panel's where it has one, with the file's variances where it has a file."""
    found = {}
    for sample in samples_of(models):
        file = moment_files.get(f"sippmomx_{sample}")
        on_file = read_moments(file) if file else None
        if panels and sample in panels:
            found[sample] = Observed.of(panels[sample], on_file.variances if on_file else None)
        elif on_file:
            found[sample] = on_file
    return found
