"""The model applied to every group of a household table, with results as DataFrames."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Annotated, Any

import numpy as np
import pandas as pd

from repl_core import AllSettings, Context, Dataset, Output, step
from repl_core.errors import listed, warn
from repl_togetherness.model.conflicts import conflict
from repl_togetherness.model.consistency import Examination, Finding, examine
from repl_togetherness.model.garp import Verdict
from repl_togetherness.model.households import Group, Sample, groups_of
from repl_togetherness.model.method import Method
from repl_togetherness.model.prices import Cell, grid, prices_in
from repl_togetherness.settings import OF_THE_TEST, OfTheTest, Settings

MODELS = {"cr": "CR", "tcr": "T-CR", "acr": "A-CR"}
_CELL = ["markup", "care_share", "overlap"]


@dataclass(frozen=True)
class Study:
    """A household table with each group's examination. Frames of households keep the table's index."""

    table: pd.DataFrame
    cells: list[Cell]
    method: Method
    examinations: list[Examination]

    @cached_property
    def groups(self) -> list[Group]:
        return groups_of(self.table)

    def verdicts(self) -> pd.DataFrame:
        """By group: `pass`, `fail` or `undecided` under each model, and the cheapest consistent cell."""
        rows = [
            {"group": group.label, "households": len(group.rows)}
            | {model: getattr(found, model).word for model in MODELS}
            | {name: getattr(found.cheapest.cell, name) if found.cheapest else np.nan for name in _CELL}
            for group, found in self.by_group()
        ]
        return pd.DataFrame(rows).set_index("group")

    def findings(self) -> pd.DataFrame:
        """By group and cell: whether it is admissible, and which block passes or fails."""
        return pd.DataFrame(
            {"group": group.label}
            | {name: getattr(finding.cell, name) for name in _CELL}
            | {
                "admissible": finding.parents is not None,
                "parents_block": finding.parents.verdict.word if finding.parents else None,
                "children_block": finding.children.verdict.word if finding.children else None,
                "verdict": finding.verdict.word,
            }
            for group, found in self.by_group()
            for finding in {each.cell: each for each in (found.no_cost, *found.findings)}.values()
        )

    def evidence(self) -> pd.DataFrame:
        """By household of a passing group: nominal prices and joint childcare in the cheapest cell."""
        parts = [
            (group, _evidence(group, found.cheapest)) for group, found in self.by_group() if found.cheapest
        ]
        return self.by_household(parts, list(_evidence(self.groups[0], self.examinations[0].no_cost)))

    def values(self) -> pd.DataFrame:
        """By household of a passing group: τ, ω and θ in the cheapest cell, deflated."""
        unsure = [group.label for group, found in self.by_group() if found.tcr and not found.cheapest]
        warn_undecided("The value of togetherness", unsure)
        evidence = self.evidence()
        cpi = self.table["cpi"].loc[evidence.index]
        leisure, care_price = evidence["flexibility"] / cpi, evidence["price_bought_care"] / cpi
        return evidence[["group", "adjusting_spouse"]].assign(
            leisure=leisure, care_price=care_price, childcare=leisure + care_price
        )

    def conflicts(self, context: Context) -> pd.DataFrame:
        """In each group that fails T-CR: households that fail together, of which none can be spared."""
        task = partial(conflict, cells=self.cells, method=self.method)
        results = context.map(task, [group.households for group in self.failing], "conflicts", threads=True)
        found = list(zip(self.failing, results, strict=True))
        warn_undecided(
            "The set of conflicting households", [group.label for group, each in found if not each]
        )
        parts = [
            (replace(group, rows=group.rows[each.members]), {"fails_on": each.fails_on})
            for group, each in found
            if each
        ]
        return self.by_household(parts, ["fails_on"])

    @property
    def failing(self) -> list[Group]:
        return [group for group, found in self.by_group() if found.tcr == Verdict.FAIL]

    def by_group(self) -> list[tuple[Group, Examination]]:
        return list(zip(self.groups, self.examinations, strict=True))

    def by_household(self, parts: Sequence[tuple[Group, dict[str, Any]]], names: list[str]) -> pd.DataFrame:
        rows = np.concatenate([np.zeros(0, int), *(group.rows for group, _ in parts)])
        columns = {
            name: np.concatenate(
                [np.broadcast_to(part[name], len(group.rows)) for group, part in parts] or [np.zeros(0)]
            )
            for name in names
        }
        return self.table.iloc[rows][["group"]].assign(**columns)


@step(role="internal")
def examined(households: Sample, settings: OfTheTest, context: Context) -> Output[Study]:
    """Each group, tested in each cell."""
    studied = study(households.table, grid(settings.markups), settings, context)
    findings, table = studied.findings(), studied.table
    names = table.filter(["household", "year"]).assign(row=table.index + 1)
    evidence, conflicts = (
        names.join(rows, how="right").reset_index(drop=True)
        for rows in (studied.evidence(), studied.conflicts(context))
    )
    files = [
        Dataset(
            "verdicts",
            "Each group's verdicts, and its cheapest consistent cell",
            studied.verdicts().reset_index(),
        ),
        Dataset("evidence_cells", "Which block passes or fails, for each group and cell", findings),
        Dataset(
            "evidence_households",
            "Prices and joint childcare that rationalise each passing group, re-checked by plain GARP",
            evidence,
        ),
        Dataset(
            "conflicts", "In each group that fails T-CR, households that cannot pass together", conflicts
        ),
    ]
    undecided = {"undecided cells": int((findings["verdict"] == "undecided").sum())}
    return Output(
        studied, files=files, solver={"method": settings.method, "solver": settings.solver} | undecided
    )


@step(role="internal")
def values_with_free_care(
    households: Sample,
    settings: Annotated[Settings, AllSettings(only=(*OF_THE_TEST, "figure8_ties"))],
    context: Context,
) -> pd.DataFrame:
    """The values of togetherness if bought childcare is free, under Figure 8's rule for ties."""
    cells = [Cell(markup, man_adjusts_on_tie=settings.figure8_ties == "man") for markup in settings.markups]
    return study(households.table, cells, settings, context, "figure8").values()


