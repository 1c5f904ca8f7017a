"""The test repeated under other assumptions, or on other samples."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from repl_core import Context, step
from repl_core.errors import warn
from repl_togetherness.model.households import Sample
from repl_togetherness.model.power import Power, power_of
from repl_togetherness.model.prices import grid
from repl_togetherness.model.study import Study, study
from repl_togetherness.model.summaries import describe, pass_rate
from repl_togetherness.settings import Settings, WithDraws


@dataclass(frozen=True)
class Variant:
    """A household table, and how its cells depart from the baseline's.

    It `loosens` an earlier variant if it has the same random draws, and passes all that passed there.
    """

    table: pd.DataFrame
    overlaps: tuple[float, ...] = (0.0,)
    childcare_error: float = 0.0
    loosens: str | None = None


@step(role="internal")
def other_assumptions(
    households: Sample, examined: Study, power: Power | None, settings: WithDraws, context: Context
) -> pd.DataFrame:
    """The results under each of the other assumptions."""
    table = households.table
    commuting = {"commuting": Variant(_commuting_as_work(table))} if "commute_m" in table else {}
    shares = ["irregular_share_m", "irregular_share_f"]
    more_irregular = table.assign(**table[shares].replace({0.25: 0.33, 0.5: 0.66}))
    variants = {
        "baseline": Variant(table),
        **commuting,
        "overlap_10": Variant(table, overlaps=(0.0, 0.05, 0.1), loosens="baseline"),
        "overlap_20": Variant(table, overlaps=(0.0, 0.05, 0.1, 0.15, 0.2), loosens="overlap_10"),
        # Random choices draw their own irregular shares.
        "irregular_66_33": Variant(more_irregular, loosens="baseline"),
        "measurement_error": Variant(table, childcare_error=0.01, loosens="baseline"),
    }
    if households.time_budget is not None:
        variants["time_budget"] = Variant(households.time_budget)
    return _compare(variants, settings, context, (examined, power))


@step(role="internal")
def parents_results(parents: dict[str, pd.DataFrame], settings: WithDraws, context: Context) -> pd.DataFrame:
    """The results on each sample of parents."""
    variants = {name: Variant(table) for name, table in parents.items() if name != "time_budget"}
    return _compare(variants, settings, context)


@step(role="internal")
def childless_results(childless: pd.DataFrame, settings: WithDraws, context: Context) -> pd.DataFrame:
    """The results on childless couples, apart so that correcting their spending repeats nothing else."""
    return _compare({"childless": Variant(childless)}, settings, context)


def _compare(
    variants: Mapping[str, Variant],
    settings: Settings,
    context: Context,
    baseline: tuple[Study, Power | None] | None = None,
) -> pd.DataFrame:
    """Pass rates, power and values of togetherness, with a column for each variant."""
    columns, powers = {}, dict[str | None, Power | None]()
    for name, variant in variants.items():
        if variant.table.empty:
            warn(f"The sample {name} is empty, so it has no column.")
            continue
        if baseline and name == "baseline":
            studied, power = baseline
        else:
            cells = grid(settings.markups, variant.overlaps, variant.childcare_error)
            studied, power = study(variant.table, cells, settings, context, name), None
            if settings.draws:
                power = power_of(
                    studied, settings.draws, settings.seed, context, name, powers.get(variant.loosens)
                )
        powers[name], verdicts, values = power, studied.verdicts(), studied.values()
        parts = {model: pass_rate(verdicts, model) for model in ("cr", "tcr")}
        if power:
            means = power.groups.mean()
            for model, part in parts.items():
                part |= {"power": means[f"{model}_power"], "success": means[f"{model}_success"]}
        parts |= {good: describe(values[good]) for good in ("leisure", "childcare")}
        parts["sample"] = {"groups": len(verdicts), "households": len(variant.table)}
        columns[name] = {f"{part}.{key}": x for part, found in parts.items() for key, x in found.items()}
    return pd.DataFrame(columns)


def _commuting_as_work(table: pd.DataFrame) -> pd.DataFrame:
    """Spread the same earnings over hours that include the commute."""
    table = table.copy()
    for spouse in "mf":
        hours = table[f"hours_{spouse}"] + table[f"commute_{spouse}"]
        table[f"wage_{spouse}"] *= table[f"hours_{spouse}"] / hours
        table[f"hours_{spouse}"] = hours
    return table
