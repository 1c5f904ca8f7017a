"""What is known of a sample."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from repl_added_worker.model.catalogue import NAMES, involves_wealth
from repl_added_worker.model.method import AS_AUTHORS, Measure, Method
from repl_added_worker.model.moments import moments_of, sums_of
from repl_added_worker.model.panel import histories_of
from repl_added_worker.model.parameters import Parameters
from repl_added_worker.model.starts import PanelStarts, StandInStarts
from repl_added_worker.model.tally import WAGE, Histories
from repl_core import InputError
from repl_core.errors import warn


@dataclass(frozen=True)
class Observed:
    """A sample's moments; the authors' variances of them, and the panel behind them, where at hand.

    A panel that has no wealth is given a wealth of 0 in each couple's first month.
    """

    moments: np.ndarray
    variances: np.ndarray | None
    histories: Histories | None
    has_wealth: bool = True
    measure: Measure = AS_AUTHORS

    @classmethod
    def of(cls, panel: pd.DataFrame, variances: np.ndarray | None = None) -> Self:
        histories = histories_of(panel)
        return cls(moments_of(sums_of(histories)), variances, histories, "wealth" in panel)

    def measured(self, measure: Measure) -> Self:
        """The same sample under other definitions. Without a panel, its moments stay the authors'."""
        if self.histories is None:
            return type(self)(self.moments, self.variances, None, self.has_wealth, measure)
        histories = self.histories.from_first_observations() if measure.window == "same" else self.histories
        variances = self.variances if measure.window == "unequal" and not measure.as_named else None
        return type(self)(
            moments_of(sums_of(histories, measure), measure), variances, histories, self.has_wealth, measure
        )

    @property
    def starts(self) -> PanelStarts | StandInStarts:
        return StandInStarts.of(self.moments) if self.histories is None else PanelStarts.of(self.histories)

    @property
    def is_as_authors(self) -> bool:
        """Whether the moments mean what those of a moment file do."""
        measure = self.measure
        return self.has_wealth and (measure.window, measure.as_named, measure.price_level) == (
            "unequal",
            False,
            1,
        )

    def known(self, values: np.ndarray) -> np.ndarray:
        """Values by moment, with NaN for those of wealth if the panel has none."""
        return values if self.has_wealth else np.where(list(map(involves_wealth, NAMES)), np.nan, values)

    def check_suits(self, parameters: Parameters, method: Method, where: str) -> None:
        """Refuse a sample that lacks what a model needs, or whose wages are not the grid's."""
        if parameters.has_wealth and not self.has_wealth:
            raise InputError(
                f"{where} has no wealth, which this model needs. Add the column wealth, "
                "or use a model without it, such as 1hca."
            )
        if self.histories is None:
            if method.price_level != 1:
                raise InputError(
                    f"{where} is a moment file, in 1982-84 dollars. Leave price_level at 1, or give a panel."
                )
            return
        grids = method.grids(parameters.has_wealth)
        for name, wages in zip(("wage_h", "wage_w"), self.histories.spells[:, WAGE:].T, strict=True):
            if not len(wages := wages[wages > 0]):
                continue
            below, above = (wages < grids.lowest_wage).mean(), (wages > grids.highest_wage).mean()
            finding = (
                f"{where}: {below + above:.0%} of {name} lies off the wage grid, which runs from "
                f"{grids.lowest_wage:,g} to {grids.highest_wage:,g} a month; its median is "
                f"{np.median(wages):,.6g}. Give monthly wages: hourly ones times hours a month, yearly ones "
                "over 12. For dollars other than those of 1982-84, set price_level, or else lowest_wage and "
                "highest_wage."
            )
            if below + above > 0.5:
                raise InputError(finding)
            if below > 0.25 or above > 0.1:
                warn(finding)
