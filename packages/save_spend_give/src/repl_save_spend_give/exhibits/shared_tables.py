"""The exhibits that the model and the HRS both fill, each alone or side by side."""

from collections.abc import Mapping

import pandas as pd

from repl_core import COLOURS, Figure, Table
from repl_save_spend_give.exhibits.layout import (
    AGES,
    CARE,
    STATISTICS,
    TENURES,
    Canvas,
    Results,
    ages_on,
    counterpart,
    grid_of,
    in_panels,
)

Sources = Mapping[str, Results]  # by heading: "Model", "HRS"

_WHO = {
    "Model": "Model: the stationary population of single parents; percentiles are smoothed.",
    "wealth": "HRS: households with children, unless childless, couples included.",
    "care": "HRS: single parents in a nursing home, or with many hours of help.",
    "bequest": "HRS: estates of single decedents with children, unless childless.",
}


def shared_tables(sources: Sources, money: str, prefix: str = "") -> list[Table]:
    """With a `prefix`, they are one side's own copies, which the report folds away."""

    def table(name: str, item: str, title: str, frame: pd.DataFrame, topic: str, units: str = money) -> Table:
        notes = [units, *(_WHO["Model" if source == "Model" else topic] for source in sources)]
        whose = f" ({' and '.join(sources)} alone)".replace("Model", "model") if prefix else ""
        return Table(
            prefix + name, title + whose, frame, counterpart(item), 1, notes=notes, appendix=bool(prefix)
        )

    people = {"all": "parents", "childless": "childless"}
    tenures = {"owner": "Owners", "renter": "Renters"}
    parts = {"housing": "Housing", "financial": "Financial"}
    care = in_panels(
        {name: 100 * grid_of(found, "care.{column}.{row}", CARE, TENURES) for name, found in sources.items()}
    )
    with_house = "; ".join(
        f"{name} {found['bequest.with_house']:.1%}"
        for name, found in sources.items()
        if "bequest.with_house" in found
    )
    return [
        table("wealth65", "Table 4", "Net worth at 65–69", _by_people(sources, "wealth65", people), "wealth"),
        table(
            "wealth65_tenure",
            "Table 5",
            "Net worth at 65–69, by tenure",
            distributions(sources, "wealth65", tenures),
            "wealth",
        ),
        table(
            "care", "Table 6", "Care arrangements", care, "care", "Per cent of the disabled in each column."
        ),
        table(
            "bequests",
            "Table 7",
            "Bequests",
            _by_people(sources, "bequest", {"total": "parents", "childless": "childless"}),
            "bequest",
        ),
        table(
            "bequests_assets",
            "Table 8",
            "Bequests, by asset class",
            distributions(sources, "bequest", parts),
            "bequest",
            f"{money} Zeros are included. Estates with a house: {with_house or 'none'}.",
        ),
    ]


def distributions(sources: Sources, stem: str, groups: Mapping[str, str]) -> pd.DataFrame:
    return in_panels(
        {
            name: grid_of(found, stem + ".{row}.{column}", groups, STATISTICS)
            for name, found in sources.items()
        }
    )


def _by_people(sources: Sources, stem: str, groups: Mapping[str, str]) -> pd.DataFrame:
    rows = (
        grid_of(
            found,
            stem + ".{row}.{column}",
            {key: f"{name}, {who}" for key, who in groups.items()},
            STATISTICS,
        )
        for name, found in sources.items()
    )
    return pd.concat(rows).dropna(how="all")


_KINDS = {"inter_vivos": "Given in life", "bequest": "Bequeathed"}


def timing_figure(name: str, item: str, sources: Sources) -> Figure:
    shares = {
        source: 100 * grid_of(found, "timing.{column}.{row}", AGES, _KINDS)
        for source, found in sources.items()
    }
    notes = [
        f"{source}: dollars given in life are {found['timing.inter_vivos_ratio']:.0%} of those bequeathed, "
        f"and the mean dollar moves at age {found['timing.mean_age']:.1f}."
        for source, found in sources.items()
        if "timing.inter_vivos_ratio" in found
    ]
    notes += ["The model's transfers in life include payments for care."] * ("Model" in sources)
    points = pd.concat(shares, names=["Source", "Age"]).reset_index()
    return Figure(
        name, "The timing of transfers to children", points, _draw, counterpart(item), (7.0, 3.6), notes
    )


def _draw(figure: Canvas, shares: pd.DataFrame) -> None:
    sources = shares.fillna(0).groupby("Source", sort=False)
    panels = figure.subplots(1, len(sources), squeeze=False, sharey=True)[0]
    for axes, (source, panel) in zip(panels, sources, strict=True):
        given, bequeathed = _KINDS.values()
        axes.bar(range(len(panel)), panel[given], label=given)
        axes.bar(range(len(panel)), panel[bequeathed], bottom=panel[given], label=bequeathed)
        ages_on(axes, "% of all dollars to children")
        axes.set_title(source)
        axes.label_outer()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)


def draw_ownership(figure: Canvas, shares: pd.DataFrame) -> None:
    axes = figure.subplots()
    axes.plot(shares.iloc[:, 0].to_numpy(), color="black", linewidth=2.6, label=shares.columns[0])
    for at, name in enumerate(shares.columns[1:]):
        axes.plot(shares[name].to_numpy(), "o-" if at < 6 else "s--", color=COLOURS[at % 6], label=name)
    ages_on(axes, "Owners, % of parents")
    axes.set_ylim(bottom=0)
    figure.legend(loc="outside lower center", ncols=3)
