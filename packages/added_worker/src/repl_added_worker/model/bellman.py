"""One Bellman step, compiled.

V[j, k, i] is the value of a couple with wage indices j (his) and k (hers), 0 being no job, and wealth A_i:

    V(j, k, i) = max over A' of u(A_i + y(j, k) - A'/(1 + r)) + β E(j, k, A')

Anyone may quit, so next month a couple gets M(j, k) = max(V(j, k), V(j, 0), V(0, k), V(0, 0)). H, W and B are
the expectations of M after an offer to him, to her and to both, with f the chance of each offer and F that of
a lower one. They are running sums, so one pass down j and k forms E, chooses A' (`saving.py`) and overwrites
V. The tests' `plain_model.py` states the same without the rearrangement.
"""

from typing import NamedTuple

import numpy as np

from repl_added_worker.model.compiling import compiled, inlined
from repl_added_worker.model.parameters import Spouse
from repl_added_worker.model.rows import Row, prefetch
from repl_added_worker.model.saving import (
    Saver,
    save_as_before,
    save_on_dense_grid,
    save_on_even_grid,
    utility,
)

HUSBAND, WIFE = 0, 1


class Problem(NamedTuple):
    """A type's problem. Arrays are by spouse and wage index."""

    husband: Spouse
    wife: Spouse
    joint_leisure: float
    joint_effort_cost: float
    has_effort: bool
    beta: float
    idle_index: int  # the job of a spouse who has none and gets no offer: 0, or 1 as the authors have it
    income: np.ndarray
    offer: np.ndarray  # f
    below: np.ndarray  # F


class Arrays(NamedTuple):
    """What a step fills in. Wealth is the last axis."""

    value: np.ndarray
    saving: np.ndarray
    threshold: np.ndarray
    effort: np.ndarray
    place: np.ndarray  # A' in nodes from the first, and ...
    utility: np.ndarray  # ... what is left to enjoy. Both are empty unless cheap steps follow
    alone: np.ndarray  # M when only this spouse works, by spouse and job
    no_offer: np.ndarray  # N, its expectation if the other gets no offer; index 0 has H(1, 0) or W(0, 1)
    his_offers: np.ndarray  # the sum over x >= j of f_h(x) M(x, k), by k
    rows: np.ndarray


@compiled
def first_guess(arrays: Arrays, income: np.ndarray, spare: np.ndarray, weight: float, gamma: float) -> None:
    """V = weight × u(spare_i + y(j, k)): the value of eating what one has, with no more income."""
    row, value = arrays.rows[0], arrays.value
    for j in range(len(value)):
        for k in range(len(value)):
            y = income[HUSBAND, j] + income[WIFE, k]
            for i in range(len(row.utility)):
                row.utility[i] = spare[i] + y
            utility(row, gamma)
            for i in range(len(row.utility)):
                value[j, k, i] = weight * row.utility[i]


@inlined
def chances(spouse: Spouse) -> tuple[float, float, float]:
    """o, n and θ: a worker keeps the job and has an offer, keeps it and has none, or is laid off."""
    kept = 1 - spouse.layoff_rate
    return kept * spouse.offer_rate_on_job, kept * (1 - spouse.offer_rate_on_job), spouse.layoff_rate


@compiled
def one_earner(value: np.ndarray, problem: Problem, m: int, alone: np.ndarray, no_offer: np.ndarray) -> None:
    """M and N for each job of spouse m while the other has none."""
    o, n, theta = chances(problem.husband if m == HUSBAND else problem.wife)
    lanes = value.shape[2]
    j_idle, k_idle = (0, problem.idle_index) if m == HUSBAND else (problem.idle_index, 0)
    for i in range(lanes):
        alone[0, i], no_offer[0, i] = value[0, 0, i], 0.0
    for x in range(len(value) - 1, 0, -1):
        j, k = (x, 0) if m == HUSBAND else (0, x)
        f, lower = problem.offer[m, x], problem.below[m, x]
        for i in range(lanes):
            alone[x, i] = max(value[j, k, i], value[0, 0, i])
        for i in range(lanes):
            no_offer[0, i] += f * max(alone[x, i], value[j + j_idle, k + k_idle, i], value[j_idle, k_idle, i])
        for i in range(lanes):
            no_offer[x, i] = (o * lower + n) * alone[x, i] + o * no_offer[0, i] + theta * value[0, 0, i]


@inlined
def _effort(gain: float, cost: float) -> float:
    return min(max(gain / cost, 0.0), 1.0) if cost != 0 else 0.0


@compiled
def _searcher(
    expected: np.ndarray, spouse: Spouse, no_offer: np.ndarray, effort: np.ndarray, tries: bool, beta: float
) -> None:
    """E when this spouse has no job and the other has. `expected` comes as Y, the value if an offer comes."""
    rate, cost = spouse.offer_rate, spouse.effort_cost
    for i in range(len(effort)):
        gain = expected[i] - no_offer[i]
        e = effort[i] = _effort(beta * (1 - rate) * gain, 2 * cost) if tries else 0.0
        expected[i] = no_offer[i] + (rate + (1 - rate) * e) * gain + (spouse.leisure - cost * e * e) / beta


