"""Altruistic gifts. They go only to someone without wealth, and are consumed at once.

The gift is g = max(0, min(g₁, g₂, g₃)), for a donor D with altruism α and a recipient R with cash x:

    g₁ = c*_R − x_R                           more would be saved
    g₂ solves α·u′_R(x_R + g) = u′_D(c*_D)    the donor gives out of savings
    g₃ solves α·u′_R(x_R + g) = u′_D(x_D − g) the donor is out of cash too
"""

import math

from repl_save_spend_give.model.compiled import formula, loop
from repl_save_spend_give.model.economics.preferences import Utility, consumption_at, marginal_utility


@formula
def gift(
    alpha: float, wishes: tuple[float, float], cash: tuple[float, float], u: tuple[Utility, Utility]
) -> float:
    """g, given the desired consumptions c*. Pairs are the donor's, then the recipient's."""
    if alpha == 0:
        return 0.0
    amount = min(wishes[1], consumption_at(u[1], marginal_utility(u[0], wishes[0]) / alpha)) - cash[1]
    if amount > 0 and cash[0] - amount < wishes[0]:
        amount = min(amount, _shared(alpha, cash[0] + cash[1], u[0], u[1]) - cash[1])
    return max(amount, 0.0)


@loop
def _shared(alpha: float, cash: float, donor: Utility, recipient: Utility) -> float:
    """The recipient's part c of their joint cash at which α·u′_R(c) = u′_D(cash − c).

    Newton's method runs on z = ln(c/(cash − c)), in which the log of that condition is nearly linear,
    monotone, and either convex or concave throughout, so that it converges from any start.
    """
    if cash <= 0:
        return -math.inf
    bend_r, bend_d = 1 - recipient.power, 1 - donor.power
    level = math.log(alpha * recipient.power * recipient.scale / (donor.power * donor.scale))
    if bend_r == bend_d:
        return cash / (1 + math.exp(-level / bend_r))
    level += (bend_d - bend_r) * math.log(cash)
    z = 2 * level / (bend_r + bend_d)
    for _ in range(50):
        share = 1 / (1 + math.exp(-z))
        gap = level - bend_d * z + (bend_d - bend_r) * math.log(share)
        move = gap / (bend_d - (bend_d - bend_r) * (1 - share))
        z += move
        if abs(move) < 1e-7:  # the error left is about its square
            break
    return cash / (1 + math.exp(-z))
