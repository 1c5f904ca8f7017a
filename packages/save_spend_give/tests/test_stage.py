"""The compiled game of a step, against a plain one that finds gifts and consumption by bisection."""

import itertools
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from repl_save_spend_give.model.scheme import backward
from repl_save_spend_give.model.scheme.chain import make_chain
from repl_save_spend_give.model.scheme.records import SOLD
from repl_save_spend_give.model.scheme.step import play_step
from repl_save_spend_give.settings import GameSettings


def root(falling, low, high):
    for _ in range(70):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > 0 else (low, middle)
    return low


class PlainNode:
    def __init__(self, chain, ahead, state):
        self.game, self.a, (house, e, self.s, f, self.i, self.j) = chain.settings, chain.grid.nodes, state
        self.h, self.ahead = chain.economy.houses[house], ahead[:, house, e, self.s, f]
        self.pension, self.earnings = chain.economy.pensions[e], chain.economy.earnings[0, f]
        self.wealth = self.a[[self.i, self.j]]
        self.wishes = (
            self.wish(0, self.ahead[0, :, self.j], self.i),
            self.wish(1, self.ahead[1, self.i], self.j),
        )

    def u(self, who, c):
        g = self.game
        if who == 0 and self.h:
            c = (c / g.xi) ** g.xi * (g.own_premium * (g.r + g.upkeep) * self.h / (1 - g.xi)) ** (1 - g.xi)
        return c ** (1 - g.gamma) / (1 - g.gamma)

    def slope(self, who, c):
        return self.u(who, complex(c, 1e-20)).imag / 1e-20 if c > 0 else np.inf

    def wish(self, who, values, at):
        up, down = min(at + 1, len(values) - 1), max(at - 1, 0)
        slope = (values[up] - values[down]) / (self.a[up] - self.a[down])
        return root(lambda c: self.slope(who, c) - slope, 0, 200 + self.a[at])

    def gift(self, donor, cash):
        alpha, to = (self.game.alpha_parent, self.game.alpha_kid)[donor], 1 - donor
        if self.wealth[to] > 0 or alpha == 0 or cash[to] >= self.wishes[to]:
            return 0

        def worth(g):
            return alpha * self.slope(to, cash[to] + g) - self.slope(
                donor, min(self.wishes[donor], cash[donor] - g)
            )

        return root(worth, 0, self.wishes[to] - cash[to])

    def cash(self, care, q):
        g = self.game
        parent = self.pension - g.upkeep * self.h - q - g.care_price * self.s * (1 - care)
        return np.array([parent, self.earnings * (1 - g.care_time * care) + q]) + self.wealth * (
            g.r + g.steps_per_year
        )

    def outcome(self, care, q, medicaid=False):
        """The two values and the two next wealths."""
        g, cash = self.game, self.cash(care, q)
        given = 0 if medicaid else self.gift(0, cash) or -self.gift(1, cash)
        cash += [-given, given]
        spent = np.minimum(cash, self.wishes)
        if medicaid:
            cash[0] = spent[0] = g.medicaid_floor
        after, up, uk = (cash - spent) / g.steps_per_year, self.u(0, spent[0]), self.u(1, spent[1])
        ahead = [
            np.interp(after[0], self.a, [np.interp(after[1], self.a, row) for row in c]) for c in self.ahead
        ]
        return np.array([up + g.alpha_parent * uk, uk + g.alpha_kid * up]) / g.steps_per_year + ahead, after

    def play(self, renting):
        """The values of disagreement, and the outcome, whose next wealths are None after a sale."""
        g, cash, sells = self.game, self.cash(0, 0)[0], False
        if not self.h or cash >= 1:
            best = self.outcome(0, 0, medicaid=self.s and not self.h and cash < g.medicaid_floor)
        if self.h:
            sale = np.array(
                [np.interp(self.wealth[0] + self.h, self.a, values[:, self.j]) for values in renting]
            )
            if sells := cash < 1 or sale[0] > best[0][0]:
                best = sale, None
        menu = [0, *(sign * g.transfer_step * k for k in range(1, g.payments + 1) for sign in (1, -1))]
        proposals = [(0, q) for q in menu if sells and q < 0] + [
            (1, q) for q in menu if self.s and (self.h or q >= 0)
        ]
        fallback, top = best[0], 0
        for proposal in (p for p in proposals if self.cash(*p).min() >= 1):
            gains = (outcome := self.outcome(*proposal))[0] - fallback
            protocol = g.bargain_owner if self.h else g.bargain_renter
            score = {"parent": gains[0], "kid": gains[1], "nash": gains.prod()}[protocol]
            if gains.min() > 1e-12 and score > (1 + 1e-6) * top:
                best, top = outcome, score
        return fallback, best


