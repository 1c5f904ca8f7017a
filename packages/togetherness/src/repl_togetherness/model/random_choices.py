"""Data sets in which households keep their budgets of time and money, and choose at random."""

import numpy as np

from repl_togetherness.model.households import Households

# Attempts per choice, on average, before we conclude that a household can afford almost no random choice.
_MOST_ATTEMPTS = 2000


def random_choices(
    households: Households, draws: int, stream: np.random.RandomState, childless: bool
) -> Households | None:
    """Draw a stack of data sets, or return None if a household's income stays negative.

    Uniforms are used in the original's order: by draw, then household, then attempt.
    """
    from repl_togetherness.model.random_kernel import choose  # late, since it loads numba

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
        done = choose(uniforms, wage, time, other_income, childless, done, by_spouse, by_household)
    hours, leisure, childcare, irregular_share = by_spouse.reshape(4, 2, draws, -1)
    wages = np.broadcast_to(wage[:, None], hours.shape)
    return Households(wages, hours, irregular_share, leisure, childcare, *by_household.reshape(3, draws, -1))


def rehearse() -> None:
    """Compile the kernel, on one household."""
    by_spouse, by_household = np.ones((5, 2, 1)), np.full((3, 1), 10.0)
    random_choices(Households(*by_spouse, *by_household), 1, np.random.RandomState(0), childless=False)
