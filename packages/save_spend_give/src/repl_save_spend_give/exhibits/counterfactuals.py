"""The game solved afresh under each scenario, beside the run's own settings."""

import pandas as pd

from repl_core import Figure, Output, Table, step
from repl_save_spend_give.exhibits.cautions import ERROR, cautions
from repl_save_spend_give.exhibits.game import WEV, WEV_NOTE
from repl_save_spend_give.exhibits.labels import HEADLINES, TITLES
from repl_save_spend_give.exhibits.layout import (
    ADDITION,
    AGES,
    MOMENTS,
    MONEY,
    STATISTICS,
    Results,
    counterpart,
    digits_by_row,
    folded,
    side_by_side,
)
from repl_save_spend_give.exhibits.shared_tables import Sources, distributions, draw_ownership
from repl_save_spend_give.model.precision import numerical_errors
from repl_save_spend_give.model.solutions import Solved
from repl_save_spend_give.model.summaries import under
from repl_save_spend_give.settings import GameSettings

_AFRESH = "Each scenario is solved afresh, with the other settings and the grid of the baseline."
_LABELS = "A gift can undo a payment, so the split between the two is partly a matter of labels."
_FAMILY = {
    "wealth65": "wealth65.all.p50",
    "bequest": "bequest.total.mean",
    "ownership": "ownership.all",
    "wev": "wev.mean",
}
_POWER = MOMENTS | {
    "bequest.total.mean": "Mean bequest",
    "transfers.gifts_to_kid": "Lifetime gifts to the kid",
    "transfers.exchange_to_kid": "Lifetime payments to the kid, under deals",
    "transfers.exchange_to_parent": "Lifetime payments to the parent, under deals",
    "held_share": "Share who keep the house only for a deal",
    "wev.mean": "Wealth equivalent variation of a house",
}


@step(keys=["counterfactual", "family"])
def counterfactuals(model: Solved, economies: dict[str, Solved]) -> Output:
    """The game solved afresh under each scenario."""
    results: dict[str, float] = {}
    notes = []
    for name, economy in economies.items():
        results |= under(f"counterfactual.{name}", economy.results)
        notes += cautions(economy.results, f"The scenario {name}")

    def beside_baseline(*names: str) -> dict[str, Results]:
        solved = {TITLES[name]: economies[name].results for name in names if name in economies}
        return {"Baseline": model.results, **solved}

    exhibits = _overview(beside_baseline(*economies))
    if "no_kid" in economies:
        family, table = _what_the_family_adds(model, economies["no_kid"])
        results, exhibits = results | under("family", family), [table, *exhibits]
    if "xi90" in economies:
        exhibits += _higher_goods_share(beside_baseline("xi90"), model.settings)
    if len(powers := beside_baseline("power_parent", "power_kid")) > 1:
        remarks = [MONEY, _LABELS]
        frame, label, digits = side_by_side(powers, _POWER), counterpart("Table F.5"), digits_by_row(_POWER)
        exhibits.append(Table("bargaining_power", "Bargaining power", frame, label, digits, notes=remarks))
    return Output(results=results, exhibits=folded(exhibits), notes=notes)


def _what_the_family_adds(parents: Solved, childless: Solved) -> tuple[dict[str, float], Table]:
    """A difference has its own numerical error, from the differences on the coarser grids."""
    rows = {
        key: HEADLINES[key] for key in _FAMILY.values() if key in parents.results and key in childless.results
    }
    gaps = [
        {key: one[key] - other[key] for key in rows if key in one and key in other}
        for one, other in zip(
            (parents.results, *parents.coarser), (childless.results, *childless.coarser), strict=True
        )
    ]
    errors = numerical_errors(gaps[0], gaps[1:])
    columns = {
        "Parents": parents.results,
        "Childless": childless.results,
        "Difference": gaps[0],
        ERROR: errors,
    }
    notes = [f"The childless live in the economy without altruism and deals. {MONEY}", WEV_NOTE]
    frame, title = side_by_side(columns, rows), "What the family adds"
    found = {name: gaps[0][key] for name, key in _FAMILY.items() if key in rows}
    found |= {f"{name}.error": errors[key] for name, key in _FAMILY.items() if key in errors}
    if (bequest := parents.results["bequest.total.mean"]) > 0:
        sizes = {"bequest_gap": abs(found["bequest"]), "bequest_gap.error": found["bequest.error"]}
        found |= {name: size / bequest for name, size in sizes.items()}
    return found, Table("family_effect", title, frame, ADDITION, digits_by_row(rows), notes=notes)


def _distribution(sources: Sources, stem: str) -> pd.DataFrame:
    return side_by_side(sources, under(stem, STATISTICS)).T


def _overview(sources: Sources) -> list[Table | Figure]:
    bequests = {
        "total.mean": "Mean",
        "total.p50": "Median",
        "housing.mean": "Housing",
        "financial.mean": "Financial",
    }
    summary = side_by_side(sources, under("bequest", bequests | {"with_house": "Share with a house"})).T
    summary.insert(1, "Change, %", 100 * (summary["Mean"] / summary["Mean"].iloc[0] - 1))
    worth = side_by_side(sources, {"entry.buyers": "Share who buy at 65"} | WEV).T
    ownership = 100 * side_by_side(sources, under("ownership", AGES)).rename_axis("Age")
    notes = [f"{_AFRESH} {MONEY}"]
    return [
        Table(
            "counterfactual_bequests",
            "Bequests in the counterfactual economies",
            summary,
            counterpart("Table 13"),
            {"": 1, "Share with a house": 2},
            notes=[*notes, "Housing and financial are the two parts of the mean."],
        ),
        Table(
            "counterfactual_wev",
            "Wealth equivalent variation of a house in the counterfactual economies",
            worth,
            counterpart("Table 12"),
            {"": 3, WEV["wev.mean"]: 1},
            notes=[*notes, WEV_NOTE],
        ),
        *(
            Table(
                name,
                f"{title} in the counterfactual economies",
                _distribution(sources, stem),
                counterpart(item),
                1,
                notes=notes,
            )
            for name, title, stem, item in (
                ("counterfactual_wealth65", "Net worth at 65–69", "wealth65.all", "Table E.1"),
                (
                    "counterfactual_bequest_distribution",
                    "The distribution of bequests",
                    "bequest.total",
                    "Table E.2",
                ),
            )
        ),
        Figure(
            "counterfactual_ownership",
            "Ownership by age in the counterfactual economies",
            ownership,
            draw_ownership,
            counterpart("Figure E.1"),
            (7.0, 4.8),
            [_AFRESH],
        ),
    ]


def _higher_goods_share(sources: Sources, game: GameSettings) -> list[Table]:
    parts = {"total": "Total", "housing": "Housing", "financial": "Financial"}
    tenures = {"owner": "Owners", "renter": "Renters"}
    tables = {
        "bequests": ("Bequests by asset class", distributions(sources, "bequest", parts)),
        "wealth65": ("Net worth at 65–69", _distribution(sources, "wealth65.all")),
        "wealth65_tenure": ("Net worth at 65–69 by tenure", distributions(sources, "wealth65", tenures)),
        "wev": ("Wealth equivalent variation of a house", side_by_side(sources, WEV)),
    }
    return [
        Table(
            f"xi90_{name}",
            f"{title} at ξ = 0.90",
            frame,
            counterpart(f"Table F.{number}"),
            digits_by_row(WEV) | {"": 1},
            notes=[
                f"{MONEY} The baseline has ξ = {game.xi:g}; nothing is recalibrated.",
            ],
        )
        for number, (name, (title, frame)) in enumerate(tables.items(), 1)
    ]
