"""The parameters, and the four types of couple. Time is in months."""

import dataclasses
import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from repl_added_worker.model.method import PUBLISHED, Grids, Method
from repl_added_worker.model.names import COSTS, PARAMETERS, SHARES
from repl_core import InputError
from repl_core.errors import unknown_name

PROHIBITIVE_COST = 1e12
# Which variant of μ and ℓ the husband and the wife of each type have.
VARIANTS = {1: (1, 1), 2: (1, 2), 3: (2, 1), 4: (2, 2)}


class Infeasible(InputError):
    """Parameters at which the couple's problem has no solution."""


class Spouse(NamedTuple):
    offer_rate: float  # λ
    offer_rate_on_job: float  # π
    layoff_rate: float  # θ
    mu: float
    sigma: float
    transfer: float  # b
    leisure: float  # ℓ
    effort_cost: float  # C


class Couple(NamedTuple):
    """The decision problem of one type. It leaves out what only other types depend on."""

    husband: Spouse
    wife: Spouse
    gamma: float
    borrowing_limit: float  # A_1
    joint_leisure: float
    joint_effort_cost: float
    has_effort: bool
    has_wealth: bool
    method: Method

    @property
    def grids(self) -> Grids:
        return self.method.grids(self.has_wealth)

    @property
    def wealth_grid(self) -> np.ndarray:
        return self.grids.wealth(self.borrowing_limit)

    @property
    def incomes(self) -> np.ndarray:
        """The husband's and the wife's income at each wage index: b at index 0."""
        wages = self.grids.wages[1:]
        return np.array([np.append(spouse.transfer, wages) for spouse in (self.husband, self.wife)])

    @property
    def offer_chances(self) -> np.ndarray:
        """f: the chance that his offer, or hers, has each wage index. It is truncated lognormal."""
        from scipy.special import ndtr

        grids = self.grids
        edges = math.log(grids.lowest_wage) + grids.wage_step * np.arange(grids.wage_points + 1)
        chances = np.zeros((2, grids.wage_points + 1))
        for row, spouse in zip(chances, (self.husband, self.wife), strict=True):
            z = (edges - spouse.mu) / spouse.sigma
            # Upper tails are taken by symmetry, since 1 - Φ(z) loses every digit there.
            row[1:] = np.where(z[:-1] > 0, -np.diff(ndtr(-z)), np.diff(ndtr(z)))
            if not row.sum() > 0:
                raise Infeasible(
                    f"with mu = {spouse.mu:g} and sigma = {spouse.sigma:g}, no wage offer lies between "
                    f"{grids.lowest_wage:g} and {grids.highest_wage:g} dollars."
                )
        return chances / chances.sum(axis=1, keepdims=True)


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The parameters of one model. The suffix `h` is for the husband and `w` for the wife.

    Attributes
    ----------
    p1, p2, p3 : shares of types 1 to 3. Types 1 to 4 have the (husband's, wife's) variants (1, 1), (1, 2),
        (2, 1) and (2, 2) of `mu` and `leisure`.
    mu, sigma : mean and standard deviation of the log wage offer.
    leisure : utility of not working; `leisure_joint` is added when neither works.
    b : income when not employed.
    lambda, pi, theta : chances of an offer without a job, of an offer on the job, and of a layoff.
    gamma : relative risk aversion.
    s : the share of the natural borrowing limit that is available.
    cost : the cost of search effort, as a multiple of leisure. Above 1e12 there is no effort.
    has_wealth : False for the model in which couples consume their income.
    """

    p1: float
    p2: float
    p3: float
    mu_h1: float
    mu_w1: float
    mu_h2: float
    mu_w2: float
    leisure_h1: float
    leisure_w1: float
    leisure_h2: float
    leisure_w2: float
    b_h: float
    b_w: float
    lambda_h: float
    pi_h: float
    theta_h: float
    sigma_h: float
    lambda_w: float
    pi_w: float
    theta_w: float
    sigma_w: float
    gamma: float
    s: float
    leisure_joint: float
    cost_h: float = 1e14
    cost_w: float = 1e14
    cost_joint: float = 1e14
    has_wealth: bool = True

    def __getitem__(self, name: str) -> float:
        return float(getattr(self, name))

    def changed(self, **values: float) -> Self:
        """Return a copy with other values for some parameters."""
        if unknown := [name for name in values if name not in PARAMETERS]:
            raise unknown_name("parameter", unknown[0], PARAMETERS)
        return dataclasses.replace(self, **{name: float(value) for name, value in values.items()})  # type: ignore[arg-type]

    @property
    def p4(self) -> float:
        rest = 1 - self.p1 - self.p2 - self.p3
        return rest if abs(rest) > 1e-12 else 0.0

    @property
    def pi_net_h(self) -> float:
        """The chance of keeping the job and getting an offer, which is the π that the paper prints."""
        return (1 - self.theta_h) * self.pi_h

    @property
    def pi_net_w(self) -> float:
        return (1 - self.theta_w) * self.pi_w

    @property
    def shares(self) -> dict[int, float]:
        """The share of each type that exists."""
        return {kind: self[f"p{kind}"] for kind in VARIANTS if self[f"p{kind}"] != 0}

    @property
    def borrowing_limit(self) -> float:
        """The most that a couple may owe, as a negative wealth, at the paper's interest rate and grids."""
        return self.limit_under(PUBLISHED)

    def limit_under(self, method: Method) -> float:
        grids = method.grids()
        lowest_income = min(self.b_h + self.b_w, 2 * grids.wages[1])
        return float(max(-self.s * lowest_income * (1 + method.r) / method.r, -grids.deepest_debt))

    def in_prices(self, level: float) -> Self:
        """Return the parameters of the same couples where all prices are `level` times as high."""
        factors = {"b": level, "leisure": level ** (1 - self.gamma)}
        scaled = {name: self[name] * factors.get(name.partition("_")[0], 1) for name in PARAMETERS}
        return self.changed(
            **scaled | {name: self[name] + math.log(level) for name in scaled if "mu" in name}
        )

    def couple(self, kind: int, method: Method = PUBLISHED) -> Couple:
        """Return the decision problem of a type."""
        self.check(method)
        has_effort = self.has_wealth and any(self[name] <= PROHIBITIVE_COST for name in COSTS)
        husband, wife = (self._spouse(m, variant) for m, variant in zip("hw", VARIANTS[kind], strict=True))
        joint, limit = self["leisure_joint"] * self.has_wealth, self.limit_under(method) * self.has_wealth
        cost = joint * self.cost_joint
        return Couple(husband, wife, self["gamma"], limit, joint, cost, has_effort, self.has_wealth, method)

    def _spouse(self, m: str, variant: int) -> Spouse:
        leisure = self[f"leisure_{m}{variant}"] * self.has_wealth
        rates = (self[f"{name}_{m}"] for name in ("lambda", "pi", "theta"))
        offers = self[f"mu_{m}{variant}"], self[f"sigma_{m}"]
        return Spouse._make([*rates, *offers, self[f"b_{m}"], leisure, leisure * self[f"cost_{m}"]])

    def check(self, method: Method = PUBLISHED) -> None:
        """Refuse values that make no sense, or that leave a couple at the limit nothing to consume."""
        for name in PARAMETERS:
            value, family = self[name], name.partition("_")[0]
            if not math.isfinite(value):
                raise Infeasible(f"{name} is {value}, but must be a finite number.")
            if (name in SHARES or family in ("lambda", "pi", "theta")) and not 0 <= value <= 1:
                raise Infeasible(f"{name} is {value:g}, but a probability lies between 0 and 1.")
            if family in ("sigma", "gamma") and value <= 0:
                raise Infeasible(f"{name} is {value:g}, but must be positive.")
            if family in ("b", "s", "cost") and value < 0:
                raise Infeasible(f"{name} is {value:g}, but cannot be negative.")
        if self.p4 < 0:
            raise Infeasible(f"the shares p1, p2 and p3 add up to {1 - self.p4:g}, which is more than 1.")
        lowest_wage = method.grids(self.has_wealth).wages[1]
        lowest_income = min(self.b_h, lowest_wage) + min(self.b_w, lowest_wage)
        interest_due = -self.limit_under(method) * method.r / (1 + method.r) * self.has_wealth
        if lowest_income <= interest_due + 1e-9:
            raise Infeasible(
                f"the poorest couple has an income of {lowest_income:g} and owes {abs(interest_due):g} a "
                "month in interest, so it cannot consume. Raise b_h or b_w, or lower s."
            )
