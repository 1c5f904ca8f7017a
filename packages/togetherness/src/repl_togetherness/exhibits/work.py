"""Irregular work, and who is married to whom."""

from functools import partial

import numpy as np
import pandas as pd

from repl_core import Figure, Output, Table, step
from repl_togetherness.exhibits.common import ABOUT_EDUCATION, SPOUSES, Canvas, draw_stacked_bars, keyed

_ANSWERS = {1: "often", 2: "sometimes", 3: "never"}
_CHANGES = {
    "all": "All",
    "low": "Lower education",
    "vocational": "Vocational",
    "university": "Higher education",
    "households": "Couples with a change",
    "observations": "Their couple-years",
    "job_change_if_varies": "Share changing occupation too",
    "job_change_if_constant": "The same share among the others",
}
_EDUCATION_BANDS = {"all": (1, 6), "low": (1, 3), "vocational": (4, 4), "university": (5, 6)}
_SECTORS = {
    "Agriculture": (1, 2),
    "Industry, construction": (3, 5),
    "Utilities, transport": (4, 8),
    "Catering, retail": (6, 7),
    "Finance, business": (9, 10),
    "Government": (11,),
    "Education": (12,),
    "Health": (13,),
    "Culture": (14,),
    "Other": (15,),
}
_NO_SECTOR = "Not known"
_EDUCATION = (
    "Primary",
    "Lower secondary",
    "Upper secondary",
    "Vocational",
    "Higher vocational",
    "University",
)


@step
def figure4(baseline: pd.DataFrame) -> Output:
    """The spouses' irregular work."""
    counts = _cross(
        baseline["irregular_m"].map(_ANSWERS), baseline["irregular_f"].map(_ANSWERS), list(_ANSWERS.values())
    )
    results = {f"figure4.m_{man}.f_{woman}": n for (man, woman), n in counts.stack().items()}
    data = (100 * counts / len(baseline)).rename(index=str.capitalize).add_prefix("Woman: ")
    xlabel = "How often the man works irregular hours"
    draw = partial(draw_stacked_bars, xlabel=xlabel, ylabel="Percent of all households")
    note = f"{len(baseline)} households. No answer counts as never."
    figure = Figure("figure4", "The spouses' irregular work", data, draw, "Figure 4", notes=[note])
    return Output(results=results, exhibits=[figure])


@step
def figure5(baseline: pd.DataFrame) -> Output:
    """Changes in irregular work."""
    repeated = baseline[baseline.duplicated("household", keep=False)]
    detailed = _changes(repeated)
    bundled = _changes(repeated.replace({"irregular_m": {2: 1}, "irregular_f": {2: 1}}))
    results = keyed("figure5", {**detailed, "bundled": bundled})
    if repeated.empty:
        return Output(results=results, notes=["No couple is seen twice, so Figure 5 is not drawn."])
    panels = {"Among often, sometimes and never": detailed, "Between ever and never": bundled}
    frame = pd.DataFrame(
        {(panel, who): found[s] for panel, found in panels.items() for s, who in SPOUSES.items()}
    )
    data = frame.loc[list(_EDUCATION_BANDS)].rename(index=_CHANGES).unstack().rename("percent")
    data = data.rename_axis(["change", "spouse", "education"]).reset_index()
    note = (
        f"{repeated['household'].nunique()} couples seen in two or three years. In "
        f"{detailed['either']['households']} either spouse's answer changes, and in "
        f"{bundled['either']['households']} between ever and never."
    )
    title = "Changes in irregular work over the years"
    details = frame.drop(list(_EDUCATION_BANDS)).rename(index=_CHANGES)
    digits = {"": 3, _CHANGES["households"]: 0, _CHANGES["observations"]: 0}
    return Output(
        results=results,
        exhibits=[
            Figure("figure5", title, data, _draw_changes, "Figure 5", notes=[note]),
            Table("figure5_details", title, details, digits=digits, notes=[note], appendix=True),
        ],
    )


