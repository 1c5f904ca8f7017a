"""What the exhibits share: names, result keys and two kinds of plot."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from repl_core import Table

if TYPE_CHECKING:
    import matplotlib.figure
    from matplotlib.axes import Axes

Canvas: TypeAlias = "matplotlib.figure.Figure"
OUTCOMES = {
    "leisure_m": "Leisure, man",
    "leisure_f": "Leisure, woman",
    "leisure_joint": "Joint leisure",
    "childcare_m": "Childcare, man",
    "childcare_f": "Childcare, woman",
}
SPOUSES = {"m": "Men", "f": "Women"}
STATISTICS = {
    "min": "Minimum",
    "p10": "10th percentile",
    "q1": "First quartile",
    "median": "Median",
    "mean": "Mean",
    "q3": "Third quartile",
    "p90": "90th percentile",
    "max": "Maximum",
    "sd": "Standard deviation",
    "households": "Households",
    "percent_of_wage": "Mean, % of the wage",
    "groups": "Groups",
    "smallest_group": "Smallest group",
    "largest_group": "Largest group",
}
SAMPLES = {
    "baseline": "Baseline",
    "time_budget": "Time budget",
    "children_1_2": "1–2 children",
    "children_3plus": "3+ children",
    "childless": "Childless",
    "same_education": "Same education",
    "different_education": "Different education",
}
ABOUT_EDUCATION = (
    "We name education as LISS does. Our “higher vocational” (code 5, hbo) is the authors' “university”, and "
    "our “university” (code 6, wo) their “post graduate”."
)
ABOUT_MODELS = (
    "CR is collective rationality, in which joint time has no cost of its own. In T-CR, collective "
    "rationality with togetherness, it has one."
)
OF_A_MODEL = {
    "pass_rate": "Share of groups that pass",
    "groups": "Groups that pass",
    "households": "Households in those groups",
    "undecided": "Groups undecided, not counted",
    "power": "Power",
    "success": "Predictive success",
}


def keyed(prefix: str, values: Mapping[Any, Any]) -> dict[str, Any]:
    """Join the names of nested dicts into result keys."""
    results: dict[str, Any] = {}
    for name, value in values.items():
        results |= (
            keyed(f"{prefix}.{name}", value) if isinstance(value, Mapping) else {f"{prefix}.{name}": value}
        )
    return results


def keys_for(frame: pd.DataFrame, pattern: str, rows: Iterable[str], columns: Iterable[str]) -> pd.DataFrame:
    """The result key of each cell, from a pattern with `{row}` and `{column}`."""
    keys = [[pattern.format(row=row, column=column) for column in columns] for row in rows]
    return pd.DataFrame(keys, frame.index, frame.columns)


def statistics_table(
    name: str, title: str, values: Mapping[str, Mapping[str, Any]], rows: Mapping[str, str], **options: Any
) -> Table:
    """Lay out statistics by variable. Their keys begin with the table's name, up to any underscore."""
    found = pd.DataFrame.from_dict(dict(values), orient="index")
    frame = found.rename(index=rows, columns=STATISTICS)
    keys = keys_for(frame, name.partition("_")[0] + ".{row}.{column}", found.index, found.columns)
    return Table(name, title, frame, keys=keys, **options)


def distributions(series: Mapping[str, pd.Series], value: str) -> pd.DataFrame:
    """The steps of each series' empirical distribution function."""
    steps = {name: x.value_counts(normalize=True).sort_index().cumsum() for name, x in series.items()}
    return pd.concat(steps, names=["series", value]).rename("cumulative_share").reset_index()


def draw_distributions(axes: "Axes", data: pd.DataFrame, left: float, right: float) -> None:
    """Draw the output of `distributions`."""
    for (name, steps), style in zip(data.groupby("series", sort=False), ("-", "--", "-."), strict=False):
        x, share = steps.iloc[:, 1].tolist(), steps["cumulative_share"].tolist()
        axes.step([min(left, x[0]), *x, max(right, x[-1])], [0, *share, 1], style, where="post", label=name)
    margin = 0.01 * (right - left)
    axes.set(xlim=(left - margin, right + margin), ylim=(0, 1.02))
    axes.legend(loc="lower right")


def draw_stacked_bars(figure: Canvas, data: pd.DataFrame, xlabel: str, ylabel: str) -> None:
    """Draw a bar for each row, with a labelled part for each column."""
    axes, bottom = figure.subplots(), 0 * data.iloc[:, 0]
    tall_enough = 0.04 * data.sum(axis=1).max()
    for name, part in data.items():
        bars = axes.bar(data.index, part, 0.6, bottom, label=name, edgecolor="white", linewidth=0.5)
        labels = [f"{value:.0f}" if value >= tall_enough else "" for value in part]
        axes.bar_label(bars, labels, label_type="center", color="white")
        bottom = bottom + part
    axes.set(xlabel=xlabel, ylabel=ylabel)
    figure.legend(loc="outside lower center", ncols=len(data.columns))
