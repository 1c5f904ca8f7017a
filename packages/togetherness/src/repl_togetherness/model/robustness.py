"""The test repeated under other assumptions, or on other samples."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from repl_core import Context, step
from repl_core.errors import warn
from repl_togetherness.model.households import Sample
from repl_togetherness.model.power import power_of, with_success
from repl_togetherness.model.prices import grid
from repl_togetherness.model.study import study
from repl_togetherness.model.summaries import describe, pass_rate
from repl_togetherness.settings import Settings, WithDraws


@dataclass(frozen=True)
class Variant:
    """A household table, and how its cells depart from the baseline's."""

    table: pd.DataFrame
    overlaps: tuple[float, ...] = (0.0,)
    childcare_error: float = 0.0
    same_power_as: str | None = None


@step(role="internal")
def other_assumptions(households: Sample, settings: WithDraws, context: Context) -> pd.DataFrame:
    """The results under each of the other assumptions."""
    table = households.table
    commuting = {"commuting": Variant(_commuting_as_work(table))} if "commute_m" in table else {}
    shares = ["irregular_share_m", "irregular_share_f"]
    more_irregular = table.assign(**table[shares].replace({0.25: 0.33, 0.5: 0.66}))
    variants = {
        "baseline": Variant(table),
        **commuting,
        "overlap_10": Variant(table, overlaps=(0.0, 0.05, 0.1)),
        "overlap_20": Variant(table, overlaps=(0.0, 0.05, 0.1, 0.15, 0.2)),
        # Random choices draw their own irregular shares.
        "irregular_66_33": Variant(more_irregular, same_power_as="baseline"),
        "measurement_error": Variant(table, childcare_error=0.01),
    }
    if households.time_budget is not None:
        variants["time_budget"] = Variant(households.time_budget)
    return _compare(variants, settings, context)


@step(role="internal")
def parents_results(parents: dict[str, pd.DataFrame], settings: WithDraws, context: Context) -> pd.DataFrame:
    """The results on each sample of parents."""
    variants = {name: Variant(table) for name, table in parents.items() if name != "time_budget"}
    return _compare(variants, settings, context)


@step(role="internal")
def childless_results(childless: pd.DataFrame, settings: WithDraws, context: Context) -> pd.DataFrame:
    """The results on childless couples, apart so that correcting their spending repeats nothing else."""
    return _compare({"childless": Variant(childless)}, settings, context)


def _compare(variants: Mapping[str, Variant], settings: Settings, context: Context) -> pd.DataFrame:
    """Pass rates, power and values of togetherness, with a column for each variant."""
    columns, powers = {}, dict[str, pd.DataFrame]()
    for name, variant in variants.items():
        if variant.table.empty:
            warn(f"The sample {name} is empty, so it has no column.")
            continue
        cells = grid(settings.markups, variant.overlaps, variant.childcare_error)
        studied = study(variant.table, cells, settings, context, name)
        verdicts, values = studied.verdicts(), studied.values()
        parts = {model: pass_rate(verdicts, model) for model in ("cr", "tcr")}
        if draws := settings.draws:
            same = variant.same_power_as
            powers[name] = powers[same] if same else power_of(studied, draws, settings.seed, context, name)
            means = with_success(powers[name], verdicts).mean()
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
