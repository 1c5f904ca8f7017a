"""What is known of a sample."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from repl_added_worker.model.moments import moments_of, sums_of
from repl_added_worker.model.panel import histories_of
from repl_added_worker.model.starts import PanelStarts, StandInStarts
from repl_added_worker.model.tally import Histories


@dataclass(frozen=True)
class Observed:
    """A sample's moments; the authors' variances of them, and the panel behind them, where at hand."""

    moments: np.ndarray
    variances: np.ndarray | None
    histories: Histories | None

    @classmethod
    def of(cls, panel: pd.DataFrame, variances: np.ndarray | None = None) -> Self:
        histories = histories_of(panel)
        return cls(moments_of(sums_of(histories)), variances, histories)

    @property
    def starts(self) -> PanelStarts | StandInStarts:
        return StandInStarts.of(self.moments) if self.histories is None else PanelStarts.of(self.histories)
