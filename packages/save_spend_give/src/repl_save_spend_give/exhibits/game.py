"""The solved game: its settings, the effects of owning, and how well the solution has settled."""

import pandas as pd

from repl_core import Dataset, Figure, Output, Table, step
from repl_core.declare.settings import show
from repl_save_spend_give.exhibits.cautions import CONVERGED, ERROR, SETTLED, cautions, unsettled
from repl_save_spend_give.exhibits.facts import facts_table
from repl_save_spend_give.exhibits.labels import BEHAVIOUR, EARNINGS, HEADLINES, LIVES, OWNING
from repl_save_spend_give.exhibits.layout import (
    ADDITION,
    AGES,
    MONEY,
    Canvas,
    Results,
    ages_on,
    counterpart,
    digits_by_row,
    folded,
    grid_of,
    side_by_side,
)
from repl_save_spend_give.exhibits.shared_tables import shared_tables
from repl_save_spend_give.model.precision import coarser_games
from repl_save_spend_give.model.solutions import Solved
from repl_save_spend_give.model.summaries import under
from repl_save_spend_give.settings import DEFAULT_FREE, ECONOMY, GAME, GameSettings, about

_SOURCED = {
    "earnings_scale": "CPI, 2010 over 1992",
    "replacement": "Cocco, Gomes and Maenhout (2005)",
    "death_slope": "Women's life table, 2010",
}
_RECALLED = ("r", "gamma", "xi", "upkeep", "return_sd")
WEV = {"wev.mean": "Mean variation of buyers", "wev.share_of_house": "As a share of the house"}
WEV_NOTE = (
    "The wealth equivalent variation is the least extra wealth at 65, shared between parent and kid, that "
    "leaves both as well off renting as with the house."
)


@step
def model(solution: Solved) -> Output[Solved]:
    """The quantitative game: wealth, care, bequests and the effects of owning."""
    game, results, errors = solution.settings, solution.results, solution.errors
    exhibits: list[Table | Figure] = [
        _settings_table(game),
        *shared_tables({"Model": results}, MONEY, "model_"),
        *(_owning_exhibits(results, errors) if "wev.mean" in results else []),
        _with_errors("family", "Lives and transfers in the model", results, errors, LIVES, ADDITION),
        _with_errors("earnings", "The earnings process", results, {}, EARNINGS, counterpart("Table D.1")),
        facts_table(results, errors),
        _error_table(solution),
    ]
    shown = {f"{key}.error": errors[key] for key in HEADLINES if key in errors}
    every_error = pd.DataFrame({"value": results, "error": errors}).rename_axis("key").reset_index()
    residuals = {name: results[f"residual.{name}"] for name in ("values", "distribution")}
    status = "settled" if max(residuals.values()) <= SETTLED else "not settled"
    return Output(
        solution,
        under("model", results | shown),
        folded(exhibits),
        [Dataset("numerical_errors", "Each statistic of the game, and its numerical error", every_error)],
        notes=cautions(results),
        solver={"fixed points": status}
        | {f"residual of the {name}": size for name, size in residuals.items()},
    )


def _settings_table(game: GameSettings) -> Table:
    defaults = GameSettings()

    def origin(name: str) -> str:
        if getattr(game, name) != getattr(defaults, name):
            return "Set for this run"
        ours = "Tuned by us" if name in DEFAULT_FREE else "Our choice"
        return _SOURCED.get(name, "Recalled, unverified" if name in _RECALLED else ours)

    rows = {
        ("Economy" if name in ECONOMY else "Numerical scheme", about(name)): (
            name,
            show(game.yearly_steps if name == "steps_per_year" else getattr(game, name)),
            origin(name),
        )
        for name in GAME
    }
    frame = pd.DataFrame(rows, ["Setting", "Value", "Origin"]).T
    notes = [f"{MONEY} Rates are per year. None of these values has been compared with the paper's."]
    return Table(
        "settings", "The model's parameters", frame, counterpart("Table 3"), notes=notes, appendix=True
    )


def _owning_exhibits(results: Results, errors: Results) -> list[Table | Figure]:
    def effects(stem: str, rows: dict[str, str], renting: str) -> pd.DataFrame:
        sides = {"own": "Owning", "rent": renting}
        frame, error = (grid_of(found, stem + ".{column}.{row}", rows, sides) for found in (results, errors))
        return frame.assign(
            **{"Effect of owning": frame["Owning"] - frame[renting], ERROR: error.max(axis=1)}
        )

    paths = grid_of(
        results, "owning.{column}.wealth_mean.{row}", AGES, {"own": "Owning", "rent": "Made to rent"}
    )
    larger = "The numerical error is the larger of the two columns'."
    return [
        Figure(
            "owning_paths",
            "Net worth in our model: owning against renting",
            paths.rename_axis("Age"),
            _draw_paths,
            ADDITION,
            (5.5, 3.6),
            [f"The living among those who buy a house at 65, and the same people made to rent. {MONEY}"],
        ),
        Table(
            "owning",
            "Effects of owning at 65 on expected outcomes",
            effects("owning", OWNING, "Made to rent"),
            counterpart("Table 10"),
            2,
            notes=[f"Lifetime totals of those who buy at 65, at the same wealth. {MONEY} {larger}"],
        ),
        Table(
            "behaviour",
            "Effects of owning on behaviour",
            effects("behaviour", BEHAVIOUR, "After a sale"),
            counterpart("Table 11"),
            2,
            notes=[f"Means over all owners, and over the same people had they just sold. {MONEY} {larger}"],
        ),
        _with_errors(
            "wev",
            "Wealth equivalent variation of a house",
            results,
            errors,
            WEV,
            counterpart("Table 12"),
            WEV_NOTE,
        ),
    ]


def _draw_paths(figure: Canvas, paths: pd.DataFrame) -> None:
    axes = figure.subplots()
    for name in paths:
        axes.plot(paths[name].to_numpy(), "o-", label=name)
    ages_on(axes, "Mean net worth, $1,000")
    axes.set_ylim(bottom=0)
    axes.legend()


def _with_errors(
    name: str, title: str, results: Results, errors: Results, rows: dict[str, str], label: str, *notes: str
) -> Table:
    frame = side_by_side({"Model": results} | ({ERROR: errors} if errors else {}), rows).dropna(
        subset="Model"
    )
    if any(marks := [unsettled(results, errors, key) for key in rows if key in results]):
        frame["Note"] = marks
    return Table(name, title, frame, label, digits_by_row(rows), notes=[MONEY, *notes])


def _error_table(solution: Solved) -> Table:
    games, results = [*coarser_games(solution.settings), solution.settings], solution.results
    grids = {
        f"{game.wealth_points} points, {game.yearly_steps} steps": found
        for game, found in zip(games, (*solution.coarser, results), strict=True)
    }
    rows = {key: name for key, name in HEADLINES.items() if key in results}
    frame = side_by_side(grids | {ERROR: solution.errors}, rows)
    if any(marks := [unsettled(results, solution.errors, key) for key in rows]):
        frame["Note"] = marks
    notes = [
        f"The run's own grid is the last. Steps are counted by the year. {MONEY}",
        "The numerical error is the larger distance from the two coarser solutions. It is a guide, not a "
        f"bound. A statistic is not converged where it is over {CONVERGED:.0%} of the value. The target "
        "accuracy tries finer grids.",
    ]
    title = "Headline results and their numerical error"
    return Table("numerical_error", title, frame, ADDITION, digits_by_row(rows), notes=notes)
