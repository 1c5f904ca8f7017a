"""Weighted least squares on the HRS samples, with standard errors clustered by original household."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from repl_core.errors import warn
from repl_core.stats import Regression, Unidentified, regress
from repl_save_spend_give.model.survey.samples import Samples, transitions

CONTROLS = ("age", "female", "educ", "log_income", "adl")


@dataclass(frozen=True)
class Specification:
    sample: pd.DataFrame
    outcome: pd.Series
    regressors: tuple[str, ...]


def specifications(samples: Samples) -> dict[str, Specification]:
    """`wealth` is asinh of net worth."""
    disabled, households, care = samples.disabled, transitions(samples.households), transitions(samples.care)
    dead, parents = samples.decedents, samples.decedent_parents
    at_home, owners, single_owners = (
        care.query("nh == 0"),
        households.query("owner == 1"),
        care.query("owner == 1"),
    )
    exact, balanced = (
        parents.query("source == 'exact'"),
        samples.balanced.assign(owner=lambda rows: rows["owner4"]),
    )
    by_care, asinh = ("child_care", "nh"), np.arcsinh
    return {
        "table9": Specification(parents, asinh(parents["estate"]), by_care),
        "k1": Specification(disabled, disabled["arrangement"] == "informal", ("owner", "wealth")),
        "k2": Specification(at_home, at_home["nh_entry"], ("child_care", "owner", "wealth")),
        "k3a": Specification(owners, owners["sold"], ("nh_entry", "widowed")),
        "k3b": Specification(single_owners, single_owners["sold"], ("nh_entry", "child_care")),
        "k3c": Specification(
            households, asinh(households["next_nw"]) - asinh(households["nw"]), ("owner", "parent", "wealth")
        ),
        "k4": Specification(parents, parents["estate"] > 0, by_care),
        "k5": Specification(parents, parents["housing"] > 0, by_care),
        "k6": Specification(parents, asinh(parents["housing"]), by_care),
        "k7": Specification(parents, asinh(parents["estate"]), (*by_care, "wealth")),
        "k8": Specification(dead, asinh(dead["estate"]), ("parent",)),
        "k9": Specification(exact, asinh(exact["estate"]), by_care),
        "k10": Specification(balanced, asinh(balanced["nw1"]) - asinh(balanced["nw4"]), ("owner", "parent")),
    }


def fit_regressions(samples: Samples) -> dict[str, Regression]:
    """One that the data do not identify is left out, with a warning."""
    fits = {}
    for name, wanted in specifications(samples).items():
        rows = wanted.sample
        rows = rows.assign(wealth=np.arcsinh(rows["nw"]), log_income=np.log1p(rows["income"].clip(lower=0)))
        design = rows[[*wanted.regressors, *CONTROLS]]
        try:
            fits[name] = regress(
                wanted.outcome, design, weights=rows["weight"], clusters=rows["person"] // 1000
            )
        except Unidentified as reason:
            warn(f"The HRS regression {name} is left out: {reason}.")
    return fits


def reported(fit: Regression) -> list[str]:
    """The regressors of interest."""
    return [name for name in fit.coef.index if name not in (*CONTROLS, "const")]
