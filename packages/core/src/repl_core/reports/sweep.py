"""The table, plot and page that show what moves in a sweep."""

import functools
import math
import textwrap
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from repl_core.declare.paper import Paper
from repl_core.reports.figure import Figure, Picture
from repl_core.reports.spreadsheet import frame_as_csv
from repl_core.reports.table import Table
from repl_core.reports.templating import render

if TYPE_CHECKING:
    import matplotlib.figure

_PANELS = 9
_LINES_IN_A_LEGEND = 8


@dataclass(frozen=True)
class Variant:
    """One combination of settings, and its results or why it has none."""

    settings: dict[str, str]
    results: dict[str, float] = field(default_factory=dict)
    simulated: bool = False
    error: str = ""
    is_bad_input: bool = False
    folder: str = ""

    @property
    def description(self) -> str:
        return ", ".join(f"{name}={value}" for name, value in self.settings.items())


@dataclass(frozen=True)
class Sweep:
    paper: Paper
    variants: list[Variant]

    @property
    def finished(self) -> list[Variant]:
        return [variant for variant in self.variants if not variant.error]

    @functools.cached_property
    def results(self) -> pd.DataFrame:
        """Every key, by finished combination."""
        columns = {variant.description: pd.Series(variant.results, dtype=float) for variant in self.finished}
        return pd.concat(columns, axis=1, sort=False).rename_axis("key") if columns else pd.DataFrame()

    @functools.cached_property
    def moving(self) -> pd.DataFrame:
        """The keys that move: the paper's headline ones first, then by their range relative to their size."""
        results = self.results
        size, spread = results.abs().max(axis=1), results.max(axis=1) - results.min(axis=1)
        moves = (spread > 1e-9 * size.clip(lower=1e-3)) | results.isna().any(axis=1)
        order = (spread / size)[moves].sort_values(ascending=False, kind="stable").index
        return results.loc[
            list(dict.fromkeys([*(key for key in self.paper.headline if key in order), *order]))
        ]

    @property
    def table(self) -> Table:
        digits = {key: _digits(row) for key, row in self.moving.iterrows()}
        notes = [f"{len(self.moving):,} of {len(self.results):,} results move. sweep.csv has them all."]
        return Table(
            "sweep", "Results that move", self.moving, digits=digits, notes=notes, simulated=self._simulated
        )

    @property
    def _simulated(self) -> bool:
        return any(variant.simulated for variant in self.variants)

    def picture(self) -> Picture:
        """Plot against the first setting varied, with a line for each combination of the others."""
        keys = (self.moving if len(self.moving) else self.results).index[:_PANELS]
        across, *others = self.variants[0].settings
        points = pd.DataFrame(
            [
                (
                    key,
                    variant.settings[across],
                    ", ".join(f"{name}={variant.settings[name]}" for name in others),
                    variant.results.get(key),
                )
                for key in keys
                for variant in self.finished
            ],
            columns=["key", "setting", "others", "value"],
        )
        title = f"{self.paper.name}: results against {across}" + (
            "" if len(self.moving) else " (nothing moves)"
        )
        size = (8.5, 0.9 + 2.2 * max(math.ceil(len(keys) / 3), 1))
        return Figure("sweep", title, points, functools.partial(_draw, across=across), size=size).render(
            self._simulated
        )

    def files(self) -> dict[str, bytes]:
        runs = pd.DataFrame(
            [{"folder": v.folder, **v.settings, "outcome": v.error or "done"} for v in self.variants]
        )
        files = {"runs.csv": frame_as_csv(runs)}
        picture = None if self.results.empty else self.picture()
        if picture:
            files |= {"sweep.csv": frame_as_csv(self.results), **self.table.files(), **picture.files()}
        return files | {"report.html": render("sweep.html", sweep=self, picture=picture).encode()}


def _digits(row: pd.Series) -> int:
    if (row.dropna() % 1 == 0).all():
        return 0
    return min(max(3 - math.floor(math.log10(row.abs().max())), 0), 8)


def _draw(figure: "matplotlib.figure.Figure", points: pd.DataFrame, across: str) -> None:
    numbers = pd.to_numeric(points["setting"], errors="coerce")
    is_numeric = numbers.notna().all()
    points = points.assign(setting=numbers).sort_values("setting", kind="stable") if is_numeric else points
    panels = points.groupby("key", sort=False)
    columns = min(len(panels), 3)
    for number, (key, panel) in enumerate(panels, 1):
        axes = figure.add_subplot(math.ceil(len(panels) / columns), columns, number)
        for others, line in panel.groupby("others", sort=False):
            axes.plot(line["setting"], line["value"], "o-" if is_numeric else "o", label=others)
        axes.set(title=textwrap.fill(str(key), 32), xlabel=across, ylabel="Value")
    if 1 < points["others"].nunique() <= _LINES_IN_A_LEGEND:
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
