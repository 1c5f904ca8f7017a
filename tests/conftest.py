import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAPERS = sorted(path.parents[2].name for path in ROOT.glob("packages/*/src/*/plugin.py"))


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(
    scope="session", params=[pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in PAPERS]
)
def paper(request):
    """Each paper in turn. One worker takes all of a paper's tests, so that its example runs once."""
    return request.param


@pytest.fixture(scope="session")
def quick(paper):
    """Settings that shorten the one long example."""
    coarse = ["--set", "wealth_points=13", "--set", "steps_per_year=2"]
    return coarse if paper == "save_spend_give" else []


@pytest.fixture(scope="session")
def example(paper, quick, repl, tmp_path_factory):
    """The output folder of `repl run PAPER`."""
    out = tmp_path_factory.mktemp(paper) / "résultats (1)"
    repl("run", paper, *quick, "--out", out)
    return out


def needs(program):
    if not (path := shutil.which(program)):
        assert not os.environ.get("CI"), f"CI must have {program}"
        pytest.skip(f"needs {program}")
    return path


@pytest.fixture(scope="session")
def latex():
    """Compile all the tables of an output folder in one document, and the first alone. Gives the text."""
    pdflatex, pdftotext = needs("pdflatex"), needs("pdftotext")

    def compile_tables(out):
        tables = sorted((out / "tables").rglob("*.tex"))
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            for number, table in enumerate(tables):
                shutil.copy(table, folder / f"t{number}.tex")
            inputs = "".join(f"\\input{{t{number}}}\\clearpage\n" for number in range(len(tables)))
            preamble = r"\documentclass{article}\usepackage[margin=1cm]{geometry}"
            preamble += r"\usepackage{booktabs,graphicx,longtable}"
            (folder / "all.tex").write_text(f"{preamble}\\begin{{document}}\n{inputs}\\end{{document}}")
            for document in ("t0", "all"):
                options = ["-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape"]
                done = subprocess.run([pdflatex, *options, document], cwd=folder, capture_output=True)
                assert done.returncode == 0, done.stdout[-1500:]
            assert b"Float too large" not in done.stdout
            return subprocess.check_output([pdftotext, "-layout", "all.pdf", "-"], cwd=folder, text=True)

    return compile_tables


@pytest.fixture(scope="session")
def browser():
    """Open a page in headless Chromium, and give the document that it builds."""
    command = [needs("chromium"), "--headless", "--disable-gpu", "--disable-quic", "--no-first-run"]
    command += ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    command += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []

    def document_of(page):
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
            arguments = [f"--user-data-dir={profile}", "--dump-dom", page.resolve().as_uri()]
            return subprocess.run(
                [*command, *arguments], capture_output=True, check=True, timeout=180
            ).stdout.decode()

    return document_of
