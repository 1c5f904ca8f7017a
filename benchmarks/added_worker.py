"""Time added_worker on the authors' files: `./run python benchmarks/added_worker.py [PART...]`.

The parts are criterion, cores, paths, run, estimate, errors and converged. Each starts with warm kernels.
"""

import sys
import tempfile

import measure

from repl_added_worker import published_parameters
from repl_added_worker.data.moment_files import read_moments
from repl_added_worker.model.predict import Design, Economy, Predictor
from repl_added_worker.model.simulate import Batch, simulated_sums
from repl_added_worker.model.solve import solve
from repl_core import Context, DataFile, Workers
from repl_core.solvers.processes import peak_memory_mb

FORTRAN_SECONDS = 9.2  # one criterion of 1hc, -O3 -march=native, on another machine (a 2-core Xeon)
DATA = measure.reference_data("added_worker") / "data"
PARAMETERS = published_parameters("1hc")
STARTS = read_moments(DataFile(DATA / "sippmomx_1hc.out")).starts
PATHS = Design(STARTS).all_paths


def predict(paths=PATHS, jobs=1, every_path=False):
    economy = Economy.of(PARAMETERS, Design(STARTS, paths))
    with Workers(jobs) as workers:
        Predictor(Context(workers)).moments(economy.types_alone() if every_path else [economy])


def criterion():
    solved = solve(couple := PARAMETERS.couple(4))
    print("solve one type:", measure.of_call(lambda: solve(couple), 7))
    print(
        "simulate one type:", measure.of_call(lambda: simulated_sums(solved, Batch(STARTS, range(PATHS))), 7)
    )
    for name, every_path in (("paths by share", False), ("every path for every type", True)):
        cost = measure.of_call(lambda every_path=every_path: predict(every_path=every_path), 5)
        print(
            f"one criterion, {name}: {cost}; the Fortran takes {FORTRAN_SECONDS / cost.cpu:.0f} times as long"
        )


def cores():
    one, two = (measure.of_call(lambda jobs=jobs: predict(jobs=jobs), 7) for jobs in (1, 2))
    print(f"one core: {one}; two: {two}; {one.wall / two.wall:.2f} times as fast")


def paths():
    for times in (1, 10):
        cost = measure.of_call(lambda times=times: predict(times * PATHS))
        print(f"{times * PATHS:,} paths: {cost}; the process has peaked at {peak_memory_mb()} MB")


def command(*arguments):
    with tempfile.TemporaryDirectory() as out:
        print(*arguments or ["default run"], end=": ")
        print(measure.of_repl("run", "added_worker", "--data", DATA, "--out", out, *arguments))


def converged():
    solved = []
    cost = measure.of_call(lambda: solved.append(solve(PARAMETERS.couple(4), "converged")), 1)
    print(f"one type to convergence: {cost}, {solved[0].steps} steps, residual {solved[0].residual:.1e}")


PARTS = {
    "criterion": criterion,
    "cores": cores,
    "paths": paths,
    "run": command,
    "estimate": lambda: command("--only", "estimate", "--set", "models=1hc", "--set", "free=all"),
    "errors": lambda: command("--only", "errors", "--set", "models=1hc", "--set", "errors=paper"),
    "converged": converged,
}

if __name__ == "__main__":
    predict()
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
