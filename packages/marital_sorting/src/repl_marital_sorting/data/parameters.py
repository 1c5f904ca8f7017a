"""Parameters that the user gives, in `parameters.csv` or in Python."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from repl_core import Column, DataFile, InputError, read_table, step
from repl_core.errors import unknown_name
from repl_marital_sorting.data import limits
from repl_marital_sorting.model.market import Market
from repl_marital_sorting.model.parameters import Parameters, parameter_keys

COLUMNS = (
    Column("key", "text", unique=True, labelled=True),
    Column("value", min=-1e6, max=limits.LARGEST_GAIN),
)


@step(role="internal")
def parameters(parameters_file: DataFile, market: Market) -> Parameters:
    """Given parameters."""
    rows = read_table(parameters_file, COLUMNS)
    return parameters_of(rows, market.regions, market.men, market.women, str(parameters_file))


def parameters_of(
    rows: pd.DataFrame, regions: Sequence[str], men: Sequence[str], women: Sequence[str], where: str
) -> Parameters:
    """A missing surplus or outside gain is −∞, and a missing region effect or conformity term is 0."""
    keys = pd.Index(parameter_keys(regions, men, women))
    places = keys.get_indexer(rows["key"])
    for row in np.flatnonzero(places < 0)[:1]:
        key = rows["key"].iloc[row]
        alike = [name for name in keys if name[:1] == key[:1].lower()] or list(keys)
        raise InputError(f"{where}, row {row + 1}: {unknown_name('parameter', key[:200], alike[:200])}"[:900])
    closed = Parameters(
        np.full((len(men), len(women)), -np.inf),
        np.full(len(men) + len(women), -np.inf),
        np.zeros(len(regions)),
        np.zeros(3),
    )
    values = closed.flat
    values[places] = rows["value"]
    for key, phi in zip(keys[-3:], values[-3:], strict=True):
        if phi >= 1:
            raise InputError(
                f"{where}: {key} is {phi:g}. The equilibrium needs every conformity term below 1."
            )
    return closed.refilled(values)
