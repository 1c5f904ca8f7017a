"""The county panel, and the spread of the policies."""

import pandas as pd

from repl_core import Figure, Output, step
from repl_wfh.exhibits.drawing import Canvas, date_axis
from repl_wfh.exhibits.labels import label
from repl_wfh.exhibits.layout import with_matches
from repl_wfh.model.county_panel import BOROUGHS, NEW_YORK_CITY, Panel, share_under_policy
from repl_wfh.model.matching import Match, match


@step(keys=["google.days", "google.counties"])
def google_build(
    county_panel: Panel, mobility: pd.DataFrame, cases: tuple[pd.DataFrame, pd.Timestamp]
) -> Output[Panel]:
    """The county panel of mobility and cases."""
    built, counties, case_rows = county_panel, county_panel.counties, cases[0]
    latest, rows = case_rows.groupby("place")["cases"].max(), mobility["place"].value_counts()
    reported = pd.Series(latest.index.astype("str"), latest.index)
    visited = pd.Series(rows.index.astype("str"), rows.index).replace(BOROUGHS, NEW_YORK_CITY)
    found = {"cases": reported.isin(counties.index), "mobility": visited.isin(counties.index)}
    matches = [
        match("google_cases", "Places with cases to a population", reported, found["cases"], latest, "cases"),
        match(
            "google_mobility", "Mobility rows to a county with cases", visited, found["mobility"], rows=rows
        ),
        county_match("google_counties", "Counties to mobility rows", built, visited),
    ]
    output = Output(built, {"google.days": len(built.days), "google.counties": len(counties)})
    return with_matches(output, "google_panel", "County panel", *matches)


def county_match(name: str, about: str, built: Panel, known: object, by_state: bool = False) -> Match:
    codes = built.counties["state"] if by_state else built.counties.index.to_series()
    return match(name, about, codes, codes.isin(known), built.counties["population"], "population")


def policy_figure(built: Panel, policies: pd.DataFrame) -> Figure:
    points = (100 * share_under_policy(built, policies)).reset_index()
    note = "States' orders only, weighted by the population of the panel's counties."
    return Figure("policy_coverage", "Population under each policy", points, _draw, notes=note)


def _draw(figure: Canvas, points: pd.DataFrame) -> None:
    axes = figure.subplots()
    for policy, share in points.set_index("date").items():
        axes.plot(share, label=label(policy), drawstyle="steps-post")
    axes.set_ylabel("% of the population")
    date_axis(axes)
    axes.legend()
