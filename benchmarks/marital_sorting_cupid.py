"""cupid_matching's side of benchmarks/marital_sorting.py, which runs it in an environment of its own."""

import json
import resource
import signal
import sys
import time

import numpy as np


def best_time(function, seconds=0.5):
    """The least CPU time of a call, over as many as fit in about `seconds`."""
    # Once it has freed a large block, malloc reuses memory: both sides are then timed in the same state.
    np.empty(3_000_000)
    times = []
    while sum(times) < seconds:
        started = time.thread_time()
        function()
        times.append(time.thread_time() - started)
    return min(times)


def equilibrium(surplus, supply):
    from cupid_matching.ipfp_solvers import ipfp_homoskedastic_solver

    men, women = np.split(supply, [len(surplus)])

    def solve(tolerance):
        return ipfp_homoskedastic_solver(surplus, men, women, tol=tolerance, maxiter=100_000)

    # Its tolerance is on the step. Take the loosest that meets ours, 1e-12 on the margins.
    tolerance = next(t for t in 10 ** -np.arange(8, 15, 0.5) if np.abs(solve(t)[1] / men).max() < 1e-12)

    def run():
        matching, error, _ = solve(tolerance)
        return {"couples": matching.muxy, "error": error}

    return run


def matching_of(couples, single):
    from cupid_matching.matching_utils import Matching

    men, women = np.split(single, [len(couples)])
    return Matching(couples, men + couples.sum(axis=1), women + couples.sum(axis=0))


def surplus(couples, single):
    from cupid_matching.choo_siow import e0_fun_choo_siow

    matching = matching_of(couples, single)
    return lambda: {"surplus": -e0_fun_choo_siow(matching)}


def estimate(couples, single):
    from cupid_matching.choo_siow import entropy_choo_siow
    from cupid_matching.min_distance import estimate_semilinear_mde

    matching, bases = matching_of(couples, single), np.eye(couples.size).reshape(*couples.shape, -1)

    def run():
        found = estimate_semilinear_mde(matching, bases, entropy_choo_siow)
        return {"surplus": found.estimated_Phi, "se": found.stderrs_coefficients.reshape(couples.shape)}

    return run


def poisson(couples, single, terms):
    from cupid_matching.poisson_glm import choo_siow_poisson_glm

    matching = matching_of(couples, single)

    def run():
        found = choo_siow_poisson_glm(matching, terms, verbose=0)
        return {"beta": found.estimated_beta, "se": found.stderrs_beta}

    return run


def distance(couples, single, terms):
    from cupid_matching.choo_siow import entropy_choo_siow
    from cupid_matching.min_distance import estimate_semilinear_mde

    matching = matching_of(couples, single)

    def run():
        found = estimate_semilinear_mde(matching, terms, entropy_choo_siow)
        return {"beta": found.estimated_coefficients, "se": found.stderrs_coefficients}

    return run


if __name__ == "__main__":
    task, path, seconds, gigabytes = sys.argv[1:]
    resource.setrlimit(resource.RLIMIT_AS, (int(gigabytes) * 2**30,) * 2)
    tasks = {each.__name__: each for each in (equilibrium, surplus, estimate, poisson, distance)}
    signal.setitimer(signal.ITIMER_PROF, int(seconds))  # ends the process, even inside a matrix product
    found, started = {}, time.thread_time()
    try:
        run = tasks[task](**np.load(path))
        print(json.dumps(best_time(lambda: found.update(run()))))
    except MemoryError:
        print(json.dumps(-(time.thread_time() - started)))
    np.savez(path, **found)
