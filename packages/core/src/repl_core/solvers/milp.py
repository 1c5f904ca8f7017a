"""Mixed-integer linear programs in matrix form, for SCIP and HiGHS (the extra `milp`)."""

import importlib
import math
import threading
import time
from dataclasses import dataclass
from enum import Enum
from typing import Any, Literal

import numpy as np
from scipy import sparse

from repl_core.errors import InputError, unknown_name


class Status(Enum):
    """How a solve ended. A limit, an unbounded objective and numerical trouble are all `UNDECIDED`."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x` subject to `row_lower ≤ matrix @ x ≤ row_upper` and `lower ≤ x ≤ upper`.

    `matrix` is dense or sparse, and `integer` marks the whole-numbered variables. Bounds may be infinite.
    None is implied: a variable is non-negative only if `lower` says so.
    """

    cost: np.ndarray
    matrix: Any
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray

    def __post_init__(self) -> None:
        matrix = sparse.csr_array(self.matrix, dtype=float, copy=True)
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        object.__setattr__(self, "matrix", matrix)
        for name in ("cost", "row_lower", "row_upper", "lower", "upper", "integer"):
            values = np.asarray(getattr(self, name), bool if name == "integer" else float)
            size = matrix.shape[0 if name.startswith("row") else 1]
            if values.shape != (size,) or np.isnan(values).any():
                raise ValueError(f"{name} must hold {size} numbers, none of them NaN")
            object.__setattr__(self, name, values)
        if not (np.isfinite(matrix.data).all() and np.isfinite(self.cost).all()):
            raise ValueError("the matrix and the costs must be finite")


@dataclass(frozen=True)
class Options:
    """How to solve.

    Attributes
    ----------
    time_limit : seconds, after which the program is undecided.
    feasibility_tolerance : how far a row, a bound or a whole number may be missed.
    gap : the relative distance from the best bound at which a solution counts as optimal.
    light : spend little on cuts, heuristics and presolving, which is quicker for small programs.
    """

    solver: Literal["scip", "highs"] = "scip"
    time_limit: float = math.inf
    feasibility_tolerance: float = 1e-6
    gap: float = 0.0
    light: bool = False


@dataclass(frozen=True)
class Solution:
    """The outcome, with the solver's own word for it in `message`.

    `x` is the best feasible point found, if any, with whole numbers rounded. Unless the status is
    `OPTIMAL`, it and its `objective` are not the optimum.
    """

    status: Status
    x: np.ndarray | None
    objective: float
    message: str
    seconds: float


_Outcome = tuple[Status, np.ndarray | None, str]


def solve(program: Program, options: Options | None = None) -> Solution:
    """Solve on one core. Other threads run meanwhile, and may solve programs of their own."""
    options = options or Options()
    if options.solver not in _SOLVERS:
        raise unknown_name("solver", options.solver, _SOLVERS)
    module, adapter = _SOLVERS[options.solver]
    try:
        library = importlib.import_module(module)
    except ImportError as error:
        raise InputError(f"The solver {options.solver} is not installed: pip install {module}.") from error
    started = time.perf_counter()
    status, x, message = _without_solver(program, options) or adapter(library, program, options)
    if x is not None:
        x = np.where(program.integer, np.round(x) + 0.0, x)
    objective = math.nan if x is None else float(program.cost @ x)
    return Solution(status, x, objective, message, time.perf_counter() - started)


def _without_solver(program: Program, options: Options) -> _Outcome | None:
    """Settle the degenerate cases, on which the solvers differ."""
    if (program.lower > program.upper).any() or (program.row_lower > program.row_upper).any():
        return Status.INFEASIBLE, None, "crossed bounds"
    if not len(program.cost):
        holds = (program.row_lower <= 0).all() and (program.row_upper >= 0).all()
        return (Status.OPTIMAL, np.zeros(0), "empty") if holds else (Status.INFEASIBLE, None, "empty")
    return (Status.UNDECIDED, None, "no time left") if options.time_limit <= 0 else None


def _cannot_be_unbounded(program: Program) -> bool:
    """Tell whether a solver's "infeasible or unbounded" can only mean infeasible."""
    falling, rising = program.lower[program.cost > 0], program.upper[program.cost < 0]
    return bool(np.isfinite(falling).all() and np.isfinite(rising).all())


