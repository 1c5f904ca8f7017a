"""Turn a step's output into what is cached and published: figures drawn, and files written."""

import dataclasses
from collections.abc import Iterable
from typing import Any, Literal

from repl_core.pipeline.calls import Computed, failure_named
from repl_core.pipeline.output import Output, Product, plain_results
from repl_core.reports.datasets import Dataset, StreamedDataset, TextFile
from repl_core.reports.figure import Figure, Picture
from repl_core.reports.table import Table

# Figures have their titles, or are bare for pasting into a paper; or only numbers are made.
Style = Literal["titled", "bare", "numbers"]


def to_render(output: Output, style: Style) -> list[Figure | Dataset | TextFile]:
    items = (*output.exhibits, *output.files) if style != "numbers" else ()
    return [item for item in items if not isinstance(item, Table | StreamedDataset)]


def render(item: Figure | Dataset | TextFile, simulated: bool, style: Style) -> Picture | dict[str, bytes]:
    with failure_named("drawing"):
        return (
            item.render(simulated, style == "titled") if isinstance(item, Figure) else item.render(simulated)
        )


def product_of(step: Computed, renderings: Iterable[Any], simulated: bool, style: Style) -> Product:
    """`renderings` are those of `to_render`, in its order."""
    output, rendered = step.output, iter(renderings)
    exhibits: list[Table | Picture] = [
        dataclasses.replace(item, simulated=simulated or item.simulated)
        if isinstance(item, Table)
        else next(rendered)
        for item in output.exhibits
        if isinstance(item, Table) or style != "numbers"
    ]
    files: dict[str, bytes] = {}
    file_notes: dict[str, str] = {}
    keep: list[str] = []
    for item in output.files if style != "numbers" else ():
        if isinstance(item, StreamedDataset):
            file_notes[item.path] = item.about
            continue
        files |= (written := next(rendered))
        file_notes |= dict.fromkeys(written, item.about)
        keep += written if isinstance(item, TextFile) and item.keep else []
    is_styled = style == "numbers" or any(isinstance(item, Figure) for item in output.exhibits)
    return Product(
        plain_results(output.results),
        exhibits,
        files,
        file_notes,
        keep,
        list(output.notes),
        dict(output.solver),
        step.seconds,
        style if is_styled else None,
        step.streamed,
    )
