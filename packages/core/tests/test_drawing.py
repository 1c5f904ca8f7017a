"""The shortcuts in drawing give the picture that matplotlib gives without them."""

import io
import shutil
import subprocess
from contextlib import nullcontext

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import RendererAgg
from PIL import Image

from repl_core.reports.drawing import axes, lettering, painting, shortcuts

pytestmark = pytest.mark.skipif(not shortcuts.apply_here(), reason="this matplotlib draws the plain way")
ALL = {**axes.WHILE_BUILDING, **axes.WHILE_PAINTING, **lettering.WHILE_PAINTING}
WORDS = "García-Pérez, Łódź: first offer − β ≥ 5 €"


def panels(figure):
    (bars, lines), (dates, image) = figure.subplots(2, 2)
    bars.barh(["Care", "A much longer label", "Paid\nwork"], [3, -1, 2], left=[0, 1, 0])
    bars.set_title(WORDS, fontweight="bold")
    bars.get_yticklabels()[1].set(color="red", fontsize=12)
    bars.xaxis.get_major_ticks()[2].tick1line.set_markersize(9)
    lines.loglog([1, 30, 2000], [2, 5, 90], "o--", label="Wage")
    lines.twinx().set_ylabel("Hours")
    lines.annotate("Peak", (30, 5), (3, 40), arrowprops={"arrowstyle": "->"})
    dates.plot(np.arange("2020-01", "2020-07", dtype="datetime64[M]"), np.arange(6) * 1e7)
    dates.tick_params(axis="x", rotation=40)
    dates.set(title="Above an offset", xlabel="Month", ylabel="Dollars")
    figure.colorbar(image.imshow(np.eye(3)), label="Share")
    figure.align_ylabels()
    figure.legend(loc="outside lower center")


def shared(figure):
    left, right = figure.subfigures(1, 2, width_ratios=[3, 2])
    for at, each in enumerate(left.subplots(1, 2, sharex=True, sharey=True, width_ratios=[1, 3])):
        each.hist(np.arange(50) ** (1 + at), bins=4)
        each.set(xlabel="Wealth", title="Same words", ylabel="Same words")
    right.add_subplot(projection="polar").plot([0, 1, 2], [1, 2, 3])


def titled(figure):
    figure.subplots().set(title=WORDS, xticks=[], yticks=[])


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)))


def poppler(*command, pdf):
    return subprocess.run(command, input=pdf, capture_output=True, check=True).stdout


@pytest.fixture
def paint(monkeypatch):
    """Paint with the shortcuts and no way back, or without them but with text on whole pixels too."""
    draw_text = RendererAgg.draw_text

    def on_whole_pixels(renderer, gc, x, y, *text, **named):
        draw_text(renderer, gc, round(x), round(y), *text, **named)

    def call(build, quick):
        with monkeypatch.context() as patch:
            patch.setattr(painting, "suppress", lambda _: nullcontext())
            if not quick:
                patch.setattr(shortcuts, "TESTED_RELEASES", ())
                patch.setattr(RendererAgg, "draw_text", on_whole_pixels)
            return painting.paint(build, (7, 5))

    return call


@pytest.mark.parametrize("build", [panels, shared])
def test_the_picture_is_the_plain_one(paint, build):
    (png, pdf), (plain_png, plain_pdf) = paint(build, True), paint(build, False)
    assert np.array_equal(pixels(png), pixels(plain_png))
    assert paint(build, True) == (png, pdf)  # and does not depend on what is remembered
    if shutil.which("pdftoppm"):
        ours, plain = (pixels(poppler("pdftoppm", "-png", "-", pdf=each)) for each in (pdf, plain_pdf))
        assert np.abs(ours.astype(int) - plain).max() <= 1


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler is not installed")
def test_a_pdf_has_its_text_and_its_fonts(paint):
    _, pdf = paint(titled, True)
    assert WORDS in poppler("pdftotext", "-", "-", pdf=pdf).decode()
    fonts = poppler("pdffonts", "-", pdf=pdf).decode().splitlines()[2:]
    assert {" ".join(font.split()[1:7]) for font in fonts} == {"CID TrueType Identity-H yes yes yes"}


def test_matplotlib_has_each_name_and_gets_it_back(paint):
    def methods():
        return [vars(owner)[name] for owner, name in map(shortcuts._resolved, ALL)]

    before = methods()
    paint(lambda figure: figure.subplots(), True)
    assert methods() == before


def test_without_a_name_the_figure_is_drawn_the_plain_way(monkeypatch):
    monkeypatch.setitem(lettering.WHILE_PAINTING, "matplotlib.text:Text._renamed", lambda method: method)
    without = painting.paint(titled, (4, 1))
    monkeypatch.setattr(shortcuts, "TESTED_RELEASES", ())
    assert without == painting.paint(titled, (4, 1))


def test_a_figure_that_changes_the_font_gets_it_and_passes_it_to_no_other(paint):
    def in_serif(figure):
        matplotlib.rcParams["font.sans-serif"] = ["DejaVu Serif"]
        titled(figure)

    assert [b"DejaVuSerif" in paint(build, True)[1] for build in (titled, in_serif, titled)] == [0, 1, 0]
