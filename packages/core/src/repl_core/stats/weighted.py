"""Weighted means and quantiles. Rows without a value, or without a positive, finite weight, are left out."""

import numpy as np
from numpy.typing import ArrayLike


def weighted_mean(values: ArrayLike, weights: ArrayLike | None = None) -> float:
    """Return Σwx/Σw, or NaN if no row counts."""
    x, w = _usable(values, weights)
    return float(np.sum(w * x) / np.sum(w)) if len(x) else np.nan


def weighted_quantile(values: ArrayLike, p: float, weights: ArrayLike | None = None) -> float:
    """Return Stata's quantile, or NaN if no row counts.

    It is the first sorted value whose cumulative weight exceeds pΣw. Where a cumulative weight equals
    pΣw, up to rounding, it is the mean of that value and the next.
    """
    if not 0 <= p <= 1:
        raise ValueError(f"a quantile lies between 0 and 1, not at {p}")
    x, w = _usable(values, weights)
    if not len(x):
        return np.nan
    if p in (0, 1):
        return float(x.max() if p else x.min())
    order = np.argsort(x, kind="stable")
    x, cumulative = x[order], _running_total(w[order])
    margin = 1e-12 * cumulative[-1]
    below, above = np.searchsorted(cumulative, p * cumulative[-1] + np.array([-margin, margin]))
    return float(x[below] / 2 + x[min(above, len(x) - 1)] / 2)


def _running_total(w: np.ndarray) -> np.ndarray:
    """Add the leading digits, which is exact, apart from the rest: a plain sum drifts past a tie."""
    leading = np.floor(w * 2**24) / 2**24
    return np.cumsum(leading) + np.cumsum(w - leading)


def _usable(values: ArrayLike, weights: ArrayLike | None) -> tuple[np.ndarray, np.ndarray]:
    x = np.asarray(values, float)
    w = np.ones_like(x) if weights is None else np.asarray(weights, float)
    keep = ~np.isnan(x) & (w > 0) & np.isfinite(w)
    x, w = x[keep], w[keep]
    # Weights below 1 cannot make a product overflow, and a power of 2 changes none of their digits.
    return x, np.ldexp(w, -np.frexp(w.max(initial=0))[1])
