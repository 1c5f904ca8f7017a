"""Figures in one style, as PNG, PDF and the CSV of what they plot."""

import base64
import html
import io
import logging
import textwrap
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from repl_core.reports import names
from repl_core.reports.spreadsheet import frame_as_csv

if TYPE_CHECKING:
    import matplotlib.figure

# Okabe and Ito's palette, which readers with any common kind of colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#555555", "#F0E442")

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a label with two dollar signs is text
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#444444",
    "axes.linewidth": 0.7,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.formatter.useoffset": False,
    "grid.color": "#E4E4E4",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "image.cmap": "cividis",
    "pdf.fonttype": 42,
}
_DOTS_PER_INCH = 150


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
        import matplotlib.figure
        import matplotlib.style
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.rcsetup import cycler

        simulated = simulated or self.simulated
        logging.getLogger("fontTools").setLevel(logging.ERROR)
        style = {**_STYLE, "axes.prop_cycle": cycler(color=COLOURS)}
        with matplotlib.style.context(["default", style]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
            canvas = matplotlib.figure.Figure(self.size, _DOTS_PER_INCH, layout="constrained")
            agg = FigureCanvasAgg(canvas)
            self.draw(canvas, self.data)
            unbroken = names.SIMULATED.replace(" ", "\0")
            title = names.caption(self.label, self.title, simulated).replace(names.SIMULATED, unbroken)
            title = textwrap.fill(title, int(self.size[0] * 11)).replace(unbroken, names.SIMULATED)
            if titled:  # in one font only: embedding each is slow
                canvas.suptitle(title, x=0.012, ha="left", fontsize=11.5)
            elif simulated:
                canvas.suptitle(
                    names.SIMULATED.capitalize(), x=0.988, ha="right", fontsize=8, color="#555555"
                )
            _plain_logarithmic_ticks(canvas)
            # Laid out once, and then painted once for each format.
            canvas.get_layout_engine().execute(canvas)  # type: ignore[union-attr]
            canvas.set_layout_engine(None)
            agg.print_png(png := io.BytesIO(), metadata={"Software": None})
            canvas.savefig(pdf := io.BytesIO(), format="pdf", metadata={"CreationDate": None})
        notes = (self.notes,) if isinstance(self.notes, str) else tuple(self.notes)
        return Picture(
            self.name,
            self.title,
            self.label,
            notes,
            self.appendix,
            simulated,
            self.data,
            png.getvalue(),
            pdf.getvalue(),
            titled,
        )


def _plain_logarithmic_ticks(canvas: "matplotlib.figure.Figure") -> None:
    """Replace the default labels of a logarithmic axis, which are written as mathematics."""
    from matplotlib import ticker

    for axis in (axis for axes in canvas.axes for axis in (axes.xaxis, axes.yaxis)):
        if isinstance(axis.get_major_formatter(), ticker.LogFormatterMathtext):
            low, high = sorted(axis.get_view_interval())
            if axis.get_scale() == "log" and high < 100 * low:
                axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(lambda value, _: f"{value:,.10g}".replace("-", "−"))
        if isinstance(axis.get_minor_formatter(), ticker.LogFormatterMathtext):
            axis.set_minor_formatter(ticker.NullFormatter())
