"""One step of the game, against searches that try everything."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from repl_save_spend_give.model.economics.preferences import renter_utility
from repl_save_spend_give.model.scheme import backward
from repl_save_spend_give.model.scheme.chain import make_chain
from repl_save_spend_give.model.scheme.grid import interpolate, lottery, make_grid
from repl_save_spend_give.model.scheme.records import CARE_AND_HELD, DECISION, HELD, INFORMAL, NO_DEAL, SOLD
from repl_save_spend_give.model.scheme.saving import POINT, Clock
from repl_save_spend_give.model.scheme.step import decide_alone


@given(st.floats(0, 0.2), st.floats(30, 300), st.sampled_from([1.0, 0.25]))
def test_saving_is_the_global_optimum_where_the_future_has_a_jump(jump, place, dt):
    grid, clock = make_grid(np.linspace(0, 400, 81)), Clock(dt, 1.01)
    ahead = -225 / (grid.nodes + 400) + jump * (grid.nodes > place)
    values, saved = ahead[None].copy(), np.empty((1, 81))
    decide_alone(renter_utility(2.0), np.array([25.0]), grid, clock, values, saved, np.zeros(162, POINT))
    tried = np.linspace(0, 400, 8001)
    spent = 25 + 1.01 / dt * grid.nodes[:, None] - tried / (1.01 * dt)
    worth = np.where(spent > 0, -dt / np.abs(spent + 1e-99), -np.inf) + interpolate(
        grid, ahead, lottery(grid, tried)
    )
    assert values[0] == pytest.approx(worth.max(axis=1), rel=2e-4)


class PlainNode:
    """Where both have wealth: every saving on a fine grid, and every payment."""

    def __init__(self, chain, ahead, state, step):
        self.chain, self.game, (house, e, self.s, f, *self.at) = chain, chain.settings, state
        self.h, self.ahead = chain.economy.houses[house], ahead[:, house, e, self.s, f]
        self.incomes = np.array(
            [chain.economy.pensions[e] - self.game.upkeep * self.h, chain.economy.earnings[step, f]]
        )

    def u(self, who, c):
        g = self.game
        if who == 0 and self.h:
            c = (c / g.xi) ** g.xi * (g.own_premium * (g.r + g.upkeep) * self.h / (1 - g.xi)) ** (1 - g.xi)
        return c ** (1 - g.gamma) / (1 - g.gamma)

    def values(self, care, payment):
        g, grid, (dt, growth) = self.game, self.chain.grid, self.chain.clock
        costs = [g.care_price * self.s * (1 - care) + payment, g.care_time * care * self.incomes[1] - payment]
        cash, u, after = self.incomes - costs + growth / dt * grid.nodes[self.at], [], []
        for who, line in enumerate((self.ahead[0, :, self.at[1]], self.ahead[1, self.at[0]])):
            spent = np.geomspace(5, min(cash[who], 300), 2000)
            saved = dt * growth * (cash[who] - spent)
            best = (dt * self.u(who, spent) + interpolate(grid, line, lottery(grid, saved))).argmax()
            u.append(self.u(who, spent[best])), after.append(lottery(grid, np.array(saved[best])))
        later = interpolate(grid, interpolate(grid, self.ahead, after[0], axis=1), after[1])
        return dt * np.array([u[0] + g.alpha_parent * u[1], u[1] + g.alpha_kid * u[0]]) + later


def one_step(game, step=30):
    """The chain, and the continuation values, values and decisions of a step in mid-life."""
    chain, alone = make_chain(game), backward.solve_values(game.changed(generations=1)).turning_65
    later = backward.sweep(chain, alone, every_year=True).values[step // game.yearly_steps]
    values, made = later.copy(), np.zeros(chain.shape, DECISION)
    backward.play_step(chain, step, values, made)
    return chain, later, values, made


@pytest.mark.parametrize(("protocol", "power"), [("nash", 0.5), ("parent", 1), ("kid", 0)])
def test_a_renters_bargain_is_the_best_that_a_search_finds(small, protocol, power):
    game = small(wealth_points=21, houses="none", bargain_renter=protocol, ability_sd=0.4)
    chain, ahead, values, made = one_step(game)
    agreed = []
    for e, f, i, j in itertools.product((0, 1), (0, 1), (8, 11), (9, 12)):
        node = PlainNode(chain, ahead, state := (0, e, 1, f, i, j), 30)
        without = node.values(0, 0)
        gains = np.array([node.values(1, payment) for payment in range(0, 41, 2)]) - without
        gains = np.array([np.interp(np.linspace(0, 20, 801), range(21), gain) for gain in gains.T])
        scores = np.where(
            gains.min(axis=0) > 0, np.abs(gains[0]) ** power * np.abs(gains[1]) ** (1 - power), 0
        )
        agreed.append(scores.max() > 0)
        assert made["choice"][state] == (INFORMAL if agreed[-1] else NO_DEAL)
        assert values[:, *state] == pytest.approx(without + agreed[-1] * gains[:, scores.argmax()], rel=1e-3)
        assert made["payment"][state] == pytest.approx(agreed[-1] * scores.argmax() / 20, abs=2)
    assert any(agreed) and not all(agreed)


def test_an_owner_is_paid_just_enough_to_keep_her_house_and_he_gains_by_it(small):
    chain, _, values, made = one_step(small(wealth_points=17, houses="250", own_premium=0.9))
    sale = interpolate(chain.grid, values[:, 0], lottery(chain.grid, chain.grid.nodes + 250), axis=-2)
    gains, choice = values[:, 1] / np.abs(sale) - np.sign(sale), made["choice"][1]
    held = np.isin(choice, [HELD, CARE_AND_HELD])
    assert (
        gains[0].min() > -1e-9
        and gains[1, held].min() > -1e-9
        and not gains[:, choice == SOLD].round(9).any()
    )
    healthy = held[:, 0]
    assert healthy.sum() > 20 and (made["payment"][1, :, 0][healthy] < 0).all()
    assert np.median(gains[0, :, 0][healthy]) == pytest.approx(0, abs=1e-9)
