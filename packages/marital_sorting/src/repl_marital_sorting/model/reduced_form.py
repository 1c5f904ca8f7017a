"""Probits of marrying within one's ethnicity on that ethnicity's share of the region.

The regressors vary only by region, so the data are cells (region × outcome) with their numbers of people.
Standard errors are the sandwich × n/(n − 1), built from each cell's influence on the estimates.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special


class NoEstimate(Exception):
    """Its text says why a regression cannot be run."""


@dataclass(frozen=True)
class Cells:
    """The outcome y, the ethnic share x, the older cohorts' share z, and the people in each cell."""

    y: np.ndarray
    x: np.ndarray
    z: np.ndarray
    people: np.ndarray

    def mean(self, values: np.ndarray) -> np.ndarray:
        return self.people @ values / self.people.sum()

    def cross(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return (left.T * self.people) @ right

    def error(self, influence: np.ndarray) -> float:
        n = self.people.sum()
        return float(np.sqrt(self.people @ influence**2 * n / (n - 1)))


def probit(cells: Cells) -> dict[str, float]:
    """P(y = 1) = Φ(β₀ + β₁x): the slope, and its average marginal effect."""
    design = _with_constant(cells, cells.x)
    beta = _fit_probit(cells, design)
    score, curvature = _probit_terms(cells, design @ beta)
    influence = (score[:, None] * design) @ np.linalg.inv(cells.cross(design, curvature[:, None] * design))
    return _slope_and_effect(cells, beta, influence)


def instrumented_probit(cells: Cells) -> dict[str, float]:
    """The probit with x = π₀ + π₁ ln z + v. It is just identified, so two steps give the maximum.

    A probit on (1, x, v̂) gives (c₀, c₁, λ), and β = c / √(1 + λ²σ²), where σ² is the variance of v.
    """
    instruments = _with_constant(cells, np.log(cells.z))
    pi, v, bread = _least_squares(cells, instruments)
    design, variance = _with_constant(cells, cells.x, v), cells.mean(v**2)
    control = _fit_probit(cells, design)
    score, curvature = _probit_terms(cells, design @ control)
    lam = control[2]
    on_pi = (v[:, None] * instruments) @ bread
    on_variance = (v**2 - variance) / cells.people.sum()
    by_pi = cells.cross(lam * curvature[:, None] * design - np.outer(score, [0, 0, 1]), instruments)
    information = cells.cross(design, curvature[:, None] * design)
    on_control = (score[:, None] * design + on_pi @ by_pi.T) @ np.linalg.inv(information)
    scale = np.sqrt(1 + lam**2 * variance)
    beta = control[:2] / scale
    on_log_scale = (lam * variance * on_control[:, 2] + lam**2 * on_variance / 2) / scale**2
    return _slope_and_effect(cells, beta, on_control[:, :2] / scale - np.outer(on_log_scale, beta)) | {
        "first_stage": pi[1],
        "ame_control": control[1] * cells.mean(_density(design @ control)),
    }


def first_stage_in_levels(cells: Cells) -> dict[str, float]:
    """Least squares of x on (1, z), with classical errors."""
    coefficients, residuals, bread = _least_squares(cells, _with_constant(cells, cells.z))
    n, unexplained = cells.people.sum(), cells.mean(residuals**2)
    total = cells.mean((cells.x - cells.mean(cells.x)) ** 2)
    return {
        "coef": coefficients[1],
        "coef.se": np.sqrt(unexplained * n / (n - 2) * bread[1, 1]) if n > 2 else np.nan,
        "r2": 1 - unexplained / total if np.ptp(cells.x) > 0 else np.nan,
    }


def _with_constant(cells: Cells, *regressors: np.ndarray) -> np.ndarray:
    design = np.column_stack([np.ones(len(cells.y)), *regressors])
    if len(design) < design.shape[1] or np.linalg.matrix_rank(design, rtol=1e-10) < design.shape[1]:
        raise NoEstimate("its people live in too few regions")
    return design


def _least_squares(cells: Cells, design: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    bread = np.linalg.inv(cells.cross(design, design))
    coefficients = bread @ cells.cross(design, cells.x)
    return coefficients, cells.x - design @ coefficients, bread


def _density(index: np.ndarray) -> np.ndarray:
    return np.exp(-(index**2) / 2) / np.sqrt(2 * np.pi)


def _probit_terms(cells: Cells, index: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first derivative of a person's log-likelihood in the index, and minus the second."""
    sign = 2 * cells.y - 1
    score = sign * np.sqrt(2 / np.pi) / special.erfcx(-sign * index / np.sqrt(2))
    return score, score * (score + index)


def _fit_probit(cells: Cells, design: np.ndarray) -> np.ndarray:
    from scipy import optimize

    basis, triangle = np.linalg.qr(design)
    signed = (2 * cells.y - 1)[:, None] * basis
    # If some index has the sign of every outcome, the likelihood rises for ever along it.
    separation = optimize.linprog(-signed.sum(axis=0), -signed, np.zeros(len(signed)), bounds=(-1, 1))
    if separation.fun < -1e-6:
        raise NoEstimate("the regressors predict the outcome perfectly, so the likelihood has no maximum")

    def conditions(beta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        score, curvature = _probit_terms(cells, basis @ beta)
        return cells.cross(basis, score), -cells.cross(basis, curvature[:, None] * basis)

    found = optimize.root(conditions, np.zeros(basis.shape[1]), jac=True, method="lm", tol=1e-13)
    if not np.abs(found.fun).max() < 1e-7 * cells.people.sum():
        raise NoEstimate("the probit did not converge")
    return np.linalg.solve(triangle, found.x)


def _slope_and_effect(cells: Cells, beta: np.ndarray, influence: np.ndarray) -> dict[str, float]:
    index = beta[0] + beta[1] * cells.x
    density = _density(index)
    gradient = [cells.mean(-beta[1] * index * density), cells.mean((1 - beta[1] * index * cells.x) * density)]
    return {
        "coef": beta[1],
        "coef.se": cells.error(influence[:, 1]),
        "ame": beta[1] * cells.mean(density),
        "ame.se": cells.error(influence @ np.array(gradient)),
    }
