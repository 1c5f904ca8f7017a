"""Time marital_sorting: ./run python benchmarks/marital_sorting.py [PART...]

`fits` and `runs` need REPL_TEST_DATA. `growth` fits ever larger markets. `basis`, `equilibria` and
`estimates` race cupid_matching, which needs an older NumPy: uv puts it in an environment of its own, unless
CUPID_PYTHON names the Python of one. It is stopped at a cap on its CPU time and memory, which needs Linux.
"""

import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import measure
import numpy as np
import pandas as pd
from marital_sorting_cupid import best_time

import repl_marital_sorting
from repl_core import DataFile
from repl_marital_sorting.data.matches import as_matches, own_market
from repl_marital_sorting.data.matrices import given_matrices, market_of
from repl_marital_sorting.model.estimation import (
    Estimate,
    equilibrium_at,
    estimate,
    estimate_in_turn,
    exact_surplus,
)
from repl_marital_sorting.model.market import Market
from repl_marital_sorting.model.parameters import Parameters
from repl_marital_sorting.model.simulation import draw_households
from repl_marital_sorting.settings import Settings

SIZES = (25, 100, 250)
SECONDS, GIGABYTES = 30, 10  # at which cupid_matching is stopped


class Stopped(Exception):
    """Its text says which cap cupid_matching met."""


def made_up(types, regions=1, shape="assortative", phi=(0, 0, 0)):
    """Parameters and supplies. Random surpluses mix everyone; assortative ones are like sorting on age."""
    rng = np.random.default_rng(types)
    gap = np.subtract.outer(*[np.linspace(0, 1, types)] * 2)
    surplus = rng.normal(size=gap.shape) - (2 - sum(phi[:2])) * np.log(types)
    surplus += 4 - 12 * np.abs(gap) if shape == "assortative" else 0
    parameters = Parameters(
        surplus, np.full(2 * types, -np.inf), np.linspace(0, 0.5, regions), np.array(phi, float)
    )
    return parameters, rng.uniform(1, 3, (regions, 2 * types)) * 1e4 * types


def sample_of(parameters, supply):
    counts = draw_households(equilibrium_at(parameters, supply).counts(supply), np.random.default_rng(1))
    regions, types = (tuple(map(str, range(n))) for n in (len(supply), len(parameters.surplus)))
    return Market.of_counts(regions, types, types, counts)


def fits():
    data = measure.reference_data("marital_sorting") / "data"
    files = {path.stem.lower(): DataFile(path) for path in (data / "matrices_simulated/estimation").iterdir()}
    paper = market_of(given_matrices(files), Settings().sex_ratio)
    choo_siow = own_market(DataFile(data / "choo_siow/matches.csv"))
    for name, market, last in (
        ("matrices", paper, 3),
        ("choo_siow", choo_siow, 2),
        ("choo_siow", choo_siow, 3),
    ):
        print(
            f"{name}, specifications 1-{last}: {measure.of_call(partial(estimate_in_turn, market, last), 7)}"
        )


def growth():
    """All three specifications with both standard errors. Memory is the process's peak so far."""
    for types, regions in ((25, 3), (6, 100), (100, 3), (6, 500), (250, 3)):
        market = sample_of(*made_up(types, regions, phi=(0.2, 0.1, 0.1)))
        fitted = []
        cost = measure.of_call(lambda: fitted.append(estimate_in_turn(market, 3)), 1)  # noqa: B023
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        assert isinstance(fitted[0], Estimate), fitted
        print(
            f"{types} types, {regions} regions, {fitted[0].n_parameters:,} parameters: {cost}, {peak:.0f} MB"
        )


def runs():
    data = measure.reference_data("marital_sorting") / "data"
    for name in ("matrices_simulated", "lfs_simulated", "choo_siow", None):
        with tempfile.TemporaryDirectory() as out:
            source = ["--data", data / name] if name else []
            print(f"{name or 'example'}: {measure.of_repl('run', 'marital_sorting', *source, '--out', out)}")


def by_cupid(task, **arrays):
    """Run one task in cupid_matching's environment, and return its seconds and its arrays."""
    uv = [
        sys.executable,
        "-m",
        "uv",
        "run",
        "--quiet",
        "--isolated",
        "--no-project",
        "--with",
        "cupid_matching==1.3",
    ]
    python = [os.environ["CUPID_PYTHON"]] if "CUPID_PYTHON" in os.environ else [*uv, "python"]
    script = Path(__file__).with_name("marital_sorting_cupid.py")
    with tempfile.TemporaryDirectory() as folder:
        np.savez(path := Path(folder, "arrays.npz"), **arrays)
        done = subprocess.run(
            [*python, script, task, path, str(SECONDS), str(GIGABYTES)], stdout=subprocess.PIPE, text=True
        )
        if done.returncode in (-signal.SIGPROF, 128 + signal.SIGPROF):
            raise Stopped(f"was stopped after {SECONDS} CPU s")
        done.check_returncode()
        if (seconds := json.loads(done.stdout.splitlines()[-1])) <= 0:
            raise Stopped(f"needed more than {GIGABYTES} GB after {-seconds:.2g} CPU s")
        return seconds, dict(np.load(path))


