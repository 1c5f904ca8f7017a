"""Turn a figure into a PNG and a PDF, in the one style of the project."""

import io
import logging
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import matplotlib.figure
import matplotlib.style
from matplotlib import ticker
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.rcsetup import cycler
from PIL import Image

from repl_core.reports.colours import COLOURS
from repl_core.reports.drawing import axes, lettering, shortcuts

Build = Callable[[matplotlib.figure.Figure], object]

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a label with two dollar signs is text
    "font.size": 9,
    "axes.prop_cycle": cycler(color=COLOURS),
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


def paint(build: Build, size: tuple[float, float]) -> tuple[bytes, bytes]:
    """Return the PNG and the PDF of what `build` puts in an empty figure."""
    logging.getLogger("fontTools").setLevel(logging.ERROR)
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        if shortcuts.apply_here():
            with suppress(Exception):  # an error that is not a shortcut's comes again below
                return _paint(
                    build, size, axes.WHILE_BUILDING, {**axes.WHILE_PAINTING, **lettering.WHILE_PAINTING}
                )
        return _paint(build, size, {}, {})


def _paint(
    build: Build, size: tuple[float, float], building: shortcuts.Shortcuts, painting: shortcuts.Shortcuts
) -> tuple[bytes, bytes]:
    canvas = matplotlib.figure.Figure(size, _DOTS_PER_INCH, layout="constrained")
    pixels = FigureCanvasAgg(canvas)
    with shortcuts.taken(building):
        style = matplotlib.rcParams.copy()
        build(canvas)
        if not dict.__eq__(style, matplotlib.rcParams):  # what is remembered holds for our style alone
            painting = {}
        _plain_logarithmic_ticks(canvas)
        with shortcuts.taken(painting):
            # Laid out once, and then painted once for each format.
            canvas.get_layout_engine().execute(canvas)  # type: ignore[union-attr]
            canvas.set_layout_engine(None)
            png = _png(pixels)
            canvas.savefig(pdf := io.BytesIO(), format="pdf", metadata={"CreationDate": None})
    return png, pdf.getvalue()


def _png(pixels: FigureCanvasAgg) -> bytes:
    pixels.draw()
    image = Image.frombuffer("RGBA", pixels.get_width_height(), pixels.buffer_rgba(), "raw", "RGBA", 0, 1)
    image.convert("RGB").save(png := io.BytesIO(), "png", dpi=(_DOTS_PER_INCH,) * 2, compress_level=3)
    return png.getvalue()


def _plain_logarithmic_ticks(canvas: matplotlib.figure.Figure) -> None:
    """Replace the default labels of a logarithmic axis, which are written as mathematics."""
    for axis in (axis for panel in canvas.axes for axis in (panel.xaxis, panel.yaxis)):
        if isinstance(axis.get_major_formatter(), ticker.LogFormatterMathtext):
            low, high = sorted(axis.get_view_interval())
            if axis.get_scale() == "log" and high < 100 * low:
                axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(lambda value, _: f"{value:,.10g}".replace("-", "−"))
        if isinstance(axis.get_minor_formatter(), ticker.LogFormatterMathtext):
            axis.set_minor_formatter(ticker.NullFormatter())
