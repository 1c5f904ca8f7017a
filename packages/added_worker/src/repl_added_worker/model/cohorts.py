"""The experiments' outcomes, from many couples followed side by side, compiled.

This adds no economics to `paths.py`, and a test holds the two equal. It covers what a default run spends its
time on: the authors' grid, no search effort, and no record of histories. In most months nothing happens to a
couple, so luck and saving are worked out for a whole cohort at once, and the rest only for those concerned.
"""

from typing import Any

import numpy as np

from repl_added_worker.model.compiling import exactly, exactly_inlined
from repl_added_worker.model.paths import (
    OFFER_DRAW,
    Rules,
    best_on_grid,
    cell_of,
    first_job,
    offer,
    random_bits,
    saving_line,
    shocks_at,
)
from repl_added_worker.model.rows import aligned, prefetch

# A record with an entry for each couple in each field, so that the compiler knows that no two overlap.
Cohort = Any
_SIZE = 256
_WHOLE = ("path", "months", "j", "k", "cell", "news", "his_offer", "her_offer", "deciding", "concerned")
# near, left and slope are the couple's `saving_line`, in the cell from low to high.
_REAL = ("wealth", "constrained", "near", "left", "slope", "low", "high", "both_work", "wealth_total")
_LAYOUT = np.dtype([(name, kind, _SIZE) for kind, names in (("i8", _WHOLE), ("f8", _REAL)) for name in names])
# The bits of a couple's news. Its saving rule is stale after a change of cell or of job.
_HIS_LAYOFF, _HER_LAYOFF, _HE_HEARS, _SHE_HEARS, _LEFT_CELL, _AT_TOP, _STALE = (1 << n for n in range(7))


