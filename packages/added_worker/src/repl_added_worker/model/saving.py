"""The choice of saving for one pair of jobs, by an endogenous grid, compiled.

Given E_i, next month's expected value at each wealth node A_i, and the couple's income y:

1. c_i = (β(1 + r) E'_i)^(-1/γ) is the consumption that makes A_i the best choice.
2. G_i = c_i - y + A_i/(1 + r) is today's wealth that leads there.
3. Interpolating over G gives A' and E at each node, and V = u(A + y - A'/(1 + r)) + βE.

Utility lacks its constant, which changes no decision.
"""

from typing import NamedTuple

import numpy as np

from repl_added_worker.model.compiling import inlined
from repl_added_worker.model.fast_math import LN2, exp2, log2
from repl_added_worker.model.rows import Row, interpolate_evenly, margin

LOG_UTILITY_WITHIN = 1e-7


class Saver(NamedTuple):
    gamma: float
    r: float
    last: int  # the index of the highest wealth


@inlined
def utility(row: Row, gamma: float) -> None:
    """Turn the consumption in `row.utility` into its utility."""
    u = row.utility
    if abs(1 - gamma) < LOG_UTILITY_WITHIN:
        for i in range(len(u)):
            u[i] = LN2 * log2(u[i])
        return
    for i in range(len(u)):
        u[i] = (1 - gamma) * log2(u[i])
    for i in range(len(u)):
        u[i] = exp2(u[i]) / (1 - gamma)


@inlined
def _continue_along_parabolas(row: Row, last: int) -> None:
    """Continue E beyond both ends, so that central differences there are three-point slopes."""
    e, first = row.wide_expected, margin(row)
    top = np.uint64(first + last)
    below, highest = e[top - np.uint64(1)], e[top]
    e[first - 1] = 3 * (e[first] - e[first + 1]) + e[first + 2]
    rise = 3 * highest - 4 * below + e[top - np.uint64(2)]
    for i in range(1, len(row.expected) - last + 1):
        e[top + np.uint64(i)] = (below if i % 2 else highest) + (i + 1) // 2 * rise


@inlined
def _continue_along_lines(row: Row, last: int) -> None:
    """Continue E beyond both ends, so that central differences there are two-point slopes."""
    e, first = row.wide_expected, margin(row)
    e[first - 1] = 2 * e[first] - e[first + 1]
    for i in range(first + last, first + len(row.expected)):
        e[np.uint64(i + 1)] = 2 * e[np.uint64(i)] - e[np.uint64(i - 1)]


@inlined
def _euler_consumption(row: Row, gamma: float) -> bool:
    """Step 1, with central differences. False if E does not rise somewhere, where c is then enormous."""
    e, first, flat = row.wide_expected, margin(row), False
    for i in range(len(row.expected)):
        slope = e[first + i + 1] - e[first + i - 1]
        flat |= slope <= 0
        row.utility[i] = log2(max(slope, 1e-300))
    power = -1 / gamma
    for i in range(len(row.expected)):
        row.consumption[i] = exp2(min((row.utility[i] + row.log_scale[i]) * power, 900.0))
    return not flat


@inlined
def _force_increasing(row: Row, nodes: int, spacing: float) -> None:
    """Replace consumption that fails to rise by its least-squares quadratic, or failing that by a nudge."""
    consumption, middle, spread = row.consumption, (nodes - 1) / 2, (nodes * nodes - 1) / 12
    level = slope = curve = 0.0  # 1, t and t² - spread are orthogonal over the nodes
    for i in range(len(consumption)):
        c, t = consumption[i] * (i < nodes), i - middle
        level, slope, curve = level + c, slope + c * t, curve + c * (t * t - spread)
    level, slope = level / nodes, slope / (nodes * spread)
    curve /= nodes * spread * (nodes * nodes - 4) / 15
    earlier = previous = consumption[0]
    for i in range(1, nodes):
        c = consumption[np.uint64(i)]
        if c <= previous:
            c = level + slope * (i - middle) + curve * ((i - middle) ** 2 - spread)
            if c <= previous:
                c = previous + (previous - earlier) / (2 * spacing)
            consumption[np.uint64(i)] = c
        earlier, previous = previous, c


