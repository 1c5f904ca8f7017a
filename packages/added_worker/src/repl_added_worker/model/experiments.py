"""The policy experiments, the gender switch, and the outcomes by which both are judged."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pandas as pd

from repl_added_worker.model.catalogue import STATUSES
from repl_added_worker.model.method import PUBLISHED, Method
from repl_added_worker.model.parameters import VARIANTS, Couple, Infeasible, Parameters
from repl_added_worker.model.predict import Design, Economy, Predictor
from repl_core import InputError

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
    """The economy under each of the paper's experiments. One that would be infeasible is left out."""
    parameters.check(design.method)
    economies = {}
    for name, additions in POLICIES.items():
        if parameters.has_wealth or name != "debt":
            unit = design.method.price_level if name.startswith("transfer") else 1
            changed = parameters.changed(
                **{key: parameters[key] + unit * more for key, more in additions.items()}
            )
            with suppress(Infeasible):
                economies[name] = Economy.of(changed, design, None, parameters)
    return economies


def own_economies(
    parameters: Parameters, design: Design, experiments: Mapping[str, Mapping[str, float] | Parameters]
) -> dict[str, Economy]:
    """The economy as it is, and under each of a user's experiments: additions, or other parameters."""
    economies = {"base": Economy.of(parameters, design, None, parameters)}
    for name, change in experiments.items():
        if name == "base" or not isinstance(change, Mapping | Parameters):
            raise InputError(
                f"The experiment {name} needs a name other than base, and what it adds to the "
                f"parameters, as in {{'slump': {{'theta_h': 0.01}}}}."
            )
        if isinstance(change, Mapping):
            parameters.changed(**change)  # refuses an unknown name
            change = parameters.changed(**{key: parameters[key] + more for key, more in change.items()})
        if change.has_wealth != parameters.has_wealth:
            raise InputError(f"The experiment {name} and the base must both have wealth, or neither.")
        try:
            change.check(design.method)
        except Infeasible as reason:
            raise InputError(f"The experiment {name} is infeasible: {reason}") from None
        economies[name] = Economy.of(
            change, design, None, parameters if change.shares == parameters.shares else None
        )
    return economies


def switched_couple(parameters: Parameters, scenario: str, kind: int, method: Method = PUBLISHED) -> Couple:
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
    return parameters.changed(**{name: parameters[source] for name, source in sources.items()}).couple(
        kind, method
    )


def switched_economies(parameters: Parameters, design: Design) -> dict[str, Economy]:
    """The economy under each scenario. One that would be infeasible is left out."""
    base, economies = Economy.of(parameters, design, None, parameters), {}
    for scenario in SCENARIOS:
        with suppress(Infeasible):
            members = (
                member._replace(couple=switched_couple(parameters, scenario, kind, design.method))
                for kind, member in zip(parameters.shares, base.members, strict=True)
            )
            economies[scenario] = Economy(tuple(members), design, None)
    return economies


def outcomes(sums: np.ndarray, has_wealth: bool) -> pd.Series:
    """Status shares and nonemployment in percent; wages and wealth of couples in which both work."""
    share = {status: 100 * months / sums[:4].sum() for status, months in zip(STATUSES, sums, strict=False)}
    found = dict(share)
    for m, alone in (("h", "ue"), ("w", "eu")):  # given that the other works
        found[f"nonemployment_{m}"] = 100 * share[alone] / ((share[alone] + share["ee"]) or np.nan)
    means = sums[4 : 6 + has_wealth] / (sums[3] or np.inf)
    return pd.Series(found | dict(zip(("wage_h", "wage_w", "wealth"), means, strict=False)))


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
            found[group][name] = outcomes(moments, economy.members[0].couple.has_wealth)
        elif name == "base":
            raise moments
    return {group: pd.DataFrame(columns) for group, columns in found.items()}
