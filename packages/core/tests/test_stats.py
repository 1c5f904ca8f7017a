"""The shared statistics against NumPy and the textbook formulas."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from repl_core.stats import Unidentified, regress, weighted_mean, weighted_quantile


@given(
    st.lists(st.tuples(st.integers(-9, 9), st.integers(1, 4)), min_size=1),
    st.sampled_from([0, 0.25, 0.5, 0.75, 1]),
)
def test_weights_act_as_repeated_rows(rows, p):
    values, weights = np.array(rows).T
    repeated = np.repeat(values, weights)
    assert weighted_quantile(values, p, weights / 10) == np.quantile(
        repeated, p, method="averaged_inverted_cdf"
    )
    assert weighted_mean(values, weights) == pytest.approx(repeated.mean())


def test_rows_without_a_value_or_a_weight_do_not_count():
    assert weighted_mean([1, np.nan, 5, 7], [1, 1, 0, np.nan]) == 1
    assert np.isnan(weighted_quantile([np.nan], 0.5))


def test_clustered_errors_have_statas_factor_and_degrees_of_freedom():
    random = np.random.default_rng(0)
    data = pd.DataFrame(
        {"y": random.normal(size=60), "x": random.normal(size=60), "w": random.uniform(1, 3, 60)}
    )
    data["g"] = np.arange(60) % 7
    padded = pd.concat([data, data[:2].assign(w=[0, 1], x=[1, np.nan])], ignore_index=True)
    fit = regress(padded["y"], padded[["x"]], weights=padded["w"], clusters=padded["g"])
    x, w = np.column_stack([data["x"], np.ones(60)]), data["w"].to_numpy()
    bread = np.linalg.inv(x.T @ (w[:, None] * x))
    coef = bread @ x.T @ (w * data["y"])
    scores = (
        pd.DataFrame(x * (w * (data["y"].to_numpy() - x @ coef))[:, None]).groupby(data["g"]).sum().to_numpy()
    )
    se = np.sqrt(np.diag(bread @ scores.T @ scores @ bread) * 7 / 6 * 59 / 58)
    np.testing.assert_allclose([fit.coef, fit.se, fit.p_value], [coef, se, 2 * stats.t.sf(abs(coef / se), 6)])
    assert (fit.n, fit.df, fit.clusters) == (60, 6, 7)


def test_collinear_regressors_are_refused():
    x = pd.Series(np.arange(9.0))
    with pytest.raises(Unidentified, match="collinear"):
        regress(x**2, pd.DataFrame({"x": x, "twice": 2 * x}))