def study(
    table: pd.DataFrame, cells: list[Cell], settings: Settings, context: Context, label: str = ""
) -> Study:
    """Examine every group. A study with a `label` is of another sample or assumption, and not for bounds."""
    groups, method = groups_of(table), Method(settings.method, settings.solver, settings.time_limit)
    task = partial(examine, cells=cells, method=method, every_cell=not label)
    found = context.map(task, [group.households for group in groups], f"{label} groups".strip(), threads=True)
    unsure = [
        group.label
        for group, each in zip(groups, found, strict=True)
        if Verdict.UNDECIDED in (each.cr, each.tcr)
    ]
    warn_undecided(f"The verdict ({label})" if label else "The verdict", unsure)
    return Study(table, cells, method, found)


def warn_undecided(what: str, labels: Sequence[str]) -> None:
    if labels:
        warn(
            f"{what} is undecided for {len(labels)} group(s), which are left out: {listed(labels)}. "
            "Time or precision ran out. Raise time_limit, or try the other solver."
        )


def _evidence(group: Group, finding: Finding) -> dict[str, Any]:
    prices = prices_in(finding.cell, group.households)
    man_pays, joint_care = (
        np.asarray(block and block.point, float) for block in (finding.parents, finding.children)
    )
    return {name: getattr(finding.cell, name) for name in _CELL} | {
        "adjusting_spouse": np.where(prices.man_adjusts, "man", "woman"),
        "flexibility": prices.flexibility,
        "price_bought_care": prices.bought_care,
        "price_leisure_m": prices.private_leisure[0],
        "price_leisure_f": prices.private_leisure[1],
        "price_joint_leisure_m": man_pays,
        "price_joint_leisure_f": prices.joint_leisure - man_pays,
        "price_childcare_m": prices.private_childcare[0],
        "price_childcare_f": prices.private_childcare[1],
        "price_joint_childcare": prices.private_childcare.sum(axis=0) + prices.joint_childcare_premium,
        "joint_childcare": joint_care,
    }
