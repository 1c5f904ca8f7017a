"""The loops of one backward step: over families and their nodes, and over kids whose parent has died."""

import numpy as np

from repl_save_spend_give.model.compiled import formula, loop
from repl_save_spend_give.model.economics.preferences import Utility
from repl_save_spend_give.model.scheme.grid import Grid, bend
from repl_save_spend_give.model.scheme.records import Economy, family_of
from repl_save_spend_give.model.scheme.saving import POINT, Clock, choose, make_rule, next_wealth, worth
from repl_save_spend_give.model.scheme.stage import KID_BEND, PARENT_BEND, VALUE, Node, Stage, play

Room = tuple[np.ndarray, np.ndarray]


def room_for_families(n: int) -> Room:
    """A stage's `ahead` and `rules`."""
    return np.zeros((n, n, 2, 3)), np.zeros((2, n, 2 * n), POINT)


@loop
def play_house(
    economy: Economy,
    grid: Grid,
    clock: Clock,
    step: int,
    house: int,
    values: np.ndarray,
    sale: np.ndarray,
    decisions: np.ndarray,
    room: Room,
) -> None:
    """Replace the continuation `values` of those with one house by the values of this step.

    `values` and `sale` are (player, kind, her wealth, his), where a kind is (her ability, disabled, his).
    `decisions` lacks the first axis. It holds those of the next step, from which the bargaining starts.
    """
    levels, n = len(economy.pensions), len(grid.nodes)
    for kind in range(len(decisions)):
        family = family_of(economy, step, house, kind // (2 * levels), kind // levels % 2, kind % levels)
        stage = Stage(family, grid, clock, economy.transfer_step, room[0], room[1])
        _prepare(stage, values[0, kind], values[1, kind])
        for i in range(n):
            for j in range(n):
                made, selling = decisions[kind, i, j], (sale[0, kind, i, j], sale[1, kind, i, j])
                made.choice, outcome = play(stage, Node(i, j), selling, float(made.payment + made.gift))
                values[0, kind, i, j], values[1, kind, i, j] = outcome.value_parent, outcome.value_kid
                made.next_parent, made.next_kid = outcome.next_parent, outcome.next_kid
                made.consumption, made.kid_consumption = outcome.consumption, outcome.kid_consumption
                made.payment, made.gift = outcome.payment, outcome.gift


@formula
def _prepare(stage: Stage, parent: np.ndarray, kid: np.ndarray) -> None:
    """Each saves in view of the other's present wealth."""
    grid, clock, ahead = stage.grid, stage.clock, stage.ahead
    for i in range(len(parent)):
        for j in range(len(parent)):
            ahead[i, j, 0, VALUE], ahead[i, j, 1, VALUE] = parent[i, j], kid[i, j]
    for at in range(len(parent)):
        for who in range(2):
            along_hers, along_his = ahead[:, at, who], ahead[at, :, who]
            bend(grid, along_hers[:, VALUE], along_hers[:, PARENT_BEND])
            bend(grid, along_his[:, VALUE], along_his[:, KID_BEND])
            own, u = (along_his, stage.family.kid) if who else (along_hers, stage.family.parent)
            make_rule(grid, clock, u, own[:, VALUE], own[:, PARENT_BEND + who], stage.rules[who, at])


@loop
def decide_alone(
    u: Utility,
    earnings: np.ndarray,
    grid: Grid,
    clock: Clock,
    values: np.ndarray,
    saved: np.ndarray,
    rule: np.ndarray,
) -> None:
    """Replace the continuation `values` by this step's, and write next wealth, by (ability, wealth)."""
    for f in range(len(values)):
        bend(grid, values[f], saved[f])
        make_rule(grid, clock, u, values[f], saved[f], rule)
        for j in range(len(grid.nodes)):
            plan = choose(rule, clock, u, earnings[f] + clock.growth / clock.dt * grid.nodes[j], j)
            values[f, j], saved[f, j] = worth(rule, clock, u, plan), next_wealth(grid, plan)
