"""How the headline results move as the wealth grid and the time step are refined."""

import pandas as pd

from repl_core import Output, Table, step
from repl_save_spend_give.exhibits.cautions import cautions
from repl_save_spend_give.exhibits.layout import ADDITION, MONEY, Results
from repl_save_spend_give.model.solutions import Solved
from repl_save_spend_give.model.summaries import under

HEADLINES = {
    "wealth65.all.p50": "Median net worth",
    "ownership.all": "Owners",
    "care.all.informal": "Informal care",
    "bequest.total.mean": "Mean bequest",
    "transfers.gifts_per_year": "Gifts a year",
    "transfers.exchange_to_parent": "Kid's payments",
    "wev.mean": "Worth of a house",
}


@step(role="named")
def accuracy(refinements: dict[str, Solved]) -> Output:
    """The headline results on finer grids and time steps."""
    results: dict[str, float] = {}
    notes = []
    for name, solved in refinements.items():
        results |= under(
            f"accuracy.{name}", {key: solved.results[key] for key in HEADLINES if key in solved.results}
        )
        notes += cautions(solved.results, f"The refinement {name}")
    tables = [_refinements(refinements), _neutral_house(refinements)]
    return Output(results=results, exhibits=[table for table in tables if len(table.frame)], notes=notes)


def _refinements(found: dict[str, Solved]) -> Table:
    rows: dict[tuple[str, tuple[int, ...]], Results] = {}
    for name, solved in found.items():
        points, steps = solved.settings.wealth_points, solved.settings.yearly_steps
        if name.startswith("points"):
            rows["Wealth points and steps a year, refined together", (points, steps)] = solved.results
        elif name.startswith("steps"):
            rows[f"Steps a year, on {points} wealth points", (steps,)] = solved.results
    ordered = sorted(rows, key=lambda row: (-len(row[1]), row[1]))
    frame = (
        pd.DataFrame({(panel, ", ".join(map(str, size))): rows[panel, size] for panel, size in ordered})
        .reindex(HEADLINES)
        .rename(HEADLINES)
        .T
    )
    notes = [
        f"{MONEY} Net worth is at 65–69. Owners are a share of parents, and informal care of the disabled. "
        "The worth of a house is its mean wealth equivalent variation."
    ]
    digits = {"": 1, "Owners": 3, "Informal care": 3, "Gifts a year": 2, "Worth of a house": 2}
    return Table(
        "accuracy", "Headline results as the scheme is refined", frame, ADDITION, digits, notes=notes
    )


def _neutral_house(found: dict[str, Solved]) -> Table:
    shares = {
        str(n): [
            100 * found[f"{who}.points{n}"].results["ownership.all"] for who in ("neutral", "neutral_no_kid")
        ]
        for n in sorted(
            each.settings.wealth_points for name, each in found.items() if name.startswith("neutral.")
        )
        if f"neutral_no_kid.points{n}" in found
    }
    frame = pd.DataFrame(shares, ["Parents who own, %", "Childless who own, %"]).T.rename_axis(
        "Wealth points"
    )
    notes = [
        "The house has no premium, there are no medical bills or return risk, and tastes hardly vary. The "
        "childless should then hardly own. What parents own beyond them is the family's doing."
    ]
    return Table(
        "accuracy_neutral_house",
        "Who owns a house that has no advantage of its own",
        frame,
        ADDITION,
        1,
        notes=notes,
    )
