"""Answer questions about a block: by the search where it can, and by a solver otherwise."""

import time
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from repl_core.solvers import milp
from repl_togetherness.model.blocks import Block, children_block, kindest_errors, parents_block
from repl_togetherness.model.garp import Verdict
from repl_togetherness.model.households import Households, picked
from repl_togetherness.model.prices import Cell, Prices, prices_in
from repl_togetherness.model.program import BlockProgram

# The search hands a block to the solver after this many regions times households squared: a few seconds.
_SEARCH_WORK = 100_000_000
# The solvers' default of 1e-6, times a gap in the hundreds, would be as large as ε.
_TOLERANCE = 1e-8
_GUESSES = 32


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

    def decide_cell(self, households: Households, cell: Cell) -> Verdict:
        """Tell whether a cell is consistent, with no more work than that takes."""
        if not (prices := prices_in(cell, households)).admissible:
            return Verdict.FAIL
        children = self.decide_children(households, prices, cell.childcare_error).verdict
        return children and min(children, self.decide(parents_block(households, prices)).verdict)

    def refutes(self, stack: Households, cell: Cell) -> np.ndarray:
        """Mark the data sets of a stack that the search shows to fail in a cell, if there is time for it."""
        if self._method.name != "search" or self._seconds_left <= 0 or not len(stack.leisure_joint):
            return np.zeros(len(stack.leisure_joint), bool)
        _compile_search()
        started = time.thread_time()
        verdicts = search_stack(stack, prices_in(cell, stack))
        self._seconds_left -= time.thread_time() - started
        return verdicts == Verdict.FAIL

    def decide_children(self, households: Households, prices: Prices, error: float) -> Answer:
        """Decide the children's block when reported childcare may be off by the share `error`."""
        block = children_block(households, prices)
        if not error:
            return self.decide(block)
        if self._search(kindest_errors(block, households, prices, error)).verdict == Verdict.FAIL:
            return Answer(Verdict.FAIL)
        if (without_errors := self._search(block)).verdict == Verdict.PASS:
            return without_errors
        if (guessed := self._guess_errors(households, prices, error)).verdict == Verdict.PASS:
            return guessed
        program = BlockProgram(block)
        program.add_childcare_errors(households.childcare, prices.private_childcare, error)
        return self.minimise(program, program.unknowns, 0.0)

    def _guess_errors(self, households: Households, prices: Prices, error: float) -> Answer:
        """Try errors at the ends of their range. A few households decide, so a guess mostly suits."""
        signs = np.random.default_rng(0).choice([-1, 1], (_GUESSES, households.size))
        guesses = replace(households, childcare=households.childcare[:, None] * (1 + error * signs))
        stacked = Prices(**{name: values[..., None, :] for name, values in vars(prices).items()})
        return self._search(children_block(guesses, stacked))

    def minimise(self, program: BlockProgram, variables: np.ndarray, costs: ArrayLike) -> Answer:
        """Solve a program, and return the values of `variables`. A point that fails plain GARP is refused."""
        while problem := program.minimising(variables, costs):
            if (x := (answer := self.solve(problem)).point) is None:
                return answer
            if not (bad_arcs := program.bad_arcs_at(x)).any():
                return Answer(Verdict.PASS, x[variables])
            if not program.state(bad_arcs):  # the solver's tolerances let a bad cycle through
                return Answer(Verdict.UNDECIDED)
        return Answer(Verdict.FAIL)

    def solve(self, problem: milp.Program) -> Answer:
        """Solve to the optimum in the time that is left."""
        options = milp.Options(self._method.solver, self._seconds_left, _TOLERANCE, light=True)
        solution = milp.solve(problem, options)
        self._seconds_left -= solution.seconds
        if solution.status is milp.Status.OPTIMAL and solution.x is not None:
            return Answer(Verdict.PASS, solution.x)
        return Answer(Verdict.FAIL if solution.status is milp.Status.INFEASIBLE else Verdict.UNDECIDED)

    def _search(self, block: Block, weights: np.ndarray | None = None) -> Answer:
        """Search a block. Of a stack, the best verdict counts."""
        if self._method.name != "search" or self._seconds_left <= 0:
            return Answer(Verdict.UNDECIDED)
        _compile_search()
        started = time.thread_time()
        verdicts, points = search_blocks(block, weights)
        self._seconds_left -= time.thread_time() - started
        verdict = Verdict(verdicts[best := verdicts.argmax()])
        return Answer(verdict, points[best] if verdict == Verdict.PASS else None)


@cache
def _compile_search() -> None:
    """Compiling must not count against a group's time."""
    search_blocks(Block(np.zeros((1, 1, 1)), np.zeros((1, 1, 1)), np.zeros(1), relative=True))


def search_stack(stack: Households, prices: Prices, error: float = 0.0) -> np.ndarray:
    """What the search can tell of both blocks of each data set. With errors in childcare, only what fails."""
    block = children_block(stack, prices)
    verdicts, _ = search_blocks(kindest_errors(block, stack, prices, error) if error else block)
    if len(alive := np.flatnonzero(verdicts)):
        parents, _ = search_blocks(parents_block(picked(stack, alive), picked(prices, alive)))
        verdicts[alive] = np.minimum(verdicts[alive], parents)
    return np.minimum(verdicts, Verdict.UNDECIDED) if error else verdicts


def search_blocks(block: Block, weights: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
    """Search one block or a stack of them. Return a verdict and a point for each."""
    # Imported late, so that workers that only draw figures need not load numba.
    from repl_togetherness.model.search import search

    size = block.upper.shape[-1]
    weights = np.zeros(size) if weights is None else np.array(weights, float)
    return search(block, weights, _SEARCH_WORK // max(size, 10) ** 2)
