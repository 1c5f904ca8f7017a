"""Bias and coverage of added_worker's estimator, over panels simulated from the corrected model.

    ./run python benchmarks/added_worker_coverage.py 1hca 200 coverage.csv

Each panel's estimates are appended to the file, so the same command resumes. `--as-published` estimates
without the corrections, on the same panels.
"""

import argparse
import time
import warnings
from pathlib import Path

import measure  # noqa: F401  (one BLAS thread)
import numpy as np
import pandas as pd

import repl_added_worker as aw
from repl_added_worker.model.predict import PATHS_A_COUPLE

FREE = ["lambda_h", "theta_h", "lambda_w", "theta_w", "b_h", "b_w"]
COUPLES = 1082  # the paper's first sample
# Fewer resamples than the default, and with wealth half the grids, for the sake of time.
BOOTSTRAP = 500
GRIDS = {True: {"wage_points": 17, "wealth_points": 31}, False: {}}


def one_panel(truth, seed, corrected, paths):
    """The search starts up to 30% away from each true value, so that it cannot rest there."""
    started, grids = time.process_time(), GRIDS[truth.has_wealth]
    panel = aw.simulate_panel(truth, COUPLES, seed=seed, corrected=True, **grids)
    factors = np.random.default_rng(seed).uniform(0.7, 1.3, len(FREE))
    start = truth.changed(**{name: truth[name] * factor for name, factor in zip(FREE, factors, strict=True)})
    options = {"corrected": corrected, "seed": 1_000_000 + seed, "bootstrap": BOOTSTRAP, **grids}
    options["paths"] = paths * COUPLES
    found = aw.estimate(panel, start, FREE, **options)
    errors = aw.standard_errors(panel, found.parameters, FREE, **options)
    rows = {
        "name": FREE,
        "estimate": [found.parameters[name] for name in FREE],
        "error": errors.reindex(FREE).values,
    }
    cost = {"evaluations": found.evaluations, "seconds": round(time.process_time() - started, 2)}
    return pd.DataFrame({"seed": seed, **rows, "converged": found.converged, **cost})


def summary(rows, truth):
    """Every panel counts. An interval without a standard error covers nothing."""
    rows = rows.assign(truth=rows.name.map(truth.__getitem__))
    gaps = rows.assign(gap=rows.estimate - rows.truth)
    by_name = gaps.assign(covers=gaps.gap.abs() <= 1.96 * gaps.error).groupby("name", sort=False)
    columns = {
        "truth": by_name.truth.first(),
        "mean": by_name.estimate.mean(),
        "s.d.": by_name.estimate.std(),
        "mean s.e.": by_name.error.mean(),
        "bias / s.e.": by_name.gap.mean() / by_name.error.mean(),
        "coverage": by_name.covers.mean(),
    }
    return pd.DataFrame(columns)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("panels", type=int)
    parser.add_argument("file", type=Path)
    parser.add_argument("--first-seed", type=int, default=1001)
    parser.add_argument("--paths", type=int, default=PATHS_A_COUPLE, help="for each couple")
    parser.add_argument("--as-published", action="store_true")
    given = parser.parse_args()
    truth, seeds = (
        aw.published_parameters(given.model),
        range(given.first_seed, given.first_seed + given.panels),
    )
    done = set(pd.read_csv(given.file).seed) if given.file.exists() else set()
    warnings.simplefilter("ignore")
    for seed in (seed for seed in seeds if seed not in done):
        rows = one_panel(truth, seed, not given.as_published, given.paths)
        rows.to_csv(given.file, mode="a", header=not given.file.exists(), index=False)
    rows = pd.read_csv(given.file).query("seed in @seeds")
    panels = rows.drop_duplicates("seed")
    print(summary(rows, truth).to_string(float_format="{:.4g}".format))
    print(f"{panels.converged.sum()} of {len(panels)} searches converged")
    print(
        f"{panels.evaluations.mean():.0f} evaluations a search; {panels.seconds.sum() / 60:.1f} CPU minutes"
    )


if __name__ == "__main__":
    main()
