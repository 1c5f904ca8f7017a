"""The county panel and the 48 fits on it. No label is imported here, so a new one fits nothing again."""

import pandas as pd

from repl_core import InputError, step
from repl_core.errors import listed, warn
from repl_wfh.model.county_panel import Panel, build_panel
from repl_wfh.model.mobility import Estimates, fit_all


@step(role="internal")
def county_panel(
    mobility: pd.DataFrame, cases: tuple[pd.DataFrame, pd.Timestamp], populations: pd.DataFrame
) -> Panel:
    """Mobility and cases, as counties × days."""
    panel = build_panel(mobility, cases[0], populations, cases[1])
    if panel.counties.empty:
        raise InputError("covid_counties, column county: none of its names is in county_populations.")
    return panel


@step(role="internal")
def mobility_fits(
    county_panel: Panel, policies: pd.DataFrame, rural_shares: pd.Series | None, recovery_rate: float
) -> Estimates:
    """The 24 models, for workplaces and for retail."""
    if rural_shares is None:
        warn("The rural models are skipped, for want of PctUrbanRural_County.xls.")
    estimates = fit_all(county_panel, policies, rural_shares, recovery_rate)
    for reason, names in estimates.failures.items():
        warn(f"No estimates for the mobility model(s) {listed(names)}: {reason}.")
    return estimates
