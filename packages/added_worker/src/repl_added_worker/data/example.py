"""The built-in example: the published parameters, and a survey of couples simulated from them."""

from pathlib import Path

import numpy as np
import pandas as pd

from repl_added_worker.data.example_sipp import write_sipp
from repl_added_worker.data.panels import MOST_COUPLES
from repl_added_worker.data.parameters import parameter_file, published_parameters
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


def simulate_panel(parameters: Parameters, couples: int = 1000, *, seed: int = 0) -> pd.DataFrame:
    """Simulate a panel from the paper's model and invented starting points.

    It looks like a survey: dollars are whole, wealth is seen once a year, and a spouse without a job has a
    wage of 0. Its `quit` columns are the model's, in which 1 marks a layoff.

    Parameters
    ----------
    parameters, couples, seed : the model, the panel's size, and the seed of its luck.

    Examples
    --------
    >>> panel = simulate_panel(published_parameters("1hca"), couples=50)
    """
    if not 1 <= couples <= MOST_COUPLES:
        raise InputError(f"The number of couples must be between 1 and {MOST_COUPLES:,}, not {couples}.")
    parameters.check()
    counts = np.random.default_rng(seed).multinomial(couples, list(parameters.shares.values()))
    blocks, done = [], 0
    for kind, count in zip(parameters.shares, counts.tolist(), strict=True):
        if count:
            for histories in simulate(
                solve(parameters.couple(kind)), Batch(_STARTS, range(done, done + count), seed)
            ):
                blocks.append(panel_of(histories).eval(f"couple = couple + {done}"))
                done += histories.couples
    panel = pd.concat(blocks, ignore_index=True)
    for m in "hw":
        panel[f"wage_{m}"] = panel[f"wage_{m}"].round() * panel[f"employed_{m}"]
    return panel.assign(wealth=panel.wealth.round().where(panel.month % 12 == 1))


def write_example(folder: Path) -> None:
    for model in (*SAMPLES, "1hca"):
        file = parameter_file(model, published_parameters(model))
        (folder / file.path).write_text(file.text)
    panels = {
        sample: simulate_panel(published_parameters(sample), _COUPLES, seed=_SEED + at)
        for at, sample in enumerate(SAMPLES)
    }
    write_sipp(panels, folder)
