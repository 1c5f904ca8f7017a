"""Small simulated files for every module, in the layouts of the real ones.

The codes of occupations and industries are real. Every number is made up, and says nothing about the US.
"""

from pathlib import Path

import numpy as np

from repl_wfh.data.example import jobs, pandemic, surveys


def write_example(folder: Path) -> None:
    random = np.random.default_rng(2020)
    economy = jobs.occupations(random)
    jobs.write(folder, economy, random)
    surveys.write(folder, economy, random)
    pandemic.write(folder, random)
