"""The model and its estimator as functions of DataFrames."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import pandas as pd

from repl_added_worker.data.example import simulate_panel as simulate_panel
from repl_added_worker.data.panels import checked_panel
from repl_added_worker.data.parameters import published_parameters as published_parameters
from repl_added_worker.model import bootstrap
from repl_added_worker.model import standard_errors as formulas
from repl_added_worker.model.catalogue import NAMES
from repl_added_worker.model.estimation import Criterion, Estimate, free_parameters, minimise_criterion
from repl_added_worker.model.experiments import effects, policy_economies
from repl_added_worker.model.observed import Observed
from repl_added_worker.model.parameters import Parameters
from repl_added_worker.model.predict import Design, Economy, Predictor
from repl_added_worker.settings import Settings
from repl_core import Context, InputError, Workers
from repl_core.errors import unknown_name

_DESIGN = ("paths", "seed", "iterations", "tolerance", "saving_rule", "offer_draw")
_SETTINGS = (*_DESIGN, "bootstrap", "search_iterations")


def panel_moments(panel: pd.DataFrame) -> pd.Series:
    """A panel's 2,323 moments, by name.

    Parameters
    ----------
    panel : a row for each couple and month, with `couple`, `month`, `employed_h`, `employed_w`, `wage_h`,
        `wage_w`, `wealth` (NaN where unobserved) and, if known, `new_job_h`, `new_job_w`, `quit_h`, `quit_w`.

    Examples
    --------
    >>> len(panel_moments(simulate_panel(published_parameters("1hca"))))
    2323
    """
    return pd.Series(_Study(panel, {}).observed.moments, list(NAMES))


def predicted_moments(
    panel: pd.DataFrame, parameters: Parameters, *, jobs: int = 1, **settings: Any
) -> pd.Series:
    """The same moments of simulated couples who start where the panel's do.

    Parameters
    ----------
    parameters : those of the model.
    panel : as in `panel_moments`.
    jobs : the number of cores to use.
    **settings : paths, seed, bootstrap, iterations, tolerance, saving_rule, offer_draw, search_iterations.

    Examples
    --------
    >>> truth = published_parameters("1hca")
    >>> both_work = predicted_moments(simulate_panel(truth), truth, paths=5000)["status.ee"]
    """
    economy = Economy.of(parameters, _Study(panel, settings).design)
    with _context(jobs) as context:
        return pd.Series(Predictor(context).moments([economy])[0], list(NAMES))


def policy_effects(
    panel: pd.DataFrame, parameters: Parameters, *, jobs: int = 1, **settings: Any
) -> pd.DataFrame:
    """Outcomes in levels (`base`), and their changes under each of the paper's experiments.

    Parameters
    ----------
    parameters : those of the model.
    panel : as in `panel_moments`.
    jobs : the number of cores to use.
    **settings : paths, seed, bootstrap, iterations, tolerance, saving_rule, offer_draw, search_iterations.

    Examples
    --------
    >>> truth = published_parameters("1hca")
    >>> after_layoffs = policy_effects(simulate_panel(truth), truth, paths=5000)["layoff_h"]
    """
    economies = policy_economies(parameters, _Study(panel, settings).design)
    with _context(jobs) as context:
        return effects({"all": economies}, Predictor(context))["all"]


def estimate(
    panel: pd.DataFrame,
    start: Parameters,
    free: str | Sequence[str] = "all",
    *,
    jobs: int = 1,
    **settings: Any,
) -> Estimate:
    """Estimate the parameters or groups in `free` by simulated moments, searching from `start`.

    Parameters
    ----------
    start, free : every parameter's first value, and the names or groups of those to estimate.
    panel : as in `panel_moments`.
    jobs : the number of cores to use.
    **settings : paths, seed, bootstrap, iterations, tolerance, saving_rule, offer_draw, search_iterations.

    Examples
    --------
    >>> truth = published_parameters("1hca")
    >>> found = estimate(simulate_panel(truth), truth, "theta_h", paths=5000, bootstrap=100)
    """
    study, names = _Study(panel, settings), _free(start, free)
    criterion, most = study.criterion(start), study.settings.search_iterations
    with _context(jobs) as context:
        return minimise_criterion(start, names, criterion, study.design, most, context, "estimate")


def standard_errors(
    panel: pd.DataFrame,
    parameters: Parameters,
    free: str | Sequence[str] = "all",
    *,
    jobs: int = 1,
    **settings: Any,
) -> pd.Series:
    """Sandwich standard errors of estimates of `free`, with the other parameters taken as known.

    Parameters
    ----------
    parameters, free : the estimates, and which of them were estimated.
    panel : as in `panel_moments`.
    jobs : the number of cores to use.
    **settings : paths, seed, bootstrap, iterations, tolerance, saving_rule, offer_draw, search_iterations.

    Examples
    --------
    >>> truth = published_parameters("1hca")
    >>> errors = standard_errors(simulate_panel(truth), truth, "theta_h", paths=5000, bootstrap=100)
    """
    study = _Study(panel, settings)
    problem = formulas.Problem(parameters, _free(parameters, free), study.criterion(parameters), study.design)
    with _context(jobs) as context:
        found = formulas.compute(
            problem, "sandwich", Predictor(context), study.observed.histories, study.settings.bootstrap
        )
    return pd.Series(found, dtype=float)


class _Study:
    def __init__(self, panel: pd.DataFrame, settings: dict[str, Any]) -> None:
        if unknown := [name for name in settings if name not in _SETTINGS]:
            raise unknown_name("setting", unknown[0], _SETTINGS)
        self.settings, self.observed = Settings(**settings), Observed.of(checked_panel(panel, "The panel"))
        self.design = Design(self.observed.starts, **{name: getattr(self.settings, name) for name in _DESIGN})

    def criterion(self, parameters: Parameters) -> Criterion:
        assert self.observed.histories is not None
        variances = bootstrap.variances(self.observed.histories, self.settings.bootstrap, self.settings.seed)
        return Criterion.of(self.observed.moments, variances, parameters.has_wealth)


def _free(parameters: Parameters, free: str | Sequence[str]) -> tuple[str, ...]:
    parameters.check()
    given = [name.strip() for name in free.split(",")] if isinstance(free, str) else free
    if not (names := free_parameters(parameters, given)):
        raise InputError(f"free={','.join(given)} leaves nothing to estimate in this model.")
    return names


@contextmanager
def _context(jobs: int) -> Iterator[Context]:
    with Workers(jobs) as workers:
        yield Context(workers)
