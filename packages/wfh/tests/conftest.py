import dataclasses
import shutil

import pandas as pd
import pytest

import repl_core
from repl_core.reports.figure import Figure, Picture
from repl_core.reports.pages import Report
from repl_core.store.sources import Code
from repl_wfh.data.example import write_example
from repl_wfh.data.example.jobs import save


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The example's files, which no test may change."""
    write_example(folder := tmp_path_factory.mktemp("example"))
    return folder


@pytest.fixture
def data(example, tmp_path):
    """A copy of the example's files, all in one folder."""
    (folder := tmp_path / "data").mkdir()
    for file in example.rglob("*.*"):
        shutil.copy(file, folder)
    return folder


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run some targets in this process, without the time that figures, pages and workbooks take."""

    def blank(self, simulated=False, titled=True):
        return Picture(self.name, self.title, "", (), self.appendix, simulated, self.data[:5], b"", b"")

    monkeypatch.setattr(Figure, "render", blank)
    monkeypatch.setattr(Code, "digest", lambda self, function: function)  # no test here edits the code
    monkeypatch.setattr(Report, "html", lambda self: "")

    render = repl_core.Dataset.render

    def only_csv(self, simulated=False):
        return render(
            self if self.name in ("acs", "copy") else dataclasses.replace(self, formats=("csv",)), simulated
        )

    def call(folder, *only, **settings):
        with monkeypatch.context() as patch:
            patch.setattr(repl_core.Dataset, "render", only_csv)
            return repl_core.run(
                "wfh", data=folder, out=tmp_path / "out", only=only, settings=settings, jobs=1
            )

    return call


@pytest.fixture
def edit(data):
    """Rewrite one of the files of `data` with a function of its table."""

    def call(name, change):
        path = data / name
        table = (
            pd.read_csv(path, dtype=str) if path.suffix in (".csv", ".dat") else repl_core.read_table(path)
        )
        save(data, name, change(table))

    return call


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        (path := tmp_path / "in" / name).parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return repl_core.DataFile(path)

    return write
