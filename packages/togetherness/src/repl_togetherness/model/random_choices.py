"""Data sets in which households keep their budgets of time and money, and choose at random."""

import numpy as np

from repl_core.solvers.kernels import kernel
from repl_togetherness.model.households import Households

_MOST_JOINT_LEISURE = 0.25  # of the smaller of the spouses' disposable times
_MOST_IRREGULAR_SHARE = 0.33
# Attempts per choice, on average, before we conclude that a household can afford almost no random choice.
_MOST_ATTEMPTS = 2000


def random_choices(
    households: Households, draws: int, stream: np.random.RandomState, childless: bool
) -> Households | None:
    """Draw a stack of data sets, or return None if a household's income stays negative.

    Uniforms are used in the original's order: by draw, then household, then attempt.
    """
    spending = households.spending_parents + households.spending_children
    other_income = spending - (households.wage * households.hours).sum(axis=0)
    time = households.hours + households.leisure + households.leisure_joint + households.childcare
    wage, time = np.ascontiguousarray(households.wage), np.ascontiguousarray(time)
    total = draws * households.size
    by_spouse, by_household = np.zeros((4, 2, total)), np.zeros((3, total))
    done = attempts = 0
    while done < total:
        if attempts > _MOST_ATTEMPTS * total:
            return None
        # Each choice takes at least one attempt, so no uniform is drawn that is not used.
        uniforms = stream.random_sample((total - done, 7 if childless else 10))
        attempts += len(uniforms)
        done = _choose(uniforms, wage, time, other_income, childless, done, by_spouse, by_household)
    hours, leisure, childcare, irregular_share = by_spouse.reshape(4, 2, draws, -1)
    wages = np.broadcast_to(wage[:, None], hours.shape)
    return Households(wages, hours, irregular_share, leisure, childcare, *by_household.reshape(3, draws, -1))


@kernel()
def _choose(
    uniforms: np.ndarray,
    wage: np.ndarray,
    time: np.ndarray,
    other_income: np.ndarray,
    childless: bool,
    done: int,
    by_spouse: np.ndarray,
    by_household: np.ndarray,
) -> int:
    """Make one attempt with each row of uniforms, and return how many choices are then done.

    It fills `by_spouse` with h, l, T and q, and `by_household` with J, C and K.
    """
    uses = 2 if childless else 3
    for u in uniforms:
        s = done % len(other_income)
        joint = _MOST_JOINT_LEISURE * u[0] * min(time[0, s], time[1, s])
        income = other_income[s]
        for spouse in range(2):
            total = 0.0
            for use in range(uses):
                by_spouse[use, spouse, done] = -np.log(u[1 + spouse * uses + use])
                total += by_spouse[use, spouse, done]
            for use in range(uses):
                by_spouse[use, spouse, done] *= (time[spouse, s] - joint) / total
            by_spouse[3, spouse, done] = _MOST_IRREGULAR_SHARE * u[1 + 2 * uses + spouse]
            income += wage[spouse, s] * by_spouse[0, spouse, done]
        if income >= 0:
            by_household[0, done] = joint
            by_household[1, done] = income if childless else u[9] * income
            by_household[2, done] = income - by_household[1, done]
            done += 1
    return done
