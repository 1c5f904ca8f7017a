"""A solution as labelled arrays."""

import itertools
import math
from typing import Literal

import numpy as np

from repl_added_worker.model.solve import Solution

STATE = ("wage_h", "wage_w", "wealth")
# Each array's axes and meaning.
ARRAYS = {
    "value": (STATE, "Value, over that of a jobless couple at the borrowing limit"),
    "saving": (STATE, "Change in wealth ($ a month)"),
    "reservation_h": (("wage_w", "wealth"), "His reservation wage ($ a month)"),
    "reservation_w": (("wage_h", "wealth"), "Her reservation wage ($ a month)"),
    "effort_h": (("wage_w", "wealth"), "His search effort"),
    "effort_w": (("wage_h", "wealth"), "Her search effort"),
}
AXES = {
    "wage_h": "His wage ($ a month; 0 is no job)",
    "wage_w": "Her wage ($ a month; 0 is no job)",
    "wealth": "Wealth ($)",
}


def arrays_of(solved: Solution, stride: int = 1) -> dict[str, np.ndarray]:
    """The axes and arrays, for no job and one in so many wages. Reservation wages lie between the grid's."""
    couple, jobs = solved.couple, np.r_[0, 1 : len(solved.value) : stride]
    wealth = couple.wealth_grid
    states = np.ix_(jobs, jobs, np.arange(len(wealth)))
    return {
        **dict.fromkeys(("wage_h", "wage_w"), couple.grids.wages[jobs]),
        "wealth": wealth,
        "value": solved.value[states] - solved.value[0, 0, 0],
        "saving": solved.saving[states] - wealth,
        "reservation_h": solved.break_even(solved.gains_from_work("h", jobs)),
        "reservation_w": solved.break_even(solved.gains_from_work("w", jobs)),
        "effort_h": solved.effort[0, jobs, : len(wealth)],
        "effort_w": solved.effort[1, jobs, : len(wealth)],
    }


def at_a_few_states(solved: Solution) -> dict[str, float]:
    """Results by the paper's indices of wage and wealth. On another grid, they are of the nearest state."""
    couple, wealth, found = solved.couple, solved.couple.wealth_grid, dict[str, float]()
    jobs = {j: math.ceil(max(j - 0.5, 0) / 101 * couple.grids.wage_points) for j in (0, 1, 50, 101)}
    even = np.linspace(wealth[0], wealth[-1], 101)
    nodes = {i: abs(wealth - even[i - 1]).argmin() for i in (1, 11, 51, 101)[: len(wealth)]}
    for j, k, i in itertools.product(jobs, jobs, nodes):
        found[f"value.{j}.{k}.{i}"] = solved.value[jobs[j], jobs[k], nodes[i]] - solved.value[0, 0, 0]
        if couple.has_wealth:
            found[f"saving.{j}.{k}.{i}"] = solved.saving[jobs[j], jobs[k], nodes[i]] - wealth[nodes[i]]
    spouses: tuple[Literal["h", "w"], ...] = ("h", "w")
    for at, m in enumerate(spouses):
        reservation = solved.lowest_accepted(solved.gains_from_work(m, list(jobs.values())))
        for (row, job), i in itertools.product(enumerate(jobs), nodes):
            found[f"reservation_{m}.{job}.{i}"] = reservation[row, nodes[i]]
            if couple.has_wealth:
                found[f"effort_{m}.{job}.{i}"] = solved.effort[at, jobs[job], nodes[i]]
    return found | {"steps": solved.steps, "residual": solved.residual}
