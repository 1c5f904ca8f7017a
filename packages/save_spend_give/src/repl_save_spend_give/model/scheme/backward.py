"""Values and policies by backward induction, and the fixed point over generations.

Z(ability, wealth) is the value of turning 65. It ends the kid's life as a kid, and a sweep over the
30 years, followed by the choice of a house, gives it anew.
"""

from dataclasses import dataclass, replace

import numpy as np

from repl_core import ReplError
from repl_save_spend_give.model.economics import risks
from repl_save_spend_give.model.economics.preferences import renter_utility
from repl_save_spend_give.model.scheme.chain import Chain, Interval, make_chain
from repl_save_spend_give.model.scheme.grid import Lottery, interpolate, lottery
from repl_save_spend_give.model.scheme.records import DECISION
from repl_save_spend_give.model.scheme.saving import POINT
from repl_save_spend_give.model.scheme.step import decide_alone, play_house, room_for_families
from repl_save_spend_give.settings import GameSettings


@dataclass(frozen=True)
class Equilibrium:
    """A sweep. Arrays about new parents are (house, parent's ability, kid's ability, fine wealth)."""

    chain: Chain
    policy: np.ndarray  # (step, *chain.shape) of `DECISION`
    next_alone: np.ndarray  # (step, ability, fine wealth): next wealth of a kid alone
    values: np.ndarray  # (year, player, *chain.shape): on each birthday, or only on the first
    offers: np.ndarray  # (player, new parent): values with each house
    house_choice: np.ndarray  # (new parent): probabilities
    turning_65: np.ndarray  # the Z that follows
    residual: float = np.nan  # its largest relative change


def solve_values(settings: GameSettings, every_year: bool = False) -> Equilibrium:
    """Sweep `generations` times. Values are kept for the age of 65, or for `every_year`.

    An error in Z shrinks about twelvefold in a sweep, so the first two are rough if two more follow.
    """
    chain, rough_sweeps = make_chain(settings), min(2, settings.generations - 2)
    scale, power = chain.economy.utilities[0]
    turning_65 = 15 * scale * (chain.economy.pensions[:, None] + chain.fine.nodes / 15) ** power
    rough = make_chain(
        settings.changed(
            wealth_points=max(3, (settings.wealth_points + 1) // 2),
            steps_per_year=max(1, settings.yearly_steps // 2),
        ),
        chain.fine,
    )
    for done in range(settings.generations - 1):
        turning_65 = sweep(rough if done < rough_sweeps else chain, turning_65).turning_65
    last = sweep(chain, turning_65, keep_policy=True, every_year=every_year)
    return replace(last, residual=float(np.abs(last.turning_65 / turning_65 - 1).max()))


def sweep(
    chain: Chain, turning_65: np.ndarray, keep_policy: bool = False, every_year: bool = False
) -> Equilibrium:
    """One generation, from the last step to the first."""
    settings, u = chain.settings, renter_utility(chain.settings.gamma)
    policy = np.empty((settings.steps * keep_policy, *chain.shape), DECISION)
    next_alone, rule = (
        np.empty((settings.steps, *turning_65.shape)),
        np.zeros(2 * len(chain.fine.nodes), POINT),
    )
    values, alone, yearly = np.zeros((2, *chain.shape)), turning_65, list[np.ndarray]()
    decisions = np.zeros(chain.shape, DECISION)
    for step in reversed(range(settings.steps)):
        values, alone = expect(chain, chain.intervals[step + 1], values, alone)
        play_step(chain, step, values, decisions)
        decide_alone(u, chain.economy.earnings[step], chain.fine, chain.clock, alone, next_alone[step], rule)
        if keep_policy:
            policy[step].view("u1")[:] = decisions.view("u1")  # records would be copied field by field
        if step == 0 or (every_year and step % settings.yearly_steps == 0):
            yearly.insert(0, expect(chain, chain.opening(step), values, alone)[0])
    offers, house_choice = _choose_house(chain, yearly[0])
    turning_65 = np.einsum("ef,hefa,hefa->ea", risks.ability_inheritance(settings), house_choice, offers[0])
    return Equilibrium(chain, policy, next_alone, np.array(yearly), offers, house_choice, turning_65)


def expect(
    chain: Chain, interval: Interval, values: np.ndarray, alone: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The discounted expectation, before an interval's shocks, of the families' values and of a kid's alone.

    At her death he gets W, the value of a kid alone, of which she enjoys the share αᵖ.
    """
    (shocks, health), (houses, levels, _, _, n, _) = interval, chain.shape
    heir = interpolate(chain.fine, alone, chain.inheritance).swapaxes(0, 1).reshape(houses, 1, 1, -1)
    dying = np.outer([chain.economy.alpha_parent, 1], 1 - health.sum(axis=1)).reshape(2, 1, 1, 2, 1)
    ahead = health @ values.reshape(2, houses, levels, 2, -1)
    ahead += dying * heir
    ahead = (shocks.discount * shocks.ability) @ ahead.reshape(-1, levels, n * n)
    ahead = shocks.parent_values[:, None] @ ahead.reshape(-1, 2, levels, n, n)
    ahead = ahead.reshape(-1, 2, levels * n, n) @ shocks.kid_values.mT
    if not np.isfinite(ahead.sum()):
        raise ReplError("The game's values overflow at these settings. Try a lower gamma or milder risks.")
    return ahead.reshape(values.shape), shocks.discount * shocks.ability @ alone @ shocks.alone.T


def play_step(chain: Chain, step: int, values: np.ndarray, decisions: np.ndarray) -> None:
    """Replace continuation values by those of the step. A seller plays the renter's game at once."""
    n, room = chain.settings.wealth_points, room_for_families(chain.settings.wealth_points)
    for house, made in enumerate(decisions):
        own = np.ascontiguousarray(values[:, house]).reshape(2, -1, n, n)
        if house == 0:
            renting = sale = own
        else:
            sale = interpolate(chain.grid, renting, Lottery(*(part[house] for part in chain.sale)), axis=-2)
        play_house(
            chain.economy, chain.grid, chain.clock, step, house, own, sale, made.reshape(-1, n, n), room
        )
        values[:, house] = own.reshape(2, *made.shape)


def _choose_house(chain: Chain, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A logit over the houses that she can afford, with taste shocks worth about `taste_scale` in money."""
    settings, economy, wealth = chain.settings, chain.economy, chain.fine.nodes
    by_house = [
        interpolate(chain.grid, values[:, house, :, 0, :, :, 0], lottery(chain.grid, wealth - price))
        for house, price in enumerate(economy.houses)
    ]
    offers = np.stack(by_house, axis=1)
    spread = settings.taste_scale * (economy.pensions[:, None, None] + 0.05 * wealth) ** -settings.gamma
    affordable = (economy.houses[:, None] <= wealth)[:, None, None]
    appeal = np.where(affordable, offers[0], -np.inf)
    odds = np.exp((appeal - appeal.max(axis=0)) / spread)
    return offers, odds / odds.sum(axis=0)
