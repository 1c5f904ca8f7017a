"""The value of each estate: as reported, from a bracket, or from the last net worth."""

import numpy as np
import pandas as pd

from repl_save_spend_give.data.prices import Prices

# Five or more 9s and then a digit from 6 to 9 stand for "don't know", "refused" and the like.
_NO_ANSWER = [10**digits - last for digits in range(6, 16) for last in (1, 2, 3, 4)]


def answered(amounts: pd.Series) -> pd.Series:
    return amounts.where((amounts >= 0) & ~amounts.isin(_NO_ANSWER))


def with_estates(decedents: pd.DataFrame, prices: Prices) -> pd.DataFrame:
    """Add `estate`, its `source`, and its `housing` and `financial` parts, from `value`, `low` and `high`."""
    exact, low, high = (answered(decedents[name]) for name in ("value", "low", "high"))
    bracketed = exact.isna() & low.notna() & ((low > 0) | high.notna())
    reported = np.sort(exact.dropna())
    nominal = exact.copy()
    nominal[bracketed] = [
        _in_bracket(reported, *ends)
        for ends in zip(low[bracketed], high[bracketed].fillna(np.inf), strict=True)
    ]
    estate = prices.thousands(nominal, decedents["death_year"]).fillna(decedents["nw"].clip(lower=0))
    housing = np.minimum(decedents["equity"].clip(lower=0), estate)
    source = np.select([exact.notna(), bracketed], ["exact", "bracket"], "wealth")
    return decedents.assign(estate=estate, housing=housing, financial=estate - housing, source=source)


def _in_bracket(reported: np.ndarray, low: float, high: float) -> float:
    """The median of the exact values within it; else its midpoint, or its lower end if it is open."""
    inside = reported[np.searchsorted(reported, low) : np.searchsorted(reported, high, "right")]
    return float(np.median(inside)) if len(inside) else (low + high) / 2 if high < np.inf else low
