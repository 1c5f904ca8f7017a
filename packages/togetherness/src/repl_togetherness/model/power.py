"""Power: how often random choices fail the test."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from repl_core import Context, Dataset, Output, step
from repl_core.errors import listed, warn
from repl_togetherness.model.blocks import children_block, kindest_errors, parents_block
from repl_togetherness.model.garp import Verdict
from repl_togetherness.model.households import Group, Households
from repl_togetherness.model.method import Inquiry, Method, search_blocks
from repl_togetherness.model.prices import Cell, prices_in
from repl_togetherness.model.random_choices import random_choices
from repl_togetherness.model.study import MODELS, Study

# A task holds at most this many draws, and this many gaps in one stack of matrices.
_DRAWS_PER_TASK, _GAPS_PER_TASK = 250, 200_000


@dataclass(frozen=True)
class _Task:
    """Some draws of one group, and the place in the random stream where they start."""

    group: Group
    draws: int
    childless: bool
    state: Any


@step(role="internal", when=lambda settings: None if settings.draws else "draws is 0")
def power(examined: Study, draws: int, seed: int, context: Context) -> Output[pd.DataFrame]:
    """Each group's power and predictive success."""
    groups = with_success(power_of(examined, draws, seed, context), examined.verdicts()).assign(draws=draws)
    return Output(
        groups,
        files=[Dataset("power", "Each group's power and predictive success", groups.reset_index())],
        solver={f"undecided draws, {MODELS[m]}": int(groups[f"{m}_undecided"].sum()) for m in ("cr", "tcr")},
    )


def power_of(study: Study, draws: int, seed: int, context: Context, label: str = "") -> pd.DataFrame:
    """By group: the share of its decided draws that fail CR and T-CR, and the number that are undecided."""
    tasks = _tasks(study.groups, draws, seed)
    by_search = study.method.name == "search"
    counts = context.map(
        partial(_count_verdicts, study.cells, study.method),
        tasks,
        f"{label} power".strip(),
        threads=by_search,
        resume=not by_search or draws > 1000,
    )
    totals = {group.label: np.zeros((2, len(Verdict)), int) for group in study.groups}
    for task, count in zip(tasks, counts, strict=True):
        totals[task.group.label] += count
    failed, undecided, passed = np.transpose(list(totals.values()))
    power = failed / np.where(failed + passed > 0, failed + passed, np.nan)
    if undecided.any():
        warn(
            f"Power{label and f' ({label})'} leaves out {undecided[0].sum()} undecided draws under CR and "
            f"{undecided[1].sum()} under T-CR. Raise time_limit, or try the other solver."
        )
    names = ["cr_power", "tcr_power", "cr_undecided", "tcr_undecided"]
    return pd.DataFrame(dict(zip(names, [*power, *undecided], strict=True)), pd.Index(totals, name="group"))


def with_success(power: pd.DataFrame, verdicts: pd.DataFrame) -> pd.DataFrame:
    """Add predictive success: power, plus 1 if the real group passes, minus 1."""
    passes = {model: verdicts[model].map({"pass": 1.0, "fail": 0.0}) for model in ("cr", "tcr")}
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


def _count_verdicts(cells: Sequence[Cell], method: Method, task: _Task) -> np.ndarray:
    stream = np.random.RandomState(0)
    stream.set_state(task.state)
    draws = random_choices(task.group.households, task.draws, stream, task.childless)
    assert draws is not None
    return np.array(
        [np.bincount(row, minlength=len(Verdict)) for row in verdicts_of_draws(draws, cells, method)]
    )


def verdicts_of_draws(draws: Households, cells: Sequence[Cell], method: Method) -> np.ndarray:
    """Return each data set's verdict under CR and under T-CR, in two rows. Each stops at its first pass."""
    inquiries: dict[int, Inquiry] = defaultdict(lambda: Inquiry(method))
    no_cost = Cell(childcare_error=cells[0].childcare_error)
    cr = np.full(len(draws.leisure_joint), Verdict.FAIL)
    _improve(cr, draws, [no_cost], method, inquiries)
    tcr = cr.copy() if no_cost in cells else np.full_like(cr, Verdict.FAIL)
    _improve(tcr, draws, [cell for cell in cells if cell != no_cost], method, inquiries)
    return np.array([cr, tcr])


def _improve(
    verdicts: np.ndarray, draws: Households, cells: list[Cell], method: Method, inquiries: dict[int, Inquiry]
) -> None:
    """Try the cells on the data sets that have not passed: all by the search, then the rest one by one."""
    left: dict[Cell, np.ndarray] = {}
    for cell in cells:
        waiting = np.flatnonzero((verdicts != Verdict.PASS) & prices_in(cell, draws).admissible)
        if len(waiting) and method.name == "search":
            found = _search_cell(draws.data_sets(waiting), cell)
            verdicts[waiting[found == Verdict.PASS]] = Verdict.PASS
            waiting = waiting[found == Verdict.UNDECIDED]
        left[cell] = waiting
    for cell, waiting in left.items():
        for at in waiting.tolist():
            if verdicts[at] != Verdict.PASS:
                verdicts[at] = max(verdicts[at], _decide_cell(draws.data_sets(at), cell, inquiries[at]))


def _search_cell(draws: Households, cell: Cell) -> np.ndarray:
    """What the search alone can tell. With errors in childcare, it settles only the clear cases."""
    prices = prices_in(cell, draws)
    block = children_block(draws, prices)
    verdicts, _ = search_blocks(block)
    if cell.childcare_error:
        at_best, _ = search_blocks(kindest_errors(block, draws, prices, cell.childcare_error))
        verdicts = np.maximum(verdicts, np.minimum(at_best, Verdict.UNDECIDED))
    if len(alive := np.flatnonzero(verdicts != Verdict.FAIL)):
        survivors = draws.data_sets(alive)
        parents, _ = search_blocks(parents_block(survivors, prices_in(cell, survivors)))
        verdicts[alive] = np.minimum(verdicts[alive], parents)
    return verdicts


def _decide_cell(households: Households, cell: Cell, inquiry: Inquiry) -> Verdict:
    prices = prices_in(cell, households)
    children = inquiry.decide_children(households, prices, cell.childcare_error).verdict
    if children == Verdict.FAIL:
        return children
    return min(children, inquiry.decide(parents_block(households, prices)).verdict)
