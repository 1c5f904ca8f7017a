"""The descriptive tables of the HRS."""

import pandas as pd

from repl_core import Table
from repl_save_spend_give.exhibits.layout import Results, counterpart, grid_of, side_by_side
from repl_save_spend_give.exhibits.tails import tail_table
from repl_save_spend_give.exhibits.trajectories import GROUPS
from repl_save_spend_give.model.summaries import under

_TRAITS = {
    "age": "Age",
    "female": "Share of women",
    "educ": "Years of school",
    "couple": "Share in a couple",
    "kids": "Living children",
    "owner": "Share of owners",
    "nh": "Share in a nursing home",
    "income": "Income",
    "nw": "Net worth",
    "nw_median": "Net worth, median",
}
_HELPERS = {
    "spouse": "Spouse",
    "child": "Children and their families",
    "other": "Other informal",
    "formal": "Formal",
}
_LIVING = {
    "incomplete": "Interviews that lack age, family or wealth, left out",
    "interviews": "Complete interviews",
    "core": "Aged 65 or over, with a positive weight",
    "households": "One a household",
    "care": "Single parents with known hours of help",
    "disabled": "Of those, disabled",
}
_DEAD = {
    "repeated_exits": "Repeated exit interviews, left out",
    "exit": "Exit interviews",
    "linked": "With an earlier interview",
    "single": "Single when last interviewed",
    "decedents": "Aged 65 or over, with a positive weight",
    "balanced": "Interviewed in each of the last four waves",
}
_SOURCES = {"exact": "Reported value", "bracket": "Bracket", "wealth": "Last net worth"}
_TRANSFERS = {
    "transfers.gifts_per_year": "Money to children, a year and household",
    "timing.inter_vivos_ratio": "Dollars given in life over dollars bequeathed",
    "timing.mean_age": "Parent's age when the mean dollar moves",
}


def hrs_tables(results: Results, money: str) -> list[Table]:
    tails = {"pareto.estate": "Estates", "pareto.wealth": "Last net worth"}
    return [
        *_descriptions(results, money),
        _hours(results),
        *_counts(results),
        Table(
            "hrs_estate_sources",
            "Where the value of each estate comes from",
            grid_of(
                results,
                "estate_source.{row}.{column}",
                _SOURCES,
                {"count": "Estates", "p50": "Median", "mean": "Mean"},
            ),
            counterpart("Tables G.1 and G.2"),
            {"": 1, "Estates": 0},
            notes=[f"Single decedents. A bracket gets the median of the reported values within it. {money}"],
        ),
        Table(
            "hrs_transfers",
            "Gifts against bequests",
            side_by_side({"HRS": results}, _TRANSFERS),
            counterpart("Table G.3"),
            2,
            notes=[
                "Households with children, and estates of single parents, in the waves that have both. "
                f"{money}"
            ],
        ),
        tail_table(
            "hrs_tails",
            "The Pareto tails of single decedents",
            counterpart("Appendix I"),
            results,
            tails,
            [money],
        ),
    ]


def _descriptions(results: Results, money: str) -> list[Table]:
    digits = {"": 2} | {_TRAITS[trait]: 1 for trait in ("age", "educ", "income", "nw", "nw_median")}
    tables = (
        ("households", "1", "Households aged 65 or over", {"parents": "Parents", "childless": "Childless"}),
        ("core", "A.3", "Respondents aged 65 or over", {"core": "All"}),
        ("decedents", "A.4", "Single decedents at their last interview", {"decedents": "All"}),
        (
            "decedents_children",
            "A.5",
            "Single decedents with and without children",
            {"decedent_parents": "Parents", "decedent_childless": "Childless"},
        ),
    )
    return [
        Table(
            f"hrs_{name}",
            title,
            grid_of(results, "describe.{column}.{row}", _TRAITS, columns),
            counterpart(f"Table {number}"),
            digits,
            notes=[f"Weighted means, unless stated. {money}"],
        )
        for name, number, title, columns in tables
    ]


def _hours(results: Results) -> Table:
    shares = 100 * grid_of(
        results, "hours_share.{column}.{row}", _HELPERS, {"core": "Disabled, %", "exit": "Decedents, %"}
    )
    frame = shares.join(
        side_by_side({"Hours a week of one helper": results}, under("helpers.mean_hours", _HELPERS))
    )
    notes = [
        "Shares of all hours of help to single parents: the disabled, and decedents before their death. "
        f"The last column is the unweighted mean over {results['helpers.rows']:,} helpers of any respondent, "
        f"{results.get('helpers.imputed_share', 0):.0%} of whose hours are imputed. "
        f"Another {results['count.idle_helpers']:,} helped on no day, and are left out."
    ]
    return Table("hrs_hours", "Who gives the hours of care", frame, counterpart("Table 2"), 1, notes=notes)


def _counts(results: Results) -> list[Table]:
    living = side_by_side({"Person-waves": results}, under("count", _LIVING))
    groups = {f"trajectory.{key}.count": name for key, name in GROUPS.items() if key != "everyone"}
    dead = {
        "(a) Selection": side_by_side({"People": results}, under("count", _DEAD)),
        "(b) Groups of the balanced sample": side_by_side({"People": results}, groups),
    }
    return [
        Table(
            "hrs_counts",
            "Selection of the core sample",
            living,
            counterpart("Table A.1"),
            0,
            notes=["The last two rows count people, not households."],
        ),
        Table(
            "hrs_decedent_counts",
            "Selection of the decedent sample",
            pd.concat(dead),
            counterpart("Table A.2"),
            0,
            notes=["The groups by tenure, residence and help are of parents only."],
        ),
    ]
