"""Predicted moments: solve and simulate each type, and pool the types' sums by their shares."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from repl_added_worker.model.method import AS_AUTHORS, PUBLISHED, Measure, Method
from repl_added_worker.model.moments import moments_of
from repl_added_worker.model.parameters import Couple, Infeasible, Parameters
from repl_added_worker.model.simulate import Batch, simulated_sums
from repl_added_worker.model.solve import solve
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
    method: Method = PUBLISHED

    @property
    def all_paths(self) -> int:
        return self.starts.rounded(self.paths or PATHS_A_COUPLE * self.starts.couples)

    def paths_for(self, share: float) -> int:
        """A type's paths are in proportion to its share, but at least 2% of them all."""
        return self.starts.rounded(max(share, _FEWEST_PATHS) * self.all_paths)


class Member(NamedTuple):
    """A type in an economy, the paths that stand for it, and a couple whose solution is near."""

    share: float
    couple: Couple
    paths: tuple[range, ...]
    near: Couple | None = None


@dataclass(frozen=True)
class Economy:
    """The types whose pooled moments are wanted. Without a `measure`, only `tally.outcome_sums` are."""

    members: tuple[Member, ...]
    design: Design
    measure: Measure | None = AS_AUTHORS

    @classmethod
    def of(
        cls,
        parameters: Parameters,
        design: Design,
        measure: Measure | None = AS_AUTHORS,
        around: Parameters | None = None,
    ) -> Self:
        """Economies `around` the same parameters have the paths of those, so that no share changes luck."""
        members = []
        for kind, share in parameters.shares.items():
            paths = range(design.paths_for((around or parameters).shares.get(kind, 0)))
            near = around.couple(kind, design.method) if around else None
            members.append(Member(share, parameters.couple(kind, design.method), (paths,), near))
        return cls(tuple(members), design, measure)

    def types_alone(self) -> list["Economy"]:
        """Each type by itself, on the paths that it has here and all the others."""
        alone = (
            Member(1.0, couple, (first, range(first.stop, self.design.all_paths)), near)
            for _, couple, (first,), near in self.members
        )
        return [Economy((member,), self.design, self.measure) for member in alone]

    def batches(self, member: Member) -> list[Batch]:
        return [
            Batch(self.design.starts, paths, self.design.seed, self.measure)
            for paths in member.paths
            if paths
        ]

    def weight(self, member: Member) -> float:
        """What each of a type's paths counts for."""
        return member.share * self.design.all_paths / sum(map(len, member.paths))


_Problem = tuple[Couple, Couple | None]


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
            for member in economy.members:
                for batch in economy.batches(member):
                    if (problem := (member.couple, member.near), batch) not in self._sums:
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
            for batch in economy.batches(member):
                if isinstance(sums := self._sums[(member.couple, member.near), batch], Infeasible):
                    return sums
                total = total + economy.weight(member) * sums
        return moments_of(total, economy.measure) if economy.measure else total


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
