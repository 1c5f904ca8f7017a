"""How the headline results move as the wealth grid and the time step are refined."""

import pandas as pd

from repl_core import Context, InputError, Output, Table
from repl_core.errors import warn
from repl_save_spend_give.exhibits.cautions import cautions
from repl_save_spend_give.exhibits.layout import ADDITION, MONEY, Results, side_by_side
from repl_save_spend_give.model.batches import solve_each
from repl_save_spend_give.model.statistics import solve_game
from repl_save_spend_give.model.summaries import under
from repl_save_spend_give.settings import SCENARIOS, GameSettings, Settings

HEADLINES = {
    "wealth65.all.p50": "Median net worth",
    "ownership.all": "Owners",
    "care.all.informal": "Informal care",
    "bequest.total.mean": "Mean bequest",
    "transfers.gifts_per_year": "Gifts a year",
    "wev.mean": "Worth of a house",
}
# A house with no advantage of its own, which the childless should then hardly want.
NEUTRAL_HOUSE = {"own_premium": 1.0, "medical_rate": 0.0, "return_sd": 0.0, "taste_scale": 0.01}
_NEUTRAL_STEPS = 6


def refine(settings: Settings, context: Context) -> Output:
    games = _games(settings)
    distinct = list(dict.fromkeys(games.values()))
    solved = dict(zip(distinct, solve_each(solve_game, distinct, context, "grids", resume=True), strict=True))
    found: dict[str, Results] = {name: solved[game] for name, game in games.items()}
    results: dict[str, float] = {}
    notes = []
    for name, values in found.items():
        results |= under(f"accuracy.{name}", {key: values[key] for key in HEADLINES if key in values})
        notes += cautions(values, games[name], f"The refinement {name}")
    tables = [_refinements(found, settings), _neutral_house(found, settings)]
    return Output(results=results, exhibits=[table for table in tables if len(table.frame)], notes=notes)


def _games(settings: Settings) -> dict[str, GameSettings]:
    wanted: dict[str, dict[str, object]] = {
        f"steps{n}": {"steps_per_year": n} for n in settings.accuracy_steps
    }
    for n in settings.accuracy_points:
        wanted[f"points{n}"] = {"wealth_points": n}
        if settings.houses:
            neutral = NEUTRAL_HOUSE | {
                "wealth_points": n,
                "steps_per_year": min(_NEUTRAL_STEPS, settings.steps_per_year),
            }
            wanted |= {
                f"neutral.points{n}": {**neutral},
                f"neutral_no_kid.points{n}": neutral | SCENARIOS["no_kid"][1],
            }
    games = {}
    for name, overrides in wanted.items():
        try:
            games[name] = settings.changed(**overrides)
        except InputError as reason:
            warn(f"The refinement {name} is left out. {reason}")
    return games


def _refinements(found: dict[str, Results], settings: Settings) -> Table:
    rows = {
        (f"Wealth points, at {settings.steps_per_year} steps a year", str(n)): f"points{n}"
        for n in sorted(settings.accuracy_points)
    } | {
        (f"Steps a year, on {settings.wealth_points} wealth points", str(n)): f"steps{n}"
        for n in sorted(settings.accuracy_steps)
    }
    frame = pd.DataFrame(
        {
            row: side_by_side({name: found[name]}, HEADLINES)[name]
            for row, name in rows.items()
            if name in found
        }
    ).T
    notes = [
        f"{MONEY} Net worth is at 65–69. Owners are a share of parents, and informal care of the disabled. "
        "The worth of a house is its mean wealth equivalent variation."
    ]
    digits = {"": 1, "Owners": 3, "Informal care": 3, "Gifts a year": 2}
    return Table(
        "accuracy", "Headline results as the scheme is refined", frame, ADDITION, digits, notes=notes
    )


def _neutral_house(found: dict[str, Results], settings: Settings) -> Table:
    shares = {
        str(n): [100 * found[f"{who}.points{n}"]["ownership.all"] for who in ("neutral", "neutral_no_kid")]
        for n in sorted(settings.accuracy_points)
        if f"neutral.points{n}" in found
    }
    frame = pd.DataFrame(shares, ["Parents who own, %", "Childless who own, %"]).T.rename_axis(
        "Wealth points"
    )
    notes = [
        "The house has no premium, there are no medical bills or return risk, and tastes hardly vary. The "
        "childless then own chiefly because the grid adds artificial risk to liquid wealth. What parents own "
        f"beyond them is the family's doing. There are at most {_NEUTRAL_STEPS} steps a year."
    ]
    return Table(
        "accuracy_neutral_house", "How much the grid flatters owning", frame, ADDITION, 1, notes=notes
    )
