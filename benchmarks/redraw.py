"""The part of whole_runs.py that runs in another commit's environment: collect figures, or draw them."""

import gc
import pickle
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

import repl_core
from repl_core.reports.figure import Figure, Picture


def collect(file: Path, paper: str, data: str) -> None:
    figures = []

    def set_aside(figure: Figure, *_: object) -> Picture:
        figures.append(figure)
        return Picture(figure.name, figure.title, "", (), False, False, figure.data, b"", b"")

    Figure.render = set_aside
    with tempfile.TemporaryDirectory() as out:
        repl_core.run(paper, data, out=out, jobs=1)
    file.write_bytes(pickle.dumps(figures))


def draw(file: Path) -> None:
    """Each figure once, as in a run, after an empty one that does the imports."""
    gc.set_threshold(20_000, 20, 20)  # as the command does
    figures = pickle.loads(file.read_bytes())
    Figure("empty", "", pd.DataFrame(), lambda canvas, _: canvas.subplots()).render()
    started = time.process_time()
    for figure in figures:
        figure.render()
    file.with_suffix(".seconds").write_text(f"{time.process_time() - started} {len(figures)}")


if __name__ == "__main__":
    {"collect": collect, "draw": draw}[sys.argv[1]](Path(sys.argv[2]), *sys.argv[3:])
