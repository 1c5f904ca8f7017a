"""Add up the counts and totals of which every moment is a ratio, for observed and simulated couples alike.

A couple's history is a list of spells: months in which jobs and wages stay the same. A simulated couple has
few, which is what makes its sums cheap. An observed couple has one for every month.
A step is a pair of consecutive months. A status is 2 × (he works) + (she works): uu, ue, eu, ee.
"""

import itertools
import math
from typing import NamedTuple, Self

import numpy as np

from repl_added_worker.model.compiling import exactly, exactly_inlined
from repl_added_worker.model.method import Measure
from repl_core.solvers.kernels import kernel

# Columns of a spell. The last four are the husband's, each followed by the wife's. The flags (1, 0, or -1
# for unknown) belong to the step into the spell; within it they are 0.
MONTHS, EMPLOYED, NEW_JOB, QUIT, WAGE = 0, 1, 3, 5, 7
SPELL_COLUMNS = 9
LONGEST_DURATION = 12
# The brackets' upper ends, in 1982-84 dollars.
WAGE_BOUNDS = (1000.0, 1500.0, 2500.0, 3500.0, 10_000.0)
WEALTH_BOUNDS = (10_000.0, 30_000.0, 60_000.0, 90_000.0)
_CURRENT, _AVERAGE = 0, 1


class Histories(NamedTuple):
    """Couples' spells and monthly wealth (NaN where unobserved), laid end to end.

    Couple n has the spells from `first_spell[n]` up to `first_spell[n + 1]`, and likewise its months.
    """

    first_spell: np.ndarray
    first_month: np.ndarray
    spells: np.ndarray
    wealth: np.ndarray

    @property
    def couples(self) -> int:
        return len(self.first_spell) - 1

    @property
    def first_observations(self) -> np.ndarray:
        """Each couple's first month with observed wealth."""
        observed = np.flatnonzero(~np.isnan(self.wealth))
        return observed[np.searchsorted(observed, self.first_month[:-1])]

    def from_first_observations(self) -> "Histories":
        """An observed panel, which has a spell for each month, without the months before those."""
        first, ends = self.first_observations, self.first_month[1:]
        kept = np.arange(len(self.wealth)) >= np.repeat(first, np.diff(self.first_month))
        bounds = np.append(0, np.cumsum(ends - first))
        return Histories(bounds, bounds, self.spells[kept], self.wealth[kept])


class Sums(NamedTuple):
    """Views of one vector of sums. An axis called powers holds a count, a total and a total of squares."""

    wages: np.ndarray  # status, his wage bracket, hers, spouse, powers
    wealth: np.ndarray  # status, his wage bracket, hers, powers
    wages_by_wealth: np.ndarray  # current or average, wealth bracket, status, spouse, powers
    steps: np.ndarray  # status before, after, his new-job flag + 1, hers
    quits: np.ndarray  # status before, after, spouse, quit flag + 1
    wage_changes: np.ndarray  # status before, after, spouse, powers
    wealth_changes: np.ndarray  # status before, after, powers
    bracket_steps: np.ndarray  # spouse, wage bracket before, after
    entries: np.ndarray  # status after, before; for the authors, changes at duration 2 only
    own_entries: np.ndarray  # spouse, status after; steps at own duration 1 only
    runs: np.ndarray  # status, average wealth bracket, steps for which it lasted
    own_runs: np.ndarray  # spouse, employed, average wealth bracket, steps for which it lasted
    accepted_wages: np.ndarray  # spouse, average wealth bracket, duration - 1, powers

    @classmethod
    def of(cls, vector: np.ndarray) -> Self:
        """Cut a vector into its tables. Further axes of `vector` come last in each."""
        pieces = (vector[start:end] for start, end in itertools.pairwise(_ENDS))
        return cls(
            *(piece.reshape(*shape, *vector.shape[1:]) for piece, shape in zip(pieces, _SHAPES, strict=True))
        )


_SHAPES = (
    *((4, 6, 6, 2, 3), (4, 6, 6, 3), (2, 5, 4, 2, 3)),
    *((4, 4, 3, 3), (4, 4, 2, 3), (4, 4, 2, 3), (4, 4, 3), (2, 6, 6)),
    *(
        (4, 4),
        (2, 4),
        (4, 5, LONGEST_DURATION + 1),
        (2, 2, 5, LONGEST_DURATION + 1),
        (2, 5, LONGEST_DURATION, 3),
    ),
)
_ENDS = (0, *itertools.accumulate(map(math.prod, _SHAPES)))
SIZE = _ENDS[-1]


class _Classes(NamedTuple):
    """The brackets' upper ends at the panel's prices, and room for what `_classify` finds."""

    wage_bounds: tuple[float, ...]
    wealth_bounds: tuple[float, ...]
    as_named: bool
    of_spells: np.ndarray  # his wage bracket, hers, and the status
    of_couples: np.ndarray  # the bracket of average wealth


