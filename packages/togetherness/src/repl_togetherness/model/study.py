"""The model applied to every group of a household table, with results as DataFrames."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from repl_core import Context
from repl_core.errors import listed, warn
from repl_togetherness.model import bounds
from repl_togetherness.model.consistency import Examination, Finding, examine
from repl_togetherness.model.garp import Verdict
from repl_togetherness.model.households import Group, groups_of
from repl_togetherness.model.method import Method
from repl_togetherness.model.prices import Cell, prices_in

MODELS = {"cr": "CR", "tcr": "T-CR", "acr": "A-CR"}
_CELL = ["markup", "care_share", "overlap"]
_EVIDENCE = [
    "adjusting_spouse",
    "flexibility",
    "price_bought_care",
    "price_leisure_m",
    "price_leisure_f",
    "price_joint_leisure_m",
    "price_joint_leisure_f",
    "price_childcare_m",
    "price_childcare_f",
    "price_joint_childcare",
    "joint_childcare",
]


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
            for group, found in self._examined()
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
            for group, found in self._examined()
            for finding in {each.cell: each for each in (found.no_cost, *found.findings)}.values()
        )

    def evidence(self) -> pd.DataFrame:
        """By household of a passing group: nominal prices and joint childcare in the cheapest cell."""
        parts = [
            (group, _evidence(group, found.cheapest)) for group, found in self._examined() if found.cheapest
        ]
        return self._by_household(parts, [*_CELL, *_EVIDENCE])

    def values(self) -> pd.DataFrame:
        """By household of a passing group: τ, ω and θ in the cheapest cell, deflated."""
        unsure = [group.label for group, found in self._examined() if found.tcr and not found.cheapest]
        warn_undecided("The value of togetherness", unsure)
        evidence = self.evidence()
        cpi = self.table["cpi"].loc[evidence.index]
        leisure, care_price = evidence["flexibility"] / cpi, evidence["price_bought_care"] / cpi
        return evidence[["group", "adjusting_spouse"]].assign(
            leisure=leisure, care_price=care_price, childcare=leisure + care_price
        )

    def resource_shares(self, context: Context) -> pd.DataFrame:
        """By household of a passing group: bounds on the man's share of the parents' resources."""
        found = self._bound(bounds.resource_share, "The man's share", context, needs_childcare=False)
        parts = [(group, {"lower": lower, "upper": upper}) for group, (lower, upper) in found]
        return self._by_household(parts, ["lower", "upper"])

    def joint_shares(self, context: Context) -> pd.DataFrame:
        """By passing group: bounds on the mean share of childcare that is joint."""
        found = self._bound(bounds.joint_share, "The joint share of childcare", context)
        rows = [(group.label, *extremes) for group, extremes in found]
        return pd.DataFrame(rows, columns=["group", "lower", "upper"]).set_index("group").astype(float)

    def joint_hours(self, context: Context) -> pd.DataFrame:
        """By household of a passing group: bounds on joint childcare if a group's households are alike."""
        parts = [
            (
                group,
                {
                    "spread": alike.spread,
                    "lower": alike.hours[0],
                    "upper": alike.hours[1],
                    "naive": group.households.most_joint_childcare,
                },
            )
            for group, alike in self._bound(bounds.joint_hours_if_alike, "Joint childcare in hours", context)
        ]
        return self._by_household(parts, ["spread", "lower", "upper", "naive"])

    def _examined(self) -> list[tuple[Group, Examination]]:
        return list(zip(self.groups, self.examinations, strict=True))

    def _bound(
        self, bound: Callable[..., Any], what: str, context: Context, needs_childcare: bool = True
    ) -> list[tuple[Group, Any]]:
        """Apply one of the bounds to each passing group, and name those for which it is undecided."""
        tasks = [
            (group, found.consistent_cells)
            for group, found in self._examined()
            if found.tcr != Verdict.FAIL
            and (group.households.most_joint_childcare.any() or not needs_childcare)
        ]
        results = context.map(partial(_bound_group, bound, self.method), tasks, what.lower(), threads=True)
        found = [(group, result) for (group, _), result in zip(tasks, results, strict=True)]
        warn_undecided(what, [group.label for group, result in found if result is None])
        return [(group, result) for group, result in found if result is not None]

    def _by_household(self, parts: Sequence[tuple[Group, dict[str, Any]]], names: list[str]) -> pd.DataFrame:
        rows = np.concatenate([np.zeros(0, int), *(group.rows for group, _ in parts)])
        columns = {
            name: np.concatenate(
                [np.broadcast_to(part[name], len(group.rows)) for group, part in parts] or [np.zeros(0)]
            )
            for name in names
        }
        return self.table.iloc[rows][["group"]].assign(**columns)


def study(table: pd.DataFrame, cells: list[Cell], method: Method, context: Context, label: str = "") -> Study:
    """Examine every group. `label` says which sample or variant this is."""
    groups = groups_of(table)
    task = partial(examine, cells=cells, method=method)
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


def _bound_group(bound: Callable[..., Any], method: Method, task: tuple[Group, list[Cell] | None]) -> Any:
    group, cells = task
    return bound(group.households, cells, method) if cells else None


def _evidence(group: Group, finding: Finding) -> dict[str, Any]:
    assert finding.parents and finding.children
    prices, man_pays = prices_in(finding.cell, group.households), finding.parents.point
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
        "joint_childcare": finding.children.point,
    }
