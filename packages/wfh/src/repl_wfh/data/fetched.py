"""Dingel and Neiman's scores and the OES employment in a data folder, for use outside a run."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from repl_core import DataFile, InputError, Paper
from repl_core.pipeline.inputs import Inputs
from repl_wfh.data import oes, scores
from repl_wfh.model.job_scores import detailed_employment
from repl_wfh.model.oes import FIRST_YEAR_WITH_LEVELS
from repl_wfh.model.teleworkable import detailed_scores

_LAST_YEAR_OF_THE_2010_SOC = 2018


class Folder:
    """Its files are found as a run finds them."""

    def __init__(self, paper: Paper, path: Path) -> None:
        self._inputs = Inputs(paper, path if path.exists() else None, paper.settings())
        if not (file := self._file("onet_file")):
            raise InputError(
                f"{path} lacks Dingel and Neiman's occupations_workathome.csv. Their files are not part of "
                "repl. "
                f'Get them with `repl fetch wfh --data "{path}"`, or name their folder in `data`.'
            )
        self._jobs = scores.onet(file)

    def _file(self, name: str) -> DataFile | None:
        return next(iter(self._inputs.files(name).values()), None)

    def job_scores(self) -> pd.Series:
        return self._jobs.set_index("job")["teleworkable"]

    def occupation_scores(self) -> pd.Series:
        """By 2010 SOC code: their own mean over its jobs, or failing that the score of its main job."""
        found = detailed_scores(self._jobs, prefer_main=True)
        if file := self._file("onet_oes_file"):
            found = scores.onet_scores(file).combine_first(found)
        return found.rename(index=str)

    def employment(self, detailed: Sequence[str]) -> pd.Series:
        """From the last workbook under the 2010 SOC, or else the first after it; 0 if there is none."""

        def distance(file: DataFile) -> tuple[bool, int, int]:
            digits, year = oes.named(file)
            return year > _LAST_YEAR_OF_THE_2010_SOC, abs(year - _LAST_YEAR_OF_THE_2010_SOC), digits

        files = [
            file
            for file in self._inputs.matching("oes_files")
            if oes.named(file)[1] >= FIRST_YEAR_WITH_LEVELS
        ]
        if not files:
            return pd.Series(0.0, detailed)
        return detailed_employment(oes.read_workbook(min(files, key=distance)).rows, detailed)
