"""The moments, as ratios of sums. One with an empty denominator is undefined, which the authors write as 0.

Every array here has a last axis for several sets of sums at once, such as bootstrap repetitions.
"""

import functools
from collections.abc import Iterator

import numpy as np

from repl_added_worker.model import tally
from repl_added_worker.model.catalogue import AXES, NAMES, split
from repl_added_worker.model.method import AS_AUTHORS, Measure
from repl_added_worker.model.tally import Histories, Sums

Families = Iterator[tuple[str, np.ndarray]]
_TOO_FEW_CHANGES = 5


def moments_of(sums: np.ndarray, measure: Measure = AS_AUTHORS, undefined: float = 0.0) -> np.ndarray:
    """Turn a vector of sums into moments in the catalogue's order, or each column of a matrix of sums."""
    tables = Sums.of(sums.reshape(tally.SIZE, -1))
    moments = np.empty((len(NAMES), *tables.entries.shape[2:]))
    for block in (
        _levels,
        _by_wealth,
        _flows,
        functools.partial(_moves, as_named=measure.as_named),
        _durations,
    ):
        for family, values in block(tables):
            positions, cells = _cells()[family]
            moments[positions] = values[cells]
    return np.where(np.isnan(moments), undefined, moments).reshape(-1, *sums.shape[1:])


def sums_of(histories: Histories, measure: Measure = AS_AUTHORS) -> np.ndarray:
    tally.add_by_group(
        histories, measure, np.zeros(histories.couples, np.int64), sums := np.zeros((1, tally.SIZE))
    )
    return sums[0]


@functools.cache
def _cells() -> dict[str, tuple[np.ndarray, tuple[np.ndarray, ...]]]:
    """For each family, its moments' places in the catalogue and in the family's array."""
    found: dict[str, list[list[int]]] = {family: [] for family in AXES}
    for position, name in enumerate(NAMES):
        family, labels = split(name)
        found[family].append([position, *map(tuple.index, AXES[family], labels)])
    columns = {family: np.array(rows).T for family, rows in found.items()}
    return {family: (table[0], tuple(table[1:])) for family, table in columns.items()}


def _ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    return top / np.where(bottom != 0, bottom, np.nan)


def _with_totals(table: np.ndarray, *axes: int) -> np.ndarray:
    """Append the label `all` to some axes."""
    for axis in axes:
        table = np.concatenate([table, table.sum(axis, keepdims=True)], axis)
    return table


def _statistics(powers: np.ndarray, count: np.ndarray | None = None, too_few: int = 0) -> np.ndarray:
    """Turn count, total and total of squares into mean, standard deviation and count."""
    n = powers[..., 0, :] if count is None else count
    enough = np.where(n > too_few, n, 0)
    mean, squares = _ratio(powers[..., 1, :], enough), _ratio(powers[..., 2, :], enough)
    variance = np.where(squares - mean**2 <= 1e-13 * squares, 0, squares - mean**2)  # less is rounding
    return np.stack([mean, np.sqrt(variance), n], axis=-2)


def _own_first(table: np.ndarray, m: int, axis: int = 0) -> np.ndarray:
    """Split an axis of statuses into spouse m's employment and the other's."""
    table = table.reshape(*table.shape[:axis], 2, 2, *table.shape[axis + 1 :])
    return table.swapaxes(axis, axis + 1) if m else table


def _levels(sums: Sums) -> Families:
    months = sums.wages[:, :, :, 0, 0]
    yield "status", _ratio(months.sum((1, 2)), months.sum((0, 1, 2)))
    yield "wage", _statistics(sums.wages.sum((1, 2)).swapaxes(0, 1))
    yield "wealth", _statistics(sums.wealth.sum((1, 2)))
    yield "brackets", _ratio(_with_totals(months.sum(0), 0, 1), months.sum((0, 1, 2)))
    yield "wealth_by_brackets", _statistics(_with_totals(sums.wealth.sum(0), 0, 1))
    by_spouse = np.zeros((2, 7, *sums.wealth.shape[-2:]))  # the authors leave `all` at 0
    for m in range(2):
        powers = _own_first(sums.wages[:, :, :, m].sum(1 + m), m).sum(1)
        by_spouse[m, :6] = _statistics(powers.sum(0), count=powers[1, :, 0])
    yield "wage_by_spouse", by_spouse


def _by_wealth(sums: Sums) -> Families:
    for kind, table in zip(("current", "average"), sums.wages_by_wealth, strict=True):
        table = _with_totals(table, 0).swapaxes(0, 1)  # status, bracket, spouse, powers
        months = table[:, :, 0, 0]
        by_own = np.stack([_own_first(months, m) for m in range(2)])
        employed = by_own[:, 1].sum(1)
        groups = np.concatenate([_with_totals(months, 0), employed])
        shares = _ratio(groups, groups[:, -1:])
        shares[:, -1] = _ratio(groups[:, -1], groups[4, -1])
        shares[4, -1] = groups[4, -1]
        yield f"{kind}.share", shares
        yield f"{kind}.wage", _statistics(table.sum(0).swapaxes(0, 1), count=employed)
        yield f"{kind}.nonemployment", _ratio(by_own[:, 0], by_own.sum(1))