@inlined
def _todays_wealth(row: Row, saver: Saver, y: float, spacing: float) -> tuple[bool, np.int32, np.int32]:
    """Step 2 on an even grid, with G in nodes from the first.

    Return whether consumption ever fails to rise, and the least and most of i - G_i, rounded down.
    """
    c, lanes, gross = row.consumption, len(row.consumption), 1 + saver.r
    offset = (row.wealth[0] / gross - row.wealth[0] - y) / spacing
    falls, least, most = False, np.int32(2 * lanes), np.int32(0)
    for i in range(lanes):
        falls |= (c[i + 1] <= c[i]) & (i < saver.last)
        row.today[i] = today = c[i] / spacing + offset + i / gross
        shift = np.int32(min(max(i - today + lanes, 0.0), 2.0 * lanes))  # integers, whose extremes vectorise
        least, most = min(least, shift), max(most, shift)
    return falls, least - lanes, most - lanes


@inlined
def _consume(row: Row, saver: Saver, y: float) -> None:
    for i in range(len(row.utility)):
        row.utility[i] = row.wealth[i] + y - row.next_wealth[i] / (1 + saver.r)
    utility(row, saver.gamma)


@inlined
def save_on_even_grid(row: Row, saver: Saver, y: float) -> bool:
    """The authors' step, which forces consumption to rise with wealth. False if E does not rise."""
    _continue_along_parabolas(row, saver.last)
    if not _euler_consumption(row, saver.gamma):
        return False
    limit, spacing = row.wealth[0], row.wealth[1] - row.wealth[0]
    falls, least, most = _todays_wealth(row, saver, y, spacing)
    if falls:
        _force_increasing(row, saver.last + 1, spacing)
        _, least, most = _todays_wealth(row, saver, y, spacing)
    interpolate_evenly(row, saver.last, least, most)
    for i in range(len(row.place)):
        row.place[i] = place = min(max(row.place[i], 0.0), saver.last)
        row.next_wealth[i] = limit + spacing * place
    _consume(row, saver, y)
    return True


@inlined
def save_on_dense_grid(row: Row, saver: Saver, y: float) -> None:
    """The step on any grid. Where E is not concave G may fall, and the nodes before the fall are skipped."""
    _continue_along_lines(row, saver.last)
    _euler_consumption(row, saver.gamma)
    today, wealth, expected, one = row.today, row.wealth, row.expected, np.uint64(1)
    falls = False
    for i in range(len(today)):
        today[i] = row.consumption[i] - y + wealth[i] / (1 + saver.r)
    for i in range(len(today)):
        falls |= (today[i + 1] <= today[i]) & (i < saver.last)
    for i in range(saver.last if falls else 0, 0, -1):
        today[i - 1] = min(today[i - 1], today[i] - 1e-6 * (wealth[i] - wealth[i - 1]))
    n, top = np.uint64(0), np.uint64(saver.last - 1)
    for i in range(len(today)):
        while n < top and today[n + one] <= wealth[i]:
            n += one
        x = min(max((wealth[i] - today[n]) / (today[n + one] - today[n]), 0.0), 1.0)
        row.place[i] = np.int64(n) + x
        row.next_wealth[i] = wealth[n] + x * (wealth[n + one] - wealth[n])
        row.next_value[i] = expected[n] + x * (expected[n + one] - expected[n])
    _consume(row, saver, y)


@inlined
def save_as_before(row: Row, place: np.ndarray, utility: np.ndarray) -> None:
    """Value an earlier choice of saving at today's E. This needs no powers, so it is cheap."""
    expected = row.expected
    for i in range(len(row.place)):
        n = np.int64(place[i])
        lower, upper = expected[np.uint64(n)], expected[np.uint64(n + 1)]
        row.next_value[i] = lower + (place[i] - n) * (upper - lower)
        row.utility[i] = utility[i]
