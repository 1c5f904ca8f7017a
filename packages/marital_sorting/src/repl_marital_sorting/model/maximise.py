"""Newton's method on the likelihood, kept inside the admissible set."""

from dataclasses import dataclass, replace

import numpy as np

from repl_core.errors import listed
from repl_marital_sorting.model import identification
from repl_marital_sorting.model.equilibrium import NoEquilibrium, solve_equilibrium, solve_without_singles
from repl_marital_sorting.model.information import Information, NotConcave, information_of
from repl_marital_sorting.model.likelihood import Derivatives, Layout, log_likelihood
from repl_marital_sorting.model.parameters import Parameters, gains_of, parameter_keys

_MOST_STEPS = 80
_DECREMENT = 1e-8
# A parameter that runs off to infinity gains ever less, but its steps do not shrink.
_SETTLED_STEP = 1e-5
_LONGEST_STEP = 5.0
# The variance of an exponent in a sample of one person, beyond which only rounding identifies it.
_UNIDENTIFIED_VARIANCE = 1e10


class NoMaximum(Exception):
    """Its text says why there is no estimate."""


@dataclass(frozen=True)
class Maximum:
    point: Derivatives
    information: Information
    loglik: float
    steps: int


def maximise(layout: Layout, start: Parameters, identified: np.ndarray) -> Maximum:
    """Climb from working parameters to the maximum. `identified` flags the free ones that must settle."""
    has_norms = bool(layout.free[-1])
    point, loglik = evaluate(layout, start)
    moving = np.zeros(len(identified), bool)
    for steps in range(_MOST_STEPS):
        try:
            information, is_concave = _information(point, check_norms=has_norms and steps == 0)
        except NotConcave:
            if steps == 0 and has_norms:
                raise NoMaximum(identification.CONFORMITY_UNIDENTIFIED) from None
            break
        step = information.solve(point.gradient)
        change = np.abs(layout.spread @ step)
        moving = identified & (change > _SETTLED_STEP)
        if has_norms and (edge := identification.edge_reached(point.working.conformity, step[-3:])):
            raise NoMaximum(edge)
        if is_concave and point.gradient @ step < _DECREMENT and not moving.any():
            return Maximum(point, information, loglik, steps)
        moving &= change >= change[identified].max() / 2
        if has_norms:
            step = _within_bounds(step, point.working.conformity, information)
        if (better := _line_search(point, loglik, step)) is None:
            break
        point, loglik = better
    market = layout.market
    names = np.array(parameter_keys(market.regions, market.men, market.women))[layout.free][moving]
    unsettled = f" in {listed(names, 5)}, which the data do not pin down" if len(names) else ""
    raise NoMaximum(f"no maximum was found: the likelihood is flat or keeps rising{unsettled}")


def evaluate(
    layout: Layout, working: Parameters, guess: np.ndarray | None = None
) -> tuple[Derivatives, float]:
    market = layout.market
    gains, supply = gains_of(working), market.population.supply
    if market.has_singles:
        equilibrium = solve_equilibrium(gains, supply, guess)
    else:
        equilibrium = solve_without_singles(gains.attraction, supply)
    return Derivatives(layout, working, equilibrium, market.counts), log_likelihood(
        market.counts, equilibrium
    )


def _information(point: Derivatives, check_norms: bool) -> tuple[Information, bool]:
    """The observed information if it is positive definite, and otherwise the expected information."""
    heads = point.layout.market.population.heads
    if not check_norms:
        try:
            return information_of(point), True
        except NotConcave:
            pass
    expected = information_of(replace(point, counts=point.equilibrium.counts(heads)))
    if check_norms:
        variances = _exponents_columns(expected, point.layout.n_free)[-3:].diagonal()
        if not variances.max() * heads.sum() < _UNIDENTIFIED_VARIANCE:
            raise NotConcave
    return expected, False


def _exponents_columns(information: Information, n_free: int) -> np.ndarray:
    """The columns of H⁻¹ that belong to a, b and c."""
    return information.solve(np.eye(n_free, 3, k=3 - n_free))


def _within_bounds(step: np.ndarray, exponents: np.ndarray, information: Information) -> np.ndarray:
    """The best step, by the quadratic model, that changes none of a, b, c and 1 − c more than threefold."""
    a, b, c = exponents
    floor = identification.LEAST_EXPONENT / 2
    lower = np.maximum(exponents / 3, floor) - exponents
    upper = np.array([3 * a, 3 * b, 1 - max((1 - c) / 3, floor)]) - exponents
    if ((lower <= step[-3:]) & (step[-3:] <= upper)).all():
        return step
    from scipy.optimize import lsq_linear

    columns = _exponents_columns(information, len(step))
    values, vectors = np.linalg.eigh(columns[-3:])
    root = (vectors * np.sqrt(values[-1] / np.maximum(values, values[-1] * 1e-14))).T
    allowed = lsq_linear(root, root @ step[-3:], (lower, upper), method="bvls").x
    step = step + columns @ np.linalg.lstsq(columns[-3:], allowed - step[-3:])[0]
    step[-3:] = allowed
    return step


def _line_search(point: Derivatives, loglik: float, step: np.ndarray) -> tuple[Derivatives, float] | None:
    layout = point.layout
    # The equilibrium's tolerance blurs L by about this much.
    rounding = 1e-11 * (abs(loglik) + layout.market.population.heads.sum())
    # The working parameters are in units of 1/D, and grow with the exponents.
    longest = _LONGEST_STEP * max(point.working.conformity.max(), 1)
    step = step / max(np.abs(layout.spread @ step).max() / longest, 1)
    for halvings in range(30):
        try:
            trial = evaluate(
                layout, layout.moved(point.working, step / 2**halvings), point.equilibrium.log_single
            )
        except NoEquilibrium:
            continue
        if trial[1] >= loglik - rounding:
            return trial
    return None
