"""An artificial panel: families drawn from the entry distribution, and interviewed every second year.

Wealth is not put on the grid. A family decides and saves as its nearest node does, so the panel is also a
check on the distribution that the statistics come from.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from repl_save_spend_give.model.economics.risks import MEDICAL_BILLS, PARENT_AGE, ability_moves
from repl_save_spend_give.model.precision import solve_checked
from repl_save_spend_give.model.scheme.chain import Chain
from repl_save_spend_give.model.scheme.forward import new_parents_of
from repl_save_spend_give.model.scheme.records import CARE_AND_HELD, INFORMAL, MEDICAID, SOLD
from repl_save_spend_give.model.summaries import (
    ARRANGEMENTS,
    LAST_INTERVIEWS,
    QUARTILES,
    smoothed_distribution,
    under,
)
from repl_save_spend_give.settings import GameSettings

CARE = (*ARRANGEMENTS, "none")
DEAD = 2  # after healthy and disabled


@dataclass(frozen=True)
class Panel:
    """Families from 65 to the parent's death."""

    settings: GameSettings
    interviews: pd.DataFrame  # id, age, net_worth, owner, care
    estates: pd.DataFrame  # id, age, estate, housing, financial
    checks: dict[str, float]  # the statistics of the solution


@dataclass
class _Families:
    """Those whose parent is alive."""

    id: np.ndarray
    house: np.ndarray
    ability: np.ndarray
    health: np.ndarray
    kid_ability: np.ndarray
    wealth: np.ndarray  # (player, family)

    def only(self, which: np.ndarray) -> "_Families":
        return _Families(*(column[..., which] for column in vars(self).values()))


def draw_panel(settings: GameSettings, size: int, seed: int) -> Panel:
    (equilibrium, entry, checks), random = solve_checked(settings), np.random.default_rng(seed)
    chain, mass = equilibrium.chain, new_parents_of(equilibrium, entry).clip(0)
    house, e, f, node = np.unravel_index(
        random.choice(mass.size, size, p=mass.ravel() / mass.sum()), mass.shape
    )
    wealth = np.array([chain.fine.nodes[node] - chain.economy.houses[house], np.zeros(size)])
    families, interviews, estates = _Families(np.arange(size) + 1, house, e, 0 * e, f, wealth), [], []
    for step, policy in enumerate(equilibrium.policy):
        choice, next_wealth = _decide(chain, families, policy)
        if step % (2 * settings.yearly_steps) == 0:
            interviews.append(_interview(chain, families, choice, PARENT_AGE + step // settings.yearly_steps))
        families.wealth = next_wealth
        _take_shocks(chain, families, step + 1, random)
        estates.append(_estates(chain, families.only(families.health == DEAD), step + 1))
        families = families.only(families.health != DEAD)
    tables = [
        pd.concat(parts).sort_values("id", kind="stable", ignore_index=True)
        for parts in (interviews, estates)
    ]
    return Panel(settings, tables[0], tables[1], checks)


def _decide(chain: Chain, families: _Families, policy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Make the sales, and return the choices and next wealths. Only who has nothing is on the first node."""
    nodes = chain.grid.nodes
    borders = np.append(0, (nodes[1:-1] + nodes[2:]) / 2)
    at = np.searchsorted(borders, families.wealth)
    kind = families.ability, families.health, families.kid_ability
    sells = policy["choice"][families.house, *kind, *at] == SOLD
    families.wealth[0, sells] += chain.economy.houses[families.house[sells]]
    families.house[sells], at[0, sells] = 0, np.searchsorted(borders, families.wealth[0, sells])
    choice, *planned = (
        policy[name][families.house, *kind, *at] for name in ("choice", "next_parent", "next_kid")
    )
    return choice, np.where(planned, families.wealth + planned - nodes[at], 0).clip(0, nodes[-1])


def _take_shocks(chain: Chain, families: _Families, step: int, random: np.random.Generator) -> None:
    """Those before a step. Everyone is interviewed at 65, so the shocks before step 0 come a step late."""
    settings, size = chain.settings, len(families.id)
    steps = 1 + 0.5 * (step == 1) - 0.5 * (step == settings.steps)
    health = (
        chain.intervals[0].health @ chain.intervals[1].health if step == 1 else chain.intervals[step].health
    )
    years, (sizes, odds) = steps * chain.clock.dt, np.array(MEDICAL_BILLS).T
    billed = random.integers(0, max(size, 1), random.poisson(size * settings.medical_rate * years))
    bills = np.bincount(billed, settings.medical_size * random.choice(sizes, len(billed), p=odds), size)
    families.wealth[0] = np.maximum(families.wealth[0] - bills, 0)
    spread = settings.return_sd * np.sqrt(years)
    families.wealth *= random.lognormal(-(spread**2) / 2, spread, (2, size))
    families.kid_ability = _moved(families.kid_ability, ability_moves(settings, years)[:, :-1], random)
    families.health = _moved(families.health, health, random)


def _moved(states: np.ndarray, moves: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """What a row of `moves` lacks of 1 leads to one further state."""
    return (random.random(len(states)) >= moves.cumsum(axis=1).T[:, states]).sum(axis=0)


def _interview(chain: Chain, families: _Families, choice: np.ndarray, age: int) -> pd.DataFrame:
    cases = {
        "none": families.health == 0,
        "informal": np.isin(choice, [INFORMAL, CARE_AND_HELD]),
        "medicaid": choice == MEDICAID,
        "home_care": families.house > 0,
    }
    care = np.select(list(cases.values()), [CARE.index(name) for name in cases], CARE.index("nursing_home"))
    columns = {
        "id": families.id,
        "age": age,
        "net_worth": chain.economy.houses[families.house] + families.wealth[0],
    }
    return pd.DataFrame(columns).assign(
        owner=(families.house > 0).astype(int), care=pd.Categorical.from_codes(care, CARE)
    )


def _estates(chain: Chain, dead: _Families, step: int) -> pd.DataFrame:
    housing, financial = chain.economy.houses[dead.house], dead.wealth[0]
    columns = {"id": dead.id, "age": PARENT_AGE + step * chain.clock.dt, "estate": housing + financial}
    return pd.DataFrame(columns | {"housing": housing, "financial": financial})


def panel_statistics(panel: Panel) -> dict[str, float]:
    """Net worth at the last four interviews, k = 1 being the last, of those who gave at least four."""
    interviews = panel.interviews
    last = np.cumsum(counts := np.bincount(interviews["id"])[1:]) - 1
    rows = {k: last[counts >= len(LAST_INTERVIEWS)] - (k - 1) for k in LAST_INTERVIEWS}
    owner = interviews["owner"].to_numpy()[rows[4]] == 1
    in_home = interviews["care"].isin(["nursing_home", "medicaid"]).to_numpy()[rows[1]]
    groups = {
        "all": owner | ~owner,
        "owner": owner,
        "renter": ~owner,
        "nursing_home": in_home,
        "community": ~in_home,
    }
    found = {"bequest_mean": panel.estates["estate"].mean(), "balanced_share": len(owner) / len(counts)}
    for group, members in groups.items():
        for k, at in rows.items():
            values, weights = np.unique(interviews["net_worth"].to_numpy()[at[members]], return_counts=True)
            found |= under(f"trajectory.{group}.k{k}", smoothed_distribution(values, weights, QUARTILES))
    return found
