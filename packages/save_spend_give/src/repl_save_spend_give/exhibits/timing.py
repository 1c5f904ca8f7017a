"""When money reaches the kids, in the model and in the HRS alike."""

from typing import TYPE_CHECKING

import pandas as pd

from repl_core import Figure
from repl_save_spend_give.exhibits.layout import AGES, ages_on, counterpart, grid_of
from repl_save_spend_give.exhibits.shared_tables import Sources

if TYPE_CHECKING:
    import matplotlib.figure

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


def _draw(figure: "matplotlib.figure.Figure", shares: pd.DataFrame) -> None:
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
