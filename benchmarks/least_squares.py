"""`minimise_squares` beside optimagic's optimisers: `./run python benchmarks/least_squares.py [SOLVER...]`.

The peers need `pip install optimagic tranquilo DFO-LS`, best in a spare environment. Every solver gets the
same starts, bounds and scaling, and at most 60 evaluations for each parameter. The cost is counted in
evaluations, so it does not depend on the machine. Noise is a fixed function of the point, as in a simulation
with fixed draws. PROBLEMS=noisy,1hca chooses among the problems, and STARTS=3 says how many starts.
"""

import contextlib
import os
import sys
import time
import warnings
import zlib
from collections.abc import Callable
from dataclasses import dataclass

import measure
import numpy as np
from scipy.optimize import least_squares

from repl_core.solvers.least_squares import minimise_squares

BUDGET = 60
FIRST_RADIUS = 10.0
UNIT = 10 * FIRST_RADIUS  # the peers' first radius is 0.1, from a start at 0


@dataclass
class Problem:
    """`truth` is the criterion without noise, by which a result is judged."""

    residuals: Callable
    truth: Callable
    start: np.ndarray
    steps: np.ndarray
    bounds: tuple


def squares(residuals):
    return lambda x: np.inf if (found := residuals(x)) is None else float(found @ found)


def synthetic(kind, seed, size=6, moments=40):
    """Curved moments that fit badly, of unequal sensitivity. The excess over the minimum is what counts."""
    random = np.random.default_rng(seed)
    mix = random.normal(size=(moments, size)) * np.geomspace(1, 0.15, size)
    misfit, start = random.normal(size=moments), random.uniform(-1, 1, size)

    def smooth(x):
        return 20 * (np.tanh(mix @ x) + 0.1 * (mix @ x) ** 2) + misfit

    def noisy(x):
        return smooth(x) + 0.1 * np.random.default_rng(zlib.crc32(x.tobytes())).normal(size=moments)

    def stairs(x):
        return np.round(smooth(x) + 7 * misfit) - 7 * misfit

    floor = 2 * least_squares(smooth, np.zeros(size)).cost
    residuals = {"smooth": smooth, "noisy": noisy, "stairs": stairs}[kind]
    bounds = np.full(size, -3.0), np.full(size, 3.0)
    return Problem(residuals, lambda x: squares(smooth)(x) - floor, start, np.full(size, 0.02), bounds)


def valley(seed):
    """Rosenbrock's, in four dimensions."""

    def residuals(x):
        return np.r_[10 * (x[1:] - x[:-1] ** 2), 1 - x[:-1]]

    start, bounds = np.random.default_rng(seed).uniform(-0.5, 0.5, 4), (np.full(4, -3.0), np.full(4, 3.0))
    return Problem(residuals, squares(residuals), start, np.full(4, 0.01), bounds)


def couples(seed):
    """added_worker's model without wealth on the authors' moments: 17 parameters and 2,000 paths."""
    from repl_added_worker import published_parameters
    from repl_added_worker.data.moment_files import read_moments
    from repl_added_worker.model import estimation
    from repl_added_worker.model.predict import Design, Predictor
    from repl_core import DataFile

    data = read_moments(DataFile(measure.reference_data("added_worker") / "data" / "sippmomx_1hc.out"))
    published, design = published_parameters("1hca"), Design(data.starts, 2000)
    free = estimation.free_parameters(published, ["all"])
    criterion = estimation.Criterion.of(data.moments, data.variances, False)

    def residuals(x):
        point = published.changed(**dict(zip(free, x, strict=True)))
        return estimation.residuals_at([point], published, criterion, design, Predictor(), "")[0]

    values, steps = np.array(
        [[published[name], estimation.difference_step(name, published[name])] for name in free]
    ).T
    bounds = estimation._bounds(published, free, "")
    start = np.clip(values + steps * np.random.default_rng(seed).uniform(-4, 4, len(free)), *bounds)
    return Problem(residuals, squares(residuals), start, steps, bounds)


class Spent(Exception):
    pass


