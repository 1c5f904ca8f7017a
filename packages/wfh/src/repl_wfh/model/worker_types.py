"""Hours and pay of the paper's five types of worker, month by month.

An occupation has employment N and wage W in each sector, a teleworkable share τ and an essential share ε.
It is C-intensive (c = 1) if its share of the wage bill is larger in C than in S.
"""

import pandas as pd

from repl_wfh.model.cells import Cells

_FIRST_MONTH_WITH_TELEWORK = (2020, 5)


def by_minor_group(broad: pd.DataFrame, weights: pd.DataFrame, fix_intensity: bool) -> pd.DataFrame:
    """Average the table of broad groups, with the SIPP's `weights` in each sector."""
    rows = broad.join(weights).assign(minor=broad.index // 100)
    table = {}
    for sector in "CS":
        cells, employment = Cells(rows, ["minor"], sector), rows[f"{sector}.employment"]
        # The original averages employment where it should add it.
        total = employment.groupby(rows["minor"]).sum(min_count=1)
        table[f"N_{sector}"] = total if fix_intensity else cells.mean(employment)
        table[f"W_{sector}"] = cells.mean(f"{sector}.meanwage")
    cells = Cells(rows, ["minor"], "all")
    groups = pd.DataFrame(table | {name: cells.mean(name) for name in ("teleworkable", "essential")})
    return groups.dropna(subset=["N_C", "N_S"], how="all").fillna({"N_C": 0, "N_S": 0})


def multipliers(rows: pd.DataFrame, fix_intensity: bool) -> pd.DataFrame:
    """The share of a row's workers of each type: essential, or C- or S-intensive and flexible or rigid."""
    bill = {sector: rows[f"N_{sector}"] * rows[f"W_{sector}"] for sector in "CS"}
    if fix_intensity:  # otherwise a missing wage in either sector makes a group C-intensive
        bill = {sector: amount.fillna(0) for sector, amount in bill.items()}
    c = 1.0 - ((bill["C"] / bill["C"].sum()) / (bill["S"] / bill["S"].sum()) <= 1)
    tau, epsilon = rows["teleworkable"], rows["essential"]
    rigid = (1 - epsilon) * (1 - tau)
    types = {
        "E": epsilon * (1 - tau),
        "CIF": tau * c,
        "SIF": tau * (1 - c),
        "CIR": rigid * c,
        "SIR": rigid * (1 - c),
    }
    return pd.DataFrame({"A": 1.0} | {name: share.where(rigid.notna()) for name, share in types.items()})


def monthly_summary(monthly: pd.DataFrame, groups: pd.DataFrame, fix_intensity: bool) -> pd.DataFrame:
    """Total hours and pay by year, month and type. Type A is all workers of the `groups`."""
    rows = groups.reset_index().merge(monthly.reset_index(), "left", on="minor", validate="one_to_many")
    months = Cells(rows, ["year", "month"])
    asked = [month >= _FIRST_MONTH_WITH_TELEWORK for month in months.index]
    hourly = rows["earnweek"] / rows["uhrsworkt"].where(rows["uhrsworkt"] != 0)
    tables = {}
    for name, share in multipliers(rows, fix_intensity).items():
        workers = share * rows["wgt_earnweek"]
        table = {"tothours": months.total(workers * rows["ahrsworkt"])}
        for place in ("remote", "onsite"):
            table[f"{place}hours"] = months.total(workers * rows[f"{place}_ahrsworkt"]).where(asked)
        if name == "A":
            table["usual_hourlywage"] = months.total(workers * hourly) / months.total(workers)
        else:
            table["wagebill"] = months.total(workers * hourly * rows["ahrsworkt"] * rows["employed"])
            table["weeklywage"] = table["wagebill"] / months.total(workers)
        tables[name] = pd.DataFrame(table)
    summary = pd.concat(tables, names=["type"]).reorder_levels(["year", "month", "type"])
    return summary.sort_index(level=["year", "month"], sort_remaining=False)
