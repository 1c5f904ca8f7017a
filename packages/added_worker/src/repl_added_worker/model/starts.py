"""Where simulated couples start: from a panel's couples, or from a stand-in drawn from the data moments.

A start is a row of: he works, she works, his wage, her wage, wealth, the path's length in months, and
where its months begin in `seen`, which says whether each has an observation of wealth.
"""

import functools
from dataclasses import dataclass
from typing import Self

import numpy as np

from repl_added_worker.model.catalogue import POSITION, STATUSES, WAGE_BRACKETS, WEALTH_BRACKETS
from repl_added_worker.model.tally import EMPLOYED, WAGE, WAGE_BOUNDS, WEALTH_BOUNDS, Histories

BLOCK = 2048  # paths drawn and simulated at a time, so that memory does not grow with their number

LENGTH = 5  # the column of a start

# The stand-in's constants. They were chosen with the paper's baseline levels and layoff effects in view.
_UNREPORTED_WAGE = (0.2, 0.1)  # his and her chance of a recorded wage of 0, within the lowest bracket
_WEALTH_FACTOR = 0.75  # wealth at the first observation, relative to that of all observations
_FULL_LENGTH, _FULL_LENGTH_SHARE = 37, 0.3


@dataclass(frozen=True)
class PanelStarts:
    """Every couple starts equally many paths, from its first month with observed wealth."""

    rows: bytes  # rather than an array, so that equal starts are equal keys
    observed: bytes

    @classmethod
    def of(cls, panel: Histories) -> Self:
        first = panel.first_observations
        jobs = panel.spells[first][:, [EMPLOYED, EMPLOYED + 1, WAGE, WAGE + 1]]
        rows = np.column_stack([jobs, panel.wealth[first], panel.first_month[1:] - first, first])
        return cls(rows.tobytes(), (~np.isnan(panel.wealth)).tobytes())

    @property
    def seen(self) -> np.ndarray:
        return np.frombuffer(self.observed, bool)

    @property
    def couples(self) -> int:
        return len(self._table)

    @property
    def _table(self) -> np.ndarray:
        return np.frombuffer(self.rows).reshape(-1, 7)

    def rounded(self, paths: float) -> int:
        return self.couples * int(np.ceil(paths / self.couples - 1e-9))

    def block(self, number: int, seed: int) -> np.ndarray:
        return self._table.take((number * BLOCK + np.arange(BLOCK)) % self.couples, axis=0)


@dataclass(frozen=True)
class StandInStarts:
    """Starts that resemble the data moments, for when the panel is not at hand. The authors did not do this.

    Attributes
    ----------
    wage_brackets : the shares of the 36 pairs of wage brackets.
    wages : the mean and standard deviation of wages, by spouse and status.
    wealth_brackets : the shares of the five wealth brackets, by status.
    richest_mean : mean wealth in the top bracket.
    price_level : by which all these dollars are multiplied.
    """

    couples: int
    wage_brackets: tuple[float, ...]
    wages: tuple[float, ...]
    wealth_brackets: tuple[float, ...]
    richest_mean: float
    price_level: float = 1.0

    @classmethod
    def of(cls, moments: np.ndarray) -> Self:
        def moment(name: str) -> float:
            return float(moments[POSITION[name]]) if name in POSITION else 0.0

        *lower, top = (moment(f"current.share.all.{bracket}") for bracket in WEALTH_BRACKETS)
        midpoints = np.add([0, *WEALTH_BOUNDS[:-1]], WEALTH_BOUNDS) / 2
        return cls(
            round(moment("current.share.all.all") - moment("wealth_change.all.all.n")),
            tuple(moment(f"brackets.{his}.{hers}") for his in WAGE_BRACKETS for hers in WAGE_BRACKETS),
            tuple(moment(f"wage.{m}.{x}.{what}") for m in "hw" for x in STATUSES for what in ("mean", "sd")),
            tuple(moment(f"current.share.{x}.{bracket}") for x in STATUSES for bracket in WEALTH_BRACKETS),
            float(moment("wealth_by_brackets.all.all.mean") - midpoints @ lower) / top if top else 0.0,
        )

    @property
    def seen(self) -> np.ndarray:
        return np.arange(_FULL_LENGTH) % 12 == 0

    def rounded(self, paths: float) -> int:
        return int(np.ceil(paths - 1e-9))

    def block(self, number: int, seed: int) -> np.ndarray:
        return _drawn(self, number, seed)