def compare(what, ours, theirs, accuracy):
    print(
        f"{what}: {1e3 * ours:.3g} ms against {1e3 * theirs:.3g} ms, {theirs / ours:.3g} times; {accuracy}",
        flush=True,
    )


def compare_equilibria(types, shape):
    parameters, supply = made_up(types, shape=shape)
    theirs, found = by_cupid("equilibrium", surplus=parameters.surplus, supply=supply[0])
    ours = equilibrium_at(parameters, supply).counts(supply)
    errors = [f"{np.abs(e).max():.0e}" for e in (ours.heads / supply - 1, found["error"] / supply[0, :types])]
    gap = np.abs(ours.husbands / found["couples"] - 1).max()
    accuracy = f"margins off by {' and '.join(errors)}, couples differ by {gap:.0e}"
    compare(
        f"equilibrium, {shape}, {types}",
        best_time(partial(equilibrium_at, parameters, supply)),
        theirs,
        accuracy,
    )


def compare_estimates(types, with_errors):
    market = sample_of(*made_up(types, shape="random"))
    couples, single = market.counts.husbands[0], market.counts.single[0]
    fit = estimate(market, 1)
    theirs, found = by_cupid("estimate" if with_errors else "surplus", couples=couples, single=single)
    accuracy = f"surpluses differ by {np.abs(found['surplus'] - fit.parameters.surplus).max():.0e}"
    if with_errors:
        accuracy += f", standard errors by {np.abs(found['se'] / fit.se_couples.surplus - 1).max():.0e}"
    ours = best_time(partial(estimate, market, 1) if with_errors else partial(exact_surplus, couples, single))
    compare(
        f"estimates {'with' if with_errors else 'without'} standard errors, {types}", ours, theirs, accuracy
    )


def equilibria():
    for types in SIZES:
        for shape in ("random", "assortative"):
            compare_equilibria(types, shape)


def estimates():
    for types in SIZES:
        compare_estimates(types, with_errors=False)
        try:
            compare_estimates(types, with_errors=True)
        except Stopped as why:
            ours = best_time(partial(estimate, sample_of(*made_up(types, shape="random")), 1))
            print(f"estimates with standard errors, {types}: {1e3 * ours:.3g} ms; cupid_matching {why}")


def basis():
    """Eight terms, with standard errors. Ours is the public function on DataFrames, input checks included."""
    for types in SIZES:
        man, woman = np.meshgrid(*[np.linspace(0, 1, types)] * 2, indexing="ij")
        gap = man - woman
        terms = np.dstack([man**0, man, woman, man**2, woman**2, man * woman, gap >= 0, np.maximum(gap, 0)])
        truth = np.array([2 - 2 * np.log(types), 0.5, -0.5, -2, -2, 4, 0.5, -1])
        parameters, supply = made_up(types)
        market = sample_of(replace(parameters, surplus=terms @ truth), supply)
        counts = as_matches(market.regions, market.men, market.women, market.counts)
        pairs = pd.MultiIndex.from_product([market.men, market.women], names=["man", "woman"])
        frame = pd.DataFrame(terms.reshape(len(pairs), -1), pairs).reset_index()
        fit = partial(repl_marital_sorting.fit, counts, basis=frame)
        ours, found = best_time(fit), (fitted := fit()).estimates
        peak, test = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, best_time(fitted.basis_test)
        print(f"basis, {types}: {ours:.3g} CPU s, {peak:.0f} MB; its test {test:.3g} CPU s", flush=True)
        for task in ("poisson", "distance"):
            arrays = {"couples": market.counts.husbands[0], "single": market.counts.single[0], "terms": terms}
            try:
                theirs, other = by_cupid(task, **arrays)
            except Stopped as why:
                print(f"  {task}: cupid_matching {why}", flush=True)
                continue
            gaps = (
                (other["beta"] - found["estimate"]) / found["se_couples"],
                other["se"] / found["se_couples"] - 1,
            )
            accuracy = "estimates differ by {:.1g} s.e., and s.e. by {:.1g}".format(*np.abs(gaps).max(axis=1))
            compare(f"  {task}", ours, theirs, accuracy)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (fits, growth, runs, basis, equilibria, estimates)}
    for name in sys.argv[1:] or parts:
        parts[name]()