def _changes(rows: pd.DataFrame) -> dict[str, dict[str, float]]:
    couples, found = rows.groupby("household"), {}
    varies = {spouse: couples[f"irregular_{spouse}"].nunique() > 1 for spouse in SPOUSES}
    for spouse, changed in varies.items():
        education = couples[f"education_{spouse}"].max()
        new_job = couples[f"occupation_{spouse}"].nunique(dropna=False) > 1
        found[spouse] = {
            band: 100 * changed[education.between(*ends)].mean() for band, ends in _EDUCATION_BANDS.items()
        } | {
            "households": changed.sum(),
            "observations": couples.size()[changed].sum(),
            "job_change_if_varies": new_job[changed].mean(),
            "job_change_if_constant": new_job[~changed].mean(),
        }
    return found | {"either": {"households": (varies["m"] | varies["f"]).sum()}}


def _draw_changes(figure: Canvas, data: pd.DataFrame) -> None:
    panels = figure.subplots(1, 2, sharey=True)
    for axes, (change, rows) in zip(panels, data.groupby("change", sort=False), strict=True):
        for shift, (spouse, bars) in zip((-0.2, 0.2), rows.groupby("spouse", sort=False), strict=True):
            drawn = axes.bar(np.arange(len(bars)) + shift, bars["percent"], 0.38, label=spouse)
            axes.bar_label(drawn, fmt="%.0f", size=8, padding=2)
        axes.set_xticks(range(len(bars)), bars["education"].str.replace(" ", "\n"))
        axes.set_title(change)
    panels[0].set_ylabel("Percent whose answer changes")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)


@step
def figureD1(baseline: pd.DataFrame) -> Output:
    """Sorting by sector and education."""
    sector_of = {code: name for name, codes in _SECTORS.items() for code in codes}
    sectors = [baseline[f"sector_{spouse}"].map(sector_of).fillna(_NO_SECTOR) for spouse in SPOUSES]
    levels = [baseline[f"education_{spouse}"].map(dict(enumerate(_EDUCATION, start=1))) for spouse in SPOUSES]
    counts = {
        "sector": _cross(sectors[0], sectors[1], [*_SECTORS, _NO_SECTOR]),
        "education": _cross(levels[0], levels[1], list(_EDUCATION)),
    }
    results: dict[str, int] = {}
    for name, cells in counts.items():
        results |= {f"same_{name}": np.trace(cells), f"largest_{name}_cell": cells.to_numpy().max()}
    data = pd.concat({name: cells.stack() for name, cells in counts.items()}, names=["panel"])
    data = data.rename("households").reset_index()
    title = "Households by the spouses' sector and education"
    note = "Numbers of households; an empty cell has none."
    figure = Figure(
        "figureD1",
        title,
        data,
        _draw_sorting,
        "Figure D.1",
        size=(9, 4.8),
        notes=[note, ABOUT_EDUCATION],
        appendix=True,
    )
    return Output(results=keyed("figureD1", results), exhibits=[figure])


def _cross(man: pd.Series, woman: pd.Series, classes: list[str]) -> pd.DataFrame:
    counts = pd.crosstab(man, woman).reindex(index=classes, columns=classes, fill_value=0)
    return counts.rename_axis(index="man", columns="woman")


def _draw_sorting(figure: Canvas, data: pd.DataFrame) -> None:
    panels = figure.subplots(1, 2, width_ratios=(1.55, 1))
    for axes, letter, (name, cells) in zip(panels, "ab", data.groupby("panel", sort=False), strict=True):
        classes = cells["man"].unique()
        counts = cells["households"].to_numpy().reshape(len(classes), -1)
        axes.imshow(counts, cmap="Blues", aspect="auto")
        for row, column in np.argwhere(counts):
            colour = "white" if counts[row, column] > 0.55 * counts.max() else "black"
            axes.text(column, row, counts[row, column], ha="center", va="center", color=colour, size=8)
        axes.set_xticks(range(len(classes)), classes, rotation=45, ha="right", rotation_mode="anchor")
        axes.set_yticks(range(len(classes)), classes)
        axes.set(
            title=f"({letter}) {str(name).capitalize()}", xlabel=f"Woman's {name}", ylabel=f"Man's {name}"
        )
        axes.grid(False)
