"""From the SIPP's couple-months to the four panels, by the rules of the authors' Stata script."""

import numpy as np
import pandas as pd

from repl_added_worker.data import sipp
from repl_added_worker.data.authors_text import is_the_authors
from repl_added_worker.data.panels import UNOBSERVED, checked_panel, panel_file
from repl_added_worker.data.prices import read_prices
from repl_added_worker.model.names import SAMPLES, samples_of
from repl_added_worker.model.panel import COLUMNS
from repl_core import Context, DataFile, InputError, Output, Table, step

_FEWEST_MONTHS = 8
# What is left after each rule.
_RULES = {
    "records": "Person-months in the core waves",
    "married": "Months of first persons who head a married couple",
    "screened": "… and pass the screens of age, schooling and work",
    "both_spouses": "… and have a record of a spouse of the other sex",
    "chosen": "… and are in a sample of this run",
    "kept": f"… whose couple has {_FEWEST_MONTHS} months and reports wealth",
    "wage_zero": "Of those kept: an employed spouse has a wage of 0",
}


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
    frames, counts = zip(
        *context.map(sipp.couple_months, waves, "SIPP waves", threads=True, resume=True), strict=True
    )
    months, left = pd.concat(frames), pd.DataFrame(counts).sum()
    months = months.join(prices.rename("cpi").rename_axis(["rhcalyr", "rhcalmn"]), on=["rhcalyr", "rhcalmn"])
    if months.cpi.isna().any():
        year, month = months[months.cpi.isna()].iloc[0][["rhcalyr", "rhcalmn"]]
        where = price_file or "The built-in price index"
        raise InputError(f"{where}: has no price for month {month} of {year}. Give one in cpi.csv.")
    built = {name: build_panel(months[months["sample"] == name]) for name in samples_of(models)}
    rows = pd.concat(built.values())
    left["chosen"], left["kept"] = months["sample"].isin(built).sum(), len(rows)
    left["wage_zero"] = ((rows.employed_h > rows.wage_h) | (rows.employed_w > rows.wage_w)).sum()
    results: dict[str, float] = {f"sample.left.{rule}": count for rule, count in left.items()}
    if _are_the_authors(waves):
        results["sample.is_authors"] = 1
    for name, panel in built.items():
        results |= {f"sample.{name}.couples": panel.couple.nunique(), f"sample.{name}.rows": len(panel)}
        results |= {f"sample.{name}.sum.{column}": panel[column].sum() for column in COLUMNS}
    filled = {name: panel for name, panel in built.items() if len(panel)}
    return Output(
        {name: checked_panel(panel, f"The sample {name}") for name, panel in filled.items()},
        results,
        [
            _sizes(built),
            Table(
                "sample_rules",
                "What each sample rule leaves",
                left.rename(_RULES).to_frame("Rows"),
                appendix=True,
            ),
        ],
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


def _are_the_authors(waves: list[sipp.Wave]) -> bool:
    files = (survey.data for wave in waves for survey in (wave.core, wave.module) if survey)
    return all(
        file.is_packed and is_the_authors(f"{file.stem}.zip", file.path.read_bytes()) for file in files
    )


def _sizes(panels: dict[str, pd.DataFrame]) -> Table:
    rows, columns = [SAMPLES[name] for name in panels], ["Couples", "Couple-months"]
    frame = pd.DataFrame([[panel.couple.nunique(), len(panel)] for panel in panels.values()], rows, columns)
    keys = pd.DataFrame([[f"sample.{name}.couples", f"sample.{name}.rows"] for name in panels], rows, columns)
    note = "The sample rules have been tested on simulated files only."
    return Table("samples", "The samples", frame, notes=[note], keys=keys)
