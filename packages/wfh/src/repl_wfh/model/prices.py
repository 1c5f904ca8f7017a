"""Sector prices and quantities from the industries' value added."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from repl_wfh.model.matching import Match

BOTH_SECTORS = 2  # an industry with half its value added in each sector, at the same price


@dataclass(frozen=True)
class Accounts:
    """Tables of industries × years. `sector` is 0 for C, 1 for S, or `BOTH_SECTORS`."""

    value: pd.DataFrame
    sector: pd.DataFrame
    price: pd.DataFrame
    matches: list[Match]
    units: str


def tornqvist(value: pd.DataFrame, price: pd.DataFrame) -> pd.DataFrame:
    """Chain the prices of industries (rows) over years (columns).

    With Y the sum of value added and s an industry's share of it,
    ln(P_t / P_t−1) = Σ ½(s_t + s_t−1) ln(p_t / p_t−1), and Q = Y / P.
    P is 1 in the first year, and a missing term counts as 0.
    """
    total = value.sum()
    share = value / total.where(total != 0)
    inflation = np.log(price.reindex_like(value)).diff(axis=1)
    level = np.exp(((share + share.shift(axis=1)) / 2 * inflation).sum().cumsum())
    return pd.DataFrame({"Y": total, "P": level, "Q": total / level})


def sector_accounts(accounts: Accounts) -> pd.DataFrame:
    """Y, P and Q by year and sector."""
    value, sector = accounts.value, accounts.sector
    tables = {
        name: tornqvist(value.where(sector == code, value.where(sector == BOTH_SECTORS) / 2), accounts.price)
        for code, name in enumerate("CS")
    }
    return pd.concat(tables, names=["sector", "year"]).swaplevel().sort_index()