class Counted:
    """The problem in units of its steps. A solver that runs out of budget is given its best point."""

    def __init__(self, problem):
        self.problem, self.calls, self.lowest = problem, 0, np.inf
        self.start = self.best = np.zeros(len(problem.start))
        self.bounds = tuple((bound - problem.start) / problem.steps for bound in problem.bounds)
        self.refusal = 10 * problem.residuals(problem.start)  # the peers know no infeasible point

    def unscaled(self, z):
        return np.clip(self.problem.start + z * self.problem.steps, *self.problem.bounds)

    def __call__(self, z):
        if self.calls >= BUDGET * len(z):
            raise Spent
        self.calls += 1
        found = self.problem.residuals(self.unscaled(z))
        if found is not None and found @ found < self.lowest:
            self.best, self.lowest = z.copy(), found @ found
        return found

    def always(self, z):
        return self.refusal if (found := self(z)) is None else found


def ours(task):
    return minimise_squares(lambda points: list(map(task, points)), task.start, 1.0, task.bounds).x


def scipy_restarted(task):
    """SciPy's trust region on forward differences over the steps, restarted until it gains under 0.1%."""

    def slopes(z):
        centre, signs = task.always(z), np.where(z + 1 <= task.bounds[1], 1, -1)
        task.calls -= 1  # SciPy has just computed the centre
        return np.array([task.always(z + move) - centre for move in np.diag(signs)]).T * signs

    before = np.inf
    while not task.calls or task.lowest < 0.999 * before:
        before, shift = task.lowest, task.best - FIRST_RADIUS / np.sqrt(len(task.best))
        least_squares(  # its first radius is the length of its start
            lambda y, shift=shift: task.always(y + shift),
            task.best - shift,
            lambda y, shift=shift: slopes(y + shift),
            tuple(bound - shift for bound in task.bounds),
            ftol=1e-3,
            xtol=2e-3,
        )
    return task.best


def peer(algorithm, **options):
    def solve(task):
        import optimagic

        limits = {"stopping_maxfun": BUDGET * len(task.start) - 2} if algorithm != "pounders" else {}
        try:
            found = optimagic.minimize(
                optimagic.mark.least_squares(lambda y: task.always(UNIT * y)),
                task.start,
                algorithm,
                bounds=optimagic.Bounds(*(np.clip(bound / UNIT, -10, 10) for bound in task.bounds)),
                algo_options=options | limits,
            )
        except Exception:
            if task.calls < BUDGET * len(task.start):
                raise
            return task.best
        return UNIT * found.params

    return solve


def tranquilo(noisy):
    """Called directly: the optimagic for Python 3.11 does not fit the current tranquilo."""

    def solve(task):
        from tranquilo.options import RadiusOptions
        from tranquilo.tranquilo import _tranquilo

        low, high = (np.clip(bound / UNIT, -10, 10) for bound in task.bounds)
        problem = {"x": task.start, "lower_bounds": low, "upper_bounds": high, "noisy": noisy}
        problem["radius_options"] = RadiusOptions(initial_radius=FIRST_RADIUS / UNIT)
        most = {"stopping_max_criterion_evaluations": (BUDGET - 5) * len(low)}  # it may overshoot
        found = _tranquilo("least_squares", fun=lambda y: task.always(UNIT * y), **problem, **most)
        return UNIT * found["solution_x"]

    return solve


SOLVERS = {
    "ours": ours,
    "scipy_restarted": scipy_restarted,
    "nag_dfols": peer("nag_dfols"),
    "nag_dfols_noisy": peer("nag_dfols", noise_additive_level=1e-9),
    "tranquilo_ls": tranquilo(noisy=False),
    "tranquilo_ls_noisy": tranquilo(noisy=True),
    "pounders": peer("pounders"),
}
PROBLEMS = {
    "valley": valley,
    **{kind: lambda seed, kind=kind: synthetic(kind, seed) for kind in ("smooth", "noisy", "stairs")},
    "1hca": couples,
}


def measured(solver, problem):
    task = Counted(problem)
    found = None
    with contextlib.suppress(Spent), warnings.catch_warnings(action="ignore"):
        found = solver(task)
    return problem.truth(task.unscaled(task.best if found is None else found)), task.calls


if __name__ == "__main__":
    for name in os.environ.get("PROBLEMS", ",".join(PROBLEMS)).split(","):
        for solver in sys.argv[1:] or SOLVERS:
            started, starts = time.process_time(), int(os.environ.get("STARTS", 3))
            runs = [measured(SOLVERS[solver], PROBLEMS[name](seed)) for seed in range(starts)]
            criteria, calls = (
                ", ".join(f"{value:.4g}" for value in part) for part in zip(*runs, strict=True)
            )
            cpu = time.process_time() - started
            print(f"{name}, {solver}: criterion {criteria}; evaluations {calls}; {cpu:.1f} CPU s", flush=True)
