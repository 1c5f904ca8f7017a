"""Values and policies by backward induction, and the fixed point over generations.

Z(ability, wealth) is the value of turning 65. It ends the kid's life as a kid, and a sweep over the
30 years, followed by the choice of a house, gives it anew.
"""

import math
from dataclasses import dataclass

import numpy as np

from repl_core import ReplError
from repl_save_spend_give.model.economics import risks
from repl_save_spend_give.model.scheme.alone import decide_alone
from repl_save_spend_give.model.scheme.chain import Chain
from repl_save_spend_give.model.scheme.grid import lottery_matrix
from repl_save_spend_give.model.scheme.memory import choice_bytes
from repl_save_spend_give.model.scheme.records import SPENDING_CAP, Policy
from repl_save_spend_give.model.scheme.step import expect_health, find_marginals, make_workspace, play_step


@dataclass(frozen=True)
class Equilibrium:
    """The last sweep. Arrays about new parents are (house, parent's ability, kid's ability, wealth)."""

    chain: Chain
    policy: Policy
    next_alone: np.ndarray  # (step, ability, wealth): next wealth of a kid alone
    first_values: np.ndarray  # (player, *chain.shape) at step 0
    offers: np.ndarray  # (player, new parent): values with each house
    house_choice: np.ndarray  # (new parent): probabilities
    residual: float  # the largest relative change of Z in the last sweep


def solve_values(chain: Chain, blocks: bool = True) -> Equilibrium:
    """Sweep `generations` times. Without `blocks`, every node is played by itself."""
    settings, sweep = chain.settings, _Sweep(chain, blocks)
    scale, power = chain.economy.utilities[0]
    turning_65 = 15 * scale * (chain.economy.pensions[:, None] + chain.grid.nodes / 15) ** power
    for generation in range(1, settings.generations + 1):
        policy = _room_for_policies(chain, settings.steps if generation == settings.generations else 0)
        values, next_alone = sweep.run(turning_65, policy)
        if not np.isfinite(values).all():
            raise ReplError(
                "The game's values overflow at these settings. Try a lower gamma or milder risks."
            )
        offers, house_choice = _choose_house(chain, values)
        previous = turning_65
        turning_65 = np.einsum(
            "ef,hefa,hefa->ea", risks.ability_inheritance(settings), house_choice, offers[0]
        )
    residual = float(np.abs(turning_65 / previous - 1).max())
    return Equilibrium(chain, policy, next_alone, values, offers, house_choice, residual)


def _room_for_policies(chain: Chain, steps: int) -> Policy:
    shape = (steps, chain.kinds, chain.nodes)
    return Policy(
        np.empty(shape, f"u{choice_bytes(chain.settings)}"),
        np.empty(shape),
        np.empty(shape),
        np.empty((steps, chain.kinds, 2 * chain.settings.wealth_points - 1)),
    )


def after_buying(chain: Chain) -> np.ndarray:
    """The lottery (house, wealth before, wealth after) of paying for a house."""
    return lottery_matrix(chain.grid, chain.grid.nodes - chain.economy.houses[:, None])


def _choose_house(chain: Chain, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A logit over the houses that she can afford, with taste shocks worth about `taste_scale` in money."""
    settings, economy, wealth = chain.settings, chain.economy, chain.grid.nodes
    offers = np.einsum("hab,phefb->phefa", after_buying(chain), values[:, :, :, 0, :, :, 0])
    spread = settings.taste_scale * (economy.pensions[:, None, None] + 0.05 * wealth) ** -settings.gamma
    affordable = (economy.houses[:, None] <= wealth)[:, None, None]
    appeal = np.where(affordable, offers[0], -np.inf)
    odds = np.exp((appeal - appeal.max(axis=0)) / spread)
    return offers, odds / odds.sum(axis=0)


class _Sweep:
    """One generation, from the last step to the first."""

    def __init__(self, chain: Chain, blocks: bool) -> None:
        self._chain, self._blocks = chain, blocks
        self._work = make_workspace(chain.kinds, chain.grid, chain.menu)
        self._discount = math.exp(-chain.settings.rho * chain.economy.dt)
        nodes, n = chain.grid.nodes, chain.settings.wealth_points
        # Slopes are centred, and one-sided at the two ends.
        gap_up, gap_down = np.append(np.diff(nodes), 0), np.append(0, np.diff(nodes))
        stencil = np.array([gap_up > 0, gap_down > 0]) / (gap_up + gap_down)
        self._stencil = np.array([np.repeat(stencil, n, axis=1), np.tile(stencil, n)])
        # u′ = scale·c^(power−1), for the parent in each house and last for the kid.
        scale, power = np.vstack([chain.economy.utilities, chain.economy.utilities[0]]).T
        self._scales, self._inverse_powers = scale * power, 1 / (1 - power)
        wealth = self._work.geometry[[0] * len(chain.economy.houses) + [1], 0]
        self._least = self._scales[:, None] * (SPENDING_CAP + wealth) ** (power[:, None] - 1)

    def run(self, turning_65: np.ndarray, policy: Policy) -> tuple[np.ndarray, np.ndarray]:
        """Return the families' values at step 0, and the policy of a kid alone."""
        chain, work, economy = self._chain, self._work, self._chain.economy
        alone, next_alone = turning_65.copy(), np.empty((chain.settings.steps, *turning_65.shape))
        for step in reversed(range(chain.settings.steps)):
            odds = (*chain.death[step].tolist(), float(chain.disability[step]), self._discount)
            expect_health(work, alone, chain.inheritance, economy.alpha_parent, odds)
            chain.shocks.apply(work.values, work.ahead)
            self._find_desired_consumption()
            play_step(economy, chain.menu, chain.grid, chain.sale, work, policy, step, self._blocks)
            ahead = self._discount * chain.shocks.kid_ability @ alone @ chain.shocks.kid_wealth.T
            decide_alone(economy, chain.grid, step, ahead, alone, next_alone[step])
        return work.values.reshape(2, *chain.shape).copy(), next_alone

    def _find_desired_consumption(self) -> None:
        """c* = (u′)⁻¹(slope). NumPy takes the powers, since it does many at once."""
        find_marginals(self._work, self._stencil, self._least, self._scales)
        parent, kid = self._work.desired
        renters = len(parent) // len(self._chain.economy.houses)
        for ratios, power in (
            (parent[:renters], self._inverse_powers[0]),
            (parent[renters:], self._inverse_powers[-2]),
            (kid, self._inverse_powers[-1]),
        ):
            if power == 0.5:
                np.sqrt(ratios, out=ratios)
            else:
                np.exp(np.multiply(np.log(ratios, out=ratios), power, out=ratios), out=ratios)
