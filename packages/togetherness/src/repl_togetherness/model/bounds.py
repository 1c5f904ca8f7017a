"""Bounds on what is not observed, over a group's consistent cells and all feasible unknowns.

A group's bounds are None if one of its optima is undecided.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from repl_core import Context, Output, step
from repl_togetherness.model.blocks import children_block, differences, parents_block
from repl_togetherness.model.garp import Verdict, satisfies_garp
from repl_togetherness.model.households import Group, Households
from repl_togetherness.model.method import Inquiry, Method
from repl_togetherness.model.prices import Cell, prices_in
from repl_togetherness.model.program import BlockProgram
from repl_togetherness.model.study import Study, warn_undecided

_SPREADS_PER_UNIT = 100
# A spread that is on the grid must not be rounded up for the solver's noise.
_SPREAD_NOISE = 1e-7


@step(role="internal")
def resource_shares(examined: Study, context: Context) -> pd.DataFrame:
    """By household of a passing group: bounds on the man's share of the parents' resources."""
    found = _each_group(examined, resource_share, "The man's share", context, needs_childcare=False)
    parts = [(group, {"lower": lower, "upper": upper}) for group, (lower, upper) in found]
    return examined.by_household(parts, ["lower", "upper"])


@step(role="internal")
def joint_shares(examined: Study, context: Context) -> pd.DataFrame:
    """By passing group: bounds on the mean share of childcare that is joint."""
    found = _each_group(examined, joint_share, "The joint share of childcare", context)
    rows = [(group.label, *extremes) for group, extremes in found]
    return pd.DataFrame(rows, columns=["group", "lower", "upper"]).set_index("group").astype(float)


@step(role="internal")
def joint_hours(examined: Study, context: Context) -> Output[pd.DataFrame]:
    """By household of a passing group: bounds on joint childcare if a group's households are alike."""
    found = _each_group(examined, joint_hours_if_alike, "Joint childcare in hours", context)
    hours = examined.by_household(found, ["spread", "lower", "upper", "naive"])
    return Output(hours, solver={"solver": examined.method.solver, "groups solved": len(found)})


def _each_group(
    study: Study, bound: Callable[..., Any], what: str, context: Context, needs_childcare: bool = True
) -> list[tuple[Group, Any]]:
    """Apply one of the bounds to each passing group, and name those for which it is undecided."""
    tasks = [
        (group, found.consistent_cells)
        for group, found in study.by_group()
        if found.tcr != Verdict.FAIL and (group.households.most_joint_childcare.any() or not needs_childcare)
    ]
    results = context.map(partial(_one_group, bound, study.method), tasks, what.lower(), threads=True)
    found = [(group, result) for (group, _), result in zip(tasks, results, strict=True)]
    warn_undecided(what, [group.label for group, result in found if result is None])
    return [(group, result) for group, result in found if result is not None]


def _one_group(bound: Callable[..., Any], method: Method, task: tuple[Group, list[Cell] | None]) -> Any:
    group, cells = task
    return bound(group.households, cells, method) if cells else None


def resource_share(households: Households, cells: Sequence[Cell], method: Method) -> np.ndarray | None:
    """The lower and upper bound, in two rows, of each man's share of the parents' resources.

    share = (C/2 + δ_m·l_m + p·J) / (C + δ_m·l_m + δ_f·l_f + Δ·J), which rises with p.
    """
    inquiry, joint, shares = Inquiry(method), households.leisure_joint, []
    for cell in {(cell.markup, cell.overlap): cell for cell in cells}.values():
        prices = prices_in(cell, households)
        block = parents_block(households, prices)
        man, woman = households.spending_parents / 2 + prices.private_leisure * households.leisure
        total = man + woman + prices.joint_leisure * joint
        for direction in (-1, 1):
            man_pays = np.zeros(households.size)
            for s in np.flatnonzero(joint):
                point = inquiry.maximise(block, direction * (np.arange(households.size) == s)).point
                if point is None:
                    return None
                man_pays[s] = point[s]
            shares.append((man + man_pays * joint) / np.where(total > 0, total, np.nan))
    return np.array([np.min(shares, axis=0), np.max(shares, axis=0)])


