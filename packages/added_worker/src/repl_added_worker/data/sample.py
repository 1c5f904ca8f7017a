"""From the SIPP's couple-months to the four panels, by the rules of the authors' Stata script."""

import numpy as np
import pandas as pd

from repl_added_worker.data import sipp
from repl_added_worker.data.panels import UNOBSERVED, checked_panel, panel_file
from repl_added_worker.data.prices import read_prices
from repl_added_worker.model.names import SAMPLES, samples_of
from repl_added_worker.model.panel import COLUMNS
from repl_core import Context, DataFile, InputError, Output, Table, step

_FEWEST_MONTHS = 8
_IN_THE_PAPER = {"1hc": (1082, 34_326), "2hc": (1088, 36_963), "1uc": (1255, 38_480), "2uc": (1172, 40_244)}


@step
def sample(
    core_waves: dict[str, DataFile],
    topical_modules: dict[str, DataFile],
    dictionaries: dict[str, DataFile],
    price_file: DataFile | None,
    models: tuple[str, ...],
    context: Context,
) -> Output[dict[str, pd.DataFrame]]:
    """The four couple panels, from the raw SIPP."""
    waves, prices = sipp.waves_of(core_waves | topical_modules, dictionaries), read_prices(price_file)
    months = pd.concat(context.map(sipp.couple_months, waves, "SIPP waves", threads=True, resume=True))
    months = months.join(prices.rename("cpi").rename_axis(["rhcalyr", "rhcalmn"]), on=["rhcalyr", "rhcalmn"])
    if months.cpi.isna().any():
        year, month = months[months.cpi.isna()].iloc[0][["rhcalyr", "rhcalmn"]]
        where = price_file or "The built-in price index"
        raise InputError(f"{where}: has no price for month {month} of {year}. Give one in cpi.csv.")
    built = {name: build_panel(months[months["sample"] == name]) for name in samples_of(models)}
    results: dict[str, float] = {}
    for name, panel in built.items():
        results |= {f"sample.{name}.couples": panel.couple.nunique(), f"sample.{name}.rows": len(panel)}
        results |= {f"sample.{name}.sum.{column}": panel[column].sum() for column in COLUMNS}
    filled = {name: panel for name, panel in built.items() if len(panel)}
    return Output(
        {name: checked_panel(panel, f"The sample {name}") for name, panel in filled.items()},
        results,
        [_sizes(built)],
        [panel_file(name, panel) for name, panel in filled.items()],
        [f"No couple is left in the sample {name}." for name in built if name not in filled],
    )


def build_panel(months: pd.DataFrame) -> pd.DataFrame:
    """Number one sample's couples and months, drop the thinly observed, deflate, and flag job changes."""
    panel = months.sort_values(sipp.MONTH, ignore_index=True)
    panel["couple"] = pd.factorize(panel.ssuid)[0] + 1
    panel["month"] = panel.groupby("couple").cumcount() + 1  # gaps in calendar time close up
    wealth = panel.wealth.groupby(panel.couple)
    is_informative = (panel.wealth.notna() & ~panel.wealth.isin((0, UNOBSERVED))).groupby(panel.couple)
    panel = panel[
        (wealth.transform("size") >= _FEWEST_MONTHS)
        & (wealth.transform("sum") != 0)
        & is_informative.transform("any")
    ]
    panel["wealth"] = panel.wealth.mask(panel.wealth == UNOBSERVED)
    for amount in ("wage_h", "wage_w", "wealth"):
        panel[amount] = np.floor(100 * panel[amount] / panel.cpi + 0.5).fillna(UNOBSERVED)
    # Wealth that deflates to exactly -9 reads as unobserved, and may have been a couple's only observation.
    panel = panel[(panel.wealth != UNOBSERVED).groupby(panel.couple).transform("any").astype(bool)]
    last = panel.groupby("couple").shift()
    for m in "hw":
        employed, employer = f"employed_{m}", f"employer_{m}"
        is_known = (
            (panel[employed] == 1) & (last[employed] == 1) & (panel[employer] > 0) & (last[employer] > 0)
        )
        panel[f"new_job_{m}"] = np.where(is_known, panel[employer] != last[employer], -1)
        panel[f"quit_{m}"] = last[f"reason_{m}"].where(last[employed] == 1, -1)
    return panel[list(COLUMNS)].astype(int)


def _sizes(panels: dict[str, pd.DataFrame]) -> Table:
    rows = {
        SAMPLES[name]: [panel.couple.nunique(), _IN_THE_PAPER[name][0], len(panel), _IN_THE_PAPER[name][1]]
        for name, panel in panels.items()
    }
    columns = pd.MultiIndex.from_product([["Couples", "Couple-months"], ["Ours", "Paper"]])
    note = "The paper's counts are from the real SIPP. Our rules have been tested on simulated files only."
    return Table("samples", "The samples", pd.DataFrame(rows.values(), list(rows), columns), notes=[note])
