"""The price index, the life tables and the Survey of Consumer Finances."""

import numpy as np
import pandas as pd

from repl_core import COLOURS, Figure, Output, Table, step
from repl_save_spend_give.data.prices import Prices
from repl_save_spend_give.exhibits.layout import (
    ADDITION,
    AGES,
    STATISTICS,
    TENURES,
    Canvas,
    Results,
    grid_of,
    money_of,
)
from repl_save_spend_give.exhibits.tails import tail_table
from repl_save_spend_give.model.summaries import under
from repl_save_spend_give.model.survey.mortality import AGES as LIFE_AGES
from repl_save_spend_give.model.survey.mortality import gompertz, hazards

_SEXES = {"female": "Women", "male": "Men"}


@step
def cpi(prices: Prices) -> Output:
    """Deflators of the survey years."""
    found = prices.deflators.reindex(range(1992, 2015, 2))
    frame = pd.DataFrame({"Deflator": found.to_numpy()}, pd.Index(found.index.astype(str), name="Year"))
    note = f"The CPI of {prices.base_year} over that of the year; each is the mean of twelve months."
    table = Table("cpi", "Deflators of the survey years", frame, ADDITION, 4, notes=[note], appendix=True)
    results = {f"cpi.deflator.y{year}": value for year, value in found.items()}
    notes = [f"{prices.file} lacks some month of a survey year, which has no deflator."] * int(
        found.isna().any()
    )
    return Output(results=results, exhibits=[table], notes=notes)


@step
def life_table(life_tables: dict[str, pd.DataFrame], life_year: int) -> Output:
    """Gompertz fits to the life tables."""
    results: dict[str, float] = {}
    points = pd.DataFrame({"age": LIFE_AGES})
    for sex, table in life_tables.items():
        level, slope = gompertz(table["q(x)"].to_numpy())
        results |= under(sex, {"level": level, "slope": slope, "expectancy65": table["e(x)"].iloc[0]})
        points[f"{sex}_hazard"] = hazards(table["q(x)"].to_numpy())
        points[f"{sex}_fitted"] = level * np.exp(slope * (LIFE_AGES + 0.5 - 65))
    rows = {"level": "Hazard at 65", "slope": "Growth a year", "expectancy65": "Life expectancy at 65, years"}
    notes = [
        f"A least-squares line through the log hazard at ages 65–94, in the period life table of {life_year}."
    ]
    frame, digits = grid_of(results, "{column}.{row}", rows, _SEXES), {"": 4, rows["expectancy65"]: 2}
    exhibits: list[Table | Figure] = [
        Table(
            "life_table",
            "The death hazard: Gompertz fits",
            frame,
            ADDITION,
            digits,
            notes=notes,
            appendix=True,
        ),
        Figure(
            "death_hazard",
            "The death hazard by age",
            points,
            _draw_hazards,
            ADDITION,
            (6.5, 3.6),
            notes,
            True,
        ),
    ]
    return Output(results=under("life_table", results), exhibits=exhibits)


def _draw_hazards(figure: Canvas, points: pd.DataFrame) -> None:
    axes = figure.subplots()
    for colour, (sex, name) in zip(COLOURS, _SEXES.items(), strict=False):
        axes.plot(points["age"], points[f"{sex}_hazard"], "o", color=colour, markersize=3, label=name)
        axes.plot(points["age"], points[f"{sex}_fitted"], color=colour, linewidth=1, label=f"{name}, fitted")
    axes.set(xlabel="Age", ylabel="Hazard a year (log scale)", yscale="log")
    axes.legend()


@step
def scf(scf_moments: Results, base_year: int) -> Output[Results]:
    """Wealth and ownership in the Survey of Consumer Finances."""
    results, rows = scf_moments, scf_moments["count"]
    years = "–".join(dict.fromkeys(f"{results[end]:.0f}" for end in ("first", "last")))
    who = f"Weighted, from {results['households']:,} households ({rows:,} rows) aged 65 or over in {years}."
    notes = [f"{who} {money_of(base_year)}"]
    wealth = grid_of(results, "wealth65.{row}.{column}", TENURES, STATISTICS)
    owners = 100 * grid_of(results, "ownership.{column}", {"": "Owners, %"}, {"all": "All"} | AGES)
    tables = [
        Table("scf_wealth65", "Net worth at 65–69 in the SCF", wealth, ADDITION, 1, notes=notes),
        Table(
            "scf_ownership", "Ownership by age in the SCF", owners, ADDITION, 1, notes=[who], appendix=True
        ),
        tail_table(
            "scf_pareto", "The Pareto tail in the SCF", ADDITION, results, {"pareto": "Net worth"}, notes
        ),
    ]
    empty = [f"The SCF has nobody aged 65 or over in {years}."] * (rows == 0)
    return Output(results, under("scf", results), tables if rows else [], notes=empty)
