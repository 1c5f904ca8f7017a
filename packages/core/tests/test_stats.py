"""The shared statistics against NumPy and the textbook formulas."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from repl_core import InputError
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


def households(rows=400):
    random = np.random.default_rng(0)
    x = pd.DataFrame({"kids": random.integers(0, 2, rows), "wealth": random.lognormal(0, 1.2, rows)})
    x["square"] = x["wealth"] ** 2
    return (
        2 * x["kids"] + x["wealth"] + 5 + random.normal(size=rows),
        x,
        pd.Series(random.uniform(1, 9, rows)),
    )


@pytest.mark.parametrize("unit", [1e-40, 1e-9, 1e7, 1e40])
@pytest.mark.parametrize("how", ["classical", "robust", "clusters", "no constant"])
def test_the_units_of_a_column_change_only_its_own_coefficient(unit, how):
    y, x, w = households()
    options = {
        "clusters": {"clusters": pd.Series(y.index % 20)},
        "no constant": {"constant": False},
    }.get(how, {"errors": how})
    units = pd.Series({"kids": 1, "wealth": unit, "square": unit**2})
    plain = regress(y, x, weights=w, **options)
    scaled = regress(y, x * units, weights=w * unit, **options)
    units = units.reindex(plain.coef.index, fill_value=1)
    np.testing.assert_allclose([scaled.coef * units, scaled.se * units], [plain.coef, plain.se], rtol=1e-9)
    np.testing.assert_allclose([*scaled.p_value, scaled.r2], [*plain.p_value, plain.r2], rtol=1e-7)
    assert scaled.df == plain.df
    root = np.sqrt(w.to_numpy())
    design = x.assign(const=1.0)[plain.coef.index].to_numpy() * root[:, None]
    np.testing.assert_allclose(plain.coef, np.linalg.lstsq(design, y * root)[0], rtol=1e-9)


def test_a_column_far_from_zero_keeps_its_digits():
    y, x, _ = households()
    year = pd.Series(y.index % 31 - 15.0)
    near, far = (
        regress(y + level, pd.DataFrame({"kids": x["kids"], "1": t, "2": t**2, "3": t**3}), errors="robust")
        for level, t in ((0, year), (1e6, year + 2005))
    )
    same = ["kids", "3"]
    np.testing.assert_allclose([far.coef[same], far.se[same]], [near.coef[same], near.se[same]], rtol=1e-6)
    assert far.r2 == pytest.approx(near.r2)


@pytest.mark.parametrize("rows", [400, 200_000])
def test_collinearity_is_found_through_rounding(rows):
    y, x, w = households(rows)
    for extra in (0.1, 0.0, 1 - x["kids"], x["wealth"] / 3 + 1e9, 1e15 * x["square"] / 7):
        with pytest.raises(Unidentified, match="collinear"):
            regress(y, x.assign(extra=extra), weights=w)


def test_rows_are_paired_by_their_labels_and_no_column_is_lost():
    y, x, w = households()
    assert regress(y.sort_values(), x, weights=w[::-1]).coef.equals(regress(y, x, weights=w).coef)
    with pytest.raises(InputError, match="named const"):
        regress(y, x.rename(columns={"kids": "const"}))


@pytest.mark.parametrize("weight", [1e-320, 0.1, 1 / 3, 1e305])
def test_equal_weights_of_any_size_are_no_weights(weight):
    values = np.arange(1.0, 1_000_001)
    weights = np.full(len(values), weight)
    assert weighted_quantile(values, 0.5, weights) == 500_000.5
    assert weighted_mean(values, weights) == pytest.approx(500_000.5, rel=1e-12)