@pytest.mark.parametrize(
    "overrides",
    [
        {},
        {
            "gamma": 2.7,
            "alpha_parent": 0.9,
            "alpha_kid": 0.6,
            "bargain_owner": "kid",
            "bargain_renter": "parent",
        },
    ],
)
def test_each_node_is_the_plain_games_and_every_agreement_beats_disagreement(small, overrides):
    chain = make_chain(small(wealth_points=7, wealth_max=900, houses="120", transfer_step=10, **overrides))
    sweep, policy = backward._Sweep(chain, True), backward._room_for_policies(chain, chain.settings.steps)
    values, _ = sweep.run(
        -15 / (chain.economy.pensions[:, None] + chain.grid.nodes / 15) ** (chain.settings.gamma - 1), policy
    )
    ahead = sweep._work.ahead.reshape(2, *chain.shape)
    choice, parent, kid = (part[0].reshape(chain.shape) for part in policy[:3])
    assert (choice > 3).any() and (choice == SOLD).any()
    for state in itertools.product(*map(range, chain.shape)):
        fallback, (expected, after) = PlainNode(chain, ahead, state).play(values[:, 0, *state[1:4]])
        assert values[:, *state] == pytest.approx(expected, rel=1e-10)
        assert (choice[state] == SOLD) == (after is None)
        if after is not None:
            assert [parent[state], kid[state]] == pytest.approx(after, abs=1e-8)
        if choice[state] > 3:
            assert (values[:, *state] > fallback).all()


PROTOCOLS = st.sampled_from(["nash", "parent", "kid"])


@settings(max_examples=25)
@given(
    st.builds(
        GameSettings,
        gamma=st.sampled_from([1.5, 2.0, 3.0]),
        alpha_parent=st.sampled_from([0, 0.28, 1]),
        alpha_kid=st.sampled_from([0, 0.02, 0.8]),
        replacement=st.sampled_from([0.03, 0.68]),
        care_price=st.sampled_from([10, 50]),
        care_time=st.sampled_from([0.2, 0.75, 1.5]),
        medicaid_floor=st.sampled_from([0.5, 4, 70]),
        bargain_owner=PROTOCOLS,
        bargain_renter=PROTOCOLS,
        informal_care=st.booleans(),
        houses=st.sampled_from([(150,), (40, 900)]),
        transfer_step=st.sampled_from([1, 7]),
        wealth_points=st.sampled_from([3, 10, 27]),
        wealth_max=st.sampled_from([300, 3000]),
        steps_per_year=st.sampled_from([1, 3]),
        ability_points=st.just(1),
        generations=st.just(1),
    )
)
def test_playing_many_nodes_at_once_changes_nothing(game):
    """Both ways start each step from the same continuation values."""
    chain = make_chain(game)
    singly = backward._room_for_policies(chain, game.steps)

    def play_both_ways(economy, menu, grid, sale, work, policy, step, _):
        apart = work._replace(waiting=np.arange(chain.nodes))
        play_step(economy, menu, grid, sale, apart, singly, step, False)
        expected = work.values.copy()
        play_step(economy, menu, grid, sale, work, policy, step, True)
        np.testing.assert_allclose(work.values, expected, rtol=1e-12)

    with mock.patch.object(backward, "play_step", play_both_ways):
        at_once = backward.solve_values(chain).policy
    np.testing.assert_array_equal(at_once.choice, singly.choice)
    kept = singly.choice != SOLD
    for one, other in zip(at_once[1:3], singly[1:3], strict=True):
        np.testing.assert_allclose(one[kept], other[kept], atol=1e-9)
    np.testing.assert_allclose(at_once.gifts, singly.gifts, atol=1e-9)
