"""Next month's expected value E(j, k), stated plainly and without search effort.

The model without wealth is solved with this. `bellman.py` computes the same thing faster, and a test
holds the two together.
"""

import numpy as np

from repl_added_worker.model.parameters import Couple, Spouse


def expectation(value: np.ndarray, couple: Couple, offer: np.ndarray, beta: float) -> np.ndarray:
    """Return E from V, both indexed by his job, her job and wealth. `offer` is f, his and hers."""
    him, her, idle = couple.husband, couple.wife, value[0, 0]
    (o_h, n_h, theta_h), (o_w, n_w, theta_w) = _chances(him), _chances(her)

    # Anyone may quit (M). An offer comes to him (H), to her (W), or to both (B).
    best = np.maximum(np.maximum(value, idle), np.maximum(value[:, :1], value[:1]))
    his = _after_offer(offer[0], best, best)
    hers = _after_offer(offer[1], best.swapaxes(0, 1), best.swapaxes(0, 1)).swapaxes(0, 1)
    both = _after_offer(offer[1], his.swapaxes(0, 1), his.swapaxes(0, 1)).swapaxes(0, 1)

    # One works, and the other gets no offer (N) or gets one (Y). As in the authors' program, index 1, the
    # lowest wage, stands in for having no job wherever an offer is valued.
    she_has_none = o_h * _after_offer(offer[0], best[:, 0], best[:, 1]) + n_h * best[:, 0] + theta_h * idle
    she_has_one = o_h * both[:, 1] + n_h * hers[:, 1] + theta_h * hers[1, 1]
    he_has_none = o_w * _after_offer(offer[1], best[0], best[1]) + n_w * best[0] + theta_w * idle
    he_has_one = o_w * both[1] + n_w * his[1] + theta_w * his[1, 1]

    rate_h, rate_w = him.offer_rate, her.offer_rate
    expected = o_h * o_w * both + o_h * n_w * his + n_h * o_w * hers + n_h * n_w * best
    expected += theta_w * she_has_none[:, None] + theta_h * he_has_none - theta_h * theta_w * idle
    expected[:, 0] = rate_w * she_has_one + (1 - rate_w) * she_has_none + her.leisure / beta
    expected[0] = rate_h * he_has_one + (1 - rate_h) * he_has_none + him.leisure / beta
    expected[0, 0] = (
        rate_h * (rate_w * both[1, 1] + (1 - rate_w) * his[1, 1])
        + (1 - rate_h) * (rate_w * hers[1, 1] + (1 - rate_w) * idle)
        + (him.leisure + her.leisure + couple.joint_leisure) / beta
    )
    return expected


def _chances(spouse: Spouse) -> tuple[float, float, float]:
    """o, n and θ: a worker keeps the job and has an offer, keeps it and has none, or is laid off."""
    kept = 1 - spouse.layoff_rate
    return kept * spouse.offer_rate_on_job, kept * (1 - spouse.offer_rate_on_job), spouse.layoff_rate


def _after_offer(offer: np.ndarray, kept: np.ndarray, taken: np.ndarray) -> np.ndarray:
    """F(j) kept(j) + Σ over x >= j of f(x) taken(x), along the first axis: lower offers are turned down."""
    f = offer.reshape(-1, *[1] * (kept.ndim - 1))
    return (f.cumsum(axis=0) - f) * kept + (f * taken)[::-1].cumsum(axis=0)[::-1]
