"""Wealth and hand-to-mouth shares by occupation: b is net liquid wealth, a illiquid wealth, y earnings."""

import pandas as pd

from repl_wfh.model.cells import Cells, worker_columns

MONEY = (
    "pdeposits",
    "pbonds",
    "pliqequity",
    "liquid_nocash",
    "liquid_wcash",
    "ccdebt",
    "netliquid",
    "netilliquid",
)
WEEKS_OF_EARNINGS = {"biweeklyearn": 2, "monthlyearn": 4, "annearn": 52}
LIQUID_LIMITS, ILLIQUID_LIMITS = (500, 1000, 2000), (1000, 5000)
WEALTHY_FROM = 5000
LIQUID_SCALE = 3500 / 2100  # the authors' scaling of b, in the table by broad group only

# Amounts are rounded to this many decimals, so that one which equals a threshold is not below it by chance.
_DECIMALS = 6


def wealth_table(rows: pd.DataFrame, by: list[str], grid: pd.Index, liquid_scale: float = 1) -> pd.DataFrame:
    b, y = (liquid_scale * rows["netliquid"]).round(_DECIMALS), rows["earnings"]
    rows = rows.assign(netliquid=b, netliq_earnings_ratio=b / y.where(y > 1000))
    cells = Cells(rows, by, "weight", grid)
    columns = worker_columns(cells, rows) | {"weights": cells.total()}
    for name in (*MONEY, "netliq_earnings_ratio"):
        columns |= {f"mean_{name}": cells.mean(name), f"median_{name}": cells.quantile(name, 0.5)}
    columns |= {name: cells.mean(name) for name in ("foodinsecure", "qualitative_h2m")}
    columns |= {name: cells.mean(holds) for name, holds in hand_to_mouth(b, rows["netilliquid"], y).items()}
    return pd.DataFrame(columns)


def hand_to_mouth(b: pd.Series, a: pd.Series, y: pd.Series) -> dict[str, pd.Series]:
    """Who has little liquid wealth, against earnings or in dollars; the wealthy ones have illiquid wealth."""
    kinds = {}
    for name, weeks in WEEKS_OF_EARNINGS.items():
        short = b < (weeks * y / 52).round(_DECIMALS)
        kinds[f"nla_lt_{name}"] = kinds[f"htm_{name}"] = short
        kinds[f"whtm_{name}"], kinds[f"phtm_{name}"] = short & (a >= WEALTHY_FROM), short & (a < WEALTHY_FROM)
    for limit in LIQUID_LIMITS:
        kinds[f"nla_lt_{limit}_nia_any"] = b < limit
        kinds |= {f"nla_lt_{limit}_nia_gt_{floor}": (b < limit) & (a > floor) for floor in ILLIQUID_LIMITS}
    return kinds
