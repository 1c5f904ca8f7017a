"""The illustrative model, in closed form.

A parent with wealth 1 and no income dies at the hazard δ. Her kid inherits and values money linearly.
Nobody is altruistic. She spends too fast for the family's good; he cannot observe her spending, but he can
see whether she keeps the house. A *dt-allocation* holds for an instant, with no deal ever after, and its
payoff is the gain (Gᵖ, Gᵏ) in each player's Hamiltonian.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from repl_save_spend_give.model.summaries import under

Pair = tuple[Any, Any]  # the parent's and the kid's: numbers, or arrays along a locus


@dataclass(frozen=True)
class Toy:
    """With `care`, she needs care until death. Her pension just covers the price of formal care."""

    death: float
    rho: float
    r: float
    xi: float
    premium: float
    care_price: float
    care_cost: float

    @property
    def spending(self) -> float:
        """D = ρ + δ, what she spends without a deal."""
        return self.rho + self.death

    @property
    def kid_value(self) -> float:
        """k, his value of her wealth without a deal."""
        return self.death / (self.spending + self.death)

    @property
    def hamiltonian(self) -> float:
        """U₀, her flow value without a deal."""
        return np.log(self.spending) + (self.r - self.spending) / self.spending

    def owner_utility(self, goods: Any) -> Any:
        housing = self.premium * self.r / (1 - self.xi)
        return self.xi * np.log(goods / self.xi) + (1 - self.xi) * np.log(housing)

    def gains(self, utility: Any, drift: Any, kid_pays: Any) -> Pair:
        """Gᵖ = U + ȧ/D − U₀ and Gᵏ = −T + k·ȧ − k(r − D)."""
        parent = utility + drift / self.spending - self.hamiltonian
        return parent, -kid_pays + self.kid_value * (drift - self.r + self.spending)

    def renter_gains(self, spending: Any, transfer: Any, care: bool = False) -> Pair:
        freed, cost = self._care(care)
        return self.gains(np.log(spending), self.r - spending + transfer + freed, transfer + cost)

    def house_gains(self, transfer: Any, care: bool = False) -> Pair:
        """She keeps the house, and lives on the transfer and on what informal care frees."""
        freed, cost = self._care(care)
        return self.gains(self.owner_utility(transfer + freed), 0.0, transfer + cost)

    def house_transfers(self, care: bool = False) -> Pair:
        """The least transfer that she accepts, and the most that he pays."""
        freed, cost = self._care(care)
        with np.errstate(over="ignore"):
            least = np.exp((self.hamiltonian - self.owner_utility(1.0)) / self.xi)
        return least - freed, self.kid_value * (self.spending - self.r) - cost

    def house_values(self, transfer: Any, care: bool = False) -> Pair:
        """The house allocation, repeated until death."""
        freed, cost = self._care(care)
        parent = self.owner_utility(transfer + freed) / self.spending
        return parent, (self.death - transfer - cost) / (self.r + self.death)

    def planner_values(self, spending: Any, care: bool = False) -> Pair:
        """Under full commitment, spending starts at this level and grows at r − ρ."""
        parent = (np.log(spending) + (self.r - self.rho) / self.spending) / self.spending
        return parent, self._resources(care) - spending / self.spending

    def planner_spending(self, care: bool = False) -> Pair:
        """At the parent's best point and at the kid's, each holding the other at no deal."""
        kid_best = self.spending * np.exp(-self.death / self.spending)
        return (self._resources(care) - self.kid_value) * self.spending, kid_best

    @property
    def short_run_spending(self) -> float:
        """e*, if spending could be contracted for the instant."""
        return (1 - self.kid_value) * self.spending

    def _care(self, care: bool) -> Pair:
        return (self.care_price, self.care_cost) if care else (0.0, 0.0)

    def _resources(self, care: bool) -> float:
        freed, cost = self._care(care)
        return 1 + (freed - cost) / (self.r + self.death)


def allocations(toy: Toy) -> dict[str, float]:
    k, (least, most) = toy.kid_value, toy.house_transfers()
    found = {
        "no_deal.spending": toy.spending,
        "no_deal.value_parent": toy.hamiltonian / toy.spending,
        "no_deal.value_kid": k,
        "short_run.spending": toy.short_run_spending,
        "short_run.surplus": np.log(1 - k) + k / (1 - k),
        "house.min_transfer": least,
        "house.max_transfer": most,
        "house.feasible": int(least <= most),
        "ltc.renter.min_payment": (toy.care_cost - k * toy.care_price) / (1 - k),
        "ltc.renter.max_payment": toy.care_price,
    }
    found |= _named("house.parent_best.value", toy.house_values(most))
    found |= _named("house.kid_best.value", toy.house_values(least))
    found |= dict(
        zip(("ltc.house.min_transfer", "ltc.house.max_transfer"), toy.house_transfers(True), strict=True)
    )
    found |= _named("ltc.house.no_cash.gain", toy.house_gains(0.0, care=True))
    for prefix, care in (("planner", False), ("ltc.planner", True)):
        for end, spending in zip(("parent_best", "kid_best"), toy.planner_spending(care), strict=True):
            point = {"spending": spending} | _named("value", toy.planner_values(spending, care))
            found |= under(f"{prefix}.{end}", point)
    return found


def _named(stem: str, pair: Pair) -> dict[str, float]:
    return {f"{stem}_parent": pair[0], f"{stem}_kid": pair[1]}


# The picture of the wealth equivalent variation: Vᵖ = ln A + 0.4 ln(B + 100), Vᵏ = ln(B + 100) + 0.1 ln A.
START, KID_MEANS = 200.0, 100.0
WEV_CASES = {"regular": (0.1, 0.1), "corner": (0.1, 0.0)}


def _indifference(gains: Pair) -> list[Pair]:
    """Each player's curve as (c, m) in ln(A/200) = c − m·ln(1 + B/100)."""
    return [(gains[0], 0.4), (gains[1] / 0.1, 1 / 0.1)]


def wealth_needed(gains: Pair, kid_wealth: Any) -> Pair:
    """The parent's wealth A that gives each player the gain, when the kid has B."""
    parent, kid = (START * np.exp(c) * (1 + kid_wealth / KID_MEANS) ** -m for c, m in _indifference(gains))
    return parent, kid


def cheapest_wealths(gains: Pair) -> Pair:
    """The (A, B) of least sum that gives both gains: at B = 0, at a tangency, or where the curves cross."""
    (c_parent, m_parent), (c_kid, m_kid) = curves = _indifference(gains)
    logs = [(c + np.log(m * START / KID_MEANS)) / (1 + m) for c, m in curves]
    kid_wealth = KID_MEANS * np.expm1(np.maximum([0.0, *logs, (c_kid - c_parent) / (m_kid - m_parent)], 0))
    parent_wealth = np.maximum(*wealth_needed(gains, kid_wealth))
    best = np.argmin(parent_wealth + kid_wealth)
    return parent_wealth[best], kid_wealth[best]
