"""The policy experiments, the gender switch, and the outcomes by which both are judged."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from repl_added_worker.model.catalogue import POSITION, STATUSES
from repl_added_worker.model.parameters import VARIANTS, Couple, Infeasible, Parameters
from repl_added_worker.model.predict import Design, Economy, Predictor

# What each experiment adds to the parameters.
POLICIES: dict[str, dict[str, float]] = {
    "base": {},
    "layoff_h": {"theta_h": 0.01},
    "layoff_w": {"theta_w": 0.01},
    "debt": {"s": 0.05},
    "transfer_h": {"b_h": 100},
    "transfer_w": {"b_w": 100},
    "transfer_both": {"b_h": 50, "b_w": 50},
}

# What the wife takes from her husband in each scenario.
_RATES, _OFFERS = ("lambda", "pi", "theta"), ("sigma", "mu")
SCENARIOS: dict[str, tuple[str, ...]] = {
    "base": (),
    "rates": _RATES,
    "rates_transfer": (*_RATES, "b"),
    "offers": _OFFERS,
    "market": (*_RATES, *_OFFERS),
    "market_leisure": (*_RATES, *_OFFERS, "leisure_variants"),
    "everything": (*_RATES, *_OFFERS, "b", "leisure"),
}


def policy_economies(parameters: Parameters, design: Design) -> dict[str, Economy]:
    """The economy under each experiment. One that would be infeasible is left out."""
    parameters.check()
    economies = {}
    for name, additions in POLICIES.items():
        if parameters.has_wealth or name != "debt":
            changed = parameters.changed(**{key: parameters[key] + more for key, more in additions.items()})
            with suppress(Infeasible):
                economies[name] = Economy.of(changed, design)
    return economies


def switched_couple(parameters: Parameters, scenario: str, kind: int) -> Couple:
    """A type's problem once the wife has taken some of the husband's parameters."""
    his, hers = VARIANTS[kind]
    sources = {}
    for family in SCENARIOS[scenario]:
        if family in ("mu", "leisure"):  # those of her own husband
            sources[f"{family}_w{hers}"] = f"{family}_h{his}"
        elif family == "leisure_variants":  # the men's, keeping her own variant number
            sources[f"leisure_w{hers}"] = f"leisure_h{hers}"
        else:
            sources[f"{family}_w"] = f"{family}_h"
    return parameters.changed(**{name: parameters[source] for name, source in sources.items()}).couple(kind)


def switched_economies(parameters: Parameters, design: Design) -> dict[str, Economy]:
    """The economy under each scenario. One that would be infeasible is left out."""
    parameters.check()
    economies = {}
    for scenario in SCENARIOS:
        with suppress(Infeasible):
            couples = {kind: switched_couple(parameters, scenario, kind) for kind in parameters.shares}
            economies[scenario] = Economy.of_types(parameters.shares, couples, design)
    return economies


def _outcomes(moments: np.ndarray, has_wealth: bool) -> pd.Series:
    """Status shares and nonemployment in percent; wages and wealth of couples in which both work."""
    share = {status: 100 * moments[POSITION[f"status.{status}"]] for status in STATUSES}
    found = dict(share)
    for m, alone in (("h", "ue"), ("w", "eu")):  # given that the other works
        found[f"nonemployment_{m}"] = 100 * share[alone] / ((share[alone] + share["ee"]) or np.nan)
    found |= {f"wage_{m}": moments[POSITION[f"wage.{m}.ee.mean"]] for m in "hw"}
    if has_wealth:
        found["wealth"] = moments[POSITION["wealth.ee.mean"]]
    return pd.Series(found)


def effects(
    economies: Mapping[str, Mapping[str, Economy]], predictor: Predictor, label: str = ""
) -> dict[str, pd.DataFrame]:
    """For each set of experiments: outcomes in levels for `base`, and changes from it for the others."""
    found = levels(economies, predictor, label)
    return {
        name: table.sub(table["base"], axis=0).assign(base=table["base"]) for name, table in found.items()
    }


def levels(
    economies: Mapping[str, Mapping[str, Economy]], predictor: Predictor, label: str = ""
) -> dict[str, pd.DataFrame]:
    """For each set of experiments, their outcomes. An infeasible one is left out, unless it is `base`."""
    flat = [(group, name, economy) for group, named in economies.items() for name, economy in named.items()]
    predicted = predictor.attempt([economy for *_, economy in flat], label)
    found: dict[str, dict[str, pd.Series]] = {group: {} for group in economies}
    for (group, name, economy), moments in zip(flat, predicted, strict=True):
        if not isinstance(moments, Infeasible):
            found[group][name] = _outcomes(moments, economy.members[0].couple.has_wealth)
        elif name == "base":
            raise moments
    return {group: pd.DataFrame(columns) for group, columns in found.items()}
