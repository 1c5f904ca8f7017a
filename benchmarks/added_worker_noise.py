"""Measure the noise of the paper's simulated numbers, and write the two files that grade them.

    ./run python benchmarks/added_worker_noise.py FOLDER

A replication draws as many starting couples as the paper's sample has, and simulates 100 paths from each, as
the authors do. Each sample is simulated with two seeds. The standard deviation over all replications goes to
noise.csv; that between the two seeds of a sample, which is all that is left with the authors' own panels, to
noise_seeds.csv. Each problem is solved once for all replications. FOLDER keeps finished models.
"""

import sys
import time
from collections import defaultdict
from dataclasses import replace
from importlib import resources
from pathlib import Path

import measure
import numpy as np
import pandas as pd

from repl_added_worker import published_parameters
from repl_added_worker.data.moment_files import read_moments
from repl_added_worker.model.catalogue import NAMES
from repl_added_worker.model.experiments import effects, levels, policy_economies, switched_economies
from repl_added_worker.model.names import sample_of
from repl_added_worker.model.predict import Design, Economy, Predictor
from repl_added_worker.model.starts import HusbandStarts, PanelStarts
from repl_core import DataFile

MODELS = ("1hc", "1hca", "2hc", "1uc", "2uc")
SAMPLES = 40
REFERENCE = Path(str(resources.files("repl_added_worker"))) / "reference"


def designs(starts, samples):
    for sample in range(samples):
        rows = starts.block(0, seed=1000 + sample)[: starts.couples]
        drawn = PanelStarts(rows.tobytes(), starts.seen.tobytes())
        yield from (Design(drawn, seed=2000 + 2 * sample + luck) for luck in range(2))


def tables(model, parameters, replications):
    policies = [policy_economies(parameters, design) for design in replications]
    same = [
        {
            "base": policy["base"],
            "market": switched_economies(parameters, replace(design, starts=HusbandStarts(design.starts)))[
                "market"
            ],
        }
        for design, policy in zip(replications, policies, strict=True)
        if parameters.has_wealth
    ]
    fits = [Economy.of(parameters, design, around=parameters) for design in replications if model == "1hc"]
    predictor, found = Predictor(), defaultdict(dict)
    predictor.attempt([*(economy for named in policies + same for economy in named.values()), *fits])
    for at, frame in effects(dict(enumerate(policies)), predictor).items():
        found[at] |= {f"policy.{model}.{name}.{row}": value for (name, row), value in frame.unstack().items()}
    for at, frame in levels(dict(enumerate(same)), predictor).items():
        for name, part in (("base", "own.base"), ("market", "husband.market")):
            found[at] |= frame[name].add_prefix(f"gender.{model}.{part}.").to_dict()
    for at, moments in enumerate(predictor.moments(fits)):
        found[at] |= {f"fit.{model}.{name}": value for name, value in zip(NAMES, moments, strict=True)}
    return pd.DataFrame(found)


def main(folder):
    folder.mkdir(exist_ok=True)
    printed, both, seeds = pd.read_csv(REFERENCE / "published.csv").key.unique(), [], []
    for model in MODELS:
        if not (file := folder / f"tables_{model}.csv").exists():
            data = read_moments(
                DataFile(measure.reference_data("added_worker") / "data" / f"sippmomx_{sample_of(model)}.out")
            )
            replications = list(designs(data.starts, SAMPLES))
            tables(model, published_parameters(model), replications).to_csv(file)
        values = pd.read_csv(file, index_col=0).filter(printed, axis=0)
        within = ((values.iloc[:, ::2].to_numpy() - values.iloc[:, 1::2]) ** 2).mean(axis=1) / 2
        between = ((values.iloc[:, ::2].to_numpy() + values.iloc[:, 1::2]) / 2).var(axis=1)
        both.append(np.sqrt(between + within / 2))
        seeds.append(np.sqrt(within))
        for name, found in (("noise", both), ("noise_seeds", seeds)):
            noise = pd.concat(found).dropna().rename("noise").rename_axis("key")
            noise.to_csv(REFERENCE / f"{name}.csv", float_format="%.3g", lineterminator="\n")
    print(f"{time.process_time() / 60:.1f} CPU minutes")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
