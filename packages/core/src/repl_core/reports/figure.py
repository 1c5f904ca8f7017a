"""Figures in one style, as PNG, PDF and the CSV of what they plot."""

import base64
import html
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from repl_core.reports import names
from repl_core.reports.colours import COLOURS as COLOURS
from repl_core.reports.spreadsheet import frame_as_csv

if TYPE_CHECKING:
    import matplotlib.figure


@dataclass(frozen=True)
class Picture:
    """A drawn figure. It displays in a notebook."""

    name: str
    title: str
    label: str
    notes: tuple[str, ...]
    appendix: bool
    simulated: bool
    data: pd.DataFrame = field(repr=False)
    png: bytes = field(repr=False)
    pdf: bytes = field(repr=False)
    titled: bool = True

    @property
    def caption(self) -> str:
        return names.caption(self.label, self.title, self.simulated)

    @property
    def address(self) -> str:
        """The image as a data address, for a self-contained page."""
        return "data:image/png;base64," + base64.b64encode(self.png).decode()

    def files(self) -> dict[str, bytes]:
        contents = {"png": self.png, "pdf": self.pdf, "csv": frame_as_csv(self.data, self.simulated)}
        return {f"figures/{self.name}.{suffix}": content for suffix, content in contents.items()}

    def _repr_html_(self) -> str:
        return f'<img src="{self.address}" alt="{html.escape(self.caption)}" style="max-width:100%">'


@dataclass(frozen=True)
class Figure:
    """A figure. All its text is taken literally, so write symbols as Unicode, not between dollar signs.

    Attributes
    ----------
    data : the plotted points, which are also written as CSV.
    draw : called with an empty matplotlib figure and `data`. It adds axes, with labels and units, but no
        overall title. It may run in a worker, so it is a module's function or a `functools.partial` of one.
    size : width and height in inches.

    The other attributes are those of `Table`.
    """

    name: str
    title: str
    data: pd.DataFrame
    draw: "Callable[[matplotlib.figure.Figure, pd.DataFrame], object]"
    label: str = ""
    size: tuple[float, float] = (6.5, 4.0)
    notes: Sequence[str] = ()
    appendix: bool = False
    simulated: bool = False

    def __post_init__(self) -> None:
        names.check_file_name(self.name)

    def render(self, simulated: bool = False, titled: bool = True) -> Picture:
        """Draw the figure. One that is not `titled`, for pasting into a paper, still marks simulated data."""
        from repl_core.reports.drawing.painting import paint

        simulated = simulated or self.simulated
        png, pdf = paint(lambda canvas: self._build(canvas, simulated, titled), self.size)
        notes = (self.notes,) if isinstance(self.notes, str) else tuple(self.notes)
        return Picture(
            self.name, self.title, self.label, notes, self.appendix, simulated, self.data, png, pdf, titled
        )

    def _build(self, canvas: "matplotlib.figure.Figure", simulated: bool, titled: bool) -> None:
        self.draw(canvas, self.data)
        if titled:
            unbroken = names.SIMULATED.replace(" ", "\0")
            title = names.caption(self.label, self.title, simulated).replace(names.SIMULATED, unbroken)
            title = textwrap.fill(title, int(self.size[0] * 11)).replace(unbroken, names.SIMULATED)
            canvas.suptitle(title, x=0.012, ha="left", fontsize=11.5)
        elif simulated:
            canvas.suptitle(names.SIMULATED.capitalize(), x=0.988, ha="right", fontsize=8, color="#555555")
