"""Power: how often random choices fail the test."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from repl_core import Context, Dataset, Output, step
from repl_core.errors import listed, warn
from repl_togetherness.model.garp import Verdict
from repl_togetherness.model.households import Group, Households, picked
from repl_togetherness.model.method import Inquiry, Method, search_stack
from repl_togetherness.model.prices import Cell, prices_in
from repl_togetherness.model.random_choices import random_choices
from repl_togetherness.model.study import MODELS, Study

_FAIL, _UNDECIDED, _PASS = map(int, Verdict)
_TESTED = ("cr", "tcr")
# A task holds at most this many draws, and this many gaps in one stack of matrices.
_DRAWS_PER_TASK, _GAPS_PER_TASK = 250, 200_000


@dataclass(frozen=True)
class Power:
    """What random choices show.

    Attributes
    ----------
    groups : by group, the share of its decided draws that fail CR and T-CR, the number that are undecided,
        and predictive success: power, plus 1 if the real group passes, minus 1.
    cells, verdicts : the cells that were tried, and each task's verdicts under CR and T-CR.
    """

    groups: pd.DataFrame
    cells: list[Cell]
    verdicts: list[np.ndarray]


@dataclass(frozen=True)
class _Task:
    """Some draws of one group, the place in the random stream where they start, and their verdicts so far."""

    group: Group
    draws: int
    childless: bool
    state: Any
    so_far: np.ndarray | None = None


@step(role="internal", when=lambda settings: None if settings.draws else "draws is 0")
def power(examined: Study, draws: int, seed: int, context: Context) -> Output[Power]:
    """Each group's power and predictive success."""
    found = power_of(examined, draws, seed, context)
    groups = found.groups.assign(draws=draws).reset_index()
    return Output(
        found,
        files=[Dataset("power", "Each group's power and predictive success", groups)],
        solver={f"undecided draws, {MODELS[m]}": int(groups[f"{m}_undecided"].sum()) for m in _TESTED},
    )


def power_of(
    study: Study, draws: int, seed: int, context: Context, label: str = "", stricter: Power | None = None
) -> Power:
    """Test random choices. Those that passed a `stricter` test of the same households are not tried again."""
    tasks, by_search = _tasks(study.groups, draws, seed), study.method.name == "search"
    if stricter:
        tasks = [replace(task, so_far=found) for task, found in zip(tasks, stricter.verdicts, strict=True)]
    verdicts = context.map(
        partial(_test_draws, study.cells, stricter.cells if stricter else [], study.method),
        tasks,
        f"{label} power".strip(),
        threads=by_search,
        resume=not by_search or draws > 1000,
    )
    totals = {group.label: np.zeros((2, len(Verdict)), int) for group in study.groups}
    for task, rows in zip(tasks, verdicts, strict=True):
        totals[task.group.label] += [np.bincount(row, minlength=len(Verdict)) for row in rows]
    failed, undecided, passed = np.transpose(list(totals.values()))
    if undecided.any():
        warn(
            f"Power{label and f' ({label})'} leaves out {undecided[0].sum()} undecided draws under CR and "
            f"{undecided[1].sum()} under T-CR. Raise time_limit, or try the other solver."
        )
    shares = failed / np.where(failed + passed > 0, failed + passed, np.nan)
    names = [f"{model}_{measure}" for measure in ("power", "undecided") for model in _TESTED]
    groups = pd.DataFrame(
        dict(zip(names, [*shares, *undecided], strict=True)), pd.Index(totals, name="group")
    )
    return Power(with_success(groups, study.verdicts()), study.cells, verdicts)


def with_success(power: pd.DataFrame, verdicts: pd.DataFrame) -> pd.DataFrame:
    passes = {model: verdicts[model].map({"pass": 1.0, "fail": 0.0}) for model in _TESTED}
    return power.assign(**{f"{m}_success": power[f"{m}_power"] + passes[m] - 1 for m in passes})


def _tasks(groups: Sequence[Group], draws: int, seed: int) -> list[_Task]:
    """Run through the one random stream, so that each task can repeat its own stretch of it."""
    stream, tasks, too_poor = np.random.RandomState(seed), [], []
    childless = not any(group.households.spending_children.any() for group in groups)
    for group in groups:
        most = int(np.clip(_GAPS_PER_TASK // group.households.size**2, 1, _DRAWS_PER_TASK))
        own = []
        for start in range(0, draws, most):
            own.append(_Task(group, min(most, draws - start), childless, stream.get_state()))
            if random_choices(group.households, own[-1].draws, stream, childless) is None:
                too_poor.append(group.label)
                break
        else:
            tasks += own
    if too_poor:
        warn(
            f"Power leaves out the group(s) {listed(too_poor)}: a household spends so much less than it "
            "earns that almost any other use of its time leaves it a negative income."
        )
    return tasks


def _test_draws(cells: Sequence[Cell], tried: Sequence[Cell], method: Method, task: _Task) -> np.ndarray:
    stream = np.random.RandomState(0)
    stream.set_state(task.state)
    draws = random_choices(task.group.households, task.draws, stream, task.childless)
    assert draws is not None
    return verdicts_of_draws(draws, cells, method, tried, task.so_far)


def verdicts_of_draws(
    draws: Households,
    cells: Sequence[Cell],
    method: Method,
    tried: Sequence[Cell] = (),
    so_far: np.ndarray | None = None,
) -> np.ndarray:
    """Return each data set's verdict under CR and under T-CR, in two rows. Each stops at its first pass.

    `so_far` are the verdicts of a stricter test, in the cells `tried`.
    """
    inquiries: dict[int, Inquiry] = defaultdict(lambda: Inquiry(method))
    no_cost = Cell(childcare_error=cells[0].childcare_error)
    verdicts = np.zeros((2, len(draws.leisure_joint)), np.int8) if so_far is None else so_far.copy()
    cr, tcr = verdicts
    if no_cost not in tried:
        _improve(cr, draws, [no_cost], method, inquiries)
    if no_cost in cells:
        np.maximum(cr, tcr, out=tcr)
    _improve(tcr, draws, [cell for cell in cells if cell not in (no_cost, *tried)], method, inquiries)
    return verdicts


def _improve(
    verdicts: np.ndarray, draws: Households, cells: list[Cell], method: Method, inquiries: dict[int, Inquiry]
) -> None:
    """Try the cells on the data sets that have not passed: all by the search, then the rest one by one."""
    left: dict[Cell, np.ndarray] = {}
    for cell in cells:
        prices = prices_in(cell, draws)
        waiting = np.flatnonzero((verdicts != _PASS) & prices.admissible)
        if len(waiting) and method.name == "search":
            found = search_stack(draws.data_sets(waiting), picked(prices, waiting), cell.childcare_error)
            verdicts[waiting[found == _PASS]] = _PASS
            waiting = waiting[found == _UNDECIDED]
        left[cell] = waiting
    for cell, waiting in left.items():
        for at in waiting.tolist():
            if verdicts[at] != _PASS:
                verdicts[at] = max(verdicts[at], inquiries[at].decide_cell(draws.data_sets(at), cell))