@exactly_inlined
def _bracket(x: float, bounds: tuple[float, ...]) -> int:
    """Brackets include their upper ends."""
    return (x > bounds[0]) + (x > bounds[1]) + (x > bounds[2]) + (x > bounds[3])


@exactly
def _classify(histories: Histories, couples: np.ndarray, found: _Classes) -> None:
    first_spell, first_month, spells, wealth = histories
    classes, average = found.of_spells, found.of_couples
    for n in couples:
        total = seen = 0.0
        for month in range(np.uint64(first_month[n]), np.uint64(first_month[n + 1])):
            is_seen = not math.isnan(wealth[month])
            total, seen = total + (wealth[month] if is_seen else 0.0), seen + is_seen
        average[n] = _bracket(total / seen, found.wealth_bounds)
        for s in range(first_spell[n], first_spell[n + 1]):
            classes[s, 2] = int(2 * spells[s, EMPLOYED] + spells[s, EMPLOYED + 1])
            for m in range(2):
                wage, employed = spells[s, WAGE + m], int(spells[s, EMPLOYED + m])
                classes[s, m] = employed * (1 + _bracket(wage, found.wage_bounds))
                # The authors have no bracket for the highest wages, and keep last month's.
                if wage > found.wage_bounds[4] and employed and not found.as_named:
                    classes[s, m] = classes[s - 1, m] if s > first_spell[n] else 0


@exactly
def _add_wages(histories: Histories, couples: np.ndarray, found: _Classes, sums: Sums) -> None:
    classes, average = found.of_spells, found.of_couples
    first_spell, spells, wages, by_wealth = (
        histories.first_spell,
        histories.spells,
        sums.wages,
        sums.wages_by_wealth,
    )
    for n in couples:
        for s in range(first_spell[n], first_spell[n + 1]):
            his, hers, status = classes[s, 0], classes[s, 1], classes[s, 2]
            for m in range(2):
                amount = spells[s, MONTHS]
                for power in range(3):
                    wages[status, his, hers, m, power] += amount
                    by_wealth[_AVERAGE, average[n], status, m, power] += amount
                    amount *= spells[s, WAGE + m]


@exactly
def _add_wealth(histories: Histories, couples: np.ndarray, found: _Classes, sums: Sums) -> None:
    classes, bounds = found.of_spells, found.wealth_bounds
    first_spell, first_month, spells, wealth = histories
    levels, changes, by_wealth = sums.wealth, sums.wealth_changes, sums.wages_by_wealth
    for n in couples:
        month, last_seen = first_month[n], -1
        for s in range(first_spell[n], first_spell[n + 1]):
            end, status = month + int(spells[s, MONTHS]), classes[s, 2]
            before = classes[s - 1, 2] if s > first_spell[n] else status
            while month < end:
                if math.isnan(wealth[month]):
                    month, before = month + 1, status
                    continue
                if last_seen >= 0:
                    change = (wealth[month] - wealth[last_seen]) / (month - last_seen)
                    changes[before, status, 0] += 1
                    changes[before, status, 1] += change
                    changes[before, status, 2] += change * change
                # Take at once all the months that follow in the same wealth bracket. NaN is in none.
                start, bracket = month, _bracket(wealth[month], bounds)
                low = bounds[bracket - 1] if bracket > 0 else -math.inf
                high = bounds[bracket] if bracket < 4 else math.inf
                latest = wealth[month]
                total, squares, change_squares = latest, latest * latest, 0.0
                month += 1
                while month < end:
                    now = wealth[np.uint64(month)]
                    if not (now > low and now <= high):
                        break
                    total, squares, change_squares = (
                        total + now,
                        squares + now * now,
                        change_squares + (now - latest) ** 2,
                    )
                    latest, month = now, month + 1
                months, last_seen, before = float(month - start), month - 1, status
                changes[status, status, 0] += months - 1
                changes[status, status, 1] += latest - wealth[start]
                changes[status, status, 2] += change_squares
                for power, amount in enumerate((months, total, squares)):
                    levels[status, classes[s, 0], classes[s, 1], power] += amount
                for m in range(2):
                    amount = months
                    for power in range(3):
                        by_wealth[_CURRENT, bracket, status, m, power] += amount
                        amount *= spells[s, WAGE + m]


