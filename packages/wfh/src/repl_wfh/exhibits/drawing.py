"""What the figures share. matplotlib is imported only when one is drawn."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from matplotlib.figure import Figure

    Canvas = Figure
else:
    Axes = Canvas = Any


def date_axis(axes: Axes) -> None:
    """Mark the 1st and the 15th of each month of 2020."""
    from matplotlib.dates import DateFormatter, DayLocator

    axes.set_xlabel("2020")
    axes.xaxis.set(major_locator=DayLocator((1, 15)), major_formatter=DateFormatter("%d %b"))
