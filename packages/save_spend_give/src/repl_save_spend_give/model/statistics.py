"""The game's statistics, computed exactly from the distribution.

The population is stationary, so a cross-section pools all steps. A lifetime total is per entering family.
"""

import itertools

import numpy as np

from repl_save_spend_give.model.economics import risks
from repl_save_spend_give.model.economics.bargaining import MEDICAID
from repl_save_spend_give.model.scheme import flows
from repl_save_spend_give.model.scheme.backward import Equilibrium, solve_values
from repl_save_spend_give.model.scheme.chain import Chain, make_chain
from repl_save_spend_give.model.scheme.flows import Tally
from repl_save_spend_give.model.scheme.forward import Population, empty_tally, solve_population
from repl_save_spend_give.model.scheme.grid import lottery_matrix
from repl_save_spend_give.model.summaries import (
    BANDS,
    NEGLIGIBLE,
    band_of,
    defined,
    ratio,
    smoothed_distribution,
    timing,
    under,
)
from repl_save_spend_give.model.wev import wealth_equivalents
from repl_save_spend_give.settings import GameSettings

TENURES = {"all": slice(None), "owner": slice(1, None), "renter": slice(0, 1)}
PROBE_WEALTH = 200.0


def solve_game(settings: GameSettings) -> dict[str, float]:
    return statistics_of(solve_values(make_chain(settings)))


def statistics_of(equilibrium: Equilibrium) -> dict[str, float]:
    """Every statistic that is defined, under its key less the prefix."""
    chain, population = equilibrium.chain, solve_population(equilibrium)
    tally = population.everyone
    found = _wealth(chain, tally) | _care(chain, tally) | _bequests(chain, tally) | _transfers(chain, tally)
    found |= {
        "life_years": tally.living.sum() * chain.economy.dt,
        "disabled_share": tally.choices[:, :, 1].sum() / tally.living.sum(),
        "held_share": tally.choices[..., 1::2].sum() / tally.living.sum(),
        "entry.mean_wealth": population.entry.sum(axis=0) @ chain.grid.nodes,
        "entry.top_mass": population.entry[:, -1].sum(),
        "entry.buyers": population.new_parents[1:].sum(),
    }
    if found["entry.buyers"] >= NEGLIGIBLE:
        found |= _effects_of_owning(equilibrium, population)
    found |= under("probe", _probe(equilibrium)) | under("earnings", _earnings(chain.settings))
    found |= {"residual.values": equilibrium.residual, "residual.distribution": population.residual}
    return defined({key: float(value) for key, value in found.items()})


def _ages(chain: Chain) -> np.ndarray:
    return risks.PARENT_AGE + (np.arange(chain.settings.steps) + 0.5) * chain.economy.dt


def _wealth(chain: Chain, tally: Tally) -> dict[str, float]:
    by_band = {band: tally.living[band_of(_ages(chain)) == band].sum(axis=0) for band in BANDS}
    found: dict[str, float] = {}
    for group, houses in TENURES.items():
        found |= under(
            f"wealth65.{group}", smoothed_distribution(chain.net_worth[houses], by_band[65][houses])
        )
    for band, mass in by_band.items():
        found[f"wealth_mean.age{band}"] = ratio((mass * chain.net_worth).sum(), mass.sum())
    healthy, disabled = tally.choices.sum(axis=(0, 3)).T
    groups = {"all": healthy + disabled, "healthy": healthy, "disabled": disabled}
    groups |= {f"age{band}": mass for band, mass in by_band.items()}
    return found | {f"ownership.{group}": ratio(mass[1:].sum(), mass.sum()) for group, mass in groups.items()}


def _arrangements(chain: Chain, tally: Tally, houses: slice = slice(None)) -> dict[str, float]:
    """The mass of the disabled in each. An owner's formal care is at home, a renter's in a nursing home."""
    disabled = tally.choices[:, :, 1].sum(axis=0)
    by_deal = (disabled[:, ::2] + disabled[:, 1::2])[houses]
    owns = (chain.economy.houses > 0)[houses]
    formal = ~chain.menu.informal & (np.arange(len(chain.menu.informal)) != MEDICAID)
    return {
        "informal": by_deal[:, chain.menu.informal].sum(),
        "home_care": by_deal[owns][:, formal].sum(),
        "nursing_home": by_deal[~owns][:, formal].sum(),
        "medicaid": by_deal[:, MEDICAID].sum(),
    }


def _care_shares(chain: Chain, tally: Tally, houses: slice) -> dict[str, float]:
    masses = _arrangements(chain, tally, houses)
    return {name: ratio(mass, sum(masses.values())) for name, mass in masses.items()}


def _care(chain: Chain, tally: Tally) -> dict[str, float]:
    shares = (under(f"care.{group}", _care_shares(chain, tally, houses)) for group, houses in TENURES.items())
    return dict(itertools.chain.from_iterable(share.items() for share in shares))


