"""The table, plot and page that show what moves in a sweep."""

import functools
import math
import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from repl_core.declare.paper import Paper
from repl_core.reports.figure import Figure, Picture
from repl_core.reports.spreadsheet import frame_as_csv
from repl_core.reports.table import ROWS_ON_A_PAGE, Table, significant_digits
from repl_core.reports.templating import render
from repl_core.reports.variant import Variant, leading, movement

if TYPE_CHECKING:
    import matplotlib.figure

_PANELS = 9
_LINES_IN_A_LEGEND = 8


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
    def labels(self) -> dict[str, str]:
        return {key: words for variant in self.variants for key, words in variant.labels.items()}

    @functools.cached_property
    def claims(self) -> pd.DataFrame:
        """The results behind the paper's claims, in their own units, whether or not they move."""
        scales = pd.Series(
            {c.key: c.scale for c in self.paper.claims if c.key in self.results.index}, dtype=float
        )
        return self.results.loc[scales.index].mul(scales, axis=0)

    @functools.cached_property
    def moving(self) -> pd.DataFrame:
        """The keys that move: the claims, the two headline keys that move most, and then the rest."""
        ranked = movement(self.results).index
        headline = [key for key in ranked if key in self.paper.headline and key not in self.claims.index][:2]
        first = [*self.claims.index, *headline, *leading(ranked, self.labels, _PANELS)]
        return self.results.loc[list(dict.fromkeys([*(key for key in first if key in ranked), *ranked]))]

    @functools.cached_property
    def lead(self) -> pd.DataFrame:
        """The claims, and then what moves most."""
        others = (self.moving if len(self.moving) else self.results).drop(self.claims.index, errors="ignore")
        return pd.concat([self.claims, others.head(max(_PANELS - len(self.claims), 6))])

    @property
    def lead_table(self) -> Table:
        panels = ["Claims" if key in self.claims.index else "What moves most" for key in self.lead.index]
        rows = pd.MultiIndex.from_arrays(
            [panels, self.lead.rename(index=self.labels).index], names=["Panel", "Result"]
        )
        frame = self.lead.set_axis(rows if len(self.moving) else rows.droplevel(0))
        title = "The claims, and what moves most"
        return Table("sweep_lead", title, frame, digits=significant_digits(frame), simulated=self._simulated)

    @property
    def table(self) -> Table:
        digits = significant_digits(self.moving.head(ROWS_ON_A_PAGE))
        notes = [f"{len(self.moving):,} of {len(self.results):,} results move. sweep.csv has them all."]
        return Table(
            "sweep", "Results that move", self.moving, digits=digits, notes=notes, simulated=self._simulated
        )

    @property
    def _simulated(self) -> bool:
        return any(variant.simulated for variant in self.variants)

    def picture(self) -> Picture:
        """Plot against the first setting varied, with a line for each combination of the others."""
        keys = self.lead.index
        across, *others = self.variants[0].settings
        points = pd.DataFrame(
            [
                (
                    key,
                    self.labels.get(key, key),
                    variant.settings[across],
                    ", ".join(f"{name}={variant.settings[name]}" for name in others),
                    self.lead.at[key, variant.description],
                )
                for key in keys
                for variant in self.finished
            ],
            columns=["key", "result", "setting", "others", "value"],
        )
        title = f"{self.paper.name}: results against {across}" + (
            "" if len(self.moving) else " (nothing moves)"
        )
        size = (8.5, 0.9 + 2.3 * max(math.ceil(len(keys) / 3), 1))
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
            files |= self.lead_table.files()
        return files | {"report.html": render("sweep.html", sweep=self, picture=picture).encode()}


def _draw(figure: "matplotlib.figure.Figure", points: pd.DataFrame, across: str) -> None:
    numbers = pd.to_numeric(points["setting"], errors="coerce")
    is_numeric = numbers.notna().all()
    points = points.assign(setting=numbers).sort_values("setting", kind="stable") if is_numeric else points
    panels = points.groupby("key", sort=False)
    columns = min(len(panels), 3)
    for number, (_, panel) in enumerate(panels, 1):
        axes = figure.add_subplot(math.ceil(len(panels) / columns), columns, number)
        for others, line in panel.groupby("others", sort=False):
            axes.plot(line["setting"], line["value"], "o-" if is_numeric else "o", label=others)
        axes.set_title(textwrap.fill(panel["result"].iloc[0], 38, max_lines=3), fontsize=8.5)
        axes.set_xlabel(across)
        if not is_numeric:
            values = points["setting"].unique()
            short = [value if len(value) <= 14 else f"{value[:7]}…{value[-6:]}" for value in values]
            axes.set_xticks(range(len(values)), short, rotation=30, ha="right", rotation_mode="anchor")
    if 1 < points["others"].nunique() <= _LINES_IN_A_LEGEND:
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=3)
