"""The couple of Figures 1 to 3: identical spouses, who do not value leisure."""

from dataclasses import replace

import numpy as np
import pandas as pd

from repl_added_worker.model.experiments import switched_couple
from repl_added_worker.model.method import Method
from repl_added_worker.model.names import PARAMETERS
from repl_added_worker.model.parameters import Parameters
from repl_added_worker.model.solve import solve
from repl_core import Context

_TYPE, _TRANSFER = 4, 100


def twin_curves(
    parameters: Parameters, method: Method, context: Context
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Reservation wages: by the spouse's wage, before and after his transfer rises; and by wealth."""
    method = replace(method, wage_points=method.wage_points or 101)  # the curves lie within a few steps
    parameters = parameters.changed(**{name: 0 for name in PARAMETERS if name.startswith("leisure")})
    twins = switched_couple(parameters, "everything", _TYPE, method)
    richer = parameters.changed(b_w=parameters.b_h, b_h=parameters.b_h + _TRANSFER * method.price_level)
    helped = twins._replace(
        husband=twins.husband._replace(transfer=richer.b_h), borrowing_limit=richer.limit_under(method)
    )
    base, after = context.map(solve, [twins, helped], threads=True)
    jobs, nodes = np.arange(1, len(base.value)), len(twins.wealth_grid)
    by_wage = {"spouse_wage": twins.grids.wages[jobs]}
    for suffix, solved in (("", base), ("_after", after)):
        by_wage[f"his_reservation_wage{suffix}"] = solved.break_even(
            solved.gains_from_work("h", jobs)[:, :, 0]
        )
        by_wage[f"her_reservation_wage{suffix}"] = solved.break_even(
            solved.gains_from_work("w", jobs)[:, :, 0]
        )
    both_work = base.value[jobs, jobs] - np.maximum(base.value[jobs, 0], base.value[0, 0])
    by_wealth = {
        "wealth": twins.wealth_grid,
        "her_reservation_wage": base.break_even(base.gains_from_work("w", [0])[:, 0]),
        "lowest_common_wage": base.break_even(both_work[:, :nodes]),
    }
    return pd.DataFrame(by_wage), pd.DataFrame(by_wealth)
