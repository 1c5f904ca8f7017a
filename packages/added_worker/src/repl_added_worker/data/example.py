"""The built-in example: the published parameters, and a survey of couples simulated from them."""

import dataclasses
from pathlib import Path

import numpy as np
import pandas as pd

from repl_added_worker.data.example_sipp import write_sipp
from repl_added_worker.data.panels import MOST_COUPLES
from repl_added_worker.data.parameters import parameter_file, published_parameters
from repl_added_worker.model.method import AS_AUTHORS, PUBLISHED, Measure, Method
from repl_added_worker.model.names import SAMPLES
from repl_added_worker.model.panel import panel_of
from repl_added_worker.model.parameters import Parameters
from repl_added_worker.model.simulate import Batch, simulate
from repl_added_worker.model.solve import solve
from repl_added_worker.model.starts import StandInStarts
from repl_core import InputError

_COUPLES, _SEED = 300, 1996
# Invented, with the rough shape of the high-school samples.
_HIS_BRACKETS, _HER_BRACKETS = (0.05, 0.22, 0.28, 0.33, 0.08, 0.04), (0.21, 0.40, 0.21, 0.14, 0.03, 0.01)
_STARTS = StandInStarts(
    couples=_COUPLES,
    wage_brackets=tuple(his * hers for his in _HIS_BRACKETS for hers in _HER_BRACKETS),
    wages=(1600.0, 900.0) * 4 + (1100.0, 650.0) * 4,
    wealth_brackets=(0.24, 0.24, 0.21, 0.12, 0.19) * 4,
    richest_mean=190_000.0,
)


def simulated_survey(
    parameters: Parameters, couples: int, seed: int, method: Method = PUBLISHED, measure: Measure = AS_AUTHORS
) -> pd.DataFrame:
    """A panel from the model and invented starting points, with whole dollars and yearly wealth."""
    if not 1 <= couples <= MOST_COUPLES:
        raise InputError(f"The number of couples must be between 1 and {MOST_COUPLES:,}, not {couples}.")
    parameters.check(method)
    starts = dataclasses.replace(_STARTS, price_level=method.price_level)
    counts = np.random.default_rng(seed).multinomial(couples, list(parameters.shares.values()))
    blocks, done = [], 0
    for kind, count in zip(parameters.shares, counts.tolist(), strict=True):
        if count:
            couple, batch = (
                parameters.couple(kind, method),
                Batch(starts, range(done, done + count), seed, measure),
            )
            for _, histories in simulate(solve(couple, couple), batch):
                blocks.append(panel_of(histories).eval(f"couple = couple + {done}"))
                done += histories.couples
    panel = pd.concat(blocks, ignore_index=True)
    for m in "hw":
        panel[f"wage_{m}"] = panel[f"wage_{m}"].round() * panel[f"employed_{m}"]
        if measure.quit_flag == "quits":  # a reason is given only where a job ends
            panel[f"quit_{m}"] = panel[f"quit_{m}"].where(
                panel.groupby("couple")[f"employed_{m}"].diff() == -1, -1
            )
    return panel.assign(wealth=panel.wealth.round().where(panel.month % 12 == 1))


def write_example(folder: Path) -> None:
    for model in (*SAMPLES, "1hca"):
        file = parameter_file(model, published_parameters(model))
        (folder / file.path).write_text(file.text)
    panels = {
        sample: simulated_survey(published_parameters(sample), _COUPLES, _SEED + at)
        for at, sample in enumerate(SAMPLES)
    }
    write_sipp(panels, folder)
