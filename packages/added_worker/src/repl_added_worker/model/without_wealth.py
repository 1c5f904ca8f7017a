"""The Bellman step of the model without wealth, leisure or effort: V = u(y) + βE. See `bellman.py`.

Here E(j, k) is written as what other states add, plus the chance of staying times M(j, k). So V = rest +
weight × M, and the running sums hold only strictly better offers.
"""

import numpy as np

from repl_added_worker.model.bellman import HUSBAND, WIFE, Arrays, Problem, chances, one_earner
from repl_added_worker.model.compiling import compiled, inlined


@inlined
def _next_value(rest: float, weight: float, old: float, quitting: float, settle: bool) -> float:
    """V, with M = max(V, quitting) taken at the old V, or at the V that solves the equation."""
    return rest + weight * max(rest / (1 - weight) if settle else old, quitting)


@inlined
def _stays(problem: Problem, m: int, job: int) -> float:
    """The chance that a worker is neither laid off nor offered more."""
    o, n, _ = chances(problem.husband if m == HUSBAND else problem.wife)
    return o * (problem.below[m, job] + problem.offer[m, job]) + n


@inlined
def _both_work(problem: Problem, arrays: Arrays, j: int, settle: bool) -> float:
    """Renew V(j, k) for all her jobs. Return the expectation of M if he is kept on and she gets an offer."""
    (o_h, _, theta_h), (o_w, _, theta_w), beta = chances(problem.husband), chances(problem.wife), problem.beta
    value, his_offers, he_alone = arrays.value[j], arrays.his_offers, arrays.alone[HUSBAND, j, 0]
    f_h, stay_h, her_offers = problem.offer[HUSBAND, j], _stays(problem, HUSBAND, j), 0.0
    she_laid_off = theta_w * (arrays.no_offer[HUSBAND, j, 0] - theta_h * arrays.value[0, 0, 0])
    for down in range(1, len(value)):
        k = np.uint64(len(value) - down)
        stay_w, quitting = _stays(problem, WIFE, k), max(he_alone, arrays.alone[WIFE, k, 0])
        others = stay_w * o_h * his_offers[k, 0] + she_laid_off + theta_h * arrays.no_offer[WIFE, k, 0]
        rest, weight = arrays.utility[j, k, 0] + beta * (others + o_w * her_offers), beta * stay_h * stay_w
        best = max(rest * (1 / (1 - weight)) if settle else value[k, 0], quitting)
        value[k, 0] = rest + weight * best
        her_offers += problem.offer[WIFE, k] * (stay_h * best + o_h * his_offers[k, 0])
        his_offers[k, 0] += f_h * best
    return her_offers


@compiled
def steps_without_wealth(problem: Problem, arrays: Arrays, steps: int, settle: bool) -> None:
    """Replace V by its iterate so many steps on.

    With `settle`, each state's value is solved for, given the newest values of the others (Gauss-Seidel).
    That leads to the same fixed point in far fewer steps.
    """
    value, u, alone, no_offer, beta = (
        arrays.value,
        arrays.utility,
        arrays.alone,
        arrays.no_offer,
        problem.beta,
    )
    theta_h, (o_w, _, theta_w) = problem.husband.layoff_rate, chances(problem.wife)
    rate_h, rate_w, his_offers = problem.husband.offer_rate, problem.wife.offer_rate, arrays.his_offers
    for _ in range(steps):
        for m in range(2):
            one_earner(value, problem, m, alone[m], no_offer[m])
        idle, his_offer, her_offer = value[0, 0, 0], no_offer[HUSBAND, 0, 0], no_offer[WIFE, 0, 0]
        his_offers.fill(0.0)
        for j in range(len(value) - 1, 0, -1):
            she_has_one = _both_work(problem, arrays, j, settle) + theta_h * her_offer
            stay = (1 - rate_w) * _stays(problem, HUSBAND, j)
            others = (
                rate_w * she_has_one + (1 - rate_w) * no_offer[HUSBAND, j, 0] - stay * alone[HUSBAND, j, 0]
            )
            value[j, 0, 0] = _next_value(
                u[j, 0, 0] + beta * others, beta * stay, value[j, 0, 0], idle, settle
            )
        both_offers = 0.0
        for k in range(len(value) - 1, 0, -1):  # by now `his_offers` is H(1, k)
            stay_w = _stays(problem, WIFE, k)
            he_has_one, stay = (
                stay_w * his_offers[k, 0] + o_w * both_offers + theta_w * his_offer,
                (1 - rate_h) * stay_w,
            )
            others = rate_h * he_has_one + (1 - rate_h) * no_offer[WIFE, k, 0] - stay * alone[WIFE, k, 0]
            value[0, k, 0] = _next_value(
                u[0, k, 0] + beta * others, beta * stay, value[0, k, 0], idle, settle
            )
            both_offers += problem.offer[WIFE, k] * his_offers[k, 0]
        others = (
            rate_h * (rate_w * both_offers + (1 - rate_w) * his_offer) + (1 - rate_h) * rate_w * her_offer
        )
        value[0, 0, 0] = _next_value(
            u[0, 0, 0] + beta * others, beta * (1 - rate_h) * (1 - rate_w), idle, -1e300, settle
        )