def _flows(sums: Sums) -> Families:
    steps = _with_totals(sums.steps.sum((2, 3)), 0, 1)
    yield "flow", _ratio(steps, steps[-1, -1])
    yield "transition", _ratio(steps, steps[:, -1:])
    wage_changes = _with_totals(np.moveaxis(sums.wage_changes, 2, 0), 1, 2)
    yield "wage_change", _statistics(wage_changes, too_few=_TOO_FEW_CHANGES)
    yield "wealth_change", _statistics(_with_totals(sums.wealth_changes, 0, 1), too_few=_TOO_FEW_CHANGES)
    brackets = _with_totals(sums.bracket_steps, 1, 2)
    yield "bracket_origin", _ratio(brackets, brackets[:, -1:])
    changes = steps[:4, :4] * (1 - np.eye(4))[:, :, None]
    yield "exit", _ratio(changes, changes.sum(1, keepdims=True))
    yield "entry", _ratio(sums.entries, sums.entries.sum(1, keepdims=True))


def _by_move(table: np.ndarray, m: int) -> np.ndarray:
    """Turn axes of status before and after into m's employment before, after, and the other's move."""
    table = _own_first(_own_first(table, m, axis=1), m).swapaxes(1, 2)
    return _with_totals(table.reshape(2, 2, 4, *table.shape[4:]), 2)


def _moves(sums: Sums, as_named: bool) -> Families:
    """Each spouse's transitions, by what the other does."""
    rates: dict[str, list[np.ndarray]] = {
        name: [] for name in ("finding", "separation", "quits", "job_to_job")
    }
    exits = []
    for m in range(2):
        by_other_flag, by_own_flag = _by_move(sums.steps.sum(2 + m), m), _by_move(sums.steps.sum(3 - m), m)
        steps = np.concatenate([by_other_flag.sum(3), by_other_flag[:, :, 3, 1:]], axis=2)
        finding = _ratio(steps[0, 1], steps[0].sum(0))
        if m == 1 and not as_named:  # the authors divide by the steps from eu and ue, not from eu and uu
            finding[4] = _ratio(steps[0, 1, 4], sums.steps[1:3].sum((0, 1, 2, 3)))
        quits, stays = _by_move(sums.quits[:, :, m], m)[1, 0], by_own_flag[1, 1]
        rates["finding"].append(finding)
        rates["separation"].append(_ratio(steps[1, 0], steps[1].sum(0)))
        rates["quits"].append(_ratio(quits[:, 2], quits[:, 1:].sum(1)))
        rates["job_to_job"].append(_ratio(stays[:, 2], stays[:, 1:].sum(1)))
        leaving = np.stack([steps[0, 1, :4], steps[1, 0, :4]])
        exits.append(leaving[:, :2] + leaving[:, 2:])  # by where the other ends
    yield from ((name, np.stack(pair)) for name, pair in rates.items())
    entries = [_own_first(sums.own_entries[m], m) for m in range(2)]
    for name, table in (("own_exit", np.stack(exits)), ("own_entry", np.stack(entries))):
        yield name, _ratio(table, table.sum(2, keepdims=True))


def _stayers(runs: np.ndarray) -> np.ndarray:
    """The runs that last for at least 1, 2, ... steps."""
    return np.flip(np.flip(_with_totals(runs, -3), -2).cumsum(-2), -2)[..., 1:, :]


def _hazard(stayers: np.ndarray) -> np.ndarray:
    """The share that leaves at each duration, which is undefined, and 0, at the first."""
    hazard = np.zeros_like(stayers)
    hazard[..., 1:, :] = _ratio(stayers[..., :-1, :] - stayers[..., 1:, :], stayers[..., :-1, :])
    return hazard


def _durations(sums: Sums) -> Families:
    stayers, own_stayers = _stayers(sums.runs), _stayers(sums.own_runs)
    yield "stayers", stayers
    yield "hazard", _hazard(stayers)
    yield "own_stayers", own_stayers
    hazard = _hazard(own_stayers)
    smoothed = np.zeros_like(hazard)
    for d in range(1, tally.LONGEST_DURATION):
        recent = hazard[..., max(1, d - 2) : d + 1, :]  # undefined ones count as 0, unless all are
        smoothed[..., d, :] = np.fmax(recent, 0).mean(-2) + 0 * recent[..., 0, :]
    yield "own_hazard", smoothed
    yield "accepted_wage", _statistics(_with_totals(sums.accepted_wages, 1))
