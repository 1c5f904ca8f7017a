"""Time added_worker on the authors' files: `./run python benchmarks/added_worker.py [PART...]`.

The parts are criterion, accuracy, run, estimate and errors. Each starts with warm kernels.
"""

import itertools
import sys
import tempfile
from dataclasses import replace

import measure

from repl_added_worker import published_parameters
from repl_added_worker.claims import FAULTS
from repl_added_worker.data.moment_files import read_moments
from repl_added_worker.model.experiments import effects, policy_economies
from repl_added_worker.model.method import Measure, Method
from repl_added_worker.model.names import sample_of
from repl_added_worker.model.predict import Design, Economy, Predictor
from repl_added_worker.settings import Settings
from repl_core import DataFile, corrections

DATA = measure.reference_data("added_worker") / "data"
CORRECTED = Settings(**corrections(FAULTS))


def starts_of(model):
    return read_moments(DataFile(DATA / f"sippmomx_{sample_of(model)}.out")).starts


def criterion():
    """One criterion of 1hc, at a new point each time, as in a search."""
    start, starts, rates = published_parameters("1hc"), starts_of("1hc"), itertools.count(1.05, 0.01)

    def cost(settings, around):
        design, measured = Design(starts, method=Method.of(settings)), Measure.of(settings)

        def predict():
            point = start.changed(theta_h=start.theta_h * next(rates))
            Predictor().moments([Economy.of(point, design, measured, around)])

        predict()
        return measure.of_call(predict).cpu

    published = cost(Settings(), None)
    print(f"as published, 15 steps: {published:.2f} CPU s")
    for name, around in (("from the search's start", start), ("from the first guess", None)):
        seconds = cost(CORRECTED, around)
        print(f"corrected, converged {name}: {seconds:.2f} CPU s, {seconds / published:.2f} times as long")


def accuracy():
    """The corrected added worker effect, on its grids and on twice as many wages and wealth nodes."""
    for model in ("1hca", "1hc", "2hc", "1uc", "2uc"):
        parameters, starts, method = published_parameters(model), starts_of(model), Method.of(CORRECTED)
        grids, found = method.grids(parameters.has_wealth), []
        doubled = replace(
            method, wage_points=2 * grids.wage_points, wealth_points=2 * method.grids().wealth_points - 1
        )
        for each in (method, doubled):
            economies = policy_economies(parameters, Design(starts, method=each))
            chosen = {name: economies[name] for name in ("base", "layoff_h")}
            found.append(effects({model: chosen}, Predictor())[model].layoff_h.nonemployment_w)
        print(f"{model}: {found[0]:.3f}, doubled {found[1]:.3f}, {found[1] / found[0] - 1:+.1%}", flush=True)


def command(*arguments):
    with tempfile.TemporaryDirectory() as out:
        print(*arguments or ["default run"], end=": ")
        print(measure.of_repl("run", "added_worker", "--data", DATA, "--out", out, *arguments))


PARTS = {
    "criterion": criterion,
    "accuracy": accuracy,
    "run": command,
    "estimate": lambda: command(
        "--only", "estimate", "--corrected", "--set", "models=1hc", "--set", "free=all"
    ),
    "errors": lambda: command("--only", "errors", "--set", "models=1hc", "--set", "errors=paper"),
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
