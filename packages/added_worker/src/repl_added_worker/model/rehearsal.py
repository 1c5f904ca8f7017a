"""Compile the kernels that a run needs after its first solution, while it computes that one."""

import numpy as np

from repl_added_worker.model.method import Method
from repl_added_worker.model.names import PARAMETERS
from repl_added_worker.model.parameters import Parameters
from repl_added_worker.model.simulate import Batch, simulated_sums
from repl_added_worker.model.solve import solve
from repl_added_worker.model.starts import PanelStarts


def rehearse() -> None:
    parameters = Parameters(**dict.fromkeys(PARAMETERS, 0.25), has_wealth=False).changed(mu_h1=6, mu_w1=6)
    solution = solve(parameters.couple(1, Method(wage_points=5)))
    starts = PanelStarts(np.array([1.0, 1, 500, 500, 0, 1, 0]).tobytes(), b"\1")
    simulated_sums(solution, Batch(starts, range(1)))
    simulated_sums(solution, Batch(starts, range(1), measure=None))
