"""The artificial panels of parents and of the childless."""

from repl_core import Dataset, Output, step
from repl_save_spend_give.exhibits.cautions import cautions
from repl_save_spend_give.exhibits.layout import MONEY, Results
from repl_save_spend_give.exhibits.trajectories import GROUPS, lines, trajectory_figure
from repl_save_spend_give.model.panel import Panel, panel_statistics
from repl_save_spend_give.model.summaries import defined, under, within

# The paper's figure, our file, our title, and the groups that it draws.
COMPARISONS = (
    ("Figure 7", "trajectories", "All parents", ("all",)),
    ("Figure 8", "trajectories_tenure", "Owners and renters", ("owner", "renter")),
    ("Figure 10", "trajectories_residence", "Community and nursing home", ("community", "nursing_home")),
    ("Figure 11", "trajectories_childless", "Parents and the childless", ("all", "childless")),
)
CHILDLESS_NOTE = "The model's childless live in the economy without altruism and deals."


@step
def panel(draws: dict[str, Panel]) -> Output[Results]:
    """Artificial panels of parents and of the childless."""
    results: dict[str, float] = {}
    files, notes = [], []
    for name, panel in draws.items():
        results |= under(name, defined(panel_statistics(panel)))
        notes += cautions(panel.checks, f"The panel {name}")
        about = (
            f"{'parents' if name == 'baseline' else 'the childless'}, drawn from the model ($1,000 of 2010)"
        )
        files.append(Dataset(f"panel_{name}_interviews", f"Interviews of {about}", panel.interviews.round(3)))
        files.append(Dataset(f"panel_{name}_estates", f"Estates of {about}", panel.estates.round(3)))
    figure = trajectory_figure(
        "panel_trajectories",
        "Net worth before death in the artificial panel",
        "Figures 7, 8, 10 and 11",
        {title: model_lines(results, *groups) for _, _, title, groups in COMPARISONS},
        f"Those of {len(panel.estates):,} families who gave at least four interviews. {CHILDLESS_NOTE} "
        f"{MONEY}",
    )
    return Output(results, under("panel", results), [figure], files, notes)


def model_lines(results: Results, *groups: str) -> dict[str, Results]:
    found = lines(within("baseline", results), *groups)
    if "childless" in groups:
        found[GROUPS["childless"]] = within("no_kid.trajectory.all", results)
    return found
