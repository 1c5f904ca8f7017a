"""What each fault of the original does to each claim."""

import functools
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from repl_core.declare.verdict import Fault
from repl_core.reports.figure import COLOURS, Figure, Picture
from repl_core.reports.pages import Report
from repl_core.reports.spreadsheet import frame_as_csv
from repl_core.reports.table import Table, significant_digits
from repl_core.reports.templating import render
from repl_core.reports.variant import Variant, leading, movement
from repl_core.verdict.claims import Finding

if TYPE_CHECKING:
    import matplotlib.figure

_MOVERS = 8
_WORDS = {"published": "as published", "all": "all corrected"}


@dataclass(frozen=True)
class Audit:
    """The run as published, and the variants by name. `given` are the user's settings, which always win."""

    published: Report
    variants: dict[str, Variant]
    given: Mapping[str, object]

    @functools.cached_property
    def results(self) -> pd.DataFrame:
        """Every key by variant. A fault with a pair of keys is a variant that reads the corrected ones."""
        found = {name: variant.results for name, variant in self.variants.items() if not variant.error}
        for fault in (fault for fault in self.published.paper.faults if fault.keys):
            found[fault.name] = _with_corrected_keys(found["published"], fault)
            if "all" in found:
                found["all"] = _with_corrected_keys(found.pop("all"), fault)
        return pd.DataFrame(found, dtype=float).rename_axis("key")

    def value(self, finding: Finding, variant: str) -> float | None:
        value = self.results.get(variant, pd.Series()).get(finding.claim.key)
        return None if pd.isna(value) else float(value)

    def outcome(self, finding: Finding) -> str:
        """Say whether a claim survives the correction of every fault, and which alone overturn it."""
        before, after = (finding.survives(self.value(finding, name)) for name in ("published", "all"))
        if finding.verdict == "not_checked" or after is None:
            return "not checked"
        if not before:
            return "holds only when corrected" if after else "fails either way"
        if self.results.loc[finding.claim.key].nunique() == 1:
            return "survives: no fault moves it"
        alone = [name for name in self.results if finding.survives(self.value(finding, name)) is False]
        if not after:
            return "does not survive"
        return f"survives, but not under {', '.join(alone)} alone" if alone else "survives"

    @property
    def headline(self) -> Table | None:
        """The paper's other main results, beside what it printed."""
        report, claimed = self.published, {claim.key for claim in self.published.paper.claims}
        keys = [key for key in report.paper.headline if key in self.results.index and key not in claimed]
        if not keys or "all" not in self.results:
            return None
        frame = self.results.loc[keys, ["published", "all"]].set_axis(
            ["Faults kept", "All corrected"], axis=1
        )
        frame.insert(
            0, "Paper", pd.Series({cell.key: cell.printed for cell in report.cells if not cell.whose})
        )
        frame = frame.dropna(axis=1, how="all").rename(index=report.labels).rename_axis("Result")
        return Table("headline", "Other main results", frame, digits=significant_digits(frame))

    def movers(self, fault: Fault) -> Table | None:
        """What a fault's correction moves most."""
        if fault.name not in self.results:
            return None
        both, labels = self.results[["published", fault.name]].dropna(how="all"), self.published.labels
        if (ranked := movement(both).index).empty:
            return None
        frame = both.loc[leading(ranked, labels, _MOVERS)].set_axis(["As published", "Corrected"], axis=1)
        frame = frame.rename(index=labels).rename_axis("Result")
        note = f"{len(ranked):,} of {len(both):,} results move."
        return Table(
            f"fault_{fault.name}", fault.about, frame, digits=significant_digits(frame), notes=[note]
        )

    @functools.cached_property
    def picture(self) -> Picture | None:
        findings = [finding for finding in self.published.findings if finding.ours is not None]
        rows = [
            (finding.claim.key, finding.claim.label, _WORDS.get(name, name), *_scaled(finding, value))
            for finding in findings
            for name, value in self.results.loc[finding.claim.key].items()
        ]
        if not rows:
            return None
        points = pd.DataFrame(rows, columns=["key", "claim", "variant", "value", "printed", "threshold"])
        height = 0.8 + (0.95 + 0.19 * self.results.shape[1]) * ((len(findings) + 1) // 2)
        figure = Figure("audit", "Each claim, with each fault corrected", points, _draw, size=(8.5, height))
        return figure.render(self.published.has_simulated_files)

    def files(self) -> dict[str, bytes]:
        rows = [
            (name, *result) for name, variant in self.variants.items() for result in variant.results.items()
        ]
        files = {
            "audit.csv": frame_as_csv(pd.DataFrame(rows, columns=["variant", "key", "value"], dtype=object))
        }
        claims = [
            finding.row() | {"corrected": self.value(finding, "all"), "outcome": self.outcome(finding)}
            for finding in self.published.findings
        ]
        files |= {"claims.csv": frame_as_csv(pd.DataFrame(claims))} if claims else {}
        files |= self.picture.files() if self.picture else {}
        return files | {"report.html": render("audit.html", audit=self, report=self.published).encode()}


def _with_corrected_keys(results: dict[str, float], fault: Fault) -> dict[str, float]:
    return results | {key: results[corrected] for key, corrected in fault.pairs(results).items()}


def _scaled(finding: Finding, value: float) -> list[float]:
    claim, nothing = finding.claim, float("nan")
    marks = (finding.cell.printed if finding.cell else nothing, claim.than if claim.direction else nothing)
    return [number * claim.scale for number in (value, *marks)]


def _draw(figure: "matplotlib.figure.Figure", points: pd.DataFrame) -> None:
    panels = points.groupby("key", sort=False)
    columns, legend = min(len(panels), 2), {}
    for number, (_, panel) in enumerate(panels, 1):
        axes, first = figure.add_subplot((len(panels) + 1) // 2, columns, number), panel.iloc[0]
        colours = [COLOURS[0] if name in _WORDS.values() else "#999999" for name in panel["variant"]]
        axes.scatter(panel["value"], range(len(panel)), s=26, c=colours, zorder=3)
        if pd.notna(first["printed"]):
            legend["The printed number"] = axes.axvline(first["printed"], color=COLOURS[1], linewidth=1.2)
        if pd.notna(first["threshold"]):
            line = axes.axvline(first["threshold"], color="black", linewidth=0.7, linestyle="--")
            legend["Where the conclusion turns"] = line
        axes.update_datalim([(0, 0)])  # or a gap in the last digit would fill the panel
        axes.autoscale_view()
        axes.set_yticks(range(len(panel)), panel["variant"])
        axes.set(title=textwrap.fill(first["claim"], 44), ylim=(len(panel) - 0.5, -0.5))
        axes.locator_params(axis="x", nbins=5)
    if legend:
        figure.legend(legend.values(), legend, loc="outside lower center", ncols=2)
