"""The solved game: its settings, the effects of owning, and how well the solution has settled."""

import pandas as pd

from repl_core import Output, Table, step
from repl_core.declare.settings import show
from repl_save_spend_give.exhibits.cautions import SETTLED, cautions, grid_caution
from repl_save_spend_give.exhibits.layout import (
    ADDITION,
    MONEY,
    Results,
    counterpart,
    digits_by_row,
    grid_of,
    side_by_side,
)
from repl_save_spend_give.exhibits.shared_tables import shared_tables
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
_OWNING = {
    "bequest": "Bequest",
    "gifts_to_kid": "Gifts to the kid",
    "exchange_to_kid": "Payments to the kid for care",
    "informal_years": "Years of informal care",
    "nursing_home_years": "Years in a nursing home, private pay",
    "medicaid_years": "Years on Medicaid",
}
_BEHAVIOUR = {
    "spending": "Spending a year, housing included",
    "saving": "Saving a year",
    "informal": "Share of the disabled in informal care",
}
_EARNINGS = {
    "earnings.var_log": "Variance of log earnings at a given age",
    "earnings.autocorr_5y": "Autocorrelation of log earnings over five years",
    **{f"earnings.mean_age{age}": f"Mean earnings at {age}" for age in (35, 45, 55)},
}
_LIVES = {
    "life_years": "Life expectancy at 65, years",
    "disabled_share": "Share of parents who are disabled",
    "held_share": "Share of parents who keep the house only for a deal",
    "entry.mean_wealth": "Mean wealth on turning 65",
    "entry.buyers": "Share who buy a house at 65",
    "transfers.gifts_to_kid": "Lifetime gifts to the kid",
    "transfers.gifts_to_parent": "Lifetime gifts to the parent",
    "transfers.exchange_to_kid": "Lifetime payments to the kid, under deals",
    "transfers.exchange_to_parent": "Lifetime payments to the parent, under deals",
}


@step
def model(solution: Solved) -> Output[Solved]:
    """The quantitative game: wealth, care, bequests and the effects of owning."""
    game, results = solution.settings, solution.results
    exhibits = [
        _settings_table(game),
        *shared_tables({"Model": results}, MONEY, "model_"),
        *(_owning_tables(results, game) if "wev.mean" in results else []),
        _single_column("family", "Lives and transfers in the model", results, _LIVES, ADDITION),
        _single_column("earnings", "The earnings process", results, _EARNINGS, counterpart("Table D.1")),
    ]
    residuals = {name: results[f"residual.{name}"] for name in ("values", "distribution")}
    status = "settled" if max(residuals.values()) <= SETTLED else "not settled"
    return Output(
        solution,
        under("model", results),
        exhibits,
        notes=cautions(results, game),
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
            show(getattr(game, name)),
            origin(name),
        )
        for name in GAME
    }
    frame = pd.DataFrame(rows, ["Setting", "Value", "Origin"]).T
    notes = [f"{MONEY} Rates are per year. None of these values has been compared with the paper's."]
    return Table("settings", "The model's parameters", frame, counterpart("Table 3"), notes=notes)


def _owning_tables(results: Results, game: GameSettings) -> list[Table]:
    def effects(stem: str, rows: dict[str, str], renting: str) -> pd.DataFrame:
        frame = grid_of(results, stem + ".{column}.{row}", rows, {"own": "Owning", "rent": renting})
        return frame.assign(**{"Effect of owning": frame["Owning"] - frame[renting]})

    return [
        Table(
            "owning",
            "Effects of owning at 65 on expected outcomes",
            effects("owning", _OWNING, "Made to rent"),
            counterpart("Table 10"),
            2,
            notes=[
                f"Lifetime totals of those who buy at 65, at the same wealth. {MONEY}",
                *grid_caution(game),
            ],
        ),
        Table(
            "behaviour",
            "Effects of owning on behaviour",
            effects("behaviour", _BEHAVIOUR, "After a sale"),
            counterpart("Table 11"),
            2,
            notes=[
                f"Means over all owners, and over the same people had they just sold. {MONEY}",
                "Saving after a sale is the statistic most sensitive to the time step.",
                *grid_caution(game),
            ],
        ),
        _single_column(
            "wev",
            "Wealth equivalent variation of a house",
            results,
            WEV,
            counterpart("Table 12"),
            WEV_NOTE,
            *grid_caution(game),
        ),
    ]


def _single_column(
    name: str, title: str, results: Results, rows: dict[str, str], label: str, *notes: str
) -> Table:
    frame = side_by_side({"Model": results}, rows).dropna()
    return Table(name, title, frame, label, digits_by_row(rows), notes=[MONEY, *notes])
