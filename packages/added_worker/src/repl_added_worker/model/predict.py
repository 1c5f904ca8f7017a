"""Predicted moments: solve and simulate each type, and pool the types' sums by their shares."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from repl_added_worker.model.moments import moments_of
from repl_added_worker.model.parameters import Couple, Infeasible, Parameters
from repl_added_worker.model.simulate import Batch, OfferDraw, SavingRule, simulated_sums
from repl_added_worker.model.solve import TOLERANCE, Iterations, solve
from repl_added_worker.model.starts import Starts
from repl_core import Context

PATHS_A_COUPLE = 100
_FEWEST_PATHS = 0.02


@dataclass(frozen=True)
class Design:
    """How predictions are made. The defaults are the paper's."""

    starts: Starts
    paths: int | None = None
    seed: int = 1
    iterations: Iterations = 15
    tolerance: float = TOLERANCE
    saving_rule: SavingRule = "reflected"
    offer_draw: OfferDraw = "shifted"

    @property
    def all_paths(self) -> int:
        return self.starts.rounded(self.paths or PATHS_A_COUPLE * self.starts.couples)

    def paths_for(self, share: float) -> int:
        """A type's paths are in proportion to its share, but at least 2% of them all."""
        return self.starts.rounded(max(share, _FEWEST_PATHS) * self.all_paths)


class Member(NamedTuple):
    """A type in an economy, and the paths that stand for it."""

    share: float
    couple: Couple
    paths: tuple[range, ...]


@dataclass(frozen=True)
class Economy:
    """The types whose pooled moments are wanted."""

    members: tuple[Member, ...]
    design: Design

    @classmethod
    def of(cls, parameters: Parameters, design: Design, paths_as: Parameters | None = None) -> Self:
        """With `paths_as`, types get the paths of other shares, so that a change of share changes no luck."""
        couples = {kind: parameters.couple(kind) for kind in parameters.shares}
        return cls.of_types(parameters.shares, couples, design, (paths_as or parameters).shares)

    @classmethod
    def of_types(
        cls,
        shares: Mapping[int, float],
        couples: Mapping[int, Couple],
        design: Design,
        path_shares: Mapping[int, float] | None = None,
    ) -> Self:
        paths = {kind: range(design.paths_for((path_shares or shares).get(kind, 0))) for kind in shares}
        return cls(tuple(Member(shares[kind], couples[kind], (paths[kind],)) for kind in shares), design)

    def types_alone(self) -> list["Economy"]:
        """Each type by itself, on the paths that it has here and all the others."""
        return [
            Economy((Member(1.0, couple, (first, range(first.stop, self.design.all_paths))),), self.design)
            for _, couple, (first,) in self.members
        ]


class _Problem(NamedTuple):
    couple: Couple
    iterations: Iterations
    tolerance: float


class Predictor:
    """Predicts many economies at once, in parallel, and never repeats a type's work.

    `residual` is the largest Bellman residual among the problems that it solved to convergence.
    """

    def __init__(self, context: Context | None = None) -> None:
        self._context = context or Context()
        self._sums: dict[tuple[_Problem, Batch], np.ndarray | Infeasible] = {}
        self.residual = math.nan

    def moments(self, economies: Sequence[Economy], label: str = "") -> list[np.ndarray]:
        """Return each economy's moments, or raise `Infeasible`."""
        found = []
        for outcome in self.attempt(economies, label):
            if isinstance(outcome, Infeasible):
                raise outcome
            found.append(outcome)
        return found

    def attempt(self, economies: Sequence[Economy], label: str = "") -> list[np.ndarray | Infeasible]:
        """Return each economy's moments, or why it has none."""
        work: dict[_Problem, dict[Batch, None]] = {}
        for economy in economies:
            for problem, batch in (
                part for member in economy.members for part in _parts(member, economy.design)
            ):
                if (problem, batch) not in self._sums:
                    work.setdefault(problem, {})[batch] = None
        # The longest tasks go first, so that the workers finish together.
        tasks = sorted(
            ((problem, list(batches)) for problem, batches in work.items()), key=_paths_in, reverse=True
        )
        outcomes = self._context.map(_solve_and_simulate, tasks, label, threads=True)
        for (problem, batches), (sums, residual) in zip(tasks, outcomes, strict=True):
            self._sums |= {(problem, batch): found for batch, found in zip(batches, sums, strict=True)}
            self.residual = float(np.fmax(self.residual, residual))
        return [self._pooled(economy) for economy in economies]

    def _pooled(self, economy: Economy) -> np.ndarray | Infeasible:
        """Sums are pooled first, and only then divided."""
        total = np.zeros(1)
        for member in economy.members:
            weight = member.share * economy.design.all_paths / sum(map(len, member.paths))
            for part in _parts(member, economy.design):
                if isinstance(sums := self._sums[part], Infeasible):
                    return sums
                total = total + weight * sums
        return moments_of(total)


def _parts(member: Member, design: Design) -> list[tuple[_Problem, Batch]]:
    problem = _Problem(member.couple, design.iterations, design.tolerance)
    how = design.seed, design.saving_rule, design.offer_draw
    return [(problem, Batch(design.starts, paths, *how)) for paths in member.paths]


def _paths_in(task: tuple[_Problem, list[Batch]]) -> int:
    return sum(len(batch.paths) for batch in task[1])


def _solve_and_simulate(
    task: tuple[_Problem, list[Batch]],
) -> tuple[Sequence[np.ndarray | Infeasible], float]:
    problem, batches = task
    try:
        solution = solve(*problem)
    except Infeasible as reason:
        return [Infeasible(str(reason))] * len(batches), math.nan  # its traceback would keep V alive
    return [simulated_sums(solution, batch) for batch in batches], solution.residual
