"""The results under other assumptions and on other samples."""

import pandas as pd

from repl_core import Output, Table, step
from repl_togetherness.exhibits.common import OF_A_MODEL, SAMPLES, STATISTICS, keyed, keys_for
from repl_togetherness.model.households import Sample
from repl_togetherness.model.summaries import QUARTILES

_VARIANTS = {
    "commuting": ("Commuting", "commuting counts as work"),
    "overlap_10": ("Overlap 10%", "up to 10% of irregular hours may overlap by accident"),
    "overlap_20": ("Overlap 20%", "up to 20% may"),
    "irregular_66_33": ("More irregular", "irregular shares of 0.25 and 0.5 become 0.33 and 0.66"),
    "measurement_error": ("Childcare ±1%", "each parent's childcare may be off by 1%"),
    "time_budget": (SAMPLES["time_budget"], "both spouses report a week of 164 to 172 hours"),
}


@step
def table9(other_assumptions: pd.DataFrame, households: Sample) -> Output:
    """Results under other assumptions."""
    note = " ".join(
        f"{name}: {about}." for key, (name, about) in _VARIANTS.items() if key in other_assumptions
    )
    title = "Results under other assumptions"
    return _comparison("table9", "Table 9", title, other_assumptions, households.money, note)


@step
def tableD1(parents_results: pd.DataFrame, childless_results: pd.DataFrame, childless_weekly: bool) -> Output:
    """Results on other samples."""
    found = parents_results.join(childless_results).filter(SAMPLES)
    note = (
        "Childless couples' spending is weekly, which corrects the authors' code."
        if childless_weekly
        else "As in the authors' code, childless couples' spending is monthly while their hours are weekly. "
        "The setting childless_weekly=true corrects that."
    )
    return _comparison("tableD1", "Table D.1", "Results on other samples", found, "2012 euros", note)


def _comparison(name: str, label: str, title: str, found: pd.DataFrame, money: str, note: str) -> Output:
    undecided = found.loc[["cr.undecided", "tcr.undecided"]]
    rows = {key: row for key, row in _rows(money).items() if key in found.index}
    rows = {key: row for key, row in rows.items() if key not in undecided.index or undecided.loc[key].any()}
    frame = found.loc[list(rows)].set_axis(pd.MultiIndex.from_tuples(rows.values()))
    frame = frame.rename(columns=SAMPLES | {key: heading for key, (heading, _) in _VARIANTS.items()})
    counts = {row[1]: 0 for key, row in rows.items() if key.endswith(("groups", "households", "undecided"))}
    keys = keys_for(frame, name + ".{column}.{row}", rows, found.columns)
    table = Table(name, title, frame, label, {"": 2, **counts}, notes=[note], appendix="D" in name, keys=keys)
    solver = {"undecided verdicts": int(undecided.to_numpy().sum())}
    return Output(results=keyed(name, found.to_dict()), exhibits=[table], solver=solver)


def _rows(money: str) -> dict[str, tuple[str, str]]:
    rows = {"sample.groups": ("Sample", "Groups"), "sample.households": ("Sample", "Households")}
    for model, panel in (("cr", "CR: joint time has no cost"), ("tcr", "T-CR: joint time has a cost")):
        rows |= {f"{model}.{key}": (panel, words) for key, words in OF_A_MODEL.items()}
    for good in ("leisure", "childcare"):
        panel = f"Value of joint {good}, {money} an hour"
        rows |= {f"{good}.{statistic}": (panel, STATISTICS[statistic]) for statistic in QUARTILES}
    return rows