def _solve_with_scip(scip: Any, program: Program, options: Options) -> _Outcome:
    model = scip.Model()
    try:
        _configure_scip(scip, model, options)
        variables = _load_scip(scip, model, program)
        try:
            model.optimizeNogil()
        except Exception as error:  # pyscipopt has no narrower class for numerical failures
            return Status.UNDECIDED, None, str(error)
        if (ending := model.getStatus()) == "userinterrupt":
            raise KeyboardInterrupt
        if ending == "infeasible" or (ending == "inforunbd" and _cannot_be_unbounded(program)):
            return Status.INFEASIBLE, None, ending
        best = model.getBestSol() if model.getNSols() else None
        x = None if best is None else np.array([model.getSolVal(best, variable) for variable in variables])
        return Status.OPTIMAL if ending in ("optimal", "gaplimit") else Status.UNDECIDED, x, ending
    finally:
        model.free()  # a model is a reference cycle, so its memory would wait for the garbage collector


def _configure_scip(scip: Any, model: Any, options: Options) -> None:
    model.hideOutput()
    if options.light:
        model.setPresolve(scip.SCIP_PARAMSETTING.FAST)
        model.setHeuristics(scip.SCIP_PARAMSETTING.OFF)
        model.setSeparating(scip.SCIP_PARAMSETTING.OFF)
    model.setParam("limits/time", min(options.time_limit, 1e20))
    model.setParam("limits/gap", options.gap)
    model.setParam("numerics/feastol", options.feasibility_tolerance)
    # SCIP swaps the process's Ctrl-C handler while it solves, which only one thread may do.
    model.setParam("misc/catchctrlc", threading.current_thread() is threading.main_thread())


def _load_scip(scip: Any, model: Any, program: Program) -> list[Any]:
    def finite(bounds: np.ndarray) -> list[float | None]:
        return [bound if math.isfinite(bound) else None for bound in bounds.tolist()]

    columns = zip(program.integer, finite(program.lower), finite(program.upper), program.cost, strict=True)
    variables = [
        model.addVar(
            vtype="C" if not whole else "B" if (low, high) == (0, 1) else "I", lb=low, ub=high, obj=c
        )
        for whole, low, high, c in columns
    ]
    terms = [scip.scip.Term(variable) for variable in variables]
    entries = [terms[column] for column in program.matrix.indices.tolist()]
    starts, values = program.matrix.indptr.tolist(), program.matrix.data.tolist()
    for row, (low, high) in enumerate(zip(finite(program.row_lower), finite(program.row_upper), strict=True)):
        if low is not None or high is not None:
            span = slice(starts[row], starts[row + 1])
            expression = scip.Expr(dict(zip(entries[span], values[span], strict=True)))
            model.addCons(scip.ExprCons(expression, low, high))
    return variables


def _solve_with_highs(highspy: Any, program: Program, options: Options) -> _Outcome:
    highs = highspy.Highs()
    chosen = {
        "output_flag": False,
        "threads": 1,
        "time_limit": float(options.time_limit),
        "mip_rel_gap": float(options.gap),
        "mip_abs_gap": 0.0,
        "mip_feasibility_tolerance": options.feasibility_tolerance,
        "primal_feasibility_tolerance": options.feasibility_tolerance,
    }
    if options.light:
        chosen |= {"mip_heuristic_effort": 0.0, "mip_heuristic_run_feasibility_jump": False}
    for name, value in chosen.items():
        highs.setOptionValue(name, value)
    if highs.passModel(_highs_model(highspy, program)) == highspy.HighsStatus.kError:
        return Status.UNDECIDED, None, "the program's numbers are out of the solver's range"
    # HiGHS keeps a pool of workers for each calling thread, and refuses to run if the pool has another size
    # than it is asked for. So we neither use the pool of the user's own solves nor leave ours to them.
    highspy.Highs.resetGlobalScheduler(True)
    try:
        highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)
    ending, endings = highs.getModelStatus(), highspy.HighsModelStatus
    message = highs.modelStatusToString(ending).lower()
    if ending == endings.kInfeasible or (
        ending == endings.kUnboundedOrInfeasible and _cannot_be_unbounded(program)
    ):
        return Status.INFEASIBLE, None, message
    found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    x = np.array(highs.getSolution().col_value) if found else None
    return Status.OPTIMAL if found and ending == endings.kOptimal else Status.UNDECIDED, x, message


def _highs_model(highspy: Any, program: Program) -> Any:
    model, kinds = highspy.HighsLp(), highspy.HighsVarType
    model.num_row_, model.num_col_ = program.matrix.shape
    model.col_cost_, model.col_lower_, model.col_upper_ = program.cost, program.lower, program.upper
    model.row_lower_, model.row_upper_ = program.row_lower, program.row_upper
    model.integrality_ = [kinds.kInteger if whole else kinds.kContinuous for whole in program.integer]
    matrix = model.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_, matrix.index_ = program.matrix.indptr, program.matrix.indices
    matrix.value_ = program.matrix.data
    return model


_SOLVERS = {"scip": ("pyscipopt", _solve_with_scip), "highs": ("highspy", _solve_with_highs)}
