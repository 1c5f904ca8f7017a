"""The test repeated under other assumptions, or on other samples."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from repl_core import Context
from repl_togetherness.model.method import Method
from repl_togetherness.model.power import power_of, with_success
from repl_togetherness.model.prices import grid
from repl_togetherness.model.study import study
from repl_togetherness.model.summaries import describe, pass_rate


@dataclass(frozen=True)
class Variant:
    """A household table, and how its cells depart from the baseline's."""

    table: pd.DataFrame
    overlaps: tuple[float, ...] = (0.0,)
    childcare_error: float = 0.0
    same_power_as: str | None = None


def variants_of(table: pd.DataFrame) -> dict[str, Variant]:
    """The columns of Table 9 that need no other sample."""
    commuting = {"commuting": Variant(_commuting_as_work(table))} if "commute_m" in table else {}
    shares = ["irregular_share_m", "irregular_share_f"]
    more_irregular = table.assign(**table[shares].replace({0.25: 0.33, 0.5: 0.66}))
    return {
        "baseline": Variant(table),
        **commuting,
        "overlap_10": Variant(table, overlaps=(0.0, 0.05, 0.1)),
        "overlap_20": Variant(table, overlaps=(0.0, 0.05, 0.1, 0.15, 0.2)),
        # Random choices draw their own irregular shares.
        "irregular_66_33": Variant(more_irregular, same_power_as="baseline"),
        "measurement_error": Variant(table, childcare_error=0.01),
    }


def compare(
    variants: Mapping[str, Variant],
    markups: Sequence[float],
    method: Method,
    draws: int,
    seed: int,
    context: Context,
) -> pd.DataFrame:
    """Pass rates, power and values of togetherness, with a column for each variant."""
    columns, powers = {}, dict[str, pd.DataFrame]()
    for name, variant in variants.items():
        cells = grid(markups, variant.overlaps, variant.childcare_error)
        studied = study(variant.table, cells, method, context, name)
        verdicts, values = studied.verdicts(), studied.values()
        parts = {model: pass_rate(verdicts, model) for model in ("cr", "tcr")}
        if draws:
            same = variant.same_power_as
            powers[name] = powers[same] if same else power_of(studied, draws, seed, context, name)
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
