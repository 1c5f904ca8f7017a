"""The compiled loop of `random_choices`."""

import numpy as np

from repl_core.solvers.kernels import kernel

_MOST_JOINT_LEISURE = 0.25  # of the smaller of the spouses' disposable times
_MOST_IRREGULAR_SHARE = 0.33


@kernel(_nrt=False, no_cfunc_wrapper=True)
def choose(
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
