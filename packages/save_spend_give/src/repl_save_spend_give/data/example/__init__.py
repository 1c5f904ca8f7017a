"""The built-in example: invented prices, life tables and surveys, in the layouts of the real files."""

from pathlib import Path

import numpy as np

from repl_save_spend_give.data.example.hrs import write_hrs
from repl_save_spend_give.data.example.public import write_cpi, write_life_tables, write_scf


def write_example(folder: Path) -> None:
    write_cpi(folder)
    write_life_tables(folder)
    write_scf(folder, np.random.default_rng(1))
    write_hrs(folder, np.random.default_rng(2))
