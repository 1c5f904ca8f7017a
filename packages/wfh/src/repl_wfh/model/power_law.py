"""Least squares for y = (α + α_r r)·x^γ + Zβ + error, with 0 < γ < 2 and 0^γ = 0.

Given γ the model is linear, so Z is projected out once and the search is in one dimension. The estimates
and their errors are then those of the Gauss-Newton regression at that γ, as with Stata's `nl`.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import stdtr

from repl_core.stats import Unidentified, regress

_POWERS = (0.001, 0.03, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.1, 1.5, 1.999)
_NEGLIGIBLE = 1e-10


@dataclass(frozen=True)
class Sample:
    """The rows of one regression.

    Attributes
    ----------
    linear, cell : Z has a row for each cell, such as a state and day; `cell` says which one a row is in.
    reported : the columns of Z whose coefficients are wanted.
    x_before : if given, x^γ is replaced by x^γ − x_before^γ.
    rural : r, if the model has it.
    clusters : None gives errors that are robust to heteroskedasticity only.
    """

    y: np.ndarray
    x: np.ndarray
    weight: np.ndarray
    linear: pd.DataFrame
    cell: np.ndarray
    reported: tuple[str, ...]
    x_before: np.ndarray | None = None
    rural: np.ndarray | None = None
    clusters: np.ndarray | None = None


@dataclass(frozen=True)
class Fit:
    """`estimates` has coef, se and p_value for `coef` (α), `coef_rural`, `power` (γ) and the reported β.

    A β that is not identified is left out. `r2` is not centred.
    """

    estimates: pd.DataFrame
    fitted: np.ndarray
    n: int
    rss: float
    r2: float


class _Projection:
    """Weighted least squares on columns that are constant within cells, and may be redundant."""

    def __init__(self, linear: np.ndarray, cell: np.ndarray, weight: np.ndarray) -> None:
        self._cell, self._weight = cell, weight
        cell_weight = np.bincount(cell, weight, len(linear))
        length = np.sqrt(cell_weight @ linear**2)
        scaled = linear / np.where(length > 0, length, 1)
        sizes, directions = np.linalg.eigh(scaled.T @ (cell_weight[:, None] * scaled))
        kept = sizes > _NEGLIGIBLE
        self._basis = scaled @ (directions[:, kept] / np.sqrt(sizes[kept]))
        self.rank = int(kept.sum())
        self.is_identified = (directions[:, ~kept] ** 2).sum(axis=1) < _NEGLIGIBLE

    def residual(self, values: np.ndarray) -> np.ndarray:
        sums = np.bincount(self._cell, self._weight * values, len(self._basis))
        return values - (self._basis @ (sums @ self._basis))[self._cell]


class _Profile:
    """The sum of squares as a function of γ, with all other parameters at their best."""

    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        self.linear = _Projection(sample.linear.to_numpy(float), sample.cell, sample.weight)
        self._y = self.linear.residual(sample.y)
        self._factors = np.stack([np.ones(len(sample.y)), *([] if sample.rural is None else [sample.rural])])
        self._positive = [
            (sign, np.flatnonzero(x > 0), np.log(x[x > 0]))
            for sign, x in ((1, sample.x), (-1, sample.x_before))
            if x is not None
        ]

    def at(self, power: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the derivatives of the fitted value by each α and by γ, and the residuals."""
        curve, slope = np.zeros((2, len(self._y)))
        for sign, rows, log_x in self._positive:
            term = sign * np.exp(power * log_x)
            curve[rows] += term
            slope[rows] += term * log_x
        by_alpha = curve * self._factors
        net = np.stack([self.linear.residual(column) for column in by_alpha])
        weighted = net * self._sample.weight
        alpha = np.linalg.lstsq(weighted @ net.T, weighted @ self._y, rcond=None)[0]
        return by_alpha, (alpha @ self._factors) * slope, self._y - alpha @ net

    def _rss_and_slope(self, power: float) -> tuple[float, float]:
        _, by_power, residual = self.at(power)
        weighted = self._sample.weight * residual
        return weighted @ residual, -2 * weighted @ by_power

    def best_power(self) -> float:
        """α and γ trade off along a flat valley, so γ is found as a root of the slope, which is sharper."""
        rss, slope = np.array([self._rss_and_slope(power) for power in _POWERS]).T
        if np.ptp(rss) <= _NEGLIGIBLE * rss.max():
            raise Unidentified("x explains nothing that the other terms do not")
        candidates = {_POWERS[0]: rss[0], _POWERS[-1]: rss[-1]}
        for at in np.flatnonzero((slope[:-1] < 0) & (slope[1:] >= 0)):
            root = brentq(lambda power: self._rss_and_slope(power)[1], *_POWERS[at : at + 2], xtol=1e-10)
            candidates[root] = self._rss_and_slope(root)[0]
        best = min(candidates, key=candidates.__getitem__)
        if best in (_POWERS[0], _POWERS[-1]):
            raise Unidentified("the sum of squares has no minimum for an exponent between 0 and 2")
        return best


def fit_power_law(sample: Sample) -> Fit:
    """Estimate the model, or raise `Unidentified`."""
    if (n := len(sample.y)) <= len(sample.reported) + 3:
        raise Unidentified(f"the sample has only {n} rows")
    profile = _Profile(sample)
    power = profile.best_power()
    by_alpha, by_power, residual = profile.at(power)
    identified = sample.linear.columns[profile.linear.is_identified]
    reported = [name for name in sample.reported if name in identified]
    derivatives = dict(zip(("coef", "coef_rural"), by_alpha, strict=False)) | {"power": by_power}
    derivatives |= {name: sample.linear[name].to_numpy(float)[sample.cell] for name in reported}
    absorbed = _Projection(sample.linear.drop(columns=reported).to_numpy(float), sample.cell, sample.weight)
    if (freedom := n - len(derivatives) - absorbed.rank) <= 0:
        raise Unidentified(f"the sample has only {n} rows")
    regression = regress(
        pd.Series(absorbed.residual(sample.y + power * by_power)),
        pd.DataFrame({name: absorbed.residual(column) for name, column in derivatives.items()}),
        weights=pd.Series(sample.weight),
        clusters=None if sample.clusters is None else pd.Series(sample.clusters),
        errors="robust",
        constant=False,
    )
    # The absorbed terms use up degrees of freedom that the regression cannot see.
    se = regression.se * np.sqrt((n - len(derivatives)) / freedom)
    p_value = 2 * stdtr(freedom if sample.clusters is None else regression.df, -(regression.coef / se).abs())
    rss = float(sample.weight @ residual**2)
    estimates = pd.DataFrame({"coef": regression.coef, "se": se, "p_value": p_value})
    return Fit(estimates, sample.y - residual, n, rss, 1 - rss / float(sample.weight @ sample.y**2))
