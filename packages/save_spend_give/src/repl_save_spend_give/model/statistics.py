"""The game's statistics, computed from the distribution, without random draws.

The population is stationary, so a cross-section pools all steps. A lifetime total is per entering family.
"""

import itertools

import numpy as np

from repl_save_spend_give.model.economics import risks
from repl_save_spend_give.model.economics.preferences import consumption_at, renter_utility
from repl_save_spend_give.model.moments import EFFECTS
from repl_save_spend_give.model.scheme.backward import Equilibrium
from repl_save_spend_give.model.scheme.chain import Chain
from repl_save_spend_give.model.scheme.flows import FLOWS, Tally
from repl_save_spend_give.model.scheme.forward import Population
from repl_save_spend_give.model.scheme.grid import interpolate, lottery
from repl_save_spend_give.model.scheme.records import CARE_AND_HELD, HELD, INFORMAL, MEDICAID, NO_DEAL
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
from repl_save_spend_give.model.wev import least_wealth, wealth_equivalents
from repl_save_spend_give.settings import GameSettings

TENURES = {"all": slice(None), "owner": slice(1, None), "renter": slice(0, 1)}
PROBE_WEALTH = 200.0


def statistics_of(equilibrium: Equilibrium, population: Population) -> dict[str, float]:
    """Every statistic that is defined, under its key less the prefix."""
    chain, tally = equilibrium.chain, population.everyone
    found = _wealth(chain, tally) | _care(chain, tally) | _bequests(chain, tally) | _transfers(chain, tally)
    care = _arrangements(chain, tally)
    residents = care["nursing_home"] + care["medicaid"]
    found |= {
        "life_years": tally.living.sum() * chain.clock.dt,
        "disabled_share": tally.choices[:, :, 1].sum() / tally.living.sum(),
        "held_share": tally.choices[..., [HELD, CARE_AND_HELD]].sum() / tally.living.sum(),
        "nursing_home.share": residents / tally.living.sum(),
        "nursing_home.medicaid": ratio(care["medicaid"], residents),
        "entry.mean_wealth": population.entry.sum(axis=0) @ chain.fine.nodes,
        "entry.top_mass": population.entry[:, -1].sum(),
        "entry.buyers": population.new_parents[1:].sum(),
    }
    if found["entry.buyers"] >= NEGLIGIBLE:
        found |= _effects_of_owning(equilibrium, population)
        found |= {f"effect.{name}": found[own] - found[rent] for name, (own, rent) in EFFECTS.items()}
    found |= under("probe", _probe(equilibrium)) | under("earnings", _earnings(chain.settings))
    found |= {"residual.values": equilibrium.residual, "residual.distribution": population.residual}
    return defined({key: float(value) for key, value in found.items()})


def _ages(chain: Chain) -> np.ndarray:
    return risks.PARENT_AGE + (np.arange(chain.settings.steps) + 0.5) * chain.clock.dt


def _by_band(chain: Chain, tally: Tally) -> dict[int, np.ndarray]:
    return {band: tally.living[band_of(_ages(chain)) == band].sum(axis=0) for band in BANDS}


def _wealth_by_age(chain: Chain, tally: Tally) -> dict[str, float]:
    masses = _by_band(chain, tally).items()
    return {
        f"wealth_mean.age{band}": ratio((mass * chain.net_worth).sum(), mass.sum()) for band, mass in masses
    }


def _wealth(chain: Chain, tally: Tally) -> dict[str, float]:
    by_band = _by_band(chain, tally)
    found: dict[str, float] = {}
    for group, houses in TENURES.items():
        found |= under(
            f"wealth65.{group}", smoothed_distribution(chain.net_worth[houses], by_band[65][houses])
        )
    found |= _wealth_by_age(chain, tally)
    healthy, disabled = tally.choices.sum(axis=(0, 3)).T
    groups = {"all": healthy + disabled, "healthy": healthy, "disabled": disabled}
    groups |= {f"age{band}": mass for band, mass in by_band.items()}
    groups |= {
        f"at{age}": tally.living[np.abs(_ages(chain) - age - 0.5) < 0.5].sum(axis=0) for age in (72, 90)
    }
    return found | {f"ownership.{group}": ratio(mass[1:].sum(), mass.sum()) for group, mass in groups.items()}


