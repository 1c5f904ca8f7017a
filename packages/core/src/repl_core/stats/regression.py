"""Least squares as Stata's `regress` reports it, through statsmodels (the extra `regression`)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from repl_core.errors import InputError, ReplError

_ROUNDING = 100 * np.finfo(float).eps


class Unidentified(ReplError):
    """The regressors are collinear, or there are too few rows or clusters."""


@dataclass(frozen=True)
class Regression:
    """Estimates by regressor, with the constant under `const`. Tests use the t distribution on `df`."""

    coef: pd.Series
    se: pd.Series
    p_value: pd.Series
    covariance: pd.DataFrame
    n: int
    df: int
    r2: float
    clusters: int | None


def regress(
    outcome: pd.Series,
    regressors: pd.DataFrame,
    *,
    weights: pd.Series | None = None,
    clusters: pd.Series | None = None,
    errors: Literal["classical", "robust"] = "classical",
    constant: bool = True,
) -> Regression:
    """Regress on the rows where nothing is missing and the weight is positive. All share one index.

    Weights are analytic or probability weights. With `clusters`, errors have the factor
    G/(G−1)·(n−1)/(n−k) and tests G−1 degrees of freedom; `robust` errors have n/(n−k).
    The results do not depend on the units of a column, however large or small.
    """
    from scipy.stats import t
    from statsmodels.regression.linear_model import WLS

    design = _design(regressors, constant)
    x, y = design.to_numpy(), _in_order(outcome, design).to_numpy(float, na_value=np.nan)
    w = np.ones(len(y)) if weights is None else _in_order(weights, design).to_numpy(float, na_value=np.nan)
    keep = np.isfinite(x).all(axis=1) & np.isfinite(y) & np.isfinite(w) & (w > 0)
    if clusters is not None:
        keep &= (clusters := _in_order(clusters, design)).notna().to_numpy()
    x, y, w = x[keep], y[keep], w[keep]
    groups = None if clusters is None else pd.factorize(clusters[keep])[0]
    count = None if groups is None else len(set(groups))
    if len(y) <= x.shape[1] or count == 1:
        raise Unidentified(f"too few rows or clusters ({len(y)} rows for {x.shape[1]} coefficients)")
    names, w = design.columns, w / w.max()
    is_constant = (names == "const") & constant
    basis, back = _orthonormal(x, w, is_constant)
    level = np.average(y, weights=w) if constant else 0.0
    kind = "cluster" if groups is not None else "HC1" if errors == "robust" else "nonrobust"
    options = None if groups is None else {"groups": groups}
    fit = WLS(y - level, basis, weights=w, hasconst=constant).fit(cov_type=kind, cov_kwds=options)
    coef, covariance = back @ fit.params + level * is_constant, back @ fit.cov_params() @ back.T
    df = count - 1 if count else len(y) - len(names)
    with np.errstate(divide="ignore", invalid="ignore"):
        se, r2 = np.sqrt(np.diag(covariance).clip(0)), float(fit.rsquared)
        coef, se, p_value = (pd.Series(values, names) for values in (coef, se, 2 * t.sf(abs(coef / se), df)))
    return Regression(coef, se, p_value, pd.DataFrame(covariance, names, names), len(y), df, r2, count)


def _design(regressors: pd.DataFrame, constant: bool) -> pd.DataFrame:
    design = regressors.astype(float)
    if constant and "const" in design and (design["const"].dropna() != 1).any():
        raise InputError("A regressor is named const, which is the constant's name. Rename it.")
    return design.assign(const=1.0) if constant else design


def _in_order(column: pd.Series, design: pd.DataFrame) -> pd.Series:
    """A column with the design's rows in another order is put into the design's."""
    ours, theirs = design.index, column.index
    is_shuffled = not ours.equals(theirs) and len(ours) == len(theirs) and ours.is_unique and theirs.is_unique
    return column.reindex(ours) if is_shuffled and ours.isin(theirs).all() else column


def _orthonormal(x: np.ndarray, w: np.ndarray, is_constant: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return columns that span those of `x`, orthonormal under the weights, and `back`: basis = x @ back.

    statsmodels' pseudo-inverse silently drops a column that is 1e15 times smaller than another.
    """
    from scipy.linalg import solve_triangular

    if not (largest := np.abs(x).max(axis=0)).all():
        raise Unidentified("the regressors are collinear")
    units, root = np.ldexp(1.0, np.frexp(largest)[1] - 1), np.sqrt(w)[:, None]  # powers of 2 lose no digit
    x = x / units
    means = np.average(x, axis=0, weights=w) * ~is_constant * is_constant.any()
    basis, triangle = np.linalg.qr((x - means) * root)
    # Measured against the columns as given, since their own rounding is what hides a collinearity.
    sizes = np.linalg.svd(triangle / np.linalg.norm(x * root, axis=0), compute_uv=False)
    if sizes.min() <= _ROUNDING * len(sizes):
        raise Unidentified("the regressors are collinear")
    centring = np.eye(len(means)) - np.outer(is_constant, means)
    return basis / root, centring @ solve_triangular(triangle, np.eye(len(means))) / units[:, None]
