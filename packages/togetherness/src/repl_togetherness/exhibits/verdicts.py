"""Which groups pass, and why."""

import pandas as pd

from repl_core import Context, Dataset, Output, Table
from repl_togetherness.exhibits.common import ABOUT_MODELS, keyed, method_of
from repl_togetherness.model.households import Sample
from repl_togetherness.model.prices import grid
from repl_togetherness.model.study import MODELS, Study, study
from repl_togetherness.model.summaries import pass_rate
from repl_togetherness.settings import Settings


def verdicts(households: Sample, settings: Settings, context: Context) -> Output:
    studied = study(households.table, grid(settings.markups), method_of(settings), context)
    groups, findings, evidence = studied.verdicts(), studied.findings(), studied.evidence()
    identifiers = studied.table.filter(["household", "year"]).assign(row=studied.table.index + 1)
    evidence = identifiers.join(evidence, how="right")
    files = [
        Dataset("verdicts", "Each group's verdicts, and its cheapest consistent cell", groups.reset_index()),
        Dataset("evidence_cells", "Which block passes or fails, for each group and cell", findings),
        Dataset(
            "evidence_households",
            "Prices and joint childcare that rationalise each passing group, re-checked by plain GARP",
            evidence.reset_index(drop=True),
        ),
    ]
    solver = {
        "method": settings.method,
        "solver": settings.solver,
        "undecided cells": int((findings["verdict"] == "undecided").sum()),
    }
    return Output(studied, exhibits=[_verdict_table(groups, findings)], files=files, solver=solver)


def table6(verdicts: Study) -> Output:
    groups = verdicts.verdicts()
    rates = {model: pass_rate(groups, model) for model in MODELS}
    rows = {
        "pass_rate": "Share of groups that pass",
        "groups": "Groups that pass",
        "households": "Households in those groups",
        "undecided": "Groups undecided, not counted",
    }
    frame = pd.DataFrame(rates)
    frame = frame if frame.loc["undecided"].any() else frame.drop("undecided")
    table = Table(
        "table6",
        "Pass rates",
        frame.rename(index=rows, columns=MODELS),
        "Table 6",
        digits={"": 0, rows["pass_rate"]: 3},
        notes=[f"{len(groups)} groups of {len(verdicts.table)} households in all. {ABOUT_MODELS}"],
    )
    return Output(results=keyed("table6", rates), exhibits=[table])


def _verdict_table(groups: pd.DataFrame, findings: pd.DataFrame) -> Table:
    """One row a group, with what happens in each cell."""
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
        "data/evidence_households.csv.",
    ]
    return Table("verdicts", "Each group's verdict, cell by cell", frame, notes=notes, appendix=True)
