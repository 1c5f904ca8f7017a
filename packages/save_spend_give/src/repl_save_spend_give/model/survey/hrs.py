"""The descriptive statistics of the HRS samples, under the model's keys wherever the model has the same."""

import numpy as np
import pandas as pd

from repl_core import step
from repl_save_spend_give.model.summaries import (
    ARRANGEMENTS,
    LAST_INTERVIEWS,
    QUARTILES,
    defined,
    timing,
    under,
)
from repl_save_spend_give.model.survey import weighted
from repl_save_spend_give.model.survey.samples import ESTATE_SOURCES, HELPER_CLASSES, Samples, transitions
from repl_save_spend_give.model.survey.weighted import distribution, mean, percentile

DESCRIBED = ("core", "parents", "childless", "decedents", "decedent_parents", "decedent_childless")
TRAITS = ("age", "female", "educ", "couple", "kids", "owner", "nh", "nw", "income")
# The groups of the balanced sample.
TRAJECTORY_GROUPS = {
    "all": "parent == 1",
    "owner": "parent == 1 and owner4 == 1",
    "renter": "parent == 1 and owner4 == 0",
    "nursing_home": "parent == 1 and nh == 1",
    "community": "parent == 1 and nh == 0",
    "child_care": "parent == 1 and child_care == 1",
    "no_child_care": "parent == 1 and child_care == 0",
    "everyone": "parent >= 0",
    "childless": "parent == 0",
    "female": "female == 1",
    "male": "female == 0",
    "school": "educ <= 12",
    "college": "educ > 12",
    "died_young": "death_age < 85",
    "died_old": "death_age >= 85",
}


@step(role="internal")
def hrs_moments(hrs_samples: Samples) -> dict[str, float]:
    """The HRS's descriptive statistics."""
    samples = hrs_samples
    found = (
        _counts(samples) | _descriptions(samples) | _care(samples) | _estates(samples) | _transfers(samples)
    )
    found |= weighted.wealth_and_ownership(samples.parents)
    found |= under("wealth65.childless", distribution(weighted.by_band(samples.childless)["age65"], "nw"))
    found |= _trajectories(samples.balanced) | _liquidation(
        transitions(samples.households.query("owner == 1"))
    )
    found |= under("pareto.estate", weighted.pareto_tails(samples.decedents, "estate"))
    found |= under("pareto.wealth", weighted.pareto_tails(samples.decedents, "nw"))
    return defined(found | weighted.cohorts(samples.interviews.query("head"), range(1998, 2015, 2)))


def _counts(samples: Samples) -> dict[str, float]:
    names = ("interviews", "core", "households", "care", "disabled", "decedents", "balanced")
    helpers, hours = samples.helpers, samples.helpers.groupby("kind")["hours"].mean()
    found = {"helpers.rows": len(helpers), "helpers.imputed_share": helpers["imputed"].mean()}
    found |= under("helpers.mean_hours", hours.to_dict())
    return found | under("count", {name: len(getattr(samples, name)) for name in names} | samples.exits)


def _descriptions(samples: Samples) -> dict[str, float]:
    found: dict[str, float] = {}
    for name in DESCRIBED:
        sample = getattr(samples, name)
        traits = {trait: mean(sample, trait) for trait in TRAITS} | {
            "nw_median": percentile(sample, "nw", 50)
        }
        found |= under(f"describe.{name}", traits)
    return found


def _care(samples: Samples) -> dict[str, float]:
    disabled = samples.disabled
    found = {"ownership.healthy": mean(samples.care.query("disabled == 0"), "owner")}
    found["ownership.disabled"] = mean(disabled, "owner")
    for name, sample in {"core": disabled, "exit": samples.decedent_parents}.items():
        hours = {kind: mean(sample, f"hours_{kind}") for kind in HELPER_CLASSES}
        if (total := sum(hours.values())) > 0:
            found |= {f"hours_share.{name}.{kind}": part / total for kind, part in hours.items()}
    for tenure, group in weighted.by_tenure(disabled).items():
        for name in ARRANGEMENTS:
            found[f"care.{tenure}.{name}"] = mean(group.assign(has=group["arrangement"] == name), "has")
    return found


def _estates(samples: Samples) -> dict[str, float]:
    parents = samples.decedent_parents
    found = {"bequest.with_house": mean(parents.assign(has=parents["housing"] > 0), "has")}
    for part, column in {"total": "estate", "housing": "housing", "financial": "financial"}.items():
        found |= under(f"bequest.{part}", distribution(parents, column))
    found |= under("bequest.childless", distribution(samples.decedent_childless, "estate"))
    for source in ESTATE_SOURCES:
        group = samples.decedents[samples.decedents["source"] == source]
        found |= under(
            f"estate_source.{source}", {"count": len(group), **distribution(group, "estate", (50,))}
        )
    return found


def _transfers(samples: Samples) -> dict[str, float]:
    """A wave's gifts cover the two years since the last, and are all the money given, for care too."""
    givers = samples.parents.dropna(subset="gifts").assign(gave=lambda rows: rows["gifts"] > 0)
    found = dict.fromkeys(
        ("transfers.gifts_per_year", "transfers.to_kid_per_year"), mean(givers, "gifts") / 2
    )
    cuts = [percentile(givers, "nw", percent) for percent in QUARTILES]
    quartile = 1 + (givers["nw"].to_numpy()[:, None] > cuts).sum(axis=1)
    groups = weighted.by_band(givers) | {f"quartile{q}": givers[quartile == q] for q in (1, 2, 3, 4)}
    for name, group in groups.items():
        found |= {f"gifts.{name}.share": mean(group, "gave"), f"gifts.{name}.mean": mean(group, "gifts")}
    dead = samples.decedent_parents.dropna(subset="death_age")
    waves = np.intersect1d(givers["wave"], dead["exit_wave"])
    gifts = _dollars(givers[givers["wave"].isin(waves)], "age", "gifts")
    return found | under(
        "timing", timing(gifts, _dollars(dead[dead["exit_wave"].isin(waves)], "death_age", "estate"))
    )


def _dollars(sample: pd.DataFrame, age: str, amount: str) -> tuple[np.ndarray, np.ndarray]:
    return sample[age].to_numpy(), (sample["weight"] * sample[amount]).to_numpy()


def _trajectories(balanced: pd.DataFrame) -> dict[str, float]:
    found: dict[str, float] = {}
    for name, rule in TRAJECTORY_GROUPS.items():
        found[f"trajectory.{name}.count"] = len(group := balanced.query(rule))
        for k in LAST_INTERVIEWS:
            found |= under(f"trajectory.{name}.k{k}", distribution(group, f"nw{k}", QUARTILES))
    for k in LAST_INTERVIEWS:
        equity = mean(balanced, f"equity{k}")
        parts = {
            "equity": equity,
            "other": mean(balanced, f"nw{k}") - equity,
            "owner": mean(balanced, f"owner{k}"),
        }
        found |= under(f"components.k{k}", parts)
    return found


def _liquidation(owners: pd.DataFrame) -> dict[str, float]:
    groups = {
        "all": owners,
        "nh_entry": owners.query("nh_entry == 1"),
        "widowed": owners.query("nh_entry == 0 and widowed == 1"),
        "neither": owners.query("nh_entry == 0 and widowed == 0"),
    }
    return {f"liquidation.{name}": mean(group, "sold") for name, group in groups.items()}
