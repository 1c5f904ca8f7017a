"""The pieces of the economy and of the chain, against what the mathematics guarantees."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from repl_save_spend_give.model.economics import preferences, risks
from repl_save_spend_give.model.economics.bargaining import make_menu
from repl_save_spend_give.model.economics.gifts import gift, support
from repl_save_spend_give.model.scheme.grid import locate, lottery_matrix, make_grid, return_noise
from repl_save_spend_give.model.summaries import smoothed_distribution
from repl_save_spend_give.settings import GameSettings

GRID = make_grid(GameSettings().wealth_nodes)


def marginal(u, c):
    return u.scale * u.power * c ** (u.power - 1)


def wish_at(u, c):
    return preferences.wish(u, c, marginal(u, c))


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
    level = support(alpha, wish_at(donor, donor_wish), wish_at(recipient, wished), recipient).consumption
    amounts = np.linspace(0, max(min(wished - cash, donor_cash - 1e-3), 0), 40_001)
    spent = np.minimum(donor_cash - amounts, donor_wish)
    payoff = donor.scale * spent**donor.power + marginal(donor, donor_wish) * (donor_cash - amounts - spent)
    payoff += alpha * recipient.scale * (cash + amounts) ** recipient.power
    found = gift(alpha, level, donor_wish, (donor_cash, cash), (donor, recipient))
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
    assert weights @ GRID.nodes == pytest.approx(np.clip(amount, 0, 3000))
    assert weights[below : below + 2] == pytest.approx([1 - up, up])


def test_return_noise_has_the_brownian_mean_and_variance():
    moves, a = return_noise(GRID, 0.002), GRID.nodes
    assert moves @ a == pytest.approx(a)
    assert (moves @ a**2 - a**2)[1:-1] == pytest.approx(0.002 * a[1:-1] ** 2)


def test_the_menu_is_in_the_order_that_settles_ties():
    menu = make_menu(GameSettings(transfer_step=0.1, transfer_max=0.3))
    assert menu.payment[2:] == pytest.approx([-0.1, -0.2, -0.3, 0, 0.1, -0.1, 0.2, -0.2, 0.3, -0.3])
    assert menu.informal[2:].tolist() == [False] * 3 + [True] * 7


def test_a_smoothed_percentile_averages_the_quantile_function():
    found = smoothed_distribution(np.array([10.0, 0.0]), np.array([0.52, 0.48]))
    assert found == pytest.approx(
        {"p10": 0, "p25": 0, "p50": 7, "p75": 10, "p90": 10, "p95": 10, "mean": 5.2}
    )
