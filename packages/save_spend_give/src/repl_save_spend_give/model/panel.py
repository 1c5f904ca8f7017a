"""An artificial panel: families drawn from the entry distribution, and interviewed every second year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from repl_save_spend_give.model.economics.bargaining import MEDICAID
from repl_save_spend_give.model.economics.risks import PARENT_AGE
from repl_save_spend_give.model.scheme.backward import Equilibrium, solve_values
from repl_save_spend_give.model.scheme.chain import Chain, make_chain
from repl_save_spend_give.model.scheme.draws import DRAWS, Families, draw_sales, draw_step
from repl_save_spend_give.model.scheme.forward import Cohort, entry_law, new_parents_of
from repl_save_spend_give.model.summaries import (
    ARRANGEMENTS,
    LAST_INTERVIEWS,
    QUARTILES,
    smoothed_distribution,
    under,
)
from repl_save_spend_give.settings import GameSettings

CARE = (*ARRANGEMENTS, "none")


@dataclass(frozen=True)
class Panel:
    """Families from 65 to the parent's death."""

    settings: GameSettings
    interviews: pd.DataFrame  # id, age, net_worth, owner, care
    estates: pd.DataFrame  # id, age, estate, housing, financial
    checks: dict[str, float]  # of the solution, under the keys of the model's statistics


def draw_panel(settings: GameSettings, size: int, seed: int) -> Panel:
    equilibrium, random = solve_values(make_chain(settings)), np.random.default_rng(seed)
    chain, policy = equilibrium.chain, equilibrium.policy
    entry = entry_law(equilibrium)
    moved = float(np.abs(Cohort(equilibrium, new_parents_of(equilibrium, entry)).live() - entry).sum())
    families, interviews, last_step = _entering(equilibrium, entry, size, random), [], np.zeros(size)
    for step in range(settings.steps):
        living = np.flatnonzero(families.alive)
        draw_sales(
            families,
            living,
            policy.choice[step],
            chain.sale,
            settings.ability_points,
            random.random(len(living)),
        )
        if step % (2 * settings.steps_per_year) == 0:
            interviews.append(
                _interview(chain, families, living, PARENT_AGE + step // settings.steps_per_year)
            )
        odds = (*chain.death[step].tolist(), float(chain.disability[step]))
        draw_step(
            families,
            living,
            policy,
            step,
            chain.grid,
            chain.shocks[:3],
            odds,
            random.random((len(living), DRAWS)),
        )
        last_step[living] = step
    housing, financial = chain.economy.houses[families.house], chain.grid.nodes[families.wealth]
    estates = {"id": np.arange(size) + 1, "age": PARENT_AGE + (last_step + 0.5) * chain.economy.dt}
    estates |= {"estate": housing + financial, "housing": housing, "financial": financial}
    by_person = pd.concat(interviews).sort_values("id", kind="stable", ignore_index=True)
    checks = {"residual.values": equilibrium.residual, "residual.distribution": moved}
    return Panel(
        settings, by_person, pd.DataFrame(estates), checks | {"entry.top_mass": float(entry[:, -1].sum())}
    )


def _entering(
    equilibrium: Equilibrium, entry: np.ndarray, size: int, random: np.random.Generator
) -> Families:
    mass = Cohort(equilibrium, new_parents_of(equilibrium, entry)).families.ravel().clip(0)
    state = np.unravel_index(random.choice(len(mass), size, p=mass / mass.sum()), equilibrium.chain.shape)
    return Families._make([*map(np.ascontiguousarray, state), np.zeros(size, np.int64), np.ones(size, bool)])


def _interview(chain: Chain, families: Families, living: np.ndarray, age: int) -> pd.DataFrame:
    house, deal = families.house[living], families.choice[living] // 2
    cases = {
        "none": families.disabled[living] == 0,
        "informal": chain.menu.informal[deal],
        "medicaid": deal == MEDICAID,
        "home_care": house > 0,
    }
    care = np.select(list(cases.values()), [CARE.index(name) for name in cases], CARE.index("nursing_home"))
    return pd.DataFrame(
        {
            "id": living + 1,
            "age": age,
            "net_worth": chain.net_worth[house, families.wealth[living]],
            "owner": (house > 0).astype(int),
            "care": pd.Categorical.from_codes(care, CARE),
        }
    )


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
