"""The model and its estimator as functions of DataFrames.

By default they keep the faults of the authors' program. `corrected=True` corrects them all, and a setting
that is given beside it still wins.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from repl_added_worker.claims import FAULTS
from repl_added_worker.data.example import simulated_survey
from repl_added_worker.data.panels import checked_panel
from repl_added_worker.data.parameters import published_parameters as published_parameters
from repl_added_worker.model import bootstrap, labelled
from repl_added_worker.model import standard_errors as formulas
from repl_added_worker.model.catalogue import NAMES
from repl_added_worker.model.criterion import Target
from repl_added_worker.model.estimation import Estimate, fit_parameters, free_parameters, warn_of_bias
from repl_added_worker.model.experiments import effects, own_economies, policy_economies
from repl_added_worker.model.method import Measure, Method
from repl_added_worker.model.observed import Observed
from repl_added_worker.model.parameters import Parameters
from repl_added_worker.model.predict import Design, Economy, Predictor
from repl_added_worker.model.solve import solve as solve_type
from repl_added_worker.settings import ModelOptions, Options, PanelOptions, Settings
from repl_core import Context, InputError, Workers, corrections
from repl_core.errors import listed, unknown_name, warn

if TYPE_CHECKING:
    import xarray


def solve(
    parameters: Parameters, *, corrected: bool = False, **settings: Unpack[ModelOptions]
) -> "xarray.Dataset":
    """Values, saving, reservation wages and search effort, by `type`, `wage_h`, `wage_w` and `wealth`.

    Parameters
    ----------
    parameters : those of the model.
    corrected : correct every fault of the original.
    **settings : iterations, tolerance, saving_rule, offer_draw, no_offer, grid, interest, discount,
        price_level, lowest_wage, highest_wage, wage_points, deepest_debt, highest_wealth, wealth_points.

    Returns
    -------
    The arrays `value`, `saving` (the monthly change in wealth), `reservation_h`, `reservation_w`, `effort_h`
    and `effort_w`. A wage of 0 is no job. A model without wealth has no such axis, saving or effort.

    Examples
    --------
    >>> model = solve(published_parameters("1hc"), corrected=True)
    >>> lines = model.reservation_w.sel(type=4, wage_h=0).plot()
    """
    import xarray

    method = Method.of(_settings(settings, corrected, ModelOptions))
    types = [labelled.arrays_of(solve_type(parameters.couple(kind, method))) for kind in parameters.shares]
    arrays = {
        name: (("type", *axes), np.stack([each[name] for each in types]), {"long_name": words})
        for name, (axes, words) in labelled.ARRAYS.items()
    }
    axes = {name: (name, types[0][name], {"long_name": words}) for name, words in labelled.AXES.items()}
    shares = {"type": list(parameters.shares), "share": ("type", list(parameters.shares.values()))}
    model = xarray.Dataset(arrays, axes | shares)
    return (
        model
        if parameters.has_wealth
        else model.drop_vars(["saving", "effort_h", "effort_w"]).squeeze("wealth", drop=True)
    )


def simulate_panel(
    parameters: Parameters,
    couples: int = 1000,
    *,
    seed: int = 0,
    corrected: bool = False,
    **settings: Unpack[PanelOptions],
) -> pd.DataFrame:
    """Simulate a panel of up to 37 months from the model and invented starting points.

    It looks like a survey: dollars are whole, wealth is seen once a year, and a spouse without a job has a
    wage of 0. Unless it is corrected, its `quit` columns mark layoffs, as the authors' simulation does.

    Parameters
    ----------
    parameters, corrected : as in `solve`.
    couples, seed : the panel's size, and the seed of its luck.
    **settings : those of `solve`, and jobless_wage, quit_flag, window, definitions.

    Examples
    --------
    >>> simulate_panel(published_parameters("1hca"), couples=50, corrected=True).couple.nunique()
    50
    """
    chosen = _settings(settings, corrected, PanelOptions)
    return simulated_survey(parameters, couples, seed, Method.of(chosen), Measure.of(chosen))


def panel_moments(
    panel: pd.DataFrame, *, corrected: bool = False, **settings: Unpack[PanelOptions]
) -> pd.Series:
    """A panel's 2,323 moments, by name. One with an empty denominator is 0.

    Parameters
    ----------
    panel : a row for each couple and month, in any order, with `couple`, `month` (numbers, dates or periods),
        `employed_h`, `employed_w` and monthly `wage_h`, `wage_w`. Optional are `wealth` (NaN where
        unobserved), `new_job_h`, `new_job_w`, `quit_h` and `quit_w`.
    corrected : correct every fault of the original.
    **settings : those of `simulate_panel`, of which window, definitions and price_level matter here.

    Examples
    --------
    >>> len(panel_moments(simulate_panel(published_parameters("1hca"))))
    2323
    """
    measure = Measure.of(_settings(settings, corrected, PanelOptions))
    observed = Observed.of(checked_panel(panel, "The panel")).measured(measure)
    return pd.Series(observed.known(observed.moments), list(NAMES))


def predicted_moments(
    panel: pd.DataFrame,
    parameters: Parameters,
    *,
    jobs: int = 1,
    corrected: bool = False,
    **settings: Unpack[Options],
) -> pd.Series:
    """The same moments of simulated couples who start where the panel's do.

    Parameters
    ----------
    panel, corrected : as in `panel_moments`.
    parameters : those of the model.
    jobs : the number of cores to use.
    **settings : those of `simulate_panel`, and paths, seed, bootstrap, weights, search_iterations.

    Examples
    --------
    >>> truth = published_parameters("1hca")
    >>> both_work = predicted_moments(simulate_panel(truth), truth, paths=5000)["status.ee"]
    """
    study = _Study(panel, parameters, _settings(settings, corrected))
    with _context(jobs) as context:
        (moments,) = Predictor(context).moments(
            [Economy.of(parameters, study.design, study.observed.measure)]
        )
    return pd.Series(study.observed.known(moments), list(NAMES))


def policy_effects(
    panel: pd.DataFrame,
    parameters: Parameters,
    experiments: Mapping[str, Mapping[str, float] | Parameters] | None = None,
    *,
    jobs: int = 1,
    corrected: bool = False,
    **settings: Unpack[Options],
) -> pd.DataFrame:
    """Outcomes in levels (`base`), and their changes under each experiment.

    Parameters
    ----------
    panel, parameters, jobs, corrected : as in `predicted_moments`.
    experiments : by name, what each adds to the parameters, or whole new ones. The default is the paper's.
    **settings : as in `predicted_moments`: paths, seed, iterations, price_level and the others.

    Examples
    --------
    >>> truth = published_parameters("1hca")
    >>> list(policy_effects(simulate_panel(truth), truth, {"slump": {"theta_h": 0.02}}, paths=5000))
    ['base', 'slump']
    """
    design = _Study(panel, parameters, _settings(settings, corrected)).design
    economies = (
        policy_economies(parameters, design)
        if experiments is None
        else own_economies(parameters, design, experiments)
    )
    with _context(jobs) as context:
        found = effects({"all": economies}, Predictor(context))["all"]
    if infeasible := [name for name in economies if name not in found]:
        warn(f"The experiment {listed(infeasible)} is left out: the model has no solution there.")
    return found


def estimate(
    panel: pd.DataFrame,
    start: Parameters,
    free: str | Sequence[str] = "all",
    *,
    jobs: int = 1,
    corrected: bool = False,
    **settings: Unpack[Options],
) -> Estimate:
    """Estimate parameters by simulated moments. Unless corrected, the estimates are biased.

    Parameters
    ----------
    panel, jobs, corrected : as in `predicted_moments`.
    start : where the search starts, and the values of the parameters that are not free.
    free : names of parameters, or the groups shares, types, common and all.
    **settings : as in `predicted_moments`: paths, seed, bootstrap, search_iterations and the others.

    Examples
    --------
    >>> truth = published_parameters("1hca")
    >>> panel = simulate_panel(truth, corrected=True)
    >>> estimate(panel, truth, "theta_h", corrected=True, paths=5000, bootstrap=100).converged
    True
    """
    study, names = _Study(panel, start, _settings(settings, corrected)), _free(start, free)
    warn_of_bias(target := study.target)
    with _context(jobs) as context:
        found = fit_parameters(
            start, names, target, study.design, study.settings.search_iterations, context, "estimate"
        )
    if found.without_effect:
        warn(f"No moment depends on {listed(found.without_effect)}, which is therefore not estimated.")
    return found


def standard_errors(
    panel: pd.DataFrame,
    parameters: Parameters,
    free: str | Sequence[str] = "all",
    *,
    jobs: int = 1,
    corrected: bool = False,
    **settings: Unpack[Options],
) -> pd.Series:
    """Sandwich standard errors of estimates, with the other parameters taken as known.

    Parameters
    ----------
    panel, free, jobs, corrected : as they were given to `estimate`.
    parameters : the estimates.
    **settings : as they were given to `estimate`: paths, seed, bootstrap and the others.

    Examples
    --------
    >>> truth = published_parameters("1hca")
    >>> panel = simulate_panel(truth, corrected=True)
    >>> errors = standard_errors(panel, truth, "theta_h", corrected=True, paths=5000, bootstrap=100)
    """
    study, names = _Study(panel, parameters, _settings(settings, corrected)), _free(parameters, free)
    problem = formulas.Problem(
        parameters, names, study.target.criterion(parameters, study.design), study.design
    )
    with _context(jobs) as context:
        found = formulas.compute(
            problem, "sandwich", Predictor(context), study.observed.histories, study.settings.bootstrap
        )
    if lacking := [name for name in names if name not in found]:
        warn(f"There is no standard error for {listed(lacking)}: the moments do not pin it down here.")
    return pd.Series(found, dtype=float)


def _settings(given: Mapping[str, Any], corrected: bool, allowed: type = Options) -> Settings:
    if unknown := [name for name in given if name not in allowed.__annotations__]:
        raise unknown_name("setting", unknown[0], allowed.__annotations__)
    chosen: dict[str, Any] = {**corrections(FAULTS if corrected else ()), **given}
    return Settings(**chosen)


class _Study:
    def __init__(self, panel: pd.DataFrame, parameters: Parameters, settings: Settings) -> None:
        sample, method = Observed.of(checked_panel(panel, "The panel")), Method.of(settings)
        sample.check_suits(parameters, method, "The panel")
        parameters.check(method)
        self.settings, self.observed = settings, sample.measured(Measure.of(settings))
        self.design = Design(sample.starts, settings.paths, settings.seed, method)

    @property
    def target(self) -> Target:
        observed, settings = self.observed, self.settings
        assert observed.histories is not None
        _, variances = bootstrap.spread(
            observed.histories, settings.bootstrap, settings.seed, observed.measure
        )
        return Target(observed, variances, settings.weights == "model")


def _free(parameters: Parameters, free: str | Sequence[str]) -> tuple[str, ...]:
    given = [name.strip() for name in free.split(",")] if isinstance(free, str) else free
    if not (names := free_parameters(parameters, given)):
        raise InputError(f"free={','.join(given)} leaves nothing to estimate in this model.")
    return names


@contextmanager
def _context(jobs: int) -> Iterator[Context]:
    with Workers(jobs) as workers:
        yield Context(workers)
