"""The arrays that the settings imply, and the shocks that follow the decisions of a step."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from repl_save_spend_give.model.economics import risks
from repl_save_spend_give.model.economics.bargaining import PROTOCOLS, Menu, make_menu
from repl_save_spend_give.model.economics.preferences import owner_utility, renter_utility
from repl_save_spend_give.model.scheme.grid import (
    Grid,
    Lottery,
    lottery,
    lottery_matrix,
    make_grid,
    mix_neighbours,
    return_noise,
)
from repl_save_spend_give.model.scheme.records import Economy
from repl_save_spend_give.settings import GameSettings


class Shocks(NamedTuple):
    """Transition matrices, each for one axis. The whole transition is never built."""

    parent_wealth: np.ndarray  # a medical bill, then return noise
    kid_wealth: np.ndarray
    kid_ability: np.ndarray
    kid_bands: np.ndarray  # the three diagonals of `kid_wealth`, by node

    @classmethod
    def of(cls, parent_wealth: np.ndarray, kid_wealth: np.ndarray, kid_ability: np.ndarray) -> "Shocks":
        bands = [
            np.append(0, kid_wealth.diagonal(-1)),
            kid_wealth.diagonal(),
            np.append(kid_wealth.diagonal(1), 0),
        ]
        return cls(parent_wealth, kid_wealth, kid_ability, np.tile(bands, len(kid_wealth)))

    def transposed(self) -> "Shocks":
        return Shocks.of(*(np.ascontiguousarray(matrix.T) for matrix in self[:3]))

    def apply(self, source: np.ndarray, target: np.ndarray) -> None:
        """Write the expectation of values (or, if transposed, the next mass) to `target`. Spoils `source`."""
        n, levels = len(self.kid_wealth), len(self.kid_ability)
        np.matmul(self.parent_wealth, source.reshape(-1, n, n), out=target.reshape(-1, n, n))
        mix_neighbours(target.reshape(-1, n * n), source.reshape(-1, n * n), self.kid_bands)
        np.matmul(self.kid_ability, source.reshape(-1, levels, n * n), out=target.reshape(-1, levels, n * n))


@dataclass(frozen=True)
class Chain:
    """The discrete game. Earnings and hazards of a step are taken at its middle."""

    settings: GameSettings
    economy: Economy
    grid: Grid
    menu: Menu
    shocks: Shocks
    death: np.ndarray  # (step, disabled): probabilities
    disability: np.ndarray  # (step,)
    sale: Lottery  # (house, parent's wealth): her wealth after selling
    inheritance: Lottery  # (house, node): the kid's wealth after her death

    @property
    def shape(self) -> tuple[int, ...]:
        levels, n = self.settings.ability_points, self.settings.wealth_points
        return len(self.economy.houses), levels, 2, levels, n, n

    @property
    def kinds(self) -> int:
        return math.prod(self.shape[:4])

    @property
    def nodes(self) -> int:
        return self.settings.wealth_points**2

    @property
    def net_worth(self) -> np.ndarray:
        """By house and parent's wealth."""
        return self.economy.houses[:, None] + self.grid.nodes


def make_chain(settings: GameSettings) -> Chain:
    dt, grid = 1 / settings.steps_per_year, make_grid(settings.wealth_nodes)
    years = (np.arange(settings.steps) + 0.5) * dt
    economy = _economy(settings, years)
    death = np.column_stack([-np.expm1(-dt * risks.death_hazard(settings, years, s)) for s in (False, True)])
    death[-1] = 1
    net_worth = economy.houses[:, None] + grid.nodes
    return Chain(
        settings,
        economy,
        grid,
        make_menu(settings),
        _shocks(settings, grid, dt),
        death,
        -np.expm1(-dt * risks.disability_hazard(settings, years)),
        lottery(grid, net_worth),
        lottery(grid, (net_worth[:, :, None] + grid.nodes).reshape(len(net_worth), -1)),
    )


def _economy(settings: GameSettings, years: np.ndarray) -> Economy:
    rent = settings.r + settings.upkeep
    utilities = [renter_utility(settings.gamma)]
    utilities += [
        owner_utility(settings.gamma, settings.xi, settings.own_premium * rent * h) for h in settings.houses
    ]
    return Economy(
        houses=np.array([0.0, *settings.houses]),
        utilities=np.array(utilities),
        pensions=risks.pensions(settings),
        earnings=np.outer(risks.earnings_profile(settings, risks.KID_AGE + years), risks.abilities(settings)),
        alpha_parent=settings.alpha_parent,
        alpha_kid=settings.alpha_kid,
        r=settings.r,
        upkeep=settings.upkeep,
        care_price=settings.care_price,
        care_time=settings.care_time,
        medicaid_floor=settings.medicaid_floor,
        protocol_renter=PROTOCOLS.index(settings.bargain_renter),
        protocol_owner=PROTOCOLS.index(settings.bargain_owner),
        dt=1 / settings.steps_per_year,
    )


def _shocks(settings: GameSettings, grid: Grid, dt: float) -> Shocks:
    """What liquid wealth cannot cover of a medical bill is forgiven, so the house is safe from it."""
    billed = -math.expm1(-settings.medical_rate * dt)
    medical = (1 - billed) * np.eye(len(grid.nodes))
    for size, probability in risks.MEDICAL_BILLS:
        medical += billed * probability * lottery_matrix(grid, grid.nodes - size * settings.medical_size)
    noise = return_noise(grid, settings.return_sd**2 * dt)
    return Shocks.of(medical @ noise, noise, risks.ability_moves(settings, dt))
