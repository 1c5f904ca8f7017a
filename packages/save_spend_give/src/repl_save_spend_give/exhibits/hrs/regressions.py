"""The tables of the HRS regressions."""

from collections.abc import Mapping

import pandas as pd

from repl_core import Table
from repl_core.stats import Regression
from repl_save_spend_give.exhibits.layout import counterpart
from repl_save_spend_give.model.survey.regressions import reported

_REGRESSORS = {
    "child_care": "Helped by a child",
    "nh": "In a nursing home",
    "nh_entry": "Enters a nursing home",
    "widowed": "Is widowed",
    "owner": "Owner",
    "parent": "Has children",
    "wealth": "Net worth (asinh)",
}
_METHOD = (
    "Weighted least squares, with a constant, age, sex, years of school, log income and limitations in daily "
    "activities. Standard errors, in parentheses, are clustered by household."
)
# The file, the paper's item, the title, the samples, and each regression's heading.
_TABLES: tuple[tuple[str, str, str, str, dict[str, str]], ...] = (
    (
        "estates",
        "Table 9",
        "Care and the estate",
        "Single decedents with children.",
        {"table9": "Estate (asinh)"},
    ),
    (
        "informal_care",
        "Table K.1",
        "Who gets informal care",
        "Disabled single parents.",
        {"k1": "Informal care"},
    ),
    (
        "nursing_home",
        "Table K.2",
        "Who enters a nursing home by the next wave",
        "Single parents in the community.",
        {"k2": "Enters a nursing home"},
    ),
    (
        "sales",
        "Table K.3",
        "Home sales and saving until the next wave",
        "(a) Owning households; (b) single parents who own; (c) all households, and the change of asinh net "
        "worth.",
        {"k3a": "(a) Sells", "k3b": "(b) Sells", "k3c": "(c) Saving"},
    ),
    (
        "estate_margins",
        "Tables K.4–K.6",
        "Care and the make-up of the estate",
        "Single decedents with children.",
        {"k4": "K.4 Any estate", "k5": "K.5 Any housing", "k6": "K.6 Housing (asinh)"},
    ),
    (
        "estate_checks",
        "Tables K.7–K.10",
        "The estate: further regressions",
        "Outcomes are in asinh. K.7: single decedents with children. K.8: all single decedents. K.9: parents "
        "whose estate has a reported value. K.10: the change of net worth over the last four interviews, by "
        "tenure at the first.",
        {"k7": "K.7 Estate", "k8": "K.8 Estate", "k9": "K.9 Estate", "k10": "K.10 Saving"},
    ),
)


def regression_results(fits: Mapping[str, Regression]) -> dict[str, float]:
    found: dict[str, float] = {}
    for name, fit in fits.items():
        found[f"reg.{name}.n"] = fit.n
        for regressor in reported(fit):
            found |= {
                f"reg.{name}.{regressor}.coef": fit.coef[regressor],
                f"reg.{name}.{regressor}.se": fit.se[regressor],
            }
    return found


def regression_tables(fits: Mapping[str, Regression], money: str) -> list[Table]:
    tables = []
    for name, item, title, samples, headings in _TABLES:
        if not (shown := {heading: fits[key] for key, heading in headings.items() if key in fits}):
            continue
        coef, se, p_value = (_by_regressor(shown, part) for part in ("coef", "se", "p_value"))
        coef.loc["R²"], coef.loc["Observations"] = zip(
            *((fit.r2, fit.n) for fit in shown.values()), strict=True
        )
        digits, notes = {"": 3, "Observations": 0}, [f"{samples} {money}", _METHOD]
        tables.append(
            Table(f"hrs_regression_{name}", title, coef, counterpart(item), digits, se, p_value, notes)
        )
    return tables


def _by_regressor(fits: Mapping[str, Regression], part: str) -> pd.DataFrame:
    frame = pd.DataFrame({heading: getattr(fit, part) for heading, fit in fits.items()})
    return frame.loc[[name for name in _REGRESSORS if name in frame.index]].rename(_REGRESSORS)
