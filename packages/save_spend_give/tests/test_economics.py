"""The pieces of the economy and of the chain, against what the mathematics guarantees."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from repl_save_spend_give.model.economics import preferences, risks
from repl_save_spend_give.model.economics.bargaining import agreed_rise
from repl_save_spend_give.model.economics.budget import spending_down
from repl_save_spend_give.model.economics.gifts import gift
from repl_save_spend_give.model.scheme.chain import make_chain
from repl_save_spend_give.model.scheme.grid import (
    curvature_matrix,
    interpolate,
    locate,
    lottery,
    lottery_matrix,
    quadratic_matrix,
    sharpen,
)
from repl_save_spend_give.model.summaries import smoothed_distribution
from repl_save_spend_give.settings import GameSettings

GRID = make_chain(GameSettings()).grid


def marginal(u, c):
    return u.scale * u.power * c ** (u.power - 1)


@given(st.floats(1.1, 5), st.floats(0.1, 0.9), st.floats(1, 100))
def test_an_owner_with_the_renters_best_bundle_has_the_renters_utility(gamma, xi, spending):
    owner = preferences.owner_utility(gamma, xi, (1 - xi) * spending)
    assert preferences.utility(owner, xi * spending) == pytest.approx(spending ** (1 - gamma) / (1 - gamma))
    assert preferences.consumption_at(owner, marginal(owner, spending)) == pytest.approx(spending)


@given(
    st.floats(0.01, 2), st.floats(2, 150), st.floats(1, 60), st.floats(5, 90), st.floats(5, 90), st.booleans()
)
def test_a_gift_maximises_the_donors_payoff(alpha, donor_cash, cash, donor_wish, wished, owner_gives):
    """The donor's unspent cash is worth u′(c*), and the recipient is given nothing to save."""
    pair = preferences.owner_utility(2.5, 0.6, 8.0), preferences.renter_utility(2.5)
    donor, recipient = pair if owner_gives else pair[::-1]
    amounts = np.linspace(0, max(min(wished - cash, donor_cash - 1e-3), 0), 40_001)
    spent = np.minimum(donor_cash - amounts, donor_wish)
    payoff = donor.scale * spent**donor.power + marginal(donor, donor_wish) * (donor_cash - amounts - spent)
    payoff += alpha * recipient.scale * (cash + amounts) ** recipient.power
    found = gift(alpha, (donor_wish, wished), (donor_cash, cash), (donor, recipient))
    assert found == pytest.approx(amounts[payoff.argmax()], abs=0.01)


@given(st.integers(2, 9), st.floats(-1, 1))
def test_ability_keeps_its_law_and_has_the_stated_correlation(n, correlation):
    game = GameSettings(ability_points=n)
    moves, shares, logs = (
        risks.rouwenhorst(n, correlation),
        risks.ability_shares(game),
        np.log(risks.abilities(game)),
    )
    assert shares @ moves == pytest.approx(shares)
    assert moves @ logs == pytest.approx(correlation * logs)
    assert shares @ logs**2 == pytest.approx(game.ability_sd**2)


@given(st.floats(-100, 4000), st.integers(0, 20))
def test_the_lottery_keeps_the_mean_of_the_clipped_amount(amount, near):
    weights = lottery_matrix(GRID, np.array(amount))
    below, up = locate(GRID, amount, near)
    assert weights.min() >= 0 and weights.sum() == pytest.approx(1)
    assert weights @ GRID.nodes == pytest.approx(np.clip(amount, 0, 2000))
    assert weights[below : below + 2] == pytest.approx([1 - up, up])


def test_the_curvature_and_the_quadratic_weights_are_exact_for_a_parabola():
    a, amounts = GRID.nodes, np.array([0.3, 17.0, 555.0, 1990.0])
    assert (curvature_matrix(GRID) @ (3 * a**2 - a))[1:-1] == pytest.approx(3)
    assert quadratic_matrix(GRID, amounts) @ (a**2 + a) == pytest.approx(amounts**2 + amounts)


def test_interpolation_is_of_third_order_and_does_not_overshoot_a_jump():
    amounts, errors = np.linspace(20, 1000, 997), []
    for n in (25, 49):
        grid = make_chain(GameSettings(wealth_points=n)).grid
        found = interpolate(grid, 1 / (grid.nodes + 300), lottery(grid, amounts))
        errors.append(np.abs(found - 1 / (amounts + 300)).max())
    assert errors[1] < errors[0] / 7
    jump = interpolate(GRID, 1.0 * (GRID.nodes > 150), lottery(GRID, amounts))
    assert (np.diff(jump) >= 0).all() and (jump.min(), jump.max()) == (0, 1)


@given(st.integers(0, 1000), st.sampled_from([0.0, 0.6]))
def test_sharpening_keeps_mass_and_mean_and_takes_back_the_variance(seed, empty):
    random, a = np.random.default_rng(seed), GRID.nodes
    before = random.uniform(1, 2, (len(a), 1)) * (random.random((len(a), 1)) >= empty)
    variance = np.append(0.1 * random.random(len(a) - 1) * GRID.gaps**2, 0)[:, None]
    mass, added = before.copy(), variance.sum()
    sharpen(GRID, mass, variance, np.empty_like(mass))
    change = (mass - before)[:, 0]
    assert mass.min() > -1e-12 and [change.sum(), change @ a] == pytest.approx([0, 0], abs=1e-9)
    assert -added * (1 + 1e-9) <= change @ a**2 <= (1e-6 if empty else -added * (1 - 1e-9))


@given(st.floats(0.5, 3), st.floats(0.5, 3), st.floats(0.1, 2), st.floats(0.1, 2))
def test_the_agreed_payment_maximises_the_nash_product(hers, his, loss, win):
    rises = np.linspace(-his / win, hers / loss, 20_001)
    best = rises[((hers - loss * rises) * (his + win * rises)).argmax()]
    assert agreed_rise(0.5, (hers, his), (-loss, win)) == pytest.approx(best, abs=0.01)
    assert [agreed_rise(power, (hers, his), (-loss, win)) for power in (1.0, 0.0)] == pytest.approx(
        rises[[0, -1]]
    )


def test_wealth_is_spent_down_to_medicaid_at_the_best_pace():
    """With γ = 2 that is the floor plus the root of floor·(floor − income)."""
    assert spending_down(preferences.renter_utility(2.0), -23.0, 4.0) == pytest.approx(4 + (4 * 27) ** 0.5)


def test_a_smoothed_percentile_averages_the_quantile_function():
    found = smoothed_distribution(np.array([10.0, 0.0]), np.array([0.52, 0.48]))
    assert found == pytest.approx(
        {"p10": 0, "p25": 0, "p50": 7, "p75": 10, "p90": 10, "p95": 10, "mean": 5.2}
    )
