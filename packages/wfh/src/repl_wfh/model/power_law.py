"""Least squares for y = (α + α_r r)·x^γ + Zβ + error, with 0 < γ < 2 and 0^γ = 0.

Given γ the model is linear, so Z is projected out once and the search is in one dimension. The standard
errors are statsmodels' sandwich on the derivatives of the fitted value, with Stata's corrections.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from repl_core.stats import Unidentified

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

    def __init__(self, linear: np.ndarray, sample: Sample) -> None:
        self._cell, self._weight = sample.cell, sample.weight
        cell_weight = np.bincount(sample.cell, sample.weight, len(linear))
        length = np.sqrt(cell_weight @ linear**2)
        scaled = linear / np.where(length > 0, length, 1)
        sizes, directions = np.linalg.eigh(scaled.T @ (cell_weight[:, None] * scaled))
        kept = sizes > _NEGLIGIBLE
        self._basis = scaled @ (directions[:, kept] / np.sqrt(sizes[kept]))
        self.rank = int(kept.sum())
        self.is_identified = (directions[:, ~kept] ** 2).sum(axis=1) < _NEGLIGIBLE

    def coordinates(self, weighted: np.ndarray, cell: np.ndarray) -> np.ndarray:
        """Project variables (rows), already times their weights, on an orthonormal basis of the columns."""
        return np.array([np.bincount(cell, values, len(self._basis)) for values in weighted]) @ self._basis

    def residuals(self, variables: np.ndarray) -> np.ndarray:
        fitted = self.coordinates(self._weight * variables, self._cell) @ self._basis.T
        return variables - fitted.take(self._cell, axis=1)


class _Profile:
    """The sum of squares as a function of γ, with all other parameters at their best.

    Only the rows where x is positive depend on γ, so only they are visited.
    """

    def __init__(self, sample: Sample, linear: _Projection) -> None:
        levels = [sample.x] if sample.x_before is None else [sample.x, sample.x_before]
        self.rows = rows = np.flatnonzero(sum(levels) > 0)
        x = np.array([level[rows] for level in levels])
        self._log_x = np.log(np.where(x > 0, x, 1))
        self._sign = (x > 0) * np.array([[1.0], [-1.0]])[: len(x)]
        self._factors = np.array(
            [np.ones(len(rows)), *([] if sample.rural is None else [sample.rural[rows]])]
        )
        (net_y,) = linear.residuals(sample.y[None])
        self.linear_rss = float(sample.weight @ net_y**2)
        self._linear, self._cell = linear, sample.cell[rows]
        self._y, self._weight = net_y[rows], sample.weight[rows]

    def curves(self, power: float) -> tuple[np.ndarray, np.ndarray]:
        """The regressor of each α, and its derivative by γ."""
        terms = self._sign * np.exp(power * self._log_x)
        return terms.sum(axis=0) * self._factors, (terms * self._log_x).sum(axis=0) * self._factors

    def solve(self, power: float) -> tuple[np.ndarray, float, float]:
        """The best α at this γ, the sum of squares, and its slope in γ."""
        curve, derivative = self.curves(power)
        weighted, count = np.vstack([curve, derivative]) * self._weight, len(curve)
        explained = self._linear.coordinates(weighted, self._cell)
        with_curve, with_y = weighted @ curve.T - explained @ explained[:count].T, weighted @ self._y
        alpha = np.linalg.lstsq(with_curve[:count], with_y[:count], rcond=None)[0]
        slope = -2 * alpha @ (with_y[count:] - with_curve[count:] @ alpha)
        return alpha, self.linear_rss - alpha @ with_y[:count], slope

    def best_power(self) -> float:
        """α and γ trade off along a flat valley, so γ is found as a root of the slope, which is sharper."""
        from scipy.optimize import brentq

        rss, slope = np.array([self.solve(power)[1:] for power in _POWERS]).T
        if np.ptp(rss) <= _NEGLIGIBLE * self.linear_rss:
            raise Unidentified("x explains nothing that the other terms do not")
        candidates = {_POWERS[0]: rss[0], _POWERS[-1]: rss[-1]}
        for at in np.flatnonzero((slope[:-1] < 0) & (slope[1:] >= 0)):
            root = brentq(lambda power: self.solve(power)[2], *_POWERS[at : at + 2], xtol=1e-10)
            candidates[root] = self.solve(root)[1]
        best = min(candidates, key=candidates.__getitem__)
        if best in (_POWERS[0], _POWERS[-1]):
            raise Unidentified("the sum of squares has no minimum for an exponent between 0 and 2")
        return best


def fit_power_law(sample: Sample) -> Fit:
    """Estimate the model, or raise `Unidentified`."""
    from scipy.special import stdtr

    n, z = len(sample.y), sample.linear.to_numpy(float)
    linear = _Projection(z, sample)
    names = ["coef", *([] if sample.rural is None else ["coef_rural"]), "power"]
    if (freedom := n - linear.rank - len(names)) <= 0:
        raise Unidentified(f"the sample has only {n} rows")
    profile = _Profile(sample, linear)
    power = profile.best_power()
    alpha, (curve, derivative) = profile.solve(power)[0], profile.curves(power)
    is_reported = sample.linear.columns.isin(sample.reported) & linear.is_identified
    nonlinear = np.zeros((len(names), n))
    nonlinear[:, profile.rows] = np.vstack([curve, alpha @ derivative])
    # What is left of y for the linear terms, then the derivatives, all net of the terms not reported.
    variables = np.vstack(
        [sample.y - alpha @ nonlinear[:-1], nonlinear, z[:, is_reported].T.take(sample.cell, axis=1)]
    )
    net = _Projection(z[:, ~is_reported], sample).residuals(variables) if not is_reported.all() else variables
    rest, jacobian, terms = net[0], net[1:], net[1 + len(names) :]
    beta = np.linalg.solve((terms * sample.weight) @ terms.T, terms @ (sample.weight * rest))
    residual = rest - beta @ terms
    se, test_freedom = _standard_errors(jacobian, residual, sample, freedom)
    coef = np.concatenate([alpha, [power], beta])
    with np.errstate(divide="ignore", invalid="ignore"):
        estimates = {"coef": coef, "se": se, "p_value": 2 * stdtr(test_freedom, -np.abs(coef / se))}
    rss = float(sample.weight @ residual**2)
    table = pd.DataFrame(estimates, [*names, *sample.linear.columns[is_reported]])
    return Fit(table, sample.y - residual, n, rss, 1 - rss / float(sample.weight @ sample.y**2))


def _standard_errors(
    jacobian: np.ndarray, residual: np.ndarray, sample: Sample, freedom: int
) -> tuple[np.ndarray, int]:
    """Return them and the degrees of freedom of their tests. `freedom` is n − K, with every term in K."""
    from statsmodels.stats.sandwich_covariance import cov_cluster, cov_white_simple

    weighted = jacobian * sample.weight
    products = weighted @ jacobian.T
    length = np.sqrt(np.diag(products))
    if not length.all() or np.linalg.eigvalsh(products / np.outer(length, length))[0] < _NEGLIGIBLE:
        raise Unidentified("the terms in x are collinear with the others")
    parts, (k, n) = ((weighted * residual).T, np.linalg.inv(products)), jacobian.shape
    if sample.clusters is None:
        covariance, test_freedom = cov_white_simple(parts), freedom
    elif (test_freedom := int(np.count_nonzero(np.bincount(sample.clusters))) - 1) == 0:
        return np.full(k, np.nan), 1
    else:
        covariance = cov_cluster(parts, sample.clusters)
    # The terms that were projected out use up degrees of freedom that statsmodels cannot see.
    return np.sqrt(np.diag(covariance) * (n - k) / freedom), test_freedom
