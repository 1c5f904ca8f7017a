"""The same birth cohorts' wealth in the HRS and in the SCF."""

import pandas as pd

from repl_core import COLOURS, Figure, Output, Skip, step
from repl_save_spend_give.exhibits.layout import Canvas, Results, counterpart, money_of
from repl_save_spend_give.model.summaries import within
from repl_save_spend_give.model.survey.weighted import COHORT_YEAR, COHORTS


@step
def cohort_wealth(hrs: Results | None, scf: Results | None, base_year: int) -> Output:
    """Two cohorts' wealth in the HRS and in the SCF."""
    rows = [
        {"cohort": cohort, "survey": survey, "year": year, **found}
        for cohort in COHORTS
        for survey, results in {"HRS": hrs, "SCF": scf}.items()
        for year in range(COHORT_YEAR, 2015)
        if (found := within(f"cohort{cohort}.y{year}", results or {}))
    ]
    if not rows:
        raise Skip("there is no HRS or SCF household of the two cohorts")
    notes = [
        "Households. Solid lines are medians, and bands run from the 25th to the 75th percentile; the means "
        f"are in the figure's CSV file. {money_of(base_year)}",
        *["In a sample of the SCF these cells are small and very noisy."] * bool(scf),
    ]
    title = "Net worth of two cohorts, by survey"
    return Output(
        exhibits=[
            Figure(
                "cohorts",
                title,
                pd.DataFrame(rows),
                _draw,
                counterpart("Figure H.2"),
                (7.0, 3.6),
                notes,
                True,
            )
        ]
    )


def _draw(figure: Canvas, points: pd.DataFrame) -> None:
    cohorts = points.groupby("cohort")
    for axes, (cohort, panel) in zip(
        figure.subplots(1, len(cohorts), squeeze=False, sharey=True)[0], cohorts, strict=True
    ):
        for survey, line in panel.groupby("survey"):
            colour = COLOURS[survey == "SCF"]
            axes.fill_between(line["year"], line["p25"], line["p75"], color=colour, alpha=0.12, linewidth=0)
            axes.plot(line["year"], line["p50"], "o-", color=colour, label=survey)
        axes.set(
            title=f"Aged {cohort}–{cohort + 4} in {COHORT_YEAR}", xlabel="Year", ylabel="Net worth, $1,000"
        )
        axes.set_xticks(range(COHORT_YEAR, 2015, 4))
        axes.label_outer()
        axes.legend(loc="upper left")
