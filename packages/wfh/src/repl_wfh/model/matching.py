"""What a merge leaves behind."""

from dataclasses import dataclass

import pandas as pd

from repl_core import InputError
from repl_core.errors import warn

# Codes of another scheme meet a crosswalk by chance, for up to about one row in five.
_CHANCE = 0.2
_ROWS_TO_TELL = 20
_SHOWN = 3


@dataclass(frozen=True)
class Match:
    """The rows and weight that entered a merge, and those that found no partner, heaviest codes first."""

    name: str
    about: str
    unit: str
    rows: int
    weight: float
    lost_rows: int
    lost_weight: float
    lost_codes: str


def match(
    name: str,
    about: str,
    codes: pd.Series,
    found: pd.Series,
    weight: pd.Series | None = None,
    unit: str = "survey weight",
    rows: pd.Series | None = None,
) -> Match:
    """Count what a merge on `codes` missed. `rows` is given where each entry stands for several."""
    counts = pd.Series(1, codes.index) if rows is None else rows
    weights = counts if weight is None else weight
    lost = ~found.to_numpy(bool)
    heaviest = weights[lost].groupby(codes[lost].to_numpy()).sum().sort_values(ascending=False, kind="stable")
    shown = [f"{code:.0f}" if isinstance(code, float) else str(code)[:60] for code in heaviest.index[:_SHOWN]]
    more = [f"{len(heaviest) - _SHOWN:,} more"] if len(heaviest) > _SHOWN else []
    return Match(
        name,
        about,
        "rows" if weight is None else unit,
        int(counts.sum()),
        float(weights.sum()),
        int(counts[lost].sum()),
        float(weights[lost].sum()),
        "; ".join([*shown, *more]),
    )


def match_jobs(name: str, about: str, rows: pd.DataFrame, found: pd.Series, code: str = "soc") -> Match:
    """Count the OES rows, and their employment, that a merge missed."""
    return match(name, about, rows[code], found, rows["employment"], "employment")


def require_known_scheme(outcome: Match, where: str, scheme: str) -> None:
    """Refuse codes so few of which match that they must belong to another classification."""
    matched = outcome.rows - outcome.lost_rows
    counted = f"only {matched:,} of {outcome.rows:,} rows have a code that the crosswalk knows"
    if outcome.rows >= _ROWS_TO_TELL and matched < _CHANCE * outcome.rows:
        raise InputError(
            f"{where}: unknown code scheme: {counted} (not {outcome.lost_codes}). It must hold {scheme}."
        )
    if 2 * matched < outcome.rows:
        warn(f"{where}: {counted}. Check that it holds {scheme}.")
