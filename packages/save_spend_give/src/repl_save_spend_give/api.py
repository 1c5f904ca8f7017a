"""The game and the tail estimator as functions, for a notebook. Settings are those of `repl show`."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, Unpack, overload

import pandas as pd

from repl_core import Column, Context, InputError, Workers, check_frame
from repl_core.declare.settings import make_settings
from repl_core.errors import warn
from repl_save_spend_give.data.targets import TARGET_COLUMNS, checked_targets
from repl_save_spend_give.exhibits.cautions import cautions
from repl_save_spend_give.model.calibration import Calibration, fit_settings
from repl_save_spend_give.model.panel import draw_panel
from repl_save_spend_give.model.precision import solve_checked
from repl_save_spend_give.model.regions import labelled
from repl_save_spend_give.model.scheme.memory import solutions_at_once
from repl_save_spend_give.model.survey.weighted import TOP_SHARES, hill
from repl_save_spend_give.settings import DEFAULT_FREE, GameOptions, GameSettings, Settings

if TYPE_CHECKING:
    import xarray


@overload
def solve(*, equilibrium: Literal[False] = ..., **settings: Unpack[GameOptions]) -> pd.Series: ...
@overload
def solve(
    *, equilibrium: Literal[True], **settings: Unpack[GameOptions]
) -> tuple[pd.Series, "xarray.Dataset"]: ...
def solve(*, equilibrium: bool = False, **settings: Unpack[GameOptions]) -> Any:
    """Solve the game, and return its statistics under their result keys, less the prefix `model.`.

    Parameters
    ----------
    equilibrium : return a pair: the statistics, and an `xarray.Dataset` of both players' values and decisions
        by `age`, `house`, `ability`, `disabled`, `kid_ability`, `wealth` and `kid_wealth`.
    **settings : any of `GameOptions`, which `repl show save_spend_give` describes.
        Preferences: `rho`, `gamma`, `xi`, `own_premium`, `alpha_parent`, `alpha_kid`, `taste_scale`.
        Budgets: `r`, `upkeep`, `houses`, `care_*`, `medicaid_floor`, `earnings_scale`, `replacement`,
        `pension_slope`.
        Risks: `ability_*`, `death_*`, `disability_*`, `medical_*`, `return_sd`.
        Deals: `deals`, `informal_care`, `bargain_*`, `transfer_*`.
        The scheme: `wealth_*`, `steps_per_year`, `generations`, `cohorts`.

    Examples
    --------
    >>> round(float(solve(ability_points=1, houses="none")["life_years"]), 1)
    18.7
    >>> statistics, game = solve(equilibrium=True, ability_points=1)
    >>> bool(game["sells"].sel(age=70, house=150, disabled=False, wealth=0, kid_wealth=0).item())
    False
    """
    game = _game(settings)
    found = solve_checked(game, every_year=equilibrium)
    _warn_of(found.statistics)
    statistics = pd.Series(found.statistics, name="model")
    return (statistics, labelled(found.equilibrium)) if equilibrium else statistics


def simulate_panel(
    size: int = 50_000, seed: int = 0, **settings: Unpack[GameOptions]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Draw `size` families from the solved game, and return their interviews and their estates.

    Parameters
    ----------
    size, seed : the number of families, and the seed of their draws.
    **settings : as in `solve`.

    Examples
    --------
    >>> interviews, estates = simulate_panel(100, ability_points=1, houses="none")
    >>> len(estates)
    100
    """
    game, checked = _game(settings), make_settings(Settings, {"panel_size": size, "seed": seed})
    panel = draw_panel(game, checked.panel_size, checked.seed)
    _warn_of(panel.checks)
    return panel.interviews, panel.estates


def calibrate(
    targets: Mapping[str, float] | pd.Series,
    free: Sequence[str] = DEFAULT_FREE,
    *,
    jobs: int = 1,
    **settings: Unpack[GameOptions],
) -> Calibration:
    """Fit the `free` settings to `targets`, keyed as `solve` returns them, starting from `settings`.

    The result has `settings`, `moments`, `targets`, `max_error`, `converged` and `message`.

    Parameters
    ----------
    targets, free : the moments to fit, by key, and the names of the settings to fit them with.
    jobs : how many games are solved at once.
    **settings : as in `solve`.

    Examples
    --------
    >>> calibrate({"wealth65.all.mean": 200}, ["rho"], ability_points=1, houses="none").max_error < 0.01
    True
    """
    rows = pd.DataFrame(list(targets.items()), columns=["key", "value"])
    aims = checked_targets(check_frame(rows, TARGET_COLUMNS, "targets"), "targets")
    game = _game(settings)
    with Workers(jobs) as workers:
        fit = fit_settings(game, make_settings(Settings, {"free": free}).free, aims, Context(workers))
    _warn_of(fit.statistics)
    if not fit.converged:
        warn(f"The calibration {fit.message}.")
    return fit


def pareto_tail(
    data: pd.DataFrame, column: str, weight: str | None = None, tops: Sequence[float] = TOP_SHARES
) -> pd.DataFrame:
    """The `threshold` and the weighted Hill estimate `alpha` of each top share, in per cent, of a column.

    Parameters
    ----------
    data, column, weight : a table, its column of amounts, and any column of weights.
    tops : the top shares, in per cent.

    Examples
    --------
    >>> pareto_tail(pd.DataFrame({"wealth": [1, 2, 4, 8, 16]}), "wealth", tops=[50]).round(2).to_dict("list")
    {'threshold': [4.0], 'alpha': [0.96]}
    """
    if not all(0 < top < 100 for top in tops):
        raise InputError("Each of tops must lie between 0 and 100.")
    columns = [Column(column, missing=True), *([Column(weight, min=0, missing=True)] if weight else [])]
    rows = check_frame(data, columns, "data")
    sample = pd.DataFrame({"value": rows[column], "weight": rows[weight] if weight else 1.0})
    estimates = [hill(sample, "value", top) for top in tops]
    return pd.DataFrame(estimates, pd.Index(tops, name="top"), ["threshold", "alpha"], dtype=float)


def _game(settings: Mapping[str, Any]) -> GameSettings:
    game = make_settings(GameSettings, settings)
    solutions_at_once([game])
    return game


def _warn_of(results: Mapping[str, float]) -> None:
    for note in cautions(results):
        warn(note)
