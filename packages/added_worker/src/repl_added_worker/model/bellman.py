"""One Bellman step of the model with wealth, compiled.

V[j, k, i] is the value of a couple with wage indices j (his) and k (hers), 0 being no job, and wealth A_i:

    V(j, k, i) = max over A' of u(A_i + y(j, k) - A'/(1 + r)) + β E(j, k, A')

`expectation.py` states E plainly; here it is rearranged into running sums, so that one pass down j and k
forms E, chooses A' and overwrites V. Utility lacks its constant, which changes no decision.
"""

import numpy as np

from repl_added_worker.model.fast_math import LN2, exp2, log2
from repl_added_worker.model.parameters import Couple, Spouse
from repl_added_worker.model.rows import (
    CONSUMPTION,
    EXPECTED,
    HE_ALONE,
    HER_OFFERS,
    JOBS,
    LANES,
    LAST,
    NEXT_VALUE,
    NEXT_WEALTH,
    NODES,
    POWER,
    SHE_LAID_OFF,
    TODAY,
    prefetch,
)
from repl_core.solvers.kernels import kernel

HUSBAND, WIFE = 0, 1
_LOG_UTILITY_WITHIN = 1e-7

_fast = kernel(fastmath=True)
_inlined = kernel(fastmath=True, forceinline=True)


@_inlined
def _utility(row: np.ndarray, gamma: float) -> None:
    """Turn the consumption at POWER into its utility."""
    if abs(1 - gamma) < _LOG_UTILITY_WITHIN:
        for i in range(LANES):
            row[POWER + i] = LN2 * log2(row[POWER + i])
        return
    for i in range(LANES):
        row[POWER + i] = (1 - gamma) * log2(row[POWER + i])
    for i in range(LANES):
        row[POWER + i] = exp2(row[POWER + i]) / (1 - gamma)


@_fast
def first_guess(
    value: np.ndarray, income: np.ndarray, spare: np.ndarray, weight: float, gamma: float, row: np.ndarray
) -> None:
    """V = weight × u(spare_i + y(j, k)): the value of eating what one has, with no more income."""
    for j in range(JOBS):
        for k in range(JOBS):
            y = income[HUSBAND, j] + income[WIFE, k]
            for i in range(LANES):
                row[POWER + i] = spare[i] + y
            _utility(row, gamma)
            for i in range(LANES):
                value[j, k, i] = weight * row[POWER + i]


@_inlined
def _euler_consumption(row: np.ndarray, gamma: float, scale: float) -> bool:
    """c_i = (β(1 + r) E'_i)^(-1/γ) makes A_i the best choice. False if E does not rise with wealth."""
    # With E continued along a parabola, central differences give the three-point slopes at both ends.
    row[EXPECTED - 1] = 3 * (row[EXPECTED] - row[EXPECTED + 1]) + row[EXPECTED + 2]
    below, top = row[EXPECTED + LAST - 1], row[EXPECTED + LAST]
    rise = 3 * top - 4 * below + row[EXPECTED + LAST - 2]
    for i in range(1, 5):
        row[EXPECTED + LAST + i] = (below if i % 2 else top) + (i + 1) // 2 * rise
    flat = False
    for i in range(LANES):
        slope = row[EXPECTED + i + 1] - row[EXPECTED + i - 1]
        flat |= slope <= 0
        row[POWER + i] = log2(slope)
    power = -1 / gamma
    for i in range(LANES):
        row[CONSUMPTION + i] = exp2(min((row[POWER + i] + scale) * power, 900.0))
    return not flat


@_inlined
def _force_increasing(row: np.ndarray, spacing: float) -> None:
    """Replace consumption that fails to rise by its least-squares quadratic, or failing that by a nudge."""
    # 1, t and t² - 850 are orthogonal over t = -50, ..., 50.
    level = slope = curve = 0.0
    for i in range(LANES):
        c, t = row[CONSUMPTION + i] * (i < NODES), i - 50.0
        level, slope, curve = level + c, slope + c * t, curve + c * (t * t - 850)
    level, slope, curve = level / NODES, slope / 85_850, curve / 58_360_830
    earlier = previous = row[CONSUMPTION]
    for i in range(1, NODES):
        c = row[CONSUMPTION + i]
        if c <= previous:
            c = level + slope * (i - 50.0) + curve * ((i - 50.0) ** 2 - 850)
            if c <= previous:
                c = previous + (previous - earlier) / (2 * spacing)
            row[CONSUMPTION + i] = c
        earlier, previous = previous, c