def joint_share(households: Households, cells: Sequence[Cell], method: Method) -> np.ndarray | None:
    """The least and the most that ρ̄ can be: the mean of t/U over the households with U > 0."""
    inquiry, weights, extremes = Inquiry(method), _mean_weights(households), []
    for cell in cells:
        block = children_block(households, prices_in(cell, households))
        for direction in (-1, 1):
            if (point := inquiry.maximise(block, direction * weights).point) is None:
                return None
            extremes.append(weights @ point)
    return np.clip([min(extremes), max(extremes)], 0, 1)


def joint_hours_if_alike(
    households: Households, cells: Sequence[Cell], method: Method
) -> dict[str, Any] | None:
    """Bound joint childcare when |t/U − ρ̄| ≤ φ for all, at the least multiple φ of 0.01 that is feasible."""
    inquiry, weights = Inquiry(method), _mean_weights(households)
    # Often no joint childcare, or all that can be, is feasible. Then φ is 0 and that end is reached.
    ends = [share for share in (0, 1) if any(_all_may_share(households, cell, share) for cell in cells)]
    least = dict.fromkeys(cells, 0.0)
    for cell in () if ends else cells:
        program, spread_variable = _alike_program(households, cell, 1.0)
        if (point := inquiry.minimise(program, spread_variable, 1.0).point) is None:
            return None
        least[cell] = point[0]
    spread = math.ceil((min(least.values()) - _SPREAD_NOISE) * _SPREADS_PER_UNIT) / _SPREADS_PER_UNIT
    extremes: list[float] = [*ends]
    for cell in (cell for cell in cells if least[cell] - _SPREAD_NOISE <= spread):
        program, _ = _alike_program(households, cell, max(spread, least[cell]))
        for direction in (sign for end, sign in ((0, 1), (1, -1)) if end not in ends):
            answer = inquiry.minimise(program, program.unknowns, direction * weights)
            if answer.verdict == Verdict.UNDECIDED:
                return None
            extremes += [] if answer.point is None else [weights @ answer.point]
    if not extremes:
        return None
    share = np.clip([min(extremes), max(extremes)], 0, 1)
    lower, upper = (
        np.clip(share + np.array([-spread, spread]), 0, 1)[:, None] * households.most_joint_childcare
    )
    return {"spread": spread, "lower": lower, "upper": upper, "naive": households.most_joint_childcare}


def _all_may_share(households: Households, cell: Cell, share: float) -> bool:
    block = children_block(households, prices_in(cell, households))
    return satisfies_garp(block.base[0] + block.slope[0] * differences(share * block.upper))


def _alike_program(households: Households, cell: Cell, most_spread: float) -> tuple[BlockProgram, np.ndarray]:
    """The children's block with ±(t/U − ρ̄) ≤ φ, and the position of the variable φ."""
    program = BlockProgram(children_block(households, prices_in(cell, households)))
    spread = program.draft.add_variables([0.0], [most_spread])
    caring = np.flatnonzero(households.most_joint_childcare)
    deviations = (np.eye(len(caring)) - 1 / len(caring)) / households.most_joint_childcare[caring]
    variables = np.tile(np.append(program.unknowns[caring], spread), (len(caring), 1))
    for sign in (-1, 1):
        program.draft.add_rows(variables, np.column_stack([sign * deviations, -np.ones(len(caring))]), 0.0)
    return program, spread


def _mean_weights(households: Households) -> np.ndarray:
    """The weights that turn hours t into ρ̄."""
    most = households.most_joint_childcare
    return np.divide(1, most * np.count_nonzero(most), out=np.zeros_like(most), where=most > 0)
