"""The arrays that the settings imply, and the shocks that come between the decisions.

Decisions hold for a step of length Δ. The shocks of the time from the middle of one step to the middle of
the next all come at the moment between the two. That splitting is accurate to second order in Δ.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from repl_save_spend_give.model.economics import risks
from repl_save_spend_give.model.economics.bargaining import POWER
from repl_save_spend_give.model.economics.budget import spending_down
from repl_save_spend_give.model.economics.preferences import owner_utility, renter_utility
from repl_save_spend_give.model.scheme.grid import (
    Grid,
    Lottery,
    curvature_matrix,
    lottery,
    lottery_matrix,
    make_grid,
    quadratic_matrix,
)
from repl_save_spend_give.model.scheme.records import Economy
from repl_save_spend_give.model.scheme.saving import Clock
from repl_save_spend_give.settings import YEARS, GameSettings

# A kid alone has one wealth, so his grid can be finer: this many times, up to so many cells.
FINER, MOST_CELLS = 8, 640


class Shocks(NamedTuple):
    """Transition matrices over some length of time, each for one axis. Their product is never built."""

    parent_values: np.ndarray  # by health: medical bills and return noise, without a lottery's variance
    kid_values: np.ndarray  # by health: return noise
    parent_mass: np.ndarray  # the same two as probabilities
    kid_mass: np.ndarray
    alone: np.ndarray
    ability: np.ndarray
    discount: float


class Interval(NamedTuple):
    shocks: Shocks
    health: np.ndarray  # (disabled, disabled after): what a row lacks of 1 is death


@dataclass(frozen=True)
class Chain:
    """The discrete game. Earnings of a step are taken at its middle."""

    settings: GameSettings
    economy: Economy
    clock: Clock
    grid: Grid
    fine: Grid  # of a kid alone, and of a new parent before she buys
    intervals: list[Interval]  # before each step, and after the last
    sale: Lottery  # (house, parent's wealth): her wealth after selling
    inheritance: Lottery  # (house, parent's wealth, kid's): his wealth after her death, on the fine grid

    @property
    def shape(self) -> tuple[int, ...]:
        levels, n = self.settings.ability_points, self.settings.wealth_points
        return len(self.economy.houses), levels, 2, levels, n, n

    @property
    def net_worth(self) -> np.ndarray:
        """By house and parent's wealth."""
        return self.economy.houses[:, None] + self.grid.nodes

    def opening(self, step: int) -> Interval:
        """From the start of a step to its middle."""
        dt = self.clock.dt
        return Interval(self.intervals[0].shocks, risks.health_moves(self.settings, step * dt, dt / 2))


def make_chain(settings: GameSettings, fine: Grid | None = None) -> Chain:
    dt, grid, fine = 1 / settings.yearly_steps, make_grid(_nodes(settings, 1)), fine or _fine_grid(settings)
    economy, half = _economy(settings), _shocks(settings, grid, fine, dt / 2)
    whole = Shocks._make([*(matrix @ matrix for matrix in half[:-1]), half.discount**2])
    intervals = [
        Interval(half, risks.health_moves(settings, 0, dt / 2)),
        *(
            Interval(whole, risks.health_moves(settings, (k - 0.5) * dt, dt))
            for k in range(1, settings.steps)
        ),
        Interval(half, np.zeros((2, 2))),
    ]
    net_worth, clock = economy.houses[:, None] + grid.nodes, Clock(dt, math.exp(settings.r * dt / 2))
    inheritance = lottery(fine, net_worth[:, :, None] + grid.nodes)
    return Chain(settings, economy, clock, grid, fine, intervals, lottery(grid, net_worth), inheritance)


def _nodes(settings: GameSettings, finer: int) -> np.ndarray:
    """aᵢ = b((1 + wealth_max/b)^(i/(n−1)) − 1), with b = wealth_bend."""
    shares = np.linspace(0, 1, finer * (settings.wealth_points - 1) + 1)[:-1]
    inner = settings.wealth_bend * np.expm1(shares * math.log1p(settings.wealth_max / settings.wealth_bend))
    return np.append(inner, settings.wealth_max)


def _fine_grid(settings: GameSettings) -> Grid:
    """Each house's price is a node, since the value of turning 65 jumps where it becomes affordable."""
    nodes = _nodes(settings, max(1, min(FINER, MOST_CELLS // (settings.wealth_points - 1))))
    nearest = {int(np.abs(nodes - price).argmin()): price for price in settings.houses}
    for at, price in nearest.items():
        if 0 < at < len(nodes) - 1:
            nodes[at] = price
    return make_grid(nodes)


def _economy(settings: GameSettings) -> Economy:
    services = settings.own_premium * (settings.r + settings.upkeep)
    owners = [owner_utility(settings.gamma, settings.xi, services * h) for h in settings.houses]
    ages = risks.KID_AGE + (np.arange(settings.steps) + 0.5) * YEARS / settings.steps
    renter, pensions = renter_utility(settings.gamma), risks.pensions(settings)
    return Economy(
        houses=np.array([0.0, *settings.houses]),
        utilities=np.array([renter, *owners]),
        pensions=pensions,
        spending_down=np.array(
            [spending_down(renter, y, settings.medicaid_floor) for y in pensions - settings.care_price]
        ),
        earnings=np.outer(risks.earnings_profile(settings, ages), risks.abilities(settings)),
        power_renter=POWER[settings.bargain_renter],
        power_owner=POWER[settings.bargain_owner],
        **{name: value for name, value in vars(settings).items() if name in Economy._fields[5:]},
    )


def _shocks(settings: GameSettings, grid: Grid, fine: Grid, years: float) -> Shocks:
    """What liquid wealth cannot cover of a medical bill is forgiven, so the house is safe from it."""
    from scipy.linalg import expm

    def moves(on: Grid, billed: np.ndarray | None = None) -> np.ndarray:
        rates = (settings.return_sd * on.nodes[:, None]) ** 2 * curvature_matrix(on)
        if billed is not None:
            rates += settings.medical_rate * (np.tensordot(odds, billed, 1) - np.eye(len(rates)))
        found = expm(years * rates)
        return np.where(np.abs(found) > 1e-18, found, 0.0)  # products of tiny numbers are slow

    by_health = np.array([np.eye(len(grid.nodes)), expm(-years * _ripples(settings, grid))])
    sizes, odds = np.array(risks.MEDICAL_BILLS).T
    left = grid.nodes - settings.medical_size * sizes[:, None]
    return Shocks(
        by_health @ moves(grid, quadratic_matrix(grid, left)),
        by_health @ moves(grid),
        moves(grid, lottery_matrix(grid, left)),
        moves(grid),
        moves(fine),
        risks.ability_moves(settings, years),
        math.exp(-settings.rho * years),
    )


def _ripples(settings: GameSettings, grid: Grid) -> np.ndarray:
    """The rate at which ripples of the grid's own length are damped, in the values of the disabled.

    A bargain over care makes each player's value depend on the slope of the other's. That carries
    disturbances both ways along wealth, about as fast as care costs, and one way is against the saving that
    the interpolation follows. They would grow without bound. A fourth difference (Kreiss and Oliger's
    dissipation) removes them at an error of third order. It leaves out zero wealth, where values have a kink.
    """
    n, speed = len(grid.nodes), min(2 * settings.care_price, 200)
    rates = np.zeros((n, n))
    rates[3:-2] = np.diff(np.eye(n), 4, axis=0)[1:] / 16 * speed * 2 * grid.per_span[2:-1, None]
    return rates
