"""The words and the table shapes that the exhibits share."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from repl_core import Figure, Table
from repl_save_spend_give.model.summaries import BANDS, PERCENTILES

if TYPE_CHECKING:
    import matplotlib.figure

Canvas: TypeAlias = "matplotlib.figure.Figure"
Results = Mapping[str, float]

ADDITION = "Our addition"
MONEY = "Money is in thousands of 2010 dollars."
STATISTICS = {f"p{p}": "Median" if p == 50 else f"{p}th pct." for p in PERCENTILES} | {"mean": "Mean"}
AGES = {f"age{band}": "90+" if band == BANDS[-1] else f"{band}–{band + 4}" for band in BANDS}
TENURES = {"all": "All", "owner": "Owners", "renter": "Renters"}
CARE = {
    "informal": "Informal care",
    "home_care": "Formal home care",
    "nursing_home": "Nursing home, private pay",
    "medicaid": "Medicaid",
}
# The moments that are calibrated to by default.
MOMENTS = {
    "wealth65.all.p50": "Median net worth at 65–69",
    "ownership.all": "Share who own a house",
    "transfers.to_kid_per_year": "Money to the kid, a year",
    "care.all.informal": "Share of the disabled in informal care",
    "care.all.medicaid": "Share of the disabled on Medicaid",
}


def digits_by_row(rows: Mapping[str, str]) -> dict[str, int]:
    """Three decimals for shares and other small numbers, and one for amounts and years."""
    small = ("share", "ownership", "care.", "buyers", "per_year", "var_log", "autocorr", "ratio", "l_years")
    return {
        name: 3 if any(word in key for word in small) else 1 + key.startswith(("effect", "transfers"))
        for key, name in rows.items()
    }


def counterpart(item: str) -> str:
    """We know the paper's exhibits only by number and subject, so ours never bear their bare names."""
    return f"Our counterpart of {item}"


def folded(exhibits: Iterable[Table | Figure]) -> list[Table | Figure]:
    """Mark the counterparts of the paper's appendix, whose numbers begin with a letter."""
    lettered = re.compile(r"(Tables?|Figures?|Appendix) [A-Z]\b")
    return [replace(each, appendix=True) if lettered.search(each.label) else each for each in exhibits]


def money_of(year: int) -> str:
    return f"Money is in thousands of {year} dollars."


def grid_of(
    results: Results, pattern: str, rows: Mapping[str, str], columns: Mapping[str, str]
) -> pd.DataFrame:
    """The results under `pattern`, in which {row} and {column} stand for the keys of the two mappings."""
    cells = [
        [results.get(pattern.format(row=row, column=column), np.nan) for column in columns] for row in rows
    ]
    return pd.DataFrame(cells, list(rows.values()), list(columns.values()))


def side_by_side(sources: Mapping[str, Results], rows: Mapping[str, str]) -> pd.DataFrame:
    """One column a source, and one row a key."""
    cells = {name: [results.get(key, np.nan) for key in rows] for name, results in sources.items()}
    return pd.DataFrame(cells, list(rows.values()))


def in_panels(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Stack tables under headings, without the rows that are empty. One table needs no heading."""
    stacked = pd.concat(frames) if len(frames) > 1 else next(iter(frames.values()))
    return stacked.dropna(how="all")


def ages_on(axes: Any, quantity: str) -> None:
    axes.set(xlabel="Parent's age", ylabel=quantity)
    axes.set_xticks(range(len(AGES)), list(AGES.values()))