@compiled
def _neither_works(
    expected: np.ndarray, problem: Problem, idle: np.ndarray, no_offer: np.ndarray, effort: np.ndarray
) -> None:
    """E(0, 0), with the two efforts chosen together. `expected` comes as B(1, 1), and `idle` is V(0, 0)."""
    him, her, beta, joint_cost = problem.husband, problem.wife, problem.beta, problem.joint_effort_cost
    for i in range(len(idle)):
        his_gain, her_gain = no_offer[HUSBAND, 0, i] - idle[i], no_offer[WIFE, 0, i] - idle[i]
        extra = expected[i] - idle[i] - his_gain - her_gain  # X
        e_h = e_w = 0.0
        if problem.has_effort:
            cross = joint_cost - beta * (1 - him.offer_rate) * (1 - her.offer_rate) * extra  # Q
            his = beta * (1 - him.offer_rate) * (his_gain + her.offer_rate * extra)
            hers = beta * (1 - her.offer_rate) * (her_gain + him.offer_rate * extra)
            determinant = 4 * him.effort_cost * her.effort_cost - cross * cross
            e_h = _effort(2 * her.effort_cost * his - cross * hers, determinant)
            e_w = _effort(2 * him.effort_cost * hers - cross * his, determinant)
        effort[HUSBAND, 0, i], effort[WIFE, 0, i] = e_h, e_w
        rate_h = him.offer_rate + (1 - him.offer_rate) * e_h
        rate_w = her.offer_rate + (1 - her.offer_rate) * e_w
        cost = him.effort_cost * e_h * e_h + her.effort_cost * e_w * e_w + joint_cost * e_h * e_w
        leisure = him.leisure + her.leisure + problem.joint_leisure
        offers = rate_h * his_gain + rate_w * her_gain + rate_h * rate_w * extra
        expected[i] = idle[i] + offers + (leisure - cost) / beta


@inlined
def _expect(row: Row, problem: Problem, arrays: Arrays, j: int, k: int) -> None:
    """E(j, k), and the running sums over his and her better offers."""
    (o_h, n_h, theta_h), (o_w, n_w, theta_w) = chances(problem.husband), chances(problem.wife)
    f_h, stay_h = problem.offer[HUSBAND, j], o_h * problem.below[HUSBAND, j] + n_h
    f_w, stay_w = problem.offer[WIFE, k], o_w * problem.below[WIFE, k] + n_w
    value, alone, no_offer, his_offers = arrays.value, arrays.alone, arrays.no_offer, arrays.his_offers
    lanes, effort, tries, beta = len(row.expected), arrays.effort, problem.has_effort, problem.beta
    if j > 0 and k > 0:
        for i in range(lanes):
            best = max(value[j, k, i], row.he_alone[i], alone[WIFE, k, i])  # M(j, k)
            layoffs = row.she_laid_off[i] + theta_h * no_offer[WIFE, k, i]
            his_offers[k, i] = his = his_offers[k, i] + f_h * best
            he_stays = stay_h * best + o_h * his  # o_h H + n_h M
            row.her_offers[i] = hers = row.her_offers[i] + f_w * he_stays
            row.expected[i] = stay_w * he_stays + o_w * hers + layoffs
    elif j > 0:
        for i in range(lanes):
            row.expected[i] = row.her_offers[i] + theta_h * no_offer[WIFE, 0, i]  # Y_w(j)
        _searcher(row.expected, problem.wife, no_offer[HUSBAND, j], effort[WIFE, j], tries, beta)
    elif k > 0:
        for i in range(lanes):  # by now `his_offers` is H(1, k)
            row.her_offers[i] = hers = row.her_offers[i] + f_w * his_offers[k, i]
            row.expected[i] = stay_w * his_offers[k, i] + o_w * hers + theta_w * no_offer[HUSBAND, 0, i]
        _searcher(row.expected, problem.husband, no_offer[WIFE, k], effort[HUSBAND, k], tries, beta)
    else:
        for i in range(lanes):
            row.expected[i] = row.her_offers[i]
        _neither_works(row.expected, problem, value[0, 0], no_offer, effort)


@compiled
def bellman_steps(
    problem: Problem, arrays: Arrays, steps: int, even: Saver | None, dense: Saver | None
) -> bool:
    """Replace V by its iterate so many steps on. False if E does not rise with wealth somewhere.

    Saving is chosen on the `even` or the `dense` grid, and the last step's choice is kept. With neither, it
    stays as last kept.
    """
    value, saving, threshold, _, place, enjoyed, alone, no_offer, his_offers, rows = arrays
    row, jobs, theta_h, theta_w = rows[0], len(value), problem.husband.layoff_rate, problem.wife.layoff_rate
    lanes = len(row.expected)
    for step in range(1, steps + 1):
        for m in range(2):
            one_earner(value, problem, m, alone[m], no_offer[m])
        his_offers.fill(0.0)
        for j in range(jobs - 1, -1, -1):
            for i in range(lanes):
                row.her_offers[i], row.he_alone[i] = 0.0, alone[HUSBAND, j, i]
                row.she_laid_off[i] = theta_w * (no_offer[HUSBAND, j, i] - theta_h * value[0, 0, i])
            for k in range(jobs - 1, -1, -1):
                _expect(row, problem, arrays, j, k)
                for i in range(0, lanes, 8):  # the walk is backwards, which the processor does not foresee
                    prefetch(value, (j * jobs + k - 4) * lanes + i)
                y, r = problem.income[HUSBAND, j] + problem.income[WIFE, k], 0.0
                if even is not None:
                    r = even.r
                    if not save_on_even_grid(row, even, y):
                        return False
                elif dense is not None:
                    r = dense.r
                    save_on_dense_grid(row, dense, y)
                else:
                    save_as_before(row, place[j, k], enjoyed[j, k])
                for i in range(lanes):
                    value[j, k, i] = row.utility[i] + problem.beta * row.next_value[i]
                if step == steps and (even is not None or dense is not None):
                    threshold[j, k] = row.consumption[0] - y + row.wealth[0] / (1 + r)
                    for i in range(lanes):
                        saving[j, k, i] = row.next_wealth[i]
                    for i in range(lanes if len(place) else 0):
                        place[j, k, i], enjoyed[j, k, i] = row.place[i], row.utility[i]
    return True
