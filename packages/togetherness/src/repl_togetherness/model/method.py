"""Answer questions about a block: by the search where it can, and by a solver otherwise."""

import time
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from repl_core.solvers import milp
from repl_togetherness.model.blocks import Block, children_block, kindest_errors
from repl_togetherness.model.garp import EPSILON, Verdict, rounding_in
from repl_togetherness.model.households import Households
from repl_togetherness.model.prices import Prices
from repl_togetherness.model.program import BlockProgram

# The search hands a block to the solver after this many regions times households squared: a few seconds.
_SEARCH_WORK = 100_000_000
# The solvers' default of 1e-6, times a gap in the hundreds, would be as large as ε.
_TOLERANCE = 1e-8


@dataclass(frozen=True)
class Method:
    """`time_limit` is the seconds that may be spent on one question about one group or draw."""

    name: Literal["search", "milp"] = "search"
    solver: Literal["scip", "highs"] = "scip"
    time_limit: float = 60.0


@dataclass(frozen=True)
class Answer:
    """Whether a block is feasible, and if it is, the values of its unknowns that show it."""

    verdict: Verdict
    point: np.ndarray | None = None


class Inquiry:
    """The work on one question about one data set, within one time limit."""

    def __init__(self, method: Method) -> None:
        self._method, self._seconds_left = method, method.time_limit

    def maximise(self, block: Block, weights: np.ndarray) -> Answer:
        """Find the feasible unknowns with the highest `weights @ x`."""
        if (answer := self._search(block, weights)).verdict != Verdict.UNDECIDED:
            return answer
        program = BlockProgram(block)
        return self.minimise(program, program.unknowns, -weights)

    def decide(self, block: Block) -> Answer:
        return self.maximise(block, np.zeros_like(block.upper))

    def decide_children(self, households: Households, prices: Prices, error: float) -> Answer:
        """Decide the children's block when reported childcare may be off by the share `error`."""
        block = children_block(households, prices)
        if not error:
            return self.decide(block)
        if self._search(kindest_errors(block, households, prices, error)).verdict == Verdict.FAIL:
            return Answer(Verdict.FAIL)
        if (without_errors := self._search(block)).verdict == Verdict.PASS:
            return without_errors
        program = BlockProgram(block)
        program.add_childcare_errors(households.childcare, prices.private_childcare, error)
        return self.minimise(program, program.unknowns, 0.0)

    def minimise(self, program: BlockProgram, variables: np.ndarray, costs: ArrayLike) -> Answer:
        """Solve a program, and return the values of `variables`. A point that fails plain GARP is refused."""
        while problem := program.minimising(variables, costs):
            options = milp.Options(self._method.solver, self._seconds_left, _TOLERANCE, light=True)
            solution = milp.solve(problem, options)
            self._seconds_left -= solution.seconds
            if solution.status is milp.Status.INFEASIBLE:
                break
            if solution.status is milp.Status.UNDECIDED or solution.x is None:
                return Answer(Verdict.UNDECIDED)
            if not (bad_arcs := program.bad_arcs_at(solution.x)).any():
                return Answer(Verdict.PASS, solution.x[variables])
            if not program.state(bad_arcs):  # the solver's tolerances let a bad cycle through
                return Answer(Verdict.UNDECIDED)
        return Answer(Verdict.FAIL)

    def _search(self, block: Block, weights: np.ndarray | None = None) -> Answer:
        if self._method.name != "search" or self._seconds_left <= 0:
            return Answer(Verdict.UNDECIDED)
        _compile_search()
        started = time.thread_time()
        (verdict,), (point,) = search_blocks(block, weights)
        self._seconds_left -= time.thread_time() - started
        return Answer(Verdict(verdict), point if verdict == Verdict.PASS else None)


@cache
def _compile_search() -> None:
    """Compiling must not count against a group's time."""
    search_blocks(Block(np.zeros((1, 1, 1)), np.zeros((1, 1, 1)), np.zeros(1), relative=True))


def search_blocks(block: Block, weights: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """Search one block or a stack of them. Return a verdict and a point for each."""
    # Imported late, so that workers that only draw figures need not load numba.
    from repl_togetherness.model.search import search

    size = block.upper.shape[-1]
    # Fresh arrays of one layout, so that the kernel is compiled once.
    base, slope = (np.array(x, order="C", ndmin=4) for x in (block.base, block.slope))
    upper = np.array(block.upper, order="C", ndmin=2)
    weights = np.zeros(size) if weights is None else np.array(weights, float)
    nodes = _SEARCH_WORK // max(size, 10) ** 2
    return search(base, slope, upper, block.relative, EPSILON, rounding_in(base, (1, 2, 3)), weights, nodes)
