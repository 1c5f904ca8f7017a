"""Cut a font down to the glyphs that a PDF shows.

fontTools' own subsetter parses the font's tables of ligatures, kerning and mathematics for every file,
which was a third of drawing. A PDF has its glyphs placed already, and needs only their outlines.
"""

import copy
import functools
from collections.abc import Iterable

from fontTools.ttLib import TTFont, newTable
from fontTools.ttLib.tables.DefaultTable import DefaultTable

_COUNTING_GLYPHS = ("head", "hhea", "maxp")
_UNCHANGED = ("OS/2", "cvt ", "fpgm", "prep", "gasp")
_NAMES = range(7)  # the copyright notice and what the font is called


@functools.cache
def parsed(path: str, face: int) -> TTFont:
    font = TTFont(path, fontNumber=face)
    font.setGlyphOrder([f"g{index}" for index in range(font["maxp"].numGlyphs)])  # names are slow to read
    font["name"].names = [record for record in font["name"].names if record.nameID in _NAMES]
    return font


def cut_down(whole: TTFont, indices: Iterable[int]) -> tuple[TTFont, dict[int, int]]:
    """Return a TrueType font of these glyphs alone, and the new index of each."""
    outlines = whole["glyf"]
    names = [whole.getGlyphName(index) for index in {0, *indices}]
    for name in names:  # an accented letter is made of other glyphs
        if outlines.glyphs[name].isComposite():
            names += set(outlines[name].getComponentNames(outlines)) - set(names)
    names.sort(key=whole.getGlyphID)
    font = TTFont(recalcBBoxes=False, recalcTimestamp=False)
    font.setGlyphOrder(names)
    for tag in _COUNTING_GLYPHS:
        font[tag] = copy.copy(whole[tag])
    for tag in filter(whole.__contains__, _UNCHANGED):
        font[tag] = DefaultTable(tag)
        font[tag].data = whole.getTableData(tag)
    for tag in ("glyf", "loca", "hmtx"):
        font[tag] = newTable(tag)
    font["name"] = whole["name"]
    font["glyf"].glyphs = {name: outlines.glyphs[name] for name in names}
    font["glyf"].setGlyphOrder(names)
    font["hmtx"].metrics = {name: whole["hmtx"][name] for name in names}
    return font, {whole.getGlyphID(name): index for index, name in enumerate(names)}
