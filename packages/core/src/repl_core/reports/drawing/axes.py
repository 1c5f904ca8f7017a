"""Shortcuts in building, measuring and painting axes, their ticks and their bars."""

import copy
import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axis import Axis, XAxis, YAxis
from matplotlib.patches import Rectangle
from matplotlib.transforms import Bbox, BboxTransformTo

from repl_core.reports.drawing.shortcuts import Method, Shortcuts


def _until_changed(state: Callable[..., object]) -> Callable[[Method], Method]:
    """Call an axis's method again only when its `state` has changed."""

    def wrap(method: Method) -> Method:
        latest: dict[Axis, tuple[object, Any]] = {}

        def recall(axis: Axis, *arguments: Any) -> Any:
            now = state(axis, *arguments) if type(axis) in (XAxis, YAxis) else object()
            if axis not in latest or latest[axis][0] != now:
                latest[axis] = now, method(axis, *arguments)
            return latest[axis][1]

        return recall

    return wrap


def _place(axis: Any, renderer: Any, *more: object) -> object:
    return type(renderer), *axis.axes.bbox.get_points().flat, *axis.get_view_interval(), *more


def _room_for_ticks(axis: Any) -> object:
    """Shared axes have one locator, which measures the room on one of them."""
    measured = [locator.axis for locator in (axis.major.locator, axis.minor.locator) if locator.axis]
    return *axis.get_view_interval(), *(_tick_space(each, *each.axes.bbox.size) for each in set(measured))


@functools.lru_cache(64)
def _tick_space(axis: Any, *_size: float) -> int:
    return axis.get_tick_space()


def _place_of_label(axis: Any, renderer: Any) -> object:
    aligned = axis.get_figure(root=False)._align_label_groups[axis.axis_name].get_siblings(axis.axes)
    return [_place(axes._axis_map[axis.axis_name], renderer) for axes in aligned], axis._update_ticks()


def _copied_ticks(get_ticks: Method) -> Method:
    """A new tick is built from the style sheet and then made like the first. Copy the first instead."""

    def ticks(axis: Any, numticks: int | None = None) -> Any:
        if type(axis) in (XAxis, YAxis):
            numticks = len(axis.get_majorticklocs()) if numticks is None else numticks
            first = axis.majorTicks[0]
            axis.majorTicks += [_copy_of_tick(first) for _ in range(numticks - len(axis.majorTicks))]
        return get_ticks(axis, numticks)

    return ticks


def _copy_of_tick(first: Any) -> Any:
    tick = copy.copy(first)
    for part in ("tick1line", "tick2line", "gridline", "label1", "label2"):
        setattr(tick, part, copy.copy(getattr(first, part)))
    for label in (tick.label1, tick.label2):
        label.set_fontproperties(label.get_fontproperties())  # which copies them
    return tick


def _marks_together(draw: Method) -> Method:
    """Draw an axis's tick marks as one line of markers, where they look alike."""

    def look(mark: Any) -> object:
        return mark.get_visible(), mark.get_markersize(), mark.get_markeredgewidth(), mark.get_mec()

    def together(axis: Any, renderer: Any) -> None:
        ticks = axis._update_ticks() if type(axis) in (XAxis, YAxis) and axis.get_visible() else []
        marks = [tick.tick1line for tick in ticks if tick.get_visible()]
        if len(marks) < 2 or not marks[0].get_visible() or any(look(m) != look(marks[0]) for m in marks):
            return draw(axis, renderer)
        joined = copy.copy(marks[0])
        joined.set_data(*zip(*(np.ravel(mark.get_data()) for mark in marks), strict=True))
        for mark in marks:
            mark.set_visible(False)
        draw(axis, renderer)
        for mark in marks:
            mark.set_visible(True)
        return joined.draw(renderer)

    return together


def _upright_bars(get_transform: Method) -> Method:
    return lambda bar: get_transform(bar) if bar.angle else BboxTransformTo(bar.get_bbox())


def _limits_by_corners(update: Method) -> Method:
    """A bar's extent is that of its corners: there is no curve to search for its extremes."""

    def limits(axes: Any, patch: Any) -> None:
        if type(patch) is not Rectangle or patch.angle or patch.get_data_transform() is not axes.transData:
            update(axes, patch)
        elif patch.get_width() or patch.get_height():
            axes.update_datalim(patch.get_bbox().get_points())

    return limits


def _limits_once(settle: Method) -> Method:
    settled = set()

    def limits(axes: Any) -> None:
        if axes not in settled or any(axes._stale_viewlims.values()):
            settled.add(axes)
            settle(axes)

    return limits


def _union_at_once(union: Method) -> Method:
    def joined(boxes: Any) -> Bbox:
        if not len(boxes):
            return union(boxes)
        corners = np.concatenate([box.get_points() for box in boxes])
        return Bbox([corners.min(axis=0), corners.max(axis=0)])

    return staticmethod(joined)


WHILE_BUILDING: Shortcuts = {
    "matplotlib.axis:Axis.get_major_ticks": _copied_ticks,
    "matplotlib.patches:Rectangle.get_patch_transform": _upright_bars,
    "matplotlib.axes._base:_AxesBase._update_patch_limits": _limits_by_corners,
    "matplotlib.transforms:BboxBase.union": _union_at_once,
}
# These hold once nothing more is added to the figure.
WHILE_PAINTING: Shortcuts = {
    "matplotlib.axes._base:_AxesBase._unstale_viewLim": _limits_once,
    "matplotlib.axis:Axis._update_ticks": _until_changed(_room_for_ticks),
    "matplotlib.axis:Axis._get_ticklabel_bboxes": _until_changed(lambda a, ticks, r: _place(a, r, ticks)),
    "matplotlib.axis:XAxis._update_label_position": _until_changed(_place_of_label),
    "matplotlib.axis:YAxis._update_label_position": _until_changed(_place_of_label),
    "matplotlib.axis:Axis.draw": _marks_together,
}
