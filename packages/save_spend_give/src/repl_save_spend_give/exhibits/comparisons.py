"""The model beside the HRS."""

from collections.abc import Mapping

from repl_core import Figure, Output, Table, step
from repl_save_spend_give.exhibits.layout import (
    AGES,
    MOMENTS,
    MONEY,
    Results,
    counterpart,
    digits_by_row,
    side_by_side,
)
from repl_save_spend_give.exhibits.panel import CHILDLESS_NOTE, COMPARISONS, model_lines
from repl_save_spend_give.exhibits.shared_tables import draw_ownership, shared_tables, timing_figure
from repl_save_spend_give.exhibits.trajectories import lines, trajectory_figure
from repl_save_spend_give.model.solutions import Solved
from repl_save_spend_give.model.summaries import under


def _money(base_year: int) -> str:
    mixed = f"Money is in thousands of dollars: of 2010 in the model, of {base_year} in the HRS."
    return MONEY if base_year == 2010 else mixed


@step
def comparison(model: Solved, hrs: Results | None, base_year: int) -> Output:
    """The model's tables and figures, beside the HRS where there is one."""
    sources: Mapping[str, Results] = {"Model": model.results} | ({"HRS": hrs} if hrs else {})
    money = _money(base_year) if hrs else MONEY
    moments = Table(
        "moments",
        "The moments that the model is calibrated to",
        side_by_side(sources, MOMENTS),
        counterpart("Table 3"),
        digits_by_row(MOMENTS),
        notes=[
            money,
            "Money to the kid is gifts and payments for care together. The default settings are not fitted "
            "to these data: the target calibrate does that.",
        ],
    )
    ownership = Figure(
        "ownership",
        "Ownership in retirement",
        100 * side_by_side(sources, under("ownership", AGES)).rename_axis("Age"),
        draw_ownership,
        counterpart("Figure 9"),
        (6.5, 3.6),
        ["The model's parents are single; HRS households include couples."] * bool(hrs),
    )
    return Output(
        exhibits=[
            moments,
            *shared_tables(sources, money),
            ownership,
            timing_figure("timing", "Figure 12", sources),
        ]
    )


@step
def trajectories(panel: Results, hrs: Results, base_year: int) -> Output:
    """Net worth before death: the artificial panel beside the HRS."""
    figures = [
        trajectory_figure(
            name,
            f"Net worth before death: {title[0].lower()}{title[1:]}",
            item,
            {"Model": model_lines(panel, *groups), "HRS": lines(hrs, *groups)},
            f"The artificial panel, and single HRS decedents. {_money(base_year)}",
            *[CHILDLESS_NOTE] * ("childless" in groups),
        )
        for item, name, title, groups in COMPARISONS
    ]
    return Output(exhibits=figures)
