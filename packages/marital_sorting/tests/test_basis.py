"""A surplus that is linear in given terms, couples without singles, and inference from a fit."""

import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from repl_core import DataWarning, InputError, ReplError
from repl_marital_sorting import fit, predict, solve

pytestmark = pytest.mark.filterwarnings(
    "error::RuntimeWarning", "ignore:.*(no singles|without singles|both count and weight)"
)
BETA = {"basis.constant": -1.0, "basis.gap": -0.8, "basis.same": 0.7}
OTHERS = {
    "outside.men.m0": -1.0,
    "outside.women.w1": -2.0,
    "region.r1": 0.4,
    "region.r2": -0.3,
    "region.r3": 0.1,
}
PHI = {"phi.men_married": 0.3, "phi.women_married": 0.2, "phi.men_single": 0.1}


def terms(men=4, women=3):
    i, j = np.indices((men, women)).reshape(2, -1)
    types = {"man": [f"m{at}" for at in i], "woman": [f"w{at}" for at in j]}
    return pd.DataFrame(types).assign(constant=1, gap=(i - j) ** 2 / 2, same=i == j)


def expected(values=BETA, regions=1, men=4, women=3, people=2e3):
    kinds = [("men", f"m{at}") for at in range(men)] + [("women", f"w{at}") for at in range(women)]
    supplies = pd.DataFrame(
        [(f"r{r}", *k) for r in range(regions) for k in kinds], columns=["region", "sex", "type"]
    )
    supplies["count"] = people * np.random.default_rng(0).uniform(0.2, 1, len(supplies))
    return solve(values, supplies, basis=terms(men, women))


def drawn(counts, seed=0):
    return counts.assign(count=np.random.default_rng(seed).poisson(counts["count"]))


def couples(counts):
    return counts[counts["man"].str.match("m") & counts["woman"].str.match("w")]


def test_known_terms_come_back_with_regions_outside_options_and_conformity():
    truth = BETA | OTHERS | PHI
    found = fit(expected(truth, regions=4), basis=terms(), specification=3).estimates["estimate"]
    assert found.to_dict() == pytest.approx(truth, abs=1e-4)


def poisson_design(rows, basis, singles):
    """Galichon and Salanié's regression: a couple has log mass (ζ − u − v) / 2 and a single −u."""
    values = rows.merge(basis, how="left").fillna(0)[["constant", "gap", "same"]].to_numpy(float)
    types = pd.get_dummies(rows[["man", "woman"]]).filter(regex=r"\d$").to_numpy(float)
    people, first = 1 + values[:, :1], int(not singles)
    return np.column_stack([values[:, first:], -types[:, first:]]) / people, people


@pytest.mark.parametrize("singles", [True, False])
def test_one_region_equals_a_weighted_poisson_regression(singles):
    rows, n_terms = (drawn(expected()), 3) if singles else (couples(drawn(expected())), 2)
    design, people = poisson_design(rows, terms(), singles)
    count, scores = rows["count"].to_numpy(), design * people
    start = np.linalg.lstsq(design, np.log(count + 0.5))[0]
    best = optimize.root(lambda b: (count - np.exp(design @ b)) @ scores, start, tol=1e-13).x
    mean = np.exp(design @ best)
    bread = np.linalg.inv(scores.T @ (mean[:, None] * design))
    sandwich = (bread @ scores.T @ (count[:, None] * scores) @ bread.T)[:n_terms, :n_terms]
    fitted = fit(rows, basis=terms())
    np.testing.assert_allclose(fitted.estimates["estimate"], best[:n_terms], atol=1e-6)
    np.testing.assert_allclose(fitted.estimates["se_couples"] ** 2, sandwich.diagonal(), rtol=1e-4)
    np.testing.assert_allclose(fitted.covariance, sandwich, rtol=1e-4)


@pytest.mark.parametrize(
    ("size", "singles"), [((4, 3), True), ((4, 3), False), ((16, 15), True), ((16, 15), False)]
)
def test_the_test_against_the_free_surplus_is_the_least_pearsons_chi_squared(size, singles):
    rows = drawn(expected(BETA | {"basis.gap": -0.03}, 1, *size, people=2e4))
    fitted = fit(rows := rows if singles else couples(rows), basis=terms(*size))
    mean, test = predict(fitted)["count"].to_numpy(), fitted.basis_test()
    design, residual = poisson_design(rows, terms(*size), singles)[0], (rows["count"] - mean) / np.sqrt(mean)
    assert test.statistic == pytest.approx(
        np.linalg.lstsq(design * np.sqrt(mean)[:, None], residual)[1][0], rel=1e-5
    )
    assert test.df == (np.prod(size) - 3 if singles else np.prod(np.subtract(size, 1)) - 2)
    assert fit(rows, basis=terms(*size).drop(columns="same")).basis_test().p_value < 1e-4


