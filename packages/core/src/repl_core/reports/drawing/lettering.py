"""Shortcuts in measuring and setting text: most labels come again in the next panel or figure."""

import cmath
import math
from collections.abc import Hashable
from contextlib import nullcontext
from types import SimpleNamespace
from typing import Any

from repl_core.reports.drawing import fonts
from repl_core.reports.drawing.shortcuts import Method, Shortcuts, remembered


def _font(properties: Any) -> Hashable:
    return tuple(vars(properties).values())


def _shape_of_text(text: Any, renderer: Any) -> Any:
    """All that the box around a text depends on. It does not depend on where the text stands."""
    alignment = text.get_horizontalalignment(), text.get_verticalalignment(), text._multialignment
    turn = text.get_rotation(), text.get_rotation_mode()
    style = _font(text.get_fontproperties()), text._linespacing, text.get_parse_math(), text.get_usetex()
    return type(renderer), text.get_figure(root=True).dpi, text._get_wrapped_text(), alignment, turn, style


def _lettering(renderer: Any, gc: Any, text: str, font: Any, angle: float, _: Any) -> Hashable:
    return renderer.dpi, gc.get_antialiased(), text, _font(font), angle


_once_for_each_text = remembered(_lettering)


def _altered(renderer: Any, **changes: Any) -> Any:
    vars(other := object.__new__(type(renderer))).update(vars(renderer), **changes)
    return other


@remembered(lambda renderer, gc, *glyph: (renderer.dpi, gc.get_antialiased(), *glyph))
def _image_of(renderer: Any, gc: Any, angle: float, right: float, up: float, *glyph: Any) -> Any:
    """A letter that starts this far into a pixel, with its left and bottom edges."""
    drawn = []
    canvas = SimpleNamespace(draw_text_image=lambda image, x, y, *_: drawn.append((image.copy(), x, y)))
    scratch = _altered(renderer, height=0, _renderer=canvas)
    scratch._draw_text_glyphs_and_boxes(gc, right, -up, angle, [(*glyph, 0, 0)], [])
    return drawn[0]


def _on_whole_pixels(draw_text: Method) -> Method:
    """Start a text on a whole pixel, where its letters are sharpest and their images can be used again."""

    @_once_for_each_text
    def letters(renderer: Any, gc: Any, text: str, font: Any, angle: float, artist: Any) -> Any:
        images, turn = [], cmath.rect(1, math.radians(angle))

        def collect(_gc: Any, _x: float, _y: float, _angle: float, glyphs: Any, _boxes: Any) -> None:
            for *glyph, along, up in glyphs:
                at = complex(along, up) * turn * 64
                (x, right), (y, higher) = divmod(round(at.real), 64), divmod(round(at.imag), 64)
                image, left, bottom = _image_of(renderer, gc, angle, right / 64, higher / 64, *glyph)
                images.append((image, left + x, bottom - y))

        draw_text(
            _altered(renderer, _draw_text_glyphs_and_boxes=collect), gc, 0, 0, text, font, angle, mtext=artist
        )
        return images

    def draw(
        renderer: Any, gc: Any, x: float, y: float, *text: Any, ismath: Any = False, mtext: Any = None
    ) -> None:
        if ismath or (mtext and (mtext.get_fontfeatures() or mtext.get_language())):
            return draw_text(renderer, gc, x, y, *text, ismath=ismath, mtext=mtext)
        for image, left, bottom in letters(renderer, gc, *text, mtext):
            renderer._renderer.draw_text_image(image, round(x) + left, round(y) + bottom, 0, gc)
        return None

    return draw


_once_for_each_line = remembered(lambda font, text, *options: (_font(font), text, *options))


def _glyphs_placed_once(draw_text: Method) -> Method:
    """The PDF backend places a line's glyphs with a font object that does not tell its size."""
    from matplotlib import _text_helpers

    layout = _text_helpers.layout

    @_once_for_each_line
    def placed(_: Any, text: str, face: Any, features: Any, language: Any) -> Any:
        return list(layout(text, face, features=features, language=language))

    def draw(
        renderer: Any, gc: Any, x: float, y: float, text: str, font: Any, *more: Any, **named: Any
    ) -> None:
        def recall(text: str, face: Any, features: Any = None, language: Any = None) -> Any:
            return placed(font, text, face, features, language)

        _text_helpers.layout = recall  # type: ignore[assignment]
        try:
            draw_text(renderer, gc, x, y, text, font, *more, **named)
        finally:
            _text_helpers.layout = layout

    return draw


def _outlines_only(subset: Method) -> Method:
    def cut(file: Any, glyphs: Any) -> Any:
        if "glyf" not in (whole := fonts.parsed(file.path, file.face_index)):
            return subset(file, glyphs)
        font, new_indices = fonts.cut_down(whole, glyphs)
        return nullcontext(SimpleNamespace(font=font, glyph_index_map=new_indices))

    return cut


WHILE_PAINTING: Shortcuts = {
    "matplotlib.text:Text._get_layout": remembered(_shape_of_text),
    "matplotlib.font_manager:FontManager._find_fonts_by_props": remembered(lambda _, font: _font(font)),
    "matplotlib.backends.backend_agg:RendererAgg.draw_text": _on_whole_pixels,
    "matplotlib.backends.backend_pdf:RendererPdf.draw_text": _glyphs_placed_once,
    "matplotlib.backends._backend_pdf_ps:get_glyphs_subset": _outlines_only,
}