@exactly
def _add_steps(histories: Histories, couples: np.ndarray, found: _Classes, sums: Sums) -> None:
    classes = found.of_spells
    first_spell, spells = histories.first_spell, histories.spells
    steps, quits, changes, brackets = sums.steps, sums.quits, sums.wage_changes, sums.bracket_steps
    for n in couples:
        for s in range(first_spell[n], first_spell[n + 1]):
            status, within = classes[s, 2], spells[s, MONTHS] - 1
            steps[status, status, 1, 1] += within
            for m in range(2):
                changes[status, status, m, 0] += within
                brackets[m, classes[s, m], classes[s, m]] += within
            if s == first_spell[n]:
                continue
            before = classes[s - 1, 2]
            steps[before, status, np.uint8(spells[s, NEW_JOB] + 1), np.uint8(spells[s, NEW_JOB + 1] + 1)] += 1
            for m in range(2):
                quits[before, status, m, np.uint8(spells[s, QUIT + m] + 1)] += 1
                brackets[m, classes[s - 1, m], classes[s, m]] += 1
                change = spells[s, WAGE + m] - spells[s - 1, WAGE + m]
                changes[before, status, m, 0] += 1
                changes[before, status, m, 1] += change
                changes[before, status, m, 2] += change * change


@exactly
def _add_durations(histories: Histories, couples: np.ndarray, found: _Classes, sums: Sums) -> None:
    """A run is the months of one status. The step that ends a run of L months has duration L."""
    classes, average = found.of_spells, found.of_couples
    first_spell, spells = histories.first_spell, histories.spells
    runs, own_runs, accepted = sums.runs, sums.own_runs, sums.accepted_wages
    entries, own_entries = sums.entries, sums.own_entries
    for n in couples:
        first, last, wealth, run = first_spell[n], first_spell[n + 1] - 1, average[n], 0
        for s in range(first, last + 1):
            run += int(spells[s, MONTHS])
            if s == last or classes[s + 1, 2] != classes[s, 2]:
                runs[classes[s, 2], wealth, min(run - 1, LONGEST_DURATION)] += 1
                if s < last and (run == 2 or found.as_named):
                    entries[classes[s + 1, 2], classes[s, 2]] += 1
                run = 0
        for m in range(2):
            for s in range(first, last + 1):
                months, employed = int(spells[s, MONTHS]), np.uint8(spells[s, EMPLOYED + m])
                own_entries[m, classes[s, 2]] += (run == 0) & (months > 1)
                run += months
                if s < last:
                    own_entries[m, classes[s + 1, 2]] += run == 1
                if s == last or spells[s + 1, EMPLOYED + m] != employed:
                    own_runs[m, employed, wealth, min(run - 1, LONGEST_DURATION)] += 1
                    if s < last and not employed and run <= LONGEST_DURATION:
                        wage = spells[s + 1, WAGE + m]
                        for power, amount in enumerate((1.0, wage, wage * wage)):
                            accepted[m, wealth, run - 1, power] += amount
                    run = 0


@exactly
def _add_groups(
    histories: Histories,
    order: np.ndarray,
    groups: np.ndarray,
    found: _Classes,
    vector: np.ndarray,
    sums: Sums,
    totals: np.ndarray,
) -> None:
    """`order` sorts the couples by group, and `sums` are the views of `vector`."""
    first = 0
    for end in range(1, len(order) + 1):
        if end == len(order) or groups[order[end]] != groups[order[first]]:
            couples, total, first = order[first:end], totals[groups[order[first]]], end
            _classify(histories, couples, found)
            _add_wages(histories, couples, found, sums)
            _add_wealth(histories, couples, found, sums)
            _add_steps(histories, couples, found, sums)
            _add_durations(histories, couples, found, sums)
            for at in range(len(vector)):
                total[at] += vector[at]
                vector[at] = 0.0


def add_by_group(histories: Histories, measure: Measure, groups: np.ndarray, totals: np.ndarray) -> None:
    """Add each couple's sums to its group's row of `totals`. Each must have a wealth observation."""
    bounds = (tuple(end * measure.price_level for end in ends) for ends in (WAGE_BOUNDS, WEALTH_BOUNDS))
    room = np.empty((histories.first_spell[-1], 3), np.uint8), np.empty(histories.couples, np.uint8)
    found, vector = _Classes._make([*bounds, measure.as_named, *room]), np.zeros(SIZE)
    _add_groups(histories, np.argsort(groups, kind="stable"), groups, found, vector, Sums.of(vector), totals)


@kernel(fastmath=True)
def outcome_sums(histories: Histories) -> np.ndarray:
    """All that the experiments need: the months in each status, then wages and wealth where both work."""
    first_spell, _, spells, wealth = histories
    sums, month = np.zeros(7), np.uint64(0)
    for s in range(np.uint64(first_spell[-1])):
        status, end = (
            int(2 * spells[s, EMPLOYED] + spells[s, EMPLOYED + 1]),
            month + np.uint64(spells[s, MONTHS]),
        )
        sums[status] += spells[s, MONTHS]
        if status == 3:
            sums[4] += spells[s, MONTHS] * spells[s, WAGE]
            sums[5] += spells[s, MONTHS] * spells[s, WAGE + 1]
            sums[6] += wealth[month:end].sum()
        month = end
    return sums