@_inlined
def _todays_wealth(
    row: np.ndarray, cell: float, offset: float, gross: float
) -> tuple[bool, np.int32, np.int32]:
    """G_i, today's wealth that leads to A_i, in cells from A_1.

    Return whether consumption ever fails to rise, and the least and most of i - G_i, rounded down.
    """
    falls, least, most = False, np.int32(2 * NODES), np.int32(0)
    for i in range(LANES):
        falls |= (row[CONSUMPTION + i + 1] <= row[CONSUMPTION + i]) & (i < LAST)
        row[TODAY + i] = today = row[CONSUMPTION + i] * cell + offset + i / gross
        shift = np.int32(min(max(i - today + NODES, 0.0), 2.0 * NODES))  # integers, whose extremes vectorise
        least, most = min(least, shift), max(most, shift)
    return falls, least - NODES, most - NODES


@_inlined
def _interpolate(row: np.ndarray, choice: np.ndarray, first: int, last: int) -> None:
    """Interpolate A' and E at each node over G.

    Node i lies between G[i + d] and G[i + d + 1], for a shift d that takes few values along a row. So there
    is no search: a pass tries two shifts on every node at once.
    """
    for i in range(1, 1 - first):  # beyond the ends, E keeps its end values
        row[np.uint64(TODAY - i)], row[np.uint64(EXPECTED - i)] = row[TODAY] - i, row[EXPECTED]
    for i in range(1, last + 6):
        row[np.uint64(TODAY + LAST + i)] = row[TODAY + LAST] + i
        row[np.uint64(EXPECTED + LAST + i)] = row[EXPECTED + LAST]
    for d in range(first, last + 1, 2):
        for i in range(LANES):
            n = np.uint32(NODES + d + 1) + i  # unsigned, so that numba need not allow for negative indices
            g, e = n + (TODAY - NODES - 1), n + (EXPECTED - NODES - 1)
            g0, g1, g2, e0, e1, e2 = row[g], row[g + 1], row[g + 2], row[e], row[e + 1], row[e + 2]
            further = g1 <= i
            x = (i - g1) / ((g2 - g1) if further else (g1 - g0))
            fits = (d == first) | (g0 <= i)
            wealth, expected = i + d + 1 + x, e1 + x * ((e2 - e1) if further else (e1 - e0))
            if fits:
                choice[NEXT_WEALTH + i], choice[NEXT_VALUE + i] = wealth, expected


@_inlined
def _save(
    row: np.ndarray,
    choice: np.ndarray,
    y: float,
    gamma: float,
    limit: float,
    spacing: float,
    r: float,
    beta: float,
) -> bool:
    """The endogenous-grid step: from E at EXPECTED to A' at NEXT_WEALTH and V at NEXT_VALUE."""
    if not _euler_consumption(row, gamma, log2(beta * (1 + r) / (2 * spacing))):
        return False
    units = 1 / spacing, (limit / (1 + r) - limit - y) / spacing, 1 + r
    falls, least, most = _todays_wealth(row, units[0], units[1], units[2])
    if falls:
        _force_increasing(row, spacing)
        _, least, most = _todays_wealth(row, units[0], units[1], units[2])
    _interpolate(row, choice, least, most)
    for i in range(LANES):
        chosen = limit + spacing * min(max(choice[NEXT_WEALTH + i], 0.0), LAST)
        choice[NEXT_WEALTH + i] = chosen
        row[POWER + i] = limit + spacing * i + y - chosen / (1 + r)
    _utility(row, gamma)
    for i in range(LANES):
        choice[NEXT_VALUE + i] = row[POWER + i] + beta * choice[NEXT_VALUE + i]
    return True


@_inlined
def _chances(spouse: Spouse) -> tuple[float, float, float]:
    """o, n and θ: a worker keeps the job and has an offer, keeps it and has none, or is laid off."""
    kept = 1 - spouse.layoff_rate
    return kept * spouse.offer_rate_on_job, kept * (1 - spouse.offer_rate_on_job), spouse.layoff_rate


