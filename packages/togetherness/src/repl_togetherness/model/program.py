"""A block as a mixed-integer linear program.

The paper has a binary r(s, v) for "s is revealed preferred to v", and for each matrix of gaps

    e(s, v) ≤ −ε + M·r(s, v)        e(v, s) ≤ M·(1 − r(s, v))        r(s, u) + r(u, v) − r(s, v) ≤ 1.

Here each M is the highest value of its own gap, binaries exist only between households that could lie on
one cycle, and those that the unknowns cannot change are fixed. The feasible unknowns are the same.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from repl_core.solvers.milp import Program
from repl_togetherness.model.blocks import Block
from repl_togetherness.model.garp import EPSILON, arcs_on_bad_cycles, reachable, rounding_in, satisfies_garp

# A solver meets rows and whole numbers to 1e-8, which gaps in the hundreds magnify. ε is 50 times this.
SOLVER_SLACK = 1e-5
# In larger groups an arc enters the program only once a solution has had it on a bad cycle.
_LARGEST_STATED_WHOLE = 15


@dataclass
class Draft:
    """Variables and rows, as they are added."""

    lower: np.ndarray = field(default_factory=lambda: np.zeros(0))
    upper: np.ndarray = field(default_factory=lambda: np.zeros(0))
    integer: np.ndarray = field(default_factory=lambda: np.zeros(0, bool))
    rows: tuple[tuple[np.ndarray, np.ndarray, np.ndarray], ...] = ()

    def add_variables(self, lower: ArrayLike, upper: ArrayLike, integer: bool = False) -> np.ndarray:
        """Return the positions of the new variables."""
        start = len(self.lower)
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        self.integer = np.append(self.integer, np.full(len(self.lower) - start, integer))
        return np.arange(start, len(self.lower))

    def add_rows(self, variables: np.ndarray, coefficients: ArrayLike, limits: ArrayLike) -> None:
        """Require Σ_k coefficients[i, k]·x[variables[i, k]] ≤ limits[i]."""
        coefficients = np.broadcast_to(coefficients, variables.shape)
        self.rows += ((variables, coefficients, np.broadcast_to(limits, len(variables))),)

    def minimising(self, variables: np.ndarray, costs: ArrayLike) -> Program:
        cost = np.zeros(len(self.lower))
        cost[variables] = costs
        columns, values, limits = (np.concatenate([rows[k].ravel() for rows in self.rows]) for k in range(3))
        widths = np.concatenate([np.full(len(rows[0]), rows[0].shape[1]) for rows in self.rows])
        matrix = sparse.csr_array((values, columns, np.append(0, widths.cumsum())), (len(limits), len(cost)))
        no_floor = np.full(len(limits), -np.inf)
        return Program(cost, matrix, no_floor, limits, self.lower, self.upper, self.integer)


class BlockProgram:
    """The program of one block. Further variables and rows may be added to its `draft`."""

    def __init__(self, block: Block) -> None:
        self.draft, self._block = Draft(), block
        self.unknowns = self.draft.add_variables(np.zeros_like(block.upper), block.upper)
        self._terms = [(self.unknowns, block.slope)]  # the variables that enter the gaps, and their slopes
        self._stated = np.full(block.base.shape, len(block.upper) <= _LARGEST_STATED_WHOLE)

    def add_childcare_errors(self, reported: np.ndarray, price: np.ndarray, error: float) -> None:
        """Let each parent's childcare be off by a share `error`. Joint care stays within the true hours."""
        self.draft.upper[self.unknowns] *= 1 + error
        for hours, cost in zip(reported, price, strict=True):
            mistakes = self.draft.add_variables(-error * hours, error * hours)
            self._terms.append((mistakes, np.broadcast_to(cost[:, None], self._block.base.shape)))
            self.draft.add_rows(np.column_stack([self.unknowns, mistakes]), [1.0, -1.0], hours)

    def minimising(self, variables: np.ndarray, costs: ArrayLike) -> Program | None:
        """The program with the arcs stated so far, or None if even the lowest gaps break GARP."""
        lowest, highest = self._range_of_gaps()
        if not all(map(satisfies_garp, lowest)):
            return None
        draft = replace(self.draft)
        for m in range(len(lowest)):
            self._require_garp(draft, m, lowest[m], highest[m])
        return draft.minimising(variables, costs)

    def bad_arcs_at(self, x: np.ndarray) -> np.ndarray:
        """Test a solver's point by plain GARP."""
        gaps = self._block.base.copy()
        for variables, slope in self._terms:
            gaps += slope * (x[variables, None] - x[variables] * self._block.relative)
        return np.array([arcs_on_bad_cycles(matrix, SOLVER_SLACK) for matrix in gaps])

    def state(self, arcs: np.ndarray) -> bool:
        """Bring arcs into the program, and tell whether any was new."""
        any_new = (arcs & ~self._stated).any()
        self._stated |= arcs
        return bool(any_new)

    def _range_of_gaps(self) -> tuple[np.ndarray, np.ndarray]:
        lowest, highest, relative = self._block.base.copy(), self._block.base.copy(), self._block.relative
        for variables, slope in self._terms:
            lower, upper = self.draft.lower[variables], self.draft.upper[variables]
            ends = slope * (lower[:, None] - upper * relative), slope * (upper[:, None] - lower * relative)
            lowest += np.minimum(*ends)
            highest += np.maximum(*ends)
        distinct = ~np.eye(lowest.shape[-1], dtype=bool)
        return lowest * distinct, highest * distinct

    def _require_garp(self, draft: Draft, m: int, lowest: np.ndarray, highest: np.ndarray) -> None:
        rounding, distinct = rounding_in(lowest), ~np.eye(len(lowest), dtype=bool)
        certain = reachable(lowest > rounding - EPSILON)
        doubtful = self._stated[m] & (highest > rounding - EPSILON) & ~certain
        reach = reachable(certain | doubtful)
        linked = reach & reach.T & distinct
        allowed = linked & ~(certain @ (lowest > rounding) @ certain).T  # no way back after a strict path
        binary = np.zeros(lowest.shape, int)
        binary[linked] = draft.add_variables(certain[linked], allowed[linked], integer=True)

        s, v = np.nonzero(linked & doubtful)
        self._bound_gaps(draft, (m, s, v), binary[s, v], -(highest[s, v] + EPSILON), -EPSILON)
        s, v = np.nonzero(allowed.T & (highest > rounding))
        self._bound_gaps(draft, (m, s, v), binary[v, s], highest[s, v], highest[s, v])
        # Paths grow a step at a time, so transitivity is needed only where u → v is such a step.
        steps = allowed & (doubtful | (lowest > rounding - EPSILON))
        s, u, v = np.nonzero(allowed[:, :, None] & steps & (linked & ~certain)[:, None, :])
        draft.add_rows(np.column_stack([binary[s, u], binary[u, v], binary[s, v]]), [1.0, 1.0, -1.0], 1.0)

    def _bound_gaps(
        self,
        draft: Draft,
        at: tuple[int, np.ndarray, np.ndarray],
        binary: np.ndarray,
        big: np.ndarray,
        limit: ArrayLike,
    ) -> None:
        """Require e[at] + big·binary ≤ limit."""
        _, s, v = at
        columns, coefficients = [binary], [big]
        for variables, slope in self._terms:
            for household, sign in ((s, 1), (v, -1)) if self._block.relative else ((s, 1),):
                columns.append(variables[household])
                coefficients.append(sign * slope[at])
        limits = np.subtract(limit, self._block.base[at])
        draft.add_rows(np.column_stack(columns), np.column_stack(coefficients), limits)
