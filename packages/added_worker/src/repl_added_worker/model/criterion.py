"""The criterion of the simulated method of moments: which moments enter, and with what weights."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from repl_added_worker.model import catalogue, tally
from repl_added_worker.model.method import AS_AUTHORS, Measure
from repl_added_worker.model.moments import moments_of, sums_of
from repl_added_worker.model.observed import Observed
from repl_added_worker.model.parameters import Parameters
from repl_added_worker.model.predict import Design
from repl_added_worker.model.simulate import Batch, simulate
from repl_added_worker.model.solve import Solution, solve

_SIMULATED_PANELS = 50
# A moment that the model cannot vary, such as pay within a job, must not outweigh all others.
_LEAST_SHARE_OF_BOOTSTRAP = 0.25


@dataclass(frozen=True)
class Criterion:
    """The sum of (predicted - data)² / variance, over the moments at these positions."""

    positions: np.ndarray
    data: np.ndarray
    variances: np.ndarray
    measure: Measure = AS_AUTHORS

    @classmethod
    def of(
        cls, moments: np.ndarray, variances: np.ndarray, has_wealth: bool, measure: Measure = AS_AUTHORS
    ) -> Self:
        """The authors' criterion: their moments, less those that are 0 in the data, by sample variances."""
        positions = catalogue.used(has_wealth)
        positions = positions[moments[positions] != 0]
        x = moments[positions]
        in_place_of_zero = np.where((x > 0) & (x < 1), x * (1 - x), x**2)
        return cls(
            positions, x, np.where(variances[positions] > 0, variances[positions], in_place_of_zero), measure
        )

    def residuals(self, predicted: np.ndarray) -> np.ndarray:
        return (predicted[self.positions] - self.data) / np.sqrt(self.variances)

    def at(self, predicted: np.ndarray) -> float:
        return float((self.residuals(predicted) ** 2).sum())


@dataclass(frozen=True)
class Target:
    """What a model is fitted to: a sample, its moments' bootstrap variances, and how they are weighted."""

    observed: Observed
    variances: np.ndarray
    model_weights: bool

    @property
    def is_reweighted(self) -> bool:
        """Whether the weights depend on the parameters. That takes a panel."""
        return self.model_weights and self.observed.histories is not None

    def criterion(self, parameters: Parameters, design: Design) -> Criterion:
        """The criterion, with any weights from the model taken at these parameters."""
        moments, measure = self.observed.moments, self.observed.measure
        if self.is_reweighted:
            return self._weighted_by_model(parameters, design)
        if self.observed.histories is None and measure.as_named:  # the file has the authors' definitions
            moments = np.where([catalogue.is_misnamed(name) for name in catalogue.NAMES], 0, moments)
        return Criterion.of(moments, self.variances, parameters.has_wealth, measure)

    def _weighted_by_model(self, parameters: Parameters, design: Design) -> Criterion:
        """Take the variances from panels like this one, simulated from the model.

        A rate that is low by chance has a low bootstrap variance too, and so too much weight (Altonji and
        Segal, 1996), while one that is 0 by chance is lost. Here a moment enters if it is defined in the data
        and in every simulated panel, whatever its value.
        """
        assert self.observed.histories is not None
        measure, used = self.observed.measure, catalogue.used(parameters.has_wealth)
        data = moments_of(sums_of(self.observed.histories, measure), measure, np.nan)[used]
        simulated = moments_of(_simulated_panels(parameters, design, measure).T, measure, np.nan)[used]
        variances = np.maximum(
            simulated.var(axis=1, ddof=1), _LEAST_SHARE_OF_BOOTSTRAP * self.variances[used]
        )
        kept = ~np.isnan(data) & (variances > (1e-7 * data) ** 2)  # less is rounding
        return Criterion(used[kept], data[kept], variances[kept], measure)


def _simulated_panels(parameters: Parameters, design: Design, measure: Measure) -> np.ndarray:
    """The sums of panels that start as the data do, with luck that no prediction has."""
    couples, sums = design.starts.couples, np.zeros((_SIMULATED_PANELS, tally.SIZE))
    # Each start is copied once for each panel. Types take the copies in turn, and starts deal them out.
    ends = np.cumsum([0, *parameters.shares.values()]) * couples * _SIMULATED_PANELS
    ends = design.all_paths + np.rint(ends).astype(int)
    dealt = np.random.default_rng(design.seed).integers(_SIMULATED_PANELS, size=couples)

    def panel_of(paths: np.ndarray) -> np.ndarray:
        return (paths // couples + dealt[paths % couples]) % _SIMULATED_PANELS

    for kind, first, end in zip(parameters.shares, ends, ends[1:], strict=False):
        couple, batch = (
            parameters.couple(kind, design.method),
            Batch(design.starts, range(first, end), design.seed, measure),
        )
        add_paths(solve(couple, couple), batch, panel_of, sums)
    return sums


def add_paths(
    solution: Solution, batch: Batch, group_of: Callable[[np.ndarray], np.ndarray], sums: np.ndarray
) -> None:
    """Add each path of a batch to the row of sums that its number gives."""
    for paths, histories in simulate(solution, batch):
        tally.add_by_group(histories, batch.measure or AS_AUTHORS, group_of(paths), sums)
