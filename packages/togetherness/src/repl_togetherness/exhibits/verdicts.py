"""Which groups pass, and why."""

import pandas as pd

from repl_core import Output, Table, step
from repl_togetherness.exhibits.common import ABOUT_MODELS, OF_A_MODEL, keyed, keys_for
from repl_togetherness.model.study import MODELS, Study
from repl_togetherness.model.summaries import describe, pass_rate


@step
def table6(verdicts: pd.DataFrame) -> Output:
    """Pass rates."""
    rates = {model: pass_rate(verdicts, model) for model in MODELS}
    frame = pd.DataFrame(rates)
    frame = frame if frame.loc["undecided"].any() else frame.drop("undecided")
    note = (
        f"{len(verdicts)} groups of {verdicts['households'].sum()} households in all. {ABOUT_MODELS} In A-CR "
        "all time is private."
    )
    rows, digits = frame.index, {"": 0, OF_A_MODEL["pass_rate"]: 3}
    frame = frame.rename(index=OF_A_MODEL, columns=MODELS)
    keys = keys_for(frame, "table6.{column}.{row}", rows, MODELS)
    table = Table("table6", "Pass rates", frame, "Table 6", digits, notes=[note], keys=keys)
    gain = {"pass_rate": rates["tcr"]["pass_rate"] - rates["cr"]["pass_rate"]}
    return Output(results=keyed("table6", rates | {"gain": gain}), exhibits=[table])


@step
def verdicts(examined: Study) -> Output[pd.DataFrame]:
    """Each group's verdict, with its evidence."""
    groups, findings = examined.verdicts(), examined.findings()
    blocks = findings[["parents_block", "children_block"]] == "fail"
    outcome = findings["verdict"].copy()
    outcome[blocks["parents_block"]] = "P"
    outcome[blocks["children_block"]] = "K"
    outcome[blocks.all(axis=1)] = "P, K"
    outcome[~findings["admissible"]] = "–"
    by_cell = findings.assign(outcome=outcome).pivot(
        index="group", columns=["care_share", "markup"], values="outcome"
    )
    by_cell.columns = [
        ("Cells with κ = 1/3" if share else "Cells with κ = 0", f"μ = {mu:g}") for share, mu in by_cell
    ]
    overall = {("", "Households"): groups["households"]} | {("Verdict", MODELS[m]): groups[m] for m in MODELS}
    frame = pd.DataFrame(overall | dict(by_cell.reindex(groups.index).items())).rename_axis("Group")
    notes = [
        "P: the parents' block fails. K: the children's block fails. –: a price of childcare would be "
        "negative. μ is the markup on irregular hours, and κ the price of bought childcare as a share of "
        "the lower wage.",
        "Every pass was re-checked by a plain GARP test. The prices and joint childcare that show it are in "
        "data/evidence_households.csv. For each failure, data/conflicts.csv names households that cannot "
        "pass together.",
    ]
    table = Table("verdicts", "Each group's verdict, cell by cell", frame, notes=notes, appendix=True)
    return Output(groups, exhibits=[table])


@step
def largest_subsets(passing_subsets: pd.DataFrame) -> Output:
    """How near each failing group is to passing: the Houtman–Maks index."""
    exact, failing = passing_subsets.dropna(), passing_subsets[passing_subsets["share"] != 1]
    results = {
        "share": describe(exact["share"], ("min", "mean")),
        "households": exact["largest"].sum(),
        "left_out": (exact["households"] - exact["largest"]).sum(),
        "undecided": len(passing_subsets) - len(exact),
    }
    columns = {"households": "Households", "largest": "Most that pass together", "share": "Share"}
    if results["undecided"]:
        columns |= {"at_least": "At least", "at_most": "At most"}
    note = (
        f"The {len(failing)} of {len(passing_subsets)} groups that do not pass T-CR. The share is the index "
        "of Houtman and Maks (1985), which the authors do not compute. data/largest_subsets.csv names rows "
        "that can be left out, and data/conflicts.csv some that contradict each other."
    )
    frame = failing[list(columns)].rename(columns=columns).rename_axis("Group")
    title = "How near the failing groups are to passing"
    table = Table("largest_subsets", title, frame, digits={"": 0, "Share": 2}, notes=[note], appendix=True)
    return Output(results=keyed("largest_subsets", results), exhibits=[table] if len(failing) else [])