def _bequests(chain: Chain, tally: Tally) -> dict[str, float]:
    deaths = tally.dying.sum(axis=0)
    found: dict[str, float] = {}
    parts = {
        "total": chain.net_worth,
        "housing": chain.economy.houses[:, None],
        "financial": chain.grid.nodes,
    }
    for part, values in parts.items():
        found |= under(f"bequest.{part}", smoothed_distribution(values, deaths))
    return found | {"bequest.with_house": ratio(deaths[1:].sum(), deaths.sum())}


def _dollars(chain: Chain, tally: Tally) -> dict[str, np.ndarray]:
    """What changes hands in each step."""
    dt, payment, choices = chain.economy.dt, np.repeat(chain.menu.payment, 2), tally.choices.sum(axis=(1, 2))
    return {
        "gifts_to_kid": dt * tally.gifts[:, 0],
        "gifts_to_parent": dt * tally.gifts[:, 1],
        "exchange_to_kid": dt * (choices * np.maximum(payment, 0)).sum(axis=1),
        "exchange_to_parent": dt * (choices * np.maximum(-payment, 0)).sum(axis=1),
        "bequest": (tally.dying * chain.net_worth).sum(axis=(1, 2)),
    }


def _transfers(chain: Chain, tally: Tally) -> dict[str, float]:
    dollars, ages = _dollars(chain, tally), _ages(chain)
    totals = {name: by_step.sum() for name, by_step in dollars.items() if name != "bequest"}
    totals["gifts_per_year"] = totals["gifts_to_kid"] / (tally.living.sum() * chain.economy.dt)
    inter_vivos = dollars["gifts_to_kid"] + dollars["exchange_to_kid"]
    return under("transfers", totals) | under(
        "timing", timing((ages, inter_vivos), (ages, dollars["bequest"]))
    )


def _effects_of_owning(equilibrium: Equilibrium, population: Population) -> dict[str, float]:
    chain, buyers = equilibrium.chain, population.new_parents[1:]
    found: dict[str, float] = {}
    for name, tally in {"own": population.buyers, "rent": population.buyers_renting}.items():
        dollars, care = _dollars(chain, tally), _arrangements(chain, tally)
        totals = {kind: dollars[kind].sum() for kind in ("bequest", "gifts_to_kid", "exchange_to_kid")}
        totals |= {
            f"{kind}_years": mass * chain.economy.dt for kind, mass in care.items() if kind != "home_care"
        }
        found |= {f"owning.{name}.{kind}": total / buyers.sum() for kind, total in totals.items()}
    found |= under("behaviour.own", _behaviour(chain, population.buyers, TENURES["owner"]))
    found |= under("behaviour.rent", _behaviour(chain, population.owners_selling, TENURES["renter"]))
    equivalent = (buyers * wealth_equivalents(equilibrium)).sum()
    house_values = buyers.sum(axis=(1, 2, 3)) @ chain.economy.houses[1:]
    return found | {"wev.mean": equivalent / buyers.sum(), "wev.share_of_house": equivalent / house_values}


def _behaviour(chain: Chain, tally: Tally, houses: slice) -> dict[str, float]:
    """An owner's spending includes the rent that her house would fetch."""
    mass = tally.living.sum(axis=(0, 2))[houses]
    rent = (chain.settings.r + chain.settings.upkeep) * mass @ chain.economy.houses[houses]
    return {
        "spending": ratio(tally.consumption[:, houses].sum() + rent, mass.sum()),
        "saving": ratio(tally.saving[:, houses].sum(), mass.sum()),
        "informal": _care_shares(chain, tally, houses)["informal"],
    }


def _probe(equilibrium: Equilibrium) -> dict[str, float]:
    """A healthy renter of 65, of middle ability like her kid, who has no wealth."""
    chain, middle = equilibrium.chain, equilibrium.chain.settings.ability_points // 2
    mass, tally = np.zeros(chain.shape), empty_tally(chain)
    mass[0, middle, 0, middle, :, 0] = lottery_matrix(chain.grid, np.array(PROBE_WEALTH))
    flows.count(
        mass.reshape(chain.kinds, -1), chain.economy, chain.menu, chain.grid, equilibrium.policy, 0, tally
    )
    parent, kid = ((values * mass).sum() for values in equilibrium.first_values)
    return {"consumption": tally.consumption[0, 0], "value_parent": parent, "value_kid": kid}


def _earnings(settings: GameSettings) -> dict[str, float]:
    shares, levels = risks.ability_shares(settings), risks.abilities(settings)
    deviation = np.log(levels) - shares @ np.log(levels)
    variance = shares @ deviation**2
    covariance = (shares * deviation) @ risks.ability_moves(settings, 5) @ deviation
    means = {
        f"mean_age{age}": risks.earnings_profile(settings, age) * shares @ levels for age in (35, 45, 55)
    }
    return {"var_log": variance, "autocorr_5y": ratio(covariance, variance), **means}