@_fast
def _one_earner(
    value: np.ndarray, m: int, spouse: Spouse, offer: np.ndarray, below: np.ndarray, edges: np.ndarray
) -> None:
    """For each job of spouse m while the other has none: M, and N, its expectation if no offer comes.

    As in the authors' program, m's better offers are valued as if the other could take the lowest wage.
    Index 0 of `edges[1, m]` is left with the value of an offer to m when both have the lowest wage.
    """
    o, n, theta = _chances(spouse)
    alone, no_offer = edges[0, m], edges[1, m]
    no_offer[0] = 0.0
    for x in range(JOBS - 1, 0, -1):
        j, k = (x, 0) if m == HUSBAND else (0, x)
        j_low, k_low = (0, 1) if m == HUSBAND else (1, 0)
        f, lower = offer[m, x], below[m, x]
        for i in range(LANES):
            alone[x, i] = max(value[j, k, i], value[0, 0, i])
        for i in range(LANES):
            no_offer[0, i] += f * max(alone[x, i], value[j + j_low, k + k_low, i], value[j_low, k_low, i])
        for i in range(LANES):
            no_offer[x, i] = (o * lower + n) * alone[x, i] + o * no_offer[0, i] + theta * value[0, 0, i]


@_inlined
def _both_work(
    row: np.ndarray,
    value: np.ndarray,
    edges: np.ndarray,
    his_offers: np.ndarray,
    j: int,
    k: int,
    husband: tuple[float, float, float, float],
    wife: tuple[float, float, float],
) -> None:
    """E(j, k), and the running sums over his and her better offers."""
    (f_h, stay_h, o_h, theta_h), (f_w, stay_w, o_w) = husband, wife
    for i in range(LANES):
        best = max(value[j, k, i], row[HE_ALONE + i], edges[0, WIFE, k, i])  # M(j, k)
        layoffs = row[SHE_LAID_OFF + i] + theta_h * edges[1, WIFE, k, i]
        his_offers[k, i] = his = his_offers[k, i] + f_h * best
        he_stays = stay_h * best + o_h * his  # o_h H + n_h M
        row[HER_OFFERS + i] = hers = row[HER_OFFERS + i] + f_w * he_stays
        row[EXPECTED + i] = stay_w * he_stays + o_w * hers + layoffs


@_inlined
def _effort(gain: float, cost: float) -> float:
    return min(max(gain / cost, 0.0), 1.0) if cost != 0 else 0.0


@_fast
def _searcher(
    row: np.ndarray, spouse: Spouse, no_offer: np.ndarray, effort: np.ndarray, tries: bool, beta: float
) -> None:
    """E when this spouse has no job and the other has. Y, the value if an offer comes, is at EXPECTED."""
    rate, cost = spouse.offer_rate, spouse.effort_cost
    for i in range(LANES):
        gain = row[EXPECTED + i] - no_offer[i]
        e = effort[i] = _effort(beta * (1 - rate) * gain, 2 * cost) if tries else 0.0
        row[EXPECTED + i] = (
            no_offer[i] + (rate + (1 - rate) * e) * gain + (spouse.leisure - cost * e * e) / beta
        )


@_fast
def _neither_works(
    row: np.ndarray, couple: Couple, value: np.ndarray, edges: np.ndarray, effort: np.ndarray, beta: float
) -> None:
    """E(0, 0), with the two efforts chosen together. B(1, 1) is at HER_OFFERS."""
    him, her = couple.husband, couple.wife
    for i in range(LANES):
        idle = value[0, 0, i]
        his_gain, her_gain = edges[1, HUSBAND, 0, i] - idle, edges[1, WIFE, 0, i] - idle
        extra = row[HER_OFFERS + i] - idle - his_gain - her_gain  # X
        e_h = e_w = 0.0
        if couple.has_effort:
            cross = couple.joint_effort_cost - beta * (1 - him.offer_rate) * (1 - her.offer_rate) * extra  # Q
            his = beta * (1 - him.offer_rate) * (his_gain + her.offer_rate * extra)
            hers = beta * (1 - her.offer_rate) * (her_gain + him.offer_rate * extra)
            determinant = 4 * him.effort_cost * her.effort_cost - cross * cross
            e_h = _effort(2 * her.effort_cost * his - cross * hers, determinant)
            e_w = _effort(2 * him.effort_cost * hers - cross * his, determinant)
        effort[HUSBAND, 0, i], effort[WIFE, 0, i] = e_h, e_w
        rate_h, rate_w = (
            him.offer_rate + (1 - him.offer_rate) * e_h,
            her.offer_rate + (1 - her.offer_rate) * e_w,
        )
        cost = (
            him.effort_cost * e_h * e_h + her.effort_cost * e_w * e_w + couple.joint_effort_cost * e_h * e_w
        )
        leisure = him.leisure + her.leisure + couple.joint_leisure
        offers = rate_h * his_gain + rate_w * her_gain + rate_h * rate_w * extra
        row[EXPECTED + i] = idle + offers + (leisure - cost) / beta


