"""The distribution of families, without random draws, and its fixed point over cohorts.

E(ability, wealth) is the law of new parents. A pass pushes it through the choice of a house and the
30 years, and ends with the kids' law at 65, which is the next E.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from repl_save_spend_give.model.economics import risks
from repl_save_spend_give.model.scheme import flows
from repl_save_spend_give.model.scheme.backward import Equilibrium
from repl_save_spend_give.model.scheme.chain import Chain, make_chain
from repl_save_spend_give.model.scheme.flows import FLOWS, Tally
from repl_save_spend_give.model.scheme.grid import lottery_matrix
from repl_save_spend_give.model.scheme.records import CHOICES, DECISION
from repl_save_spend_give.settings import GameSettings


@dataclass(frozen=True)
class Population:
    """The last pass, and its experiments."""

    entry: np.ndarray  # E
    new_parents: np.ndarray  # (house, parent's ability, kid's ability, wealth before buying)
    everyone: Tally
    buyers: Tally
    buyers_renting: Tally  # made to rent at 65
    owners_selling: Tally  # each step's owners, as the renters that a sale would make them
    residual: float  # Σ|E_new − E_old|


class Cohort:
    """Families and kids alone, on their way through the 30 years."""

    def __init__(self, equilibrium: Equilibrium, new_parents: np.ndarray) -> None:
        self._equilibrium, chain = equilibrium, equilibrium.chain
        self._houses = houses = len(new_parents) if new_parents[1:].any() else 1  # renters stay renters
        after_buying = lottery_matrix(chain.grid, chain.fine.nodes - chain.economy.houses[:houses, None])
        start = np.zeros((houses, *chain.shape[1:]))
        start[:, :, 0, :, :, 0] = np.einsum("hefa,hab->hefb", new_parents[:houses], after_buying)
        self.families = start.reshape(-1, *chain.shape[4:])
        self.renters = self.families[: len(self.families) // houses]
        self.alone = np.zeros(new_parents.shape[2:])

    def steps(self, tally: Tally | None = None) -> Iterator[tuple[int, np.ndarray]]:
        """Pause in each step after its sales, with its decisions."""
        chain = self._equilibrium.chain
        room = np.empty((5, *chain.shape[4:]))
        for step, policy in enumerate(self._equilibrium.policy):
            self._take_shocks(step, tally)
            flows.sell(
                self.families,
                self.renters,
                chain.sale,
                decisions := policy.reshape(-1, *chain.shape[4:]),
                False,
            )
            yield step, decisions
            if tally:
                count(chain, self.families, decisions, step, tally)
            flows.save(self.families, chain.grid, decisions, room)
            if tally:
                tally.living[step, : self._houses] += _by_wealth(self.families, self._houses)
                tally.living[step] /= 2
            next_wealth = self._equilibrium.next_alone[step]
            flows.save_alone(self.alone, chain.fine, next_wealth, np.zeros((3, *self.alone.T.shape)))
        self._take_shocks(chain.settings.steps, tally)

    def _take_shocks(self, step: int, tally: Tally | None) -> None:
        """Those before a step. Half of their deaths belong to the step before."""
        chain = self._equilibrium.chain
        (shocks, health), (_, levels, _, _, n, _) = chain.intervals[step], chain.shape
        mass = shocks.parent_mass.T @ (self.families.reshape(-1, n) @ shocks.kid_mass).reshape(-1, n, n)
        mass = (shocks.ability.T @ mass.reshape(-1, levels, n * n)).reshape(self._houses, levels, 2, -1)
        np.matmul(health.T, mass, out=self.families.reshape(mass.shape))
        dying = np.tile(1 - health.sum(axis=1), levels)
        dead = (dying @ mass.reshape(self._houses, 2 * levels, -1)).reshape(self._houses, levels, n, n)
        self.alone = shocks.ability.T @ self.alone @ shocks.alone
        flows.inherit(dead, self.alone, chain.inheritance)
        if tally:
            around = tally.dying[max(step - 1, 0) : step + 1, : self._houses]
            around += _by_wealth(dead, self._houses) / len(around)

    def live(self, tally: Tally | None = None) -> np.ndarray:
        """Return the kids' law at 65."""
        for _ in self.steps(tally):
            pass
        return self.alone


def _by_wealth(mass: np.ndarray, houses: int) -> np.ndarray:
    """By house and parent's wealth."""
    return mass.reshape(houses, -1, *mass.shape[-2:]).sum(axis=1).sum(axis=2)


def count(chain: Chain, mass: np.ndarray, decisions: np.ndarray, step: int, tally: Tally) -> None:
    levels = chain.settings.ability_points
    houses = len(mass) // (2 * levels**2)
    flows.count(mass, chain.grid, chain.clock.dt, decisions, levels, tally.choices[step], tally.flows[step])
    tally.living[step, :houses] += _by_wealth(mass, houses)


def new_parents_of(equilibrium: Equilibrium, entry: np.ndarray) -> np.ndarray:
    inheritance = risks.ability_inheritance(equilibrium.chain.settings)
    return equilibrium.house_choice * inheritance[:, :, None] * entry[:, None, :]


def entry_law(equilibrium: Equilibrium) -> np.ndarray:
    """The E that the last pass starts from. The first starts without wealth."""
    settings, entry = equilibrium.chain.settings, np.zeros_like(equilibrium.turning_65)
    entry[:, 0] = risks.ability_shares(settings)
    for _ in range(settings.cohorts - 1):
        entry = Cohort(equilibrium, new_parents_of(equilibrium, entry)).live()
    return entry


def solve_population(equilibrium: Equilibrium) -> Population:
    """The last pass, and two more that start with its buyers only."""
    chain, entry = equilibrium.chain, entry_law(equilibrium)
    new_parents = new_parents_of(equilibrium, entry)
    everyone, buyers, buyers_renting, owners_selling = (_empty_tally(chain) for _ in range(4))
    cohort = Cohort(equilibrium, new_parents)
    for step, decisions in cohort.steps(everyone):
        sellers = np.zeros_like(cohort.renters)
        flows.sell(cohort.families, sellers, chain.sale, decisions, True)
        count(chain, sellers, decisions, step, owners_selling)
    if new_parents[1:].any():
        Cohort(equilibrium, np.concatenate([0 * new_parents[:1], new_parents[1:]])).live(buyers)
        Cohort(equilibrium, new_parents[1:].sum(axis=0, keepdims=True)).live(buyers_renting)
    residual = float(np.abs(cohort.alone - entry).sum())
    return Population(entry, new_parents, everyone, buyers, buyers_renting, owners_selling, residual)


def _empty_tally(chain: Chain) -> Tally:
    axes = [(chain.settings.wealth_points,)] * 2 + [(2, len(CHOICES)), (len(FLOWS),)]
    return Tally._make(np.zeros((chain.settings.steps, chain.shape[0], *rest)) for rest in axes)


def rehearse() -> None:
    """Compile the forward loops, on an empty equilibrium, while the backward ones are being compiled."""
    chain = make_chain(GameSettings(wealth_points=3, ability_points=2, steps_per_year=1, cohorts=1))
    policy, alone = np.zeros((30, *chain.shape), DECISION), np.zeros((30, 2, len(chain.fine.nodes)))
    choice = np.ones((chain.shape[0], 2, *alone.shape[1:]))
    solve_population(Equilibrium(chain, policy, alone, choice, choice, choice, alone[0]))
