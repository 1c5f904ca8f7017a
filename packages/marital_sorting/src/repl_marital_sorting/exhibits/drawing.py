"""What the figures share. Drawing costs by the artist and by the tick, so these make few of either."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from repl_core import COLOURS

if TYPE_CHECKING:
    import matplotlib.figure

Canvas: TypeAlias = "matplotlib.figure.Figure"


def legend_below(figure: Any, columns: int = 2, title: str | None = None) -> None:
    entries = figure.axes[0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=columns, title=title)


def side_by_side(figure: Any, titles: Sequence[str], rows: Sequence[str], xlabel: str) -> Any:
    """Panels with the same rows from top to bottom, which only the first names."""
    panels = figure.subplots(1, len(titles))
    for axes, title in zip(panels, titles, strict=True):
        axes.set(title=title, xlabel=xlabel, ylim=(len(rows) - 0.4, -0.6), yticks=[])
        axes.grid(False)
        axes.locator_params("x", nbins=3, steps=[1, 2, 5, 10])
    panels[0].set_yticks(range(len(rows)), rows)
    return panels


def bars(axes: Any, at: Any, start: Any, end: Any, width: float, upright: bool = False, **style: Any) -> None:
    """A series of bars as one artist."""
    from matplotlib.collections import PolyCollection

    at, start, end = np.broadcast_arrays(at, start, np.nan_to_num(end))
    along, across = np.stack([start, end, end, start], -1), at[:, None] + width * np.array([-1, -1, 1, 1]) / 2
    corners = np.stack([across, along] if upright else [along, across], axis=-1)
    axes.add_collection(PolyCollection(list(corners), linewidths=0, **style))


def numbered(axes: Any, at: np.ndarray, values: np.ndarray, largest: float) -> None:
    """Write each bar's value at its end, and leave room for the longest."""
    largest = largest if largest > 0 else 1
    for row, value in zip(at[values >= 0], values[values >= 0], strict=True):
        axes.text(value + 0.02 * largest, row, f"{value:.1f}", size=7.5, va="center", in_layout=False)
    axes.set_xlim(0, 1.25 * largest)


def paired_bars(
    figure: Canvas,
    data: pd.DataFrame,
    panel: str,
    pair: str,
    rows: Sequence[str],
    xlabel: str,
    with_values: bool = False,
) -> Any:
    """Two bars of `per_cent` a row, in panels side by side."""
    panels, at = side_by_side(figure, list(data[panel].unique()), rows, xlabel), np.arange(len(rows))
    for axes, (_, cells) in zip(panels, data.groupby(panel, sort=False), strict=True):
        for offset, colour, (name, own) in zip(
            (-0.2, 0.2), COLOURS, cells.groupby(pair, sort=False), strict=False
        ):
            bars(
                axes, at + offset, 0, values := own["per_cent"].to_numpy(), 0.4, facecolor=colour, label=name
            )
            if with_values:
                numbered(axes, at + offset, values, data["per_cent"].max())
    legend_below(figure)
    return panels
