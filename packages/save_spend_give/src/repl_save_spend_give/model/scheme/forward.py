"""The distribution of families, exactly and without random draws, and its fixed point over cohorts.

E(ability, wealth) is the law of new parents. A pass pushes it through the choice of a house and the
30 years, and ends with the kids' law at 65, which is the next E.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from repl_save_spend_give.model.economics import risks
from repl_save_spend_give.model.scheme import flows
from repl_save_spend_give.model.scheme.backward import Equilibrium, after_buying
from repl_save_spend_give.model.scheme.chain import Chain
from repl_save_spend_give.model.scheme.flows import Tally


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
        houses = len(new_parents) if new_parents[1:].any() else 1  # renters stay renters
        start = np.zeros((houses, *chain.shape[1:]))
        start[:, :, 0, :, :, 0] = np.einsum(
            "hefa,hab->hefb", new_parents[:houses], after_buying(chain)[:houses]
        )
        self.families = start.reshape(-1, chain.nodes)
        self.renters = self.families[: len(self.families) // houses]
        self.alone = np.zeros(new_parents.shape[2:])
        self.dead = np.zeros((houses, len(self.alone), chain.nodes))

    def steps(self, tally: Tally | None = None) -> Iterator[int]:
        """Pause in each step after its sales."""
        chain, policy = self._equilibrium.chain, self._equilibrium.policy
        shocks, moved, moved_alone = chain.shocks.transposed(), self.families.copy(), self.alone.copy()
        for step in range(chain.settings.steps):
            flows.sell(self.families, self.renters, chain.sale, policy.choice[step], False)
            yield step
            if tally:
                flows.count(self.families, chain.economy, chain.menu, chain.grid, policy, step, tally)
            flows.save(self.families, moved, chain.grid, policy.next_parent[step], policy.next_kid[step])
            shocks.apply(moved, self.families)
            flows.age(self.families, self.dead, (*chain.death[step].tolist(), float(chain.disability[step])))
            if tally:
                estates = self.dead.sum(axis=1).reshape(len(self.dead), *chain.shape[4:])
                tally.dying[step, : len(estates)] += estates.sum(axis=2)
            flows.save_alone(self.alone, moved_alone, chain.grid, self._equilibrium.next_alone[step])
            self.alone = shocks.kid_ability @ moved_alone @ chain.shocks.kid_wealth
            flows.inherit(self.dead, self.alone, chain.inheritance)

    def live(self, tally: Tally | None = None) -> np.ndarray:
        """Return the kids' law at 65."""
        for _ in self.steps(tally):
            pass
        return self.alone


def new_parents_of(equilibrium: Equilibrium, entry: np.ndarray) -> np.ndarray:
    inheritance = risks.ability_inheritance(equilibrium.chain.settings)
    return equilibrium.house_choice * inheritance[:, :, None] * entry[:, None, :]


def entry_law(equilibrium: Equilibrium) -> np.ndarray:
    """The E that the last pass starts from. The first starts without wealth."""
    settings = equilibrium.chain.settings
    entry = np.zeros((settings.ability_points, settings.wealth_points))
    entry[:, 0] = risks.ability_shares(settings)
    for _ in range(settings.cohorts - 1):
        entry = Cohort(equilibrium, new_parents_of(equilibrium, entry)).live()
    return entry


def solve_population(equilibrium: Equilibrium) -> Population:
    """The last pass follows buyers and the others apart, since the buyers' own tally is wanted too."""
    chain, entry = equilibrium.chain, entry_law(equilibrium)
    new_parents = new_parents_of(equilibrium, entry)
    others, buyers, buyers_renting, owners_selling = (empty_tally(chain) for _ in range(4))
    next_entry = Cohort(equilibrium, new_parents[:1]).live(others)
    if new_parents[1:].any():
        cohort = Cohort(equilibrium, np.concatenate([0 * new_parents[:1], new_parents[1:]]))
        for step in cohort.steps(buyers):
            sellers, policy = np.zeros_like(cohort.renters), equilibrium.policy
            flows.sell(cohort.families, sellers, chain.sale, policy.choice[step], True)
            flows.count(sellers, chain.economy, chain.menu, chain.grid, policy, step, owners_selling)
        next_entry = next_entry + cohort.alone
        Cohort(equilibrium, new_parents[1:].sum(axis=0, keepdims=True)).live(buyers_renting)
    everyone = Tally(*(one + other for one, other in zip(others, buyers, strict=True)))
    residual = float(np.abs(next_entry - entry).sum())
    return Population(entry, new_parents, everyone, buyers, buyers_renting, owners_selling, residual)


def empty_tally(chain: Chain) -> Tally:
    steps, houses, n = chain.settings.steps, len(chain.economy.houses), chain.settings.wealth_points
    return Tally(
        np.zeros((steps, houses, n)),
        np.zeros((steps, houses, n)),
        np.zeros((steps, houses, 2, 2 * len(chain.menu.payment))),
        np.zeros((steps, 2)),
        np.zeros((steps, houses)),
        np.zeros((steps, houses)),
    )
