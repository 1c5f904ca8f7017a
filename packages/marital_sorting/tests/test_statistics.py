"""Shares, the homogamy index and the reduced forms, against hand calculations and a second method."""

import numpy as np
import pytest
from scipy import optimize, stats

from repl_marital_sorting.model import homogamy
from repl_marital_sorting.model.education import project_high_share
from repl_marital_sorting.model.market import Counts
from repl_marital_sorting.model.reduced_form import (
    Cells,
    NoEstimate,
    first_stage_in_levels,
    instrumented_probit,
    probit,
)
from repl_marital_sorting.model.sorting import intra_ethnic


def test_the_authors_share_divides_by_the_other_sex():
    couples = np.zeros((6, 6))
    couples[2, 3], couples[2, 0], couples[1, 3] = 6, 4, 2  # Black men: 6 of 10. Black women: 6 of 8.
    shares = intra_ethnic(Counts(couples, couples, np.zeros(12), np.zeros(12)))
    assert shares.by_ethnicity[:, 1].tolist() == [0.6, 0.75]
    assert shares.original[:, 1].tolist() == [0.75, 0.6]
    assert np.isnan(shares.by_ethnicity[:, 2]).all()


def test_the_index_is_a_log_odds_ratio_with_its_textbook_error():
    people = np.zeros((1, 1, 6, 7), int)
    people[0, 0, :2, :2], people[0, 0, 0, 6] = [[900, 300], [200, 800]], 500
    assert homogamy.group_indices(people)[0, 0] == pytest.approx([0, 0, 0, np.log(12)])
    error = homogamy.group_index_errors(people, 4000, np.random.default_rng(0))[0, 0, 3]
    assert error == pytest.approx(np.sqrt(1 / 900 + 1 / 300 + 1 / 200 + 1 / 800), rel=0.04)


def test_slopes_use_the_regions_where_the_index_is_positive():
    people = np.random.default_rng(0).poisson(5 + 4 * np.eye(6, 7), (11, 2, 6, 7))
    supplies, usable = homogamy.supply_shares(people), np.arange(11) != 6
    index = homogamy.sorting_index(people[:, 1].astype(float), ((0, 4),))[:, 0]
    used = usable & (index > 0)
    assert 2 < used.sum() < 10
    slope = homogamy.supply_slopes(people, supplies, usable)[1, 1, 7]
    assert slope == pytest.approx(np.polyfit(supplies[used, 7], index[used], 1)[0])


@pytest.fixture(scope="module")
def cells():
    rng = np.random.default_rng(0)
    z = rng.uniform(1, 9, 11)
    x = 0.3 * np.log(z) + rng.normal(0, 0.2, 11)
    yes = rng.binomial(200, stats.norm.cdf(x + rng.normal(0, 0.2, 11)))
    return Cells(np.repeat([1, 0], 11), np.tile(x, 2), np.tile(z, 2), np.append(yes, 200 - yes).astype(float))


def numerical_maximum(cells, contributions, start):
    """The maximum of a likelihood and its sandwich standard errors, by finite differences alone."""
    best = optimize.minimize(
        lambda p: -cells.mean(contributions(p)), start, method="BFGS", jac="3-point", tol=1e-10
    ).x
    steps = 1e-4 * np.eye(len(best))

    def scores(p):
        return np.column_stack([(contributions(p + h) - contributions(p - h)) / 2e-4 for h in steps])

    bread = np.linalg.inv([cells.people @ (scores(best + h) - scores(best - h)) / 2e-4 for h in steps])
    n = cells.people.sum()
    return best, np.sqrt(np.diag(bread @ cells.cross(scores(best), scores(best)) @ bread) * n / (n - 1))


def test_probit_equals_a_numerical_maximum(cells):
    best, se = numerical_maximum(
        cells, lambda p: stats.norm.logcdf((2 * cells.y - 1) * (p[0] + p[1] * cells.x)), [0, 0]
    )
    assert [probit(cells)[key] for key in ("coef", "coef.se")] == pytest.approx([best[1], se[1]], rel=1e-4)


def test_two_steps_equal_the_full_six_parameter_likelihood(cells):
    def contributions(p):
        v, sigma, rho = cells.x - p[2] - p[3] * np.log(cells.z), np.exp(p[4]), np.tanh(p[5])
        index = (p[0] + p[1] * cells.x + rho * v / sigma) / np.sqrt(1 - rho**2)
        return stats.norm.logcdf((2 * cells.y - 1) * index) + stats.norm.logpdf(v, scale=sigma)

    (best, se), found = (
        numerical_maximum(cells, contributions, [0, 0, 0, 0, -1, 0]),
        instrumented_probit(cells),
    )
    assert [found[key] for key in ("coef", "coef.se", "first_stage")] == pytest.approx(
        [best[1], se[1], best[3]], rel=1e-4
    )


def test_least_squares_on_cells_equals_that_on_people(cells):
    line = stats.linregress(*(np.repeat(values, cells.people.astype(int)) for values in (cells.z, cells.x)))
    assert list(first_stage_in_levels(cells).values()) == pytest.approx(
        [line.slope, line.stderr, line.rvalue**2]
    )


@pytest.mark.parametrize(
    ("y", "x", "cause"), [([0, 0, 1], [1, 2, 2], "perfectly"), ([0, 1, 1], [1, 1, 1], "few regions")]
)
def test_a_probit_without_a_maximum_says_so(y, x, cause):
    with pytest.raises(NoEstimate, match=cause):
        probit(Cells(np.array(y), np.array(x, float), np.ones(3), np.full(3, 5.0)))


def test_the_trend_in_qualifications_is_extended_only_to_groups_in_the_sample():
    rng = np.random.default_rng(0)
    cohort, group = rng.integers(65, 90, 500), rng.integers(0, 2, (500, 3))
    trend, shares = project_high_share(0.01 * cohort - 0.4 + 0.1 * group[:, 1], cohort, group, 3)
    assert [trend, *shares[1, :, 1]] == pytest.approx([0.01, 0.6, 0.7])
    assert np.isnan(shares[2]).all() and np.isnan(shares[..., 2]).all()