def new_cohort() -> np.ndarray:
    """An array of one cohort."""
    return aligned(_LAYOUT.itemsize // 8).view(_LAYOUT)


@exactly_inlined
def _shocks(bits: np.uint64, job: int, rates: tuple[float, float, float]) -> tuple[bool, bool]:
    return shocks_at(bits, job, rates[1] if job > 0 else rates[0], rates[2])


@exactly_inlined
def _draw_news(c: Cohort, size: int, key: np.uint64, month: int, rates: np.ndarray) -> int:
    """Draw layoffs and arrivals of offers, and list the couples who have something to decide."""
    his, hers = (rates[0, 0], rates[0, 1], rates[0, 2]), (rates[1, 0], rates[1, 1], rates[1, 2])
    for n in range(size):
        his_layoff, he_hears = _shocks(random_bits(key, c.path[n], month, 0), c.j[n], his)
        her_layoff, she_hears = _shocks(random_bits(key, c.path[n], month, 1), c.k[n], hers)
        layoffs = his_layoff * _HIS_LAYOFF | her_layoff * _HER_LAYOFF
        c.news[n] |= layoffs | he_hears * _HE_HEARS | she_hears * _SHE_HEARS
        c.his_offer[n] = c.her_offer[n] = 0
    count = 0
    for n in range(size):
        c.deciding[np.uint64(count)] = n
        count += c.news[n] != 0
    return count


@exactly_inlined
def _with_news(c: Cohort, deciding: int, bit: int) -> int:
    """List in `concerned` those of the deciding who have this news, and count them."""
    count = 0
    for at in range(deciding):
        c.concerned[np.uint64(count)] = n = c.deciding[at]
        count += c.news[np.uint64(n)] & bit != 0
    return count


@exactly_inlined
def _fetch(table: np.ndarray, j: int, k: int, cell: int) -> None:
    """The tables outgrow the processor's caches, so ask early for what will be read."""
    prefetch(table, (j * table.shape[1] + k) * table.shape[2] + cell)


@exactly_inlined
def _count(sums: np.ndarray, rules: Rules, j: int, k: int, months: float) -> None:
    both = months * ((j > 0) & (k > 0))
    sums[np.uint64(2 * (j > 0) + (k > 0))] += months
    sums[4] += both * rules.income[0, np.uint64(j)]
    sums[5] += both * rules.income[0, np.uint64(k)]


@exactly_inlined
def _decide(c: Cohort, deciding: int, key: np.uint64, month: int, rules: Rules, sums: np.ndarray) -> None:
    """Choose jobs. They are counted as lasting to the path's end, and taken back if they do not."""
    for at in range(_with_news(c, deciding, _LEFT_CELL)):
        n = np.uint64(c.concerned[at])
        top = len(rules.nodes) - 1
        c.cell[n] = top if c.news[n] & _AT_TOP else cell_of(rules.nodes, c.wealth[n], c.cell[n])
    for at in range(_with_news(c, deciding, _HE_HEARS)):
        n = np.uint64(c.concerned[at])
        c.his_offer[n] = offer(random_bits(key, c.path[n], month, OFFER_DRAW), rules, None, 0)
    for at in range(_with_news(c, deciding, _SHE_HEARS)):
        n = np.uint64(c.concerned[at])
        c.her_offer[n] = offer(random_bits(key, c.path[n], month, OFFER_DRAW + 1), rules, None, 1)
    for at in range(deciding):
        n = np.uint64(c.deciding[at])
        _fetch(rules.value, c.j[n], c.k[n], c.cell[n])
        _fetch(rules.value, c.his_offer[n] or c.j[n], c.her_offer[n] or c.k[n], c.cell[n])
    for at in range(deciding):
        n = np.uint64(c.deciding[at])
        j, k, news = c.j[n], c.k[n], c.news[n]
        his, hers = j * (news & _HIS_LAYOFF == 0), k * (news & _HER_LAYOFF == 0)
        his, hers = best_on_grid(rules.value, c.cell[n], (his, c.his_offer[n]), (hers, c.her_offer[n]))
        c.his_offer[n], c.her_offer[n] = his, hers
        _fetch(rules.saving, his, hers, c.cell[n])
        c.news[n] = _STALE * ((his != j) | (hers != k) | (news & _LEFT_CELL != 0))
    for at in range(_with_news(c, deciding, _STALE)):
        n = np.uint64(c.concerned[at])
        _count(sums, rules, c.j[n], c.k[n], float(month - c.months[n]))
        c.j[n], c.k[n], c.news[n] = c.his_offer[n], c.her_offer[n], 0
        _count(sums, rules, c.j[n], c.k[n], float(c.months[n] - month))
        _look_up_saving(c, n, rules)


@exactly_inlined
def _look_up_saving(c: Cohort, n: np.uint64, rules: Rules) -> None:
    nodes, j, k = rules.nodes, np.uint64(c.j[n]), np.uint64(c.k[n])
    if len(nodes) > 1:
        at, is_top = np.uint64(min(c.cell[n], len(nodes) - 2)), c.cell[n] == len(nodes) - 1
        above, c.constrained[n] = at + np.uint64(1), rules.threshold[j, k]
        c.near[n], c.left[n], c.slope[n] = saving_line(rules, c.j[n], c.k[n], np.int64(at))
        c.low[n], c.high[n] = (nodes[above], np.inf) if is_top else (nodes[at], nodes[above])
        c.both_work[n] = (j > 0) & (k > 0)


@exactly_inlined
def _save(c: Cohort, size: int, limit: float, top: float, counts: float) -> None:
    for n in range(size):
        wealth = c.wealth[n]
        borrows, line = wealth < c.constrained[n], c.near[n] + (wealth - c.left[n]) * c.slope[n]
        at_top = (wealth >= top) & (not borrows)
        c.wealth[n] = chosen = limit if borrows else top if at_top else line
        c.wealth_total[n] += counts * c.both_work[n] * chosen
        c.news[n] = ((chosen < c.low[n]) | (chosen >= c.high[n])) * (_LEFT_CELL | at_top * _AT_TOP)


@exactly
def add_outcomes(
    starts: np.ndarray, paths: np.ndarray, key: np.uint64, rules: Rules, cohort: np.ndarray, sums: np.ndarray
) -> None:
    """Add the sums of `tally.outcome_sums`, for paths that come longest first. Wealth's needs wealth."""
    c, limit, top = cohort[0], rules.nodes[0], rules.nodes[-1]
    for first in range(0, len(paths), _SIZE):
        size = couples = min(_SIZE, len(paths) - first)
        for n in range(size):
            start = starts[first + n]
            c.path[n], c.wealth[n], c.months[n] = paths[first + n], start[4], start[5]
            c.j[n] = first_job(start[0], start[2], rules, None)[0]
            c.k[n] = first_job(start[1], start[3], rules, None)[0]
            c.cell[n], c.news[n], both = cell_of(rules.nodes, start[4], 0), 0, start[0] * start[1]
            sums[int(2 * start[0] + start[1])] += 1  # the first month is as observed
            sums[4] += both * start[2]
            sums[5] += both * start[3]
            c.wealth_total[n] = both * start[4]
            _count(sums, rules, c.j[n], c.k[n], start[5] - 1)
            _fetch(rules.saving, c.j[n], c.k[n], c.cell[n])
        for n in range(size):
            _look_up_saving(c, np.uint64(n), rules)
        for month in range(c.months[0]):
            while c.months[size - 1] <= month:
                size -= 1
            if month:
                _decide(c, _draw_news(c, size, key, month, rules.rates), key, month, rules, sums)
            if limit < top:  # the authors save in the first month too, and do not record it
                _save(c, size, limit, top, 1.0 * (month > 0))
            for n in range(0 if month else size):  # no couple has yet chosen its jobs
                c.news[n] |= _STALE
        for n in range(couples):
            sums[6] += c.wealth_total[n]
