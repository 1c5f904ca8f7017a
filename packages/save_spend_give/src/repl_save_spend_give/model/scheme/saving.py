"""One person's choice in a step: the consumption c that maximises Δ·u(c) + C(a′).

With cash x, at a yearly rate, next wealth is a′ = ΔG(x − c), where G is the interest of half a step. The
first-order condition u′(c) = G·C′(a′) gives the cash at which each a′ is a local optimum: an endogenous
grid. A *rule* lists that cash at two points a node, for the slopes below and above it. Where C is not
concave, the same cash occurs more than once, and the best of those optima is taken.
"""

from typing import NamedTuple

import numpy as np

from repl_save_spend_give.model.compiled import formula
from repl_save_spend_give.model.economics.preferences import Utility, consumption_at, utility
from repl_save_spend_give.model.scheme.grid import Grid, in_cell, unsigned

# `kept` is the cash that is saved. `most` and `least` are the extremes of `cash` up to and from the point.
POINT = np.dtype([(name, float) for name in ("cash", "kept", "most", "least", "value", "bend")])
_UNBOUNDED = 1e15  # what is consumed where more wealth is worth nothing


class Clock(NamedTuple):
    dt: float  # Δ
    growth: float  # G


class Plan(NamedTuple):
    """Consumption, and next wealth as a cell and the share of the way along it."""

    consumption: float
    cell: int
    up: float


@formula
def make_rule(
    grid: Grid, clock: Clock, u: Utility, values: np.ndarray, bends: np.ndarray, rule: np.ndarray
) -> None:
    """Write the rule for the continuation `values`. Within a cell, consumption is linear in wealth."""
    per_wealth, elasticity, most = 1 / (clock.dt * clock.growth), 1 / (1 - u.power), 0.0
    for cell in range(len(values) - 1):
        at, above = unsigned(cell), unsigned(cell + 1)
        rise, middle, tilt = values[above] - values[at], _UNBOUNDED, 0.0
        if rise > 0:
            middle = min(consumption_at(u, clock.growth * rise * grid.per_gap[at]), _UNBOUNDED)
            tilt = elasticity * bends[at] / rise
        low, high = rule[unsigned(2 * cell + 1)], rule[unsigned(2 * cell + 2)]
        low.kept, high.kept = grid.nodes[at] * per_wealth, grid.nodes[above] * per_wealth
        low.cash, high.cash = low.kept + middle * (1 + tilt), high.kept + middle * (1 - tilt)
        low.value, high.value, low.bend = values[at], values[above], bends[at]
        low.most = max(most, low.cash)
        high.most = most = max(low.most, high.cash)
    rule[-1].kept, rule[-1].cash = rule[-2].kept, 4 * _UNBOUNDED  # the first point stays at 0
    least = np.inf
    for point in range(len(rule) - 1, 0, -1):
        rule[unsigned(point)].least = least = min(least, rule[unsigned(point)].cash)


@formula
def spent_before_saving(rule: np.ndarray) -> float:
    """Up to this much cash, all is consumed."""
    return rule[1].least


@formula
def choose(rule: np.ndarray, clock: Clock, u: Utility, cash: float, node: int) -> Plan:
    """The best use of positive `cash`, searched for from the present `node`."""
    point = max(2 * node - 1, 0)
    while rule[unsigned(point)].least > cash:
        point -= 1
    while rule[unsigned(point + 1)].least <= cash:
        point += 1
    best = _between(rule, point, cash)
    while rule[unsigned(point)].most > cash:
        point -= 1
        if rule[unsigned(point)].cash <= cash < rule[unsigned(point + 1)].cash:
            other = _between(rule, point, cash)
            best = other if worth(rule, clock, u, other) > worth(rule, clock, u, best) else best
    return best


@formula
def _between(rule: np.ndarray, point: int, cash: float) -> Plan:
    """From an odd point to the next lies a cell; from an even one, wealth rests on a node."""
    low, high = rule[unsigned(point)], rule[unsigned(point + 1)]
    up = (cash - low.cash) / (high.cash - low.cash) if point & 1 else 0.0
    consumption, on_top = cash - low.kept - up * (high.kept - low.kept), point == len(rule) - 2
    return Plan(consumption, (point >> 1) - on_top, up + on_top)


@formula
def worth(rule: np.ndarray, clock: Clock, u: Utility, plan: Plan) -> float:
    """Δ·u(c) + C(a′)."""
    low, high = rule[unsigned(2 * plan.cell + 1)], rule[unsigned(2 * plan.cell + 2)]
    return clock.dt * utility(u, plan.consumption) + in_cell(low.value, high.value, low.bend, plan.up)


@formula
def next_wealth(grid: Grid, plan: Plan) -> float:
    return grid.nodes[unsigned(plan.cell)] + plan.up * grid.gaps[unsigned(plan.cell)]