def test_a_term_for_every_pair_is_the_free_surplus():
    rows = drawn(expected(BETA | OTHERS | PHI, regions=4, people=2e4))
    basis = terms()[["man", "woman"]].join(pd.DataFrame(np.eye(12)))
    full, free = fit(rows, basis=basis, specification=3), fit(rows, specification=3)
    np.testing.assert_allclose(full.estimates, free.estimates, rtol=1e-3, atol=1e-5)
    with pytest.raises(ReplError, match="leaves no restriction"):
        full.basis_test()


def test_the_terms_units_do_not_matter_and_an_empty_cell_stays_open():
    rows = drawn(expected()).query("not (man == 'm3' and woman in ('w0', 'single'))")
    plain, scaled = (
        fit(rows, basis=basis) for basis in (terms(), terms().assign(gap=1e6 * terms()["gap"] + 1e9))
    )
    np.testing.assert_allclose(scaled.estimates.iloc[1] * 1e6, plain.estimates.iloc[1], rtol=1e-5)
    assert predict(plain).query("man == 'm3' and woman == 'w0'")["count"].item() > 0


def test_a_term_that_only_empty_cells_have_has_no_estimate():
    rows = drawn(expected()).query("not (man == 'm3' and woman == 'w0')")
    assert "surplus.m3.w0" in fit(rows, basis=terms().eval("never = gap > 4")).reason


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda basis: basis.assign(twice=2 * basis["gap"] - 1), "term twice is a combination"),
        (lambda basis: basis.assign(none=0), "term none is always 0"),
        (lambda basis: basis[1:], "no row for m0 with w0"),
        (lambda basis: pd.concat([basis, basis[:1]]), "row 13: repeats a pair"),
        (
            lambda basis: basis.assign(gap=basis["gap"].mask(basis.index == 4)),
            "gap, row 5: the cell is empty",
        ),
        (lambda basis: basis.assign(loglik=1), "may not be called loglik"),
        (lambda basis: basis.assign(kind="a"), "column kind, row 1"),
        (lambda basis: basis[["man", "woman"]], "has no terms"),
    ],
)
def test_a_bad_basis_is_named(change, message):
    with pytest.raises(InputError, match=message):
        fit(expected(), basis=change(terms()))


def test_couples_alone_give_interactions_and_say_what_they_cannot():
    rows = couples(expected(BETA | OTHERS, regions=4))
    with pytest.warns(DataWarning, match="only interactions"):
        free = fit(rows)
    with pytest.warns(DataWarning, match="left out: constant"):
        linear = fit(rows, basis=terms())
    assert linear.estimates["estimate"].to_dict() == pytest.approx({"basis.gap": -0.8, "basis.same": 0.7})
    surplus = (terms().iloc[:, 2:].to_numpy(float) @ list(BETA.values())).reshape(4, 3)
    np.testing.assert_allclose(
        free.surplus, surplus - surplus[:1] - surplus[:, :1] + surplus[0, 0], atol=1e-6
    )
    np.testing.assert_allclose(predict(free)["count"], rows["count"], rtol=1e-6)
    with pytest.raises(InputError, match="needs singles"):
        fit(rows, specification=2)
    with pytest.raises(InputError, match="as many as women in r0"):
        predict(free, free.supplies[1:])


@pytest.mark.parametrize("size", [(4, 3), (16, 15)])
def test_couples_alone_have_the_error_of_a_log_odds_ratio(size):
    rows = couples(drawn(expected(BETA | {"basis.gap": 0}, 1, *size)))
    cells = rows.query("man in ('m0', 'm2') and woman in ('w0', 'w1')")["count"]
    found = fit(rows).estimates
    assert found.loc["surplus.m2.w1", "se_couples"] == pytest.approx(2 * np.sqrt((1 / cells).sum()))
    assert found.loc["surplus.m2.w0"].tolist() == [0, 0, 0]


