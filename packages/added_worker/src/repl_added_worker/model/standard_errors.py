"""Standard errors from numerical derivatives of the criterion's terms. J is terms × parameters.

- `paper`: (J'J)⁻¹, with J the derivatives of the *squared* terms. It is what the paper prints, and not valid.
- `gauss_newton`: (J'J)⁻¹, with J those of the residuals. It takes the moments to be uncorrelated.
- `sandwich`: (J'J)⁻¹ J'ΩJ (J'J)⁻¹, with Ω the residuals' covariance over resampled couples.

Simulated paths start from the panel's own couples, so model and data share some sampling noise. Where
both cover the same months, each couple is therefore resampled with its paths, which takes in the noise of the
simulation too. Otherwise Ω is that of the data, times 1 + couples/paths.
"""

import functools
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from repl_added_worker.model import bootstrap, tally
from repl_added_worker.model.criterion import Criterion, add_paths
from repl_added_worker.model.estimation import residuals_at, secants
from repl_added_worker.model.moments import moments_of
from repl_added_worker.model.names import SHARES
from repl_added_worker.model.parameters import Parameters
from repl_added_worker.model.predict import Design, Economy, Predictor
from repl_added_worker.model.solve import solve
from repl_added_worker.model.tally import Histories

_MULTIPLES = (0.95, 0.975, 1.025, 1.05)
_WEIGHTS = np.array([1, -8, 8, -1]) / 0.3
_SINGULAR = 1e-7  # relative to the largest singular value of J with unit columns
_MOST_GROUPS = 2000  # of couples, which are resampled whole in a larger panel

Formula = Literal["paper", "gauss_newton", "sandwich"]


class Problem(NamedTuple):
    """Estimates, which of them were free, and what they were fitted to."""

    parameters: Parameters
    free: tuple[str, ...]
    criterion: Criterion
    design: Design


def compute(
    problem: Problem,
    method: Formula,
    predictor: Predictor,
    panel: Histories | None,
    repetitions: int,
    label: str = "",
) -> dict[str, float]:
    """Return standard errors by name. Only the sandwich uses the panel and the bootstrap's repetitions."""
    parameters, names, criterion, design = problem
    if method == "sandwich" and panel and panel.couples < 2:
        return {}  # every resample is the same, and Ω would be rounding error
    omega = _residual_covariance(problem, panel, repetitions) if method == "sandwich" and panel else None
    if omega is None or criterion.measure.window != "same":
        derivatives = jacobian(problem, predictor, method == "paper", label)
    else:
        residuals = functools.partial(
            residuals_at,
            start=parameters,
            criterion=criterion,
            design=design,
            predictor=predictor,
            label=label,
        )
        derivatives = pd.DataFrame(
            secants(parameters, names, design.method.price_level, residuals), columns=names
        )
    return with_derived(parameters, covariance(derivatives, omega))


def _residual_covariance(problem: Problem, panel: Histories, repetitions: int) -> np.ndarray:
    """Ω."""
    from scipy import sparse

    parameters, _, criterion, design = problem
    measure, positions, couples = criterion.measure, criterion.positions, panel.couples

    def deviations(sums: Any, undefined: float) -> Iterator[np.ndarray]:
        centre = moments_of(sums.sum(axis=1), measure, undefined)[positions, None]
        for moments in bootstrap.resampled(sums, measure, repetitions, design.seed, undefined):
            yield np.nan_to_num(moments[positions] - centre)

    if measure.window == "same":
        groups = np.random.default_rng(design.seed).permutation(couples) % _MOST_GROUPS
        data, model = np.zeros((2, min(couples, _MOST_GROUPS), tally.SIZE))
        tally.add_by_group(panel, measure, groups, data)
        for member in (economy := Economy.of(parameters, design, measure)).members:
            (batch,), sums = economy.batches(member), np.zeros_like(model)
            add_paths(solve(member.couple, member.couple), batch, lambda paths: groups[paths % couples], sums)
            model += economy.weight(member) * sums
        both = (deviations(sparse.csr_array(sums.T), np.nan) for sums in (model, data))
        gaps, noise = map(np.subtract, *both), 0.0
    else:
        gaps, noise = (
            map(np.asarray, deviations(bootstrap.sums_by_couple(panel, measure), 0)),
            couples / design.all_paths,
        )
    total, products = np.zeros(len(positions)), np.zeros((len(positions), len(positions)))
    for chunk in gaps:
        total += chunk.sum(axis=1)
        products += chunk @ chunk.T
    scale = np.sqrt(criterion.variances)
    return (
        (products / repetitions - np.outer(total, total) / repetitions**2)
        * (1 + noise)
        / np.outer(scale, scale)
    )


def jacobian(problem: Problem, predictor: Predictor, of_squares: bool, label: str = "") -> pd.DataFrame:
    """Five-point derivatives. A column is 0 if its parameter is 0, or cannot move by 5% both ways."""
    parameters, names, criterion, design = problem
    points = [parameters.changed(**{name: parameters[name] * by}) for name in names for by in _MULTIPLES]
    found = iter(residuals_at(points, parameters, criterion, design, predictor, label))
    columns = {}
    for name in names:
        around = [terms for terms in (next(found) for _ in _MULTIPLES) if terms is not None]
        columns[name] = np.zeros(len(criterion.data))
        if len(around) == len(_MULTIPLES) and parameters[name] != 0:
            terms = np.array(around) ** (2 if of_squares else 1)
            columns[name] = _WEIGHTS @ (terms - terms[0]) / parameters[name]  # equal terms give exactly 0
    return pd.DataFrame(columns)


def covariance(derivatives: pd.DataFrame, of_residuals: np.ndarray | None = None) -> pd.DataFrame:
    """(J'J)⁻¹, or the sandwich around Ω. Parameters that the moments cannot tell apart are left out."""
    lengths = np.sqrt((derivatives**2).sum())
    lengths = lengths[lengths > 0]
    if lengths.empty:
        return pd.DataFrame()
    left, singular, right = np.linalg.svd(derivatives[lengths.index] / lengths, full_matrices=False)
    solid = singular > _SINGULAR * singular[0]
    influence = (right[solid].T / singular[solid]) @ left[:, solid].T / lengths.to_numpy()[:, None]
    matrix = influence @ (influence.T if of_residuals is None else of_residuals @ influence.T)
    identified = lengths.index[(right[solid] ** 2).sum(axis=0) > 1 - 1e-8]
    return pd.DataFrame(matrix, lengths.index, lengths.index).loc[identified, identified]


def with_derived(parameters: Parameters, matrix: pd.DataFrame) -> dict[str, float]:
    """Those of the parameters, and by the delta method those of p4 and the net offer rates."""
    gradients = {name: {name: 1.0} for name in matrix.index}
    gradients["p4"] = {name: -1.0 for name in SHARES if parameters[name] != 0}
    for m in "hw":
        gradients[f"pi_net_{m}"] = {
            f"pi_{m}": 1 - parameters[f"theta_{m}"],
            f"theta_{m}": -parameters[f"pi_{m}"],
        }
    errors = {}
    for name, gradient in gradients.items():
        if gradient and set(gradient) <= set(matrix.index):
            slopes = pd.Series(gradient)
            errors[name] = float(np.sqrt(max(slopes @ matrix.loc[slopes.index, slopes.index] @ slopes, 0)))
    return errors
