"""Least squares as Stata's `regress` reports it, through statsmodels (the extra `regression`)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from repl_core.errors import ReplError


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
    """
    from statsmodels.regression.linear_model import WLS

    design = regressors.astype(float).assign(const=1.0) if constant else regressors.astype(float)
    x, y = design.to_numpy(), outcome.to_numpy(float, na_value=np.nan)
    w = np.ones(len(y)) if weights is None else weights.to_numpy(float, na_value=np.nan)
    keep = np.isfinite(x).all(axis=1) & np.isfinite(y) & (w > 0)
    if clusters is not None:
        keep &= clusters.notna().to_numpy()
    x, y, w = x[keep], y[keep], w[keep]
    groups = None if clusters is None else pd.factorize(clusters[keep])[0]
    count = None if groups is None else len(set(groups))
    if len(y) <= x.shape[1] or count == 1:
        raise Unidentified(f"too few rows or clusters ({len(y)} rows for {x.shape[1]} coefficients)")
    scale = np.sqrt((x**2).sum(axis=0))
    if not scale.all() or np.linalg.matrix_rank(x / scale) < x.shape[1]:
        raise Unidentified("the regressors are collinear")
    kind = "cluster" if groups is not None else "HC1" if errors == "robust" else "nonrobust"
    options = None if groups is None else {"groups": groups}
    fit = WLS(y, x, weights=w, hasconst=constant).fit(cov_type=kind, cov_kwds=options, use_t=True)
    names = design.columns
    with np.errstate(divide="ignore", invalid="ignore"):
        coef, se, p_value = (pd.Series(values, names) for values in (fit.params, fit.bse, fit.pvalues))
        r2 = float(fit.rsquared)
    df = count - 1 if count else int(fit.df_resid)
    return Regression(coef, se, p_value, pd.DataFrame(fit.cov_params(), names, names), len(y), df, r2, count)
