"""How the model is solved and measured. The defaults are the paper's, faults included."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from repl_core import InputError

Iterations = int | Literal["converged"]
_MOST_STATES = 20_000_000
# The dense grid's nodes are evenly spaced in log(A - A_1 + this share of the highest wealth).
_DENSE_WITHIN = 4000 / 500_000


@dataclass(frozen=True)
class Grids:
    """The wages and wealth at which a problem is solved. Without wealth there is one node."""

    lowest_wage: float
    highest_wage: float
    wage_points: int
    deepest_debt: float
    highest_wealth: float
    wealth_points: int
    is_dense: bool

    @property
    def wage_step(self) -> float:
        return math.log(self.highest_wage / self.lowest_wage) / self.wage_points

    @property
    def wages(self) -> np.ndarray:
        """The wage at each index from 1, in the middle of its step. Index 0, no job, has none."""
        return np.append(0.0, self.lowest_wage * np.exp((np.arange(self.wage_points) + 0.5) * self.wage_step))

    def wealth(self, limit: float, beyond: int = 0) -> np.ndarray:
        """The nodes from the borrowing limit to the highest wealth, and so many more."""
        at, last = np.arange(self.wealth_points + beyond), max(self.wealth_points - 1, 1)
        if self.is_dense:
            unit = _DENSE_WITHIN * self.highest_wealth
            nodes = limit + unit * ((1 + (self.highest_wealth - limit) / unit) ** (at / last) - 1)
        else:
            nodes = limit + at * ((self.highest_wealth - limit) / last)
        return np.where(at == last, self.highest_wealth, nodes)


@dataclass(frozen=True)
class _Chosen:
    """Some of the settings, under their own names. `settings.py` says what each means."""

    @classmethod
    def names(cls) -> tuple[str, ...]:
        return tuple(field.name for field in dataclasses.fields(cls))

    @classmethod
    def of(cls, settings: object) -> Self:
        return cls(**{name: getattr(settings, name) for name in cls.names()})


@dataclass(frozen=True)
class Method(_Chosen):
    """How a type's problem is set up and solved, and how couples act on the solution."""

    iterations: Iterations = 15
    tolerance: float | None = None
    no_offer: Literal["lowest_wage", "no_job"] = "lowest_wage"
    grid: Literal["even", "dense"] = "even"
    interest: float = 0.05
    discount: float = 0.95
    price_level: float = 1.0
    lowest_wage: float | None = None
    highest_wage: float | None = None
    wage_points: int | None = None
    deepest_debt: float | None = None
    highest_wealth: float | None = None
    wealth_points: int | None = None
    saving_rule: Literal["reflected", "linear"] = "reflected"
    offer_draw: Literal["shifted", "exact"] = "shifted"

    @property
    def r(self) -> float:
        """The monthly rate of interest."""
        return float((1 + self.interest) ** (1 / 12) - 1)

    def beta(self, has_wealth: bool) -> float:
        """The monthly discount factor. Without wealth, couples discount at the rate of interest."""
        return float(self.discount ** (1 / 12)) if has_wealth else 1 / (1 + self.r)

    def grids(self, has_wealth: bool = True) -> Grids:
        """The grids that are set, or else the paper's at these prices, or the smaller dense ones."""
        is_small, level = has_wealth and self.grid == "dense", self.price_level
        grids = Grids(
            self.lowest_wage or 300 * level,
            self.highest_wage or 10_000 * level,
            self.wage_points or (34 if is_small else 101),
            30_000 * level if self.deepest_debt is None else self.deepest_debt,
            self.highest_wealth or 500_000 * level,
            (self.wealth_points or (61 if is_small else 101)) if has_wealth else 1,
            self.grid == "dense",
        )
        if grids.lowest_wage >= grids.highest_wage:
            raise InputError(
                f"lowest_wage ({grids.lowest_wage:g}) must be below highest_wage ({grids.highest_wage:g})."
            )
        if (states := (grids.wage_points + 1) ** 2 * grids.wealth_points) > _MOST_STATES:
            raise InputError(
                f"The grids have {states:,} states, and the limit is {_MOST_STATES:,}. "
                "Lower wage_points or wealth_points."
            )
        return grids


@dataclass(frozen=True)
class Measure(_Chosen):
    """What is recorded of simulated couples, and how moments are made of it."""

    jobless_wage: Literal["transfer", "zero"] = "transfer"
    quit_flag: Literal["layoffs", "quits"] = "layoffs"
    window: Literal["unequal", "same"] = "unequal"
    definitions: Literal["authors", "as_named"] = "authors"
    price_level: float = 1.0

    @property
    def as_named(self) -> bool:
        return self.definitions == "as_named"


PUBLISHED, AS_AUTHORS = Method(), Measure()
