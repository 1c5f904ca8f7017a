import functools
import os
import signal
import time
from pathlib import Path
from typing import Annotated

import numpy as np
import pandas as pd

from repl_core import (
    AllSettings,
    Column,
    Dataset,
    Figure,
    OneOf,
    Output,
    Skip,
    Table,
    TextFile,
    read_header,
    read_table,
    step,
)
from repl_core.solvers.least_squares import minimise_squares

COLUMNS = [Column("region", "text"), Column("wage", above=0)]


def write_example(folder):
    (folder / "wages.csv").write_text("region,wage\nnorth,1\nsouth,2\n")


def is_wave(file):
    return read_header(file) == ["region", "wage", "wave"]


@step(role="internal", needs=[OneOf("wage_file", "waves")])
def wages(wage_file, waves):
    """Read."""
    return pd.concat([read_table(file, COLUMNS) for file in ([wage_file] if wage_file else waves.values())])


@step(role="internal")
def prices(price_file):
    """Read."""
    return read_table(price_file, [Column("price", above=0)])["price"].mean()


@step
def average(wages, settings: Annotated[object, AllSettings(but=("seed", "draws"))]):
    """Mean wage."""
    wage = wages["wage"] * settings.scale + wages["region"].map(settings.shift).fillna(0)
    wage += float(settings.extra.read_text()) if settings.extra else 0
    means = wage.groupby(wages["region"]).agg(settings.rule).to_frame("wage")
    keys = means.assign(wage="average." + means.index)
    return Output(
        float(wage.agg(settings.rule)),
        {"average.all": wage.agg(settings.rule), "average.undefined": np.nan}
        | {f"average.{region}": value for region, value in means["wage"].items()},
        [Table("means", "Wages", means, "Table 1", keys=keys), Figure("bars", "Wages", means, draw_bars)],
        [Dataset("wages", "The wages", wages)],
    )


def draw_bars(figure, means):
    figure.subplots().bar(means.index, means["wage"])


@step
def real(average, prices):
    """Real wage."""
    return Output(results={"real.wage": average / prices})


@step(role="named")
def nothing():
    """Skips itself."""
    raise Skip("the fit did not converge")


@step(role="named")
def seeded(seed):
    """Needs no file."""
    return Output(results={"seeded.seed": seed})


def _work(name):
    """Leave a trace, take some time, and fail as the test asks."""
    if trace := os.environ.get("TOY_TRACE"):
        with Path(trace).open("a") as log:
            log.write(f"{name} {os.getpid()}\n")
    fault = os.environ.get("TOY_FAULT") if name == 2 else None
    if fault == "die":
        os.kill(os.getpid(), signal.SIGKILL)
    if fault == "raise":
        raise ZeroDivisionError("on purpose")
    time.sleep(float(os.environ.get("TOY_PAUSE", 0)))


def _draw(seed, number):
    _work(number)
    return np.random.default_rng([seed, number]).normal()


@step(when=lambda settings: None if settings.draws else "draws is 0")
def noise(average, seed, draws, context):
    """Draws."""
    values = context.map(functools.partial(_draw, seed), range(draws), "draws", resume=True)
    return Output(results={"noise.mean": average + np.mean(values)}, solver={"status": "converged"})


@step(role="named")
def estimate(average, context):
    """A search."""

    def residuals(points):
        _work("search")
        return [np.array([np.exp(x[0]) - average, 10 * (x[1] - x[0] ** 2)]) for x in points]

    bounds = np.full(2, -50.0), np.full(2, 50.0)
    found = minimise_squares(residuals, np.zeros(2), np.full(2, 1e-3), bounds, context=context)
    saved = TextFile("x.txt", "The estimate", str(found.x[0]), keep=True)
    return Output(results={"estimate.x": found.x[0], "estimate.y": found.x[1]}, files=[saved])
