"""Utility: Cobb-Douglas in goods and housing, under constant relative risk aversion.

The parent's flow payoff is uᵖ + αᵖuᵏ and the kid's uᵏ + αᵏuᵖ.
"""

import math
from typing import NamedTuple

from repl_save_spend_give.model.compiled import formula


class Utility(NamedTuple):
    """u(c) = scale · c^power, with both negative."""

    scale: float
    power: float


def renter_utility(gamma: float) -> Utility:
    """u(c) = c^(1−γ)/(1−γ), where c is all spending, rent included. The kid always rents."""
    return Utility(1 / (1 - gamma), 1 - gamma)


def owner_utility(gamma: float, xi: float, housing_services: float) -> Utility:
    """u(c) = [(c/ξ)^ξ (s/(1−ξ))^(1−ξ)]^(1−γ)/(1−γ), for goods c and the services s = ω(r+m)h."""
    bundle = xi**-xi * (housing_services / (1 - xi)) ** (1 - xi)
    return Utility(bundle ** (1 - gamma) / (1 - gamma), xi * (1 - gamma))


@formula
def utility(u: Utility, consumption: float) -> float:
    return u.scale / consumption if u.power == -1 else u.scale * math.exp(u.power * math.log(consumption))


@formula
def consumption_at(u: Utility, marginal: float) -> float:
    """The inverse of u′."""
    ratio = u.power * u.scale / marginal
    return math.sqrt(ratio) if u.power == -1 else math.exp(math.log(ratio) / (1 - u.power))


@formula
def marginal_utility(u: Utility, consumption: float) -> float:
    return u.power * utility(u, consumption) / consumption