def _arrangements(chain: Chain, tally: Tally, houses: slice = slice(None)) -> dict[str, float]:
    """The mass of the disabled in each. An owner's formal care is at home, a renter's in a nursing home."""
    disabled, owns = tally.choices[:, houses, 1].sum(axis=0), chain.economy.houses[houses] > 0
    formal = disabled[:, NO_DEAL] + disabled[:, HELD]
    return {
        "informal": disabled[:, [INFORMAL, CARE_AND_HELD]].sum(),
        "home_care": formal[owns].sum(),
        "nursing_home": formal[~owns].sum(),
        "medicaid": disabled[:, MEDICAID].sum(),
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
    late = tally.dying[_ages(chain) >= 85]
    found["bequest.only_house_at85"] = ratio(late[..., 0].sum(), late.sum())
    return found | {"bequest.with_house": ratio(deaths[1:].sum(), deaths.sum())}


def _dollars(chain: Chain, tally: Tally) -> dict[str, np.ndarray]:
    """What changes hands in each step."""
    transfers = dict(zip(FLOWS[:4], chain.clock.dt * tally.flows.sum(axis=1).T, strict=False))
    return transfers | {"bequest": (tally.dying * chain.net_worth).sum(axis=(1, 2))}


def _transfers(chain: Chain, tally: Tally) -> dict[str, float]:
    dollars, ages = _dollars(chain, tally), _ages(chain)
    totals = {name: by_step.sum() for name, by_step in dollars.items() if name != "bequest"}
    years = tally.living.sum() * chain.clock.dt
    totals["gifts_per_year"] = totals["gifts_to_kid"] / years
    for whom in ("kid", "parent"):
        totals[f"to_{whom}_per_year"] = (totals[f"gifts_to_{whom}"] + totals[f"exchange_to_{whom}"]) / years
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
            f"{kind}_years": mass * chain.clock.dt for kind, mass in care.items() if kind != "home_care"
        }
        found |= {f"owning.{name}.{kind}": total / buyers.sum() for kind, total in totals.items()}
        found |= under(f"owning.{name}", _wealth_by_age(chain, tally))
    found |= under("behaviour.own", _behaviour(chain, population.everyone, TENURES["owner"]))
    found |= under("behaviour.rent", _behaviour(chain, population.owners_selling, TENURES["renter"]))
    equivalent = (buyers * wealth_equivalents(equilibrium)).sum()
    house_values = buyers.sum(axis=(1, 2, 3)) @ chain.economy.houses[1:]
    return found | {"wev.mean": equivalent / buyers.sum(), "wev.share_of_house": equivalent / house_values}


def _behaviour(chain: Chain, tally: Tally, houses: slice) -> dict[str, float]:
    """An owner's spending includes the rent that her house would fetch."""
    mass = tally.living.sum(axis=(0, 2))[houses]
    flows = dict(zip(FLOWS, tally.flows[:, houses].sum(axis=(0, 1)), strict=True))
    rent = (chain.settings.r + chain.settings.upkeep) * mass @ chain.economy.houses[houses]
    return {
        "spending": ratio(flows["consumption"] + rent, mass.sum()),
        "saving": ratio(flows["saving"], mass.sum()),
        "informal": _care_shares(chain, tally, houses)["informal"],
    }


def _probe(equilibrium: Equilibrium) -> dict[str, float]:
    """A healthy renter of 65, of middle ability like her kid, who has no wealth."""
    chain, middle = equilibrium.chain, equilibrium.chain.settings.ability_points // 2
    values, houses = equilibrium.values[0, :, :, middle, 0, middle, :, 0], chain.economy.houses

    def at(house: int, wealth: np.ndarray | float) -> np.ndarray:
        return interpolate(chain.grid, values[:, house], lottery(chain.grid, np.asarray(wealth)))

    found = dict(zip(("value_parent", "value_kid"), at(0, PROBE_WEALTH), strict=True))
    if (slope := (at(0, PROBE_WEALTH + 1)[0] - at(0, PROBE_WEALTH - 1)[0]) / 2) > 0:
        found["consumption"] = consumption_at(renter_utility(chain.settings.gamma), slope)
    house = np.argsort(houses)[(len(houses) + 1) // 2] if len(houses) > 1 else 0
    if house and houses[house] <= PROBE_WEALTH:
        owning, wealth = at(house, PROBE_WEALTH - houses[house])[:1], chain.fine.nodes
        found["wev"] = least_wealth(wealth, at(0, wealth)[0], owning)[0] - PROBE_WEALTH
    return found


def _earnings(settings: GameSettings) -> dict[str, float]:
    shares, levels = risks.ability_shares(settings), risks.abilities(settings)
    deviation = np.log(levels) - shares @ np.log(levels)
    variance = shares @ deviation**2
    covariance = (shares * deviation) @ risks.ability_moves(settings, 5) @ deviation
    means = {
        f"mean_age{age}": risks.earnings_profile(settings, age) * shares @ levels for age in (35, 45, 55)
    }
    return {"var_log": variance, "autocorr_5y": ratio(covariance, variance), **means}
