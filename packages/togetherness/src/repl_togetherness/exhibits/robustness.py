"""The results under other assumptions and on other samples."""

import pandas as pd

from repl_core import Context, Output, Table
from repl_togetherness.exhibits.common import SAMPLES, STATISTICS, keyed, method_of
from repl_togetherness.model.households import Sample
from repl_togetherness.model.robustness import Variant, compare, variants_of
from repl_togetherness.model.summaries import QUARTILES
from repl_togetherness.settings import Settings

_VARIANTS = {
    "commuting": ("Commuting", "commuting counts as work"),
    "overlap_10": ("Overlap 10%", "up to 10% of irregular hours may overlap by accident"),
    "overlap_20": ("Overlap 20%", "up to 20% may"),
    "irregular_66_33": ("More irregular", "irregular shares of 0.25 and 0.5 become 0.33 and 0.66"),
    "measurement_error": ("Childcare ±1%", "each parent's childcare may be off by 1%"),
    "time_budget": (SAMPLES["time_budget"], "both spouses report a week of 164 to 172 hours"),
}
_OF_A_MODEL = {
    "pass_rate": "Share of groups that pass",
    "groups": "Groups that pass",
    "households": "Households in those groups",
    "undecided": "Groups undecided, not counted",
    "power": "Power",
    "success": "Predictive success",
}


def table9(households: Sample, settings: Settings, context: Context) -> Output:
    variants = variants_of(households.table)
    if households.time_budget is not None:
        variants["time_budget"] = Variant(households.time_budget)
    note = " ".join(f"{name}: {about}." for key, (name, about) in _VARIANTS.items() if key in variants)
    labels = "table9", "Table 9", "Results under other assumptions", note
    return _comparison(variants, labels, households.money, settings, context)


def tabled1(
    parents: dict[str, pd.DataFrame], childless: pd.DataFrame, settings: Settings, context: Context
) -> Output:
    tables = parents | {"childless": childless}
    variants = {name: Variant(tables[name]) for name in SAMPLES if name != "time_budget"}
    note = (
        "Childless couples' spending is weekly, which corrects the authors' code."
        if settings.childless_weekly
        else "As in the authors' code, childless couples' spending is monthly while their hours are weekly. "
        "The setting childless_weekly=true corrects that."
    )
    labels = "tableD1", "Table D.1", "Results on other samples", note
    return _comparison(variants, labels, "2012 euros", settings, context)


def _comparison(
    variants: dict[str, Variant],
    labels: tuple[str, str, str, str],
    money: str,
    settings: Settings,
    context: Context,
) -> Output:
    name, label, title, note = labels
    empty = [
        f"{label} has no column {key}: that sample is empty." for key in variants if variants[key].table.empty
    ]
    variants = {key: variant for key, variant in variants.items() if len(variant.table)}
    found = compare(variants, settings.markups, method_of(settings), settings.draws, settings.seed, context)
    undecided = found.loc[["cr.undecided", "tcr.undecided"]]
    rows = {key: row for key, row in _rows(money).items() if key in found.index}
    rows = {key: row for key, row in rows.items() if key not in undecided.index or undecided.loc[key].any()}
    frame = found.loc[list(rows)].set_axis(pd.MultiIndex.from_tuples(rows.values()))
    frame = frame.rename(columns=SAMPLES | {key: heading for key, (heading, _) in _VARIANTS.items()})
    counts = {row[1]: 0 for key, row in rows.items() if key.endswith(("groups", "households", "undecided"))}
    table = Table(name, title, frame, label, digits={"": 2, **counts}, notes=[note])
    solver = {"undecided verdicts": int(undecided.to_numpy().sum())}
    return Output(results=keyed(name, found.to_dict()), exhibits=[table], notes=empty, solver=solver)


def _rows(money: str) -> dict[str, tuple[str, str]]:
    rows = {"sample.groups": ("Sample", "Groups"), "sample.households": ("Sample", "Households")}
    for model, panel in (("cr", "CR: joint time has no cost"), ("tcr", "T-CR: joint time has a cost")):
        rows |= {f"{model}.{key}": (panel, words) for key, words in _OF_A_MODEL.items()}
    for good in ("leisure", "childcare"):
        panel = f"Value of joint {good}, {money} an hour"
        rows |= {f"{good}.{statistic}": (panel, STATISTICS[statistic]) for statistic in QUARTILES}
    return rows