@pytest.mark.slow
def test_errors_of_estimates_utilities_and_predictions_equal_the_jackknife_of_weighted_households():
    values = BETA | PHI | {"outside.men.m0": -1, "region.r1": 0.4}
    rows, basis = drawn(expected(values, 3, 2, 2, people=1e5)), terms(2, 2).drop(columns="same")
    rows["weight"] = np.random.default_rng(1).uniform(1, 4, len(rows))
    rows["count"] /= rows["weight"]
    fitted = fit(rows, basis=basis, specification=3)
    supplies = fitted.supplies.assign(count=np.arange(100, 1300, 100))

    def outcomes(fitted, **level):
        return (
            fitted.estimates,
            fitted.utilities(supplies, **level),
            predict(fitted, supplies, **level),
        )

    def stacked(change):
        refitted = fit(rows.assign(count=rows["count"] + change), basis=basis, specification=3)
        return pd.concat([part.select_dtypes("number").iloc[:, 0] for part in outcomes(refitted)]).to_numpy()

    base, steps = stacked(0), np.diag(1e-4 * rows["count"])
    variance = sum((stacked(step) - base) ** 2 / (1e-4 * step.max()) for step in steps)
    errors = pd.concat([part["se_couples"] for part in outcomes(fitted, level=0.95)])
    np.testing.assert_allclose(errors, np.sqrt(variance), rtol=0.02)


def test_utilities_intervals_and_wald_tests_have_their_closed_forms():
    rows = pd.DataFrame(
        {"man": ["a", "a", "single"], "woman": ["x", "single", "x"], "count": [300, 100, 200]}
    )
    fitted = fit(rows)
    assert fitted.utilities()["utility"].tolist() == pytest.approx(np.log([4, 2.5]))
    count, se, low, high = predict(fitted, level=0.9).iloc[0, 3:]
    assert [np.log(high / count), np.log(count / low)] == pytest.approx([1.644854 * se / count] * 2)
    estimate, _, se = fitted.estimates.iloc[0]
    test = fitted.wald({"surplus.a.x": 2}, equals=2 * (estimate - 1.959964 * se))
    assert (test.df, test.p_value) == (1, pytest.approx(0.05))
    with pytest.raises(ReplError, match="follows from the others"):
        fitted.wald("surplus.a.x", {"surplus.a.x": 3})


def test_a_joint_wald_test_inverts_the_covariance():
    fitted, keys = fit(drawn(expected()), basis=terms()), ["basis.gap", "basis.same"]
    gap = fitted.estimates.loc[keys, "estimate"] - [-0.8, 0.7]
    statistic = gap @ np.linalg.solve(fitted.covariance.loc[keys, keys], gap)
    assert fitted.wald(*keys, equals=[-0.8, 0.7]).statistic == pytest.approx(statistic)


@pytest.mark.slow
def test_weighted_intervals_cover_and_the_basis_test_has_its_size():
    truth, rng, covered, rejected = BETA | OTHERS, np.random.default_rng(0), [], []
    population = expected(truth, regions=4)
    mean_weight = np.where(population["man"] == "m0", 3, 1)  # so that the weights matter
    for _ in range(300):
        at = np.arange(len(population)).repeat(rng.poisson(population["count"] / mean_weight))
        rows = population.iloc[at, :3].assign(weight=mean_weight[at] * rng.lognormal(0, 0.7, len(at)))
        found = (fitted := fit(rows, basis=terms(), specification=2)).estimates
        covered.append((found["estimate"] - pd.Series(truth)).abs() < 1.96 * found["se_couples"])
        rejected.append(fitted.basis_test().p_value < 0.05)
    assert np.mean(covered) == pytest.approx(0.95, abs=0.02)
    assert np.mean(rejected) == pytest.approx(0.05, abs=0.04)


@settings(max_examples=8, deadline=None)
@given(
    st.tuples(*[st.integers(1, 4)] * 3),
    st.floats(0.5, 50),
    st.booleans(),
    st.booleans(),
    st.integers(0, 9999),
)
def test_any_sparse_table_gives_finite_results_or_a_reason(size, mean, singles, linear, seed):
    rng, rows = np.random.default_rng(seed), expected(BETA | {"outside.men.m0": 0}, *size)
    rows = rows if singles else couples(rows)
    rows = rows.assign(count=rng.poisson(mean * rng.exponential(size=len(rows))))
    with contextlib.suppress(ReplError):
        fitted = fit(
            rows, basis=terms(*size[1:]) if linear else None, specification=min(size[0], 1 + 2 * singles)
        )
        assert np.isfinite(fitted.estimates).all(axis=None)
        assert np.isfinite(predict(fitted, level=0.9).iloc[:, 3:5]).all(axis=None)
        assert 0 <= fitted.basis_test().p_value <= 1