@dataclass(frozen=True)
class HusbandStarts:
    """Other starts, with the wife's first status and wage copied from her husband."""

    own: "Starts"

    @property
    def couples(self) -> int:
        return self.own.couples

    @property
    def seen(self) -> np.ndarray:
        return self.own.seen

    def rounded(self, paths: float) -> int:
        return self.own.rounded(paths)

    def block(self, number: int, seed: int) -> np.ndarray:
        return self.own.block(number, seed).take([0, 0, 2, 2, 4, 5, 6], axis=1)


Starts = PanelStarts | StandInStarts | HusbandStarts


@functools.lru_cache(maxsize=128)
def _drawn(source: StandInStarts, number: int, seed: int) -> np.ndarray:
    rng = np.random.default_rng([seed, number])
    brackets = np.divmod(_choose(np.array([source.wage_brackets]), rng), len(WAGE_BRACKETS))
    employed = [bracket > 0 for bracket in brackets]
    status = 2 * employed[0] + employed[1]
    wages = []
    for m, by_status in enumerate(np.reshape(source.wages, (2, 4, 2))):
        mean, sd = by_status[status].T
        wages.append(_draw_wages(mean, sd, brackets[m], _UNREPORTED_WAGE[m], rng))
    is_full = rng.random(BLOCK) < _FULL_LENGTH_SHARE
    months = np.where(is_full, _FULL_LENGTH, rng.integers(1, _FULL_LENGTH, BLOCK))
    dollars = source.price_level * np.array([*wages, _draw_wealth(source, status, rng)])
    return np.column_stack([*employed, *dollars, months, 0 * months])


def _choose(shares: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Draw a column for each path, in proportion to its row of shares."""
    cumulated = shares.cumsum(axis=1)
    return (cumulated[:, :-1] < rng.random((BLOCK, 1)) * cumulated[:, -1:]).sum(axis=1)


def _draw_wages(
    mean: np.ndarray, sd: np.ndarray, bracket: np.ndarray, unreported: float, rng: np.random.Generator
) -> np.ndarray:
    """Lognormal wages with this mean and standard deviation, conditioned on their brackets."""
    from scipy.special import ndtr, ndtri

    mean = np.maximum(mean, 1)
    sigma = np.maximum(np.sqrt(np.log1p((sd / mean) ** 2)), 1e-6)
    mu, ends = np.log(mean) - sigma**2 / 2, np.array([-np.inf, -np.inf, *np.log(WAGE_BOUNDS[:-1]), np.inf])
    low, high = (ndtr((ends[bracket + side] - mu) / sigma) for side in (0, 1))
    z = ndtri(np.clip(low + rng.random(BLOCK) * (high - low), 1e-16, 1 - 1e-16))
    wage = np.exp(np.clip(mu + sigma * z, ends[bracket], ends[bracket + 1]))
    return np.where((bracket == 1) & (rng.random(BLOCK) < unreported), 0, wage)


def _draw_wealth(source: StandInStarts, status: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Uniform within each bracket, with an exponential tail in the top one."""
    bracket, ends = (
        _choose(np.reshape(source.wealth_brackets, (4, 5))[status], rng),
        np.array([0, *WEALTH_BOUNDS]),
    )
    within = np.append(np.diff(ends), 0)[bracket] * rng.random(BLOCK)
    tail = rng.exponential(max(source.richest_mean - ends[-1], 0), BLOCK) * (bracket == 4)
    return _WEALTH_FACTOR * (ends[bracket] + within + tail)