@_fast
def bellman_step(
    couple: Couple,
    income: np.ndarray,
    offer: np.ndarray,
    below: np.ndarray,
    spacing: float,
    r: float,
    beta: float,
    value: np.ndarray,
    saving: np.ndarray,
    threshold: np.ndarray,
    effort: np.ndarray,
    keep_saving: bool,
    row: np.ndarray,
    choice: np.ndarray,
    edges: np.ndarray,
    his_offers: np.ndarray,
) -> bool:
    """Replace V by its next iterate, and fill the policies. False if E does not rise with wealth somewhere.

    `offer` is f and `below` is F. The last four arguments are scratch space.
    """
    (o_h, n_h, theta_h), (o_w, n_w, theta_w) = _chances(couple.husband), _chances(couple.wife)
    _one_earner(value, HUSBAND, couple.husband, offer, below, edges)
    _one_earner(value, WIFE, couple.wife, offer, below, edges)
    his_offers[:] = 0.0  # the sum over x >= j of f_h(x) M(x, k)
    for j in range(JOBS - 1, -1, -1):
        f_h, stay_h = offer[HUSBAND, j], o_h * below[HUSBAND, j] + n_h
        for i in range(LANES):
            row[HER_OFFERS + i] = 0.0
            row[HE_ALONE + i] = edges[0, HUSBAND, j, i]
            row[SHE_LAID_OFF + i] = theta_w * (edges[1, HUSBAND, j, i] - theta_h * value[0, 0, i])
        for k in range(JOBS - 1, -1, -1):
            f_w, stay_w = offer[WIFE, k], o_w * below[WIFE, k] + n_w
            if j > 0 and k > 0:
                _both_work(
                    row, value, edges, his_offers, j, k, (f_h, stay_h, o_h, theta_h), (f_w, stay_w, o_w)
                )
            elif j > 0:
                for i in range(LANES):
                    row[EXPECTED + i] = row[HER_OFFERS + i] + theta_h * edges[1, WIFE, 0, i]  # Y_w(j)
                _searcher(row, couple.wife, edges[1, HUSBAND, j], effort[WIFE, j], couple.has_effort, beta)
            elif k > 0:
                for i in range(LANES):  # by now `his_offers` is H(1, k)
                    row[HER_OFFERS + i] = hers = row[HER_OFFERS + i] + f_w * his_offers[k, i]
                    row[EXPECTED + i] = stay_w * his_offers[k, i] + o_w * hers + theta_w * his_offers[1, i]
                _searcher(row, couple.husband, edges[1, WIFE, k], effort[HUSBAND, k], couple.has_effort, beta)
            else:
                _neither_works(row, couple, value, edges, effort, beta)
            for i in range(0, LANES, 8):
                prefetch(
                    value, (j * JOBS + k - 4) * LANES + i
                )  # the walk is backwards, which the processor does not foresee
            y = income[HUSBAND, j] + income[WIFE, k]
            if not _save(row, choice, y, couple.gamma, couple.borrowing_limit, spacing, r, beta):
                return False
            for i in range(LANES):
                value[j, k, i] = choice[NEXT_VALUE + i]
            if keep_saving:
                threshold[j, k] = row[CONSUMPTION] - y + couple.borrowing_limit / (1 + r)
                for i in range(LANES):
                    saving[j, k, i] = choice[NEXT_WEALTH + i]
    return True
