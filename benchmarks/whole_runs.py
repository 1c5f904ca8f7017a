"""Time a commit beside the working tree: default runs, drawing, and the README's first command.

Each side is copied to a folder of its own and installed by its own `./run`. The sides take turns, and each
figure is the median of the repeats. Run it on an idle machine, from a POSIX shell.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

from measure import Cost, of_command, reference_data

ROOT = Path(__file__).resolve().parents[1]
DATA = {
    "togetherness": "data",
    "added_worker": "data",
    "marital_sorting": "data/matrices_simulated",
    "wfh": "data",
    "save_spend_give": "data",
}
APART = "save_spend_give"  # its solver was replaced, so the two sides do not compute the same thing
FOR_DEVELOPERS = {"ruff", "mypy", "nox", "pytest", "mpi4py", "mpich"}
TREE = "working tree"


def git(*arguments: str) -> bytes:
    return subprocess.check_output(["git", *arguments], cwd=ROOT)


def copy_of(side: str, folder: Path) -> Path:
    """Lay out a side's files as a fresh clone has them."""
    folder.mkdir(parents=True, exist_ok=True)
    if side != TREE:
        subprocess.run(["tar", "-x"], input=git("archive", side), cwd=folder, check=True)
        return folder
    for name in git("ls-files", "-z", "--cached", "--others", "--exclude-standard").decode().split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, folder / name)
    return folder


def launched(folder: Path, *command: object, **variables: object) -> Cost:
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    environment["PATH"] = environment["PATH"].replace(f"{ROOT / '.venv' / 'bin'}{os.pathsep}", "")
    environment |= {name: str(value) for name, value in variables.items()}
    with tempfile.TemporaryFile("w+") as errors:
        try:
            return of_command("./run", *command, memory=False, cwd=folder, env=environment, stderr=errors)
        except SystemExit as failure:
            errors.seek(0)
            raise SystemExit(f"{errors.read()}\n{failure} in {folder}") from None


def report(name: str, old: float, new: float, unit: str) -> None:
    print(f"{name:<48}{old:>9.3g}{new:>9.3g} {unit:<6}{new / old:>6.2f}", flush=True)


def in_turns(sides: list[str], repeats: int, measure: Callable[[str], Cost]) -> list[Cost]:
    rounds = [[measure(side) for side in sides] for _ in range(repeats)]
    return [
        Cost(statistics.median(cost.wall for cost in costs), statistics.median(cost.cpu for cost in costs))
        for costs in zip(*rounds, strict=True)
    ]


def first_command(sides: list[str], repeats: int, scratch: Path) -> None:
    """With nothing downloaded, installed or compiled, and no list of fonts."""
    installed = {}

    def measure(side: str) -> Cost:
        with tempfile.TemporaryDirectory(dir=scratch) as home:
            folder = copy_of(side, Path(home, "repl"))
            caches = {name: Path(home, name) for name in ("UV_CACHE_DIR", "PIP_CACHE_DIR", "MPLCONFIGDIR")}
            cost = launched(folder, "repl", "run", "togetherness", **caches)
            size = sum(path.lstat().st_size for path in (folder / ".venv").rglob("*"))
            names = {path.name.split("-")[0] for path in folder.glob(".venv/lib/*/*/*.dist-info")}
            installed[side] = size / 1e9, names
        return cost

    old, new = in_turns(sides, repeats, measure)
    report("first command", old.wall, new.wall, "s")
    report("first command", old.cpu, new.cpu, "CPU s")
    report("  size installed", *(installed[side][0] for side in sides), "GB")
    report("  packages installed", *(len(installed[side][1]) for side in sides), "")
    print(f"  developers' tools and MPI now: {', '.join(installed[TREE][1] & FOR_DEVELOPERS) or 'none'}")


def default_runs(folders: dict[str, Path], papers: list[str], repeats: int) -> None:
    """On the reference data, into an empty folder, after one run that compiles."""
    totals = [0.0, 0.0]
    for paper in papers:

        def measure(side: str, paper: str = paper) -> Cost:
            with tempfile.TemporaryDirectory() as out:
                data = reference_data(paper) / DATA[paper]
                return launched(folders[side], "repl", "run", paper, "--data", data, "--out", out)

        in_turns(list(folders), 1, measure)
        old, new = in_turns(list(folders), repeats, measure)
        report(f"default run of {paper}", old.wall, new.wall, "s")
        report(f"default run of {paper}", old.cpu, new.cpu, "CPU s")
        if paper != APART:
            totals = [totals[0] + old.wall, totals[1] + new.wall]
    if all(totals):
        report(f"default runs together, without {APART}", *totals, "s")


def drawing(folders: dict[str, Path], papers: list[str], repeats: int) -> None:
    """The commit's own figures, drawn by each side's core in the commit's environment."""
    home, script = next(iter(folders.values())), Path(__file__).with_name("redraw.py")
    totals, count = [0.0, 0.0], 0
    for paper in papers:
        if not (figures := home / f"{paper}.figures").exists():
            launched(home, "python", script, "collect", figures, paper, reference_data(paper) / DATA[paper])

        def measure(side: str, figures: Path = figures) -> Cost:
            launched(home, "python", script, "draw", figures, PYTHONPATH=folders[side] / "packages/core/src")
            return Cost(0, float(figures.with_suffix(".seconds").read_text().split()[0]))

        old, new = in_turns(list(folders), repeats, measure)
        drawn = int(figures.with_suffix(".seconds").read_text().split()[1])
        report(f"a figure of {paper} (mean of {drawn})", old.cpu / drawn, new.cpu / drawn, "CPU s")
        totals, count = [totals[0] + old.cpu, totals[1] + new.cpu], count + drawn
    report(f"a figure (mean of {count})", totals[0] / count, totals[1] / count, "CPU s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", nargs="?", default="097b4f9", help="default: the first release")
    parser.add_argument("--part", action="append", choices=["runs", "drawing", "first"], help="default: all")
    parser.add_argument("--paper", action="append", choices=list(DATA), help="default: all")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the commit's copy here for next time")
    options = parser.parse_args()
    parts, papers = options.part or ["runs", "drawing", "first"], options.paper or list(DATA)
    commit = git("rev-parse", "--short", f"{options.commit}^{{commit}}").decode().strip()
    print(f"{'':<48}{commit:>9}{'now':>9}{'ratio':>13}")
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        places = {commit: (options.keep or scratch).resolve() / commit, TREE: scratch / "tree"}
        folders = {side: at if (at / "run").exists() else copy_of(side, at) for side, at in places.items()}
        if "runs" in parts:
            default_runs(folders, papers, options.repeats)
        if "drawing" in parts:
            drawing(folders, papers, options.repeats)
        if "first" in parts:
            first_command(list(folders), options.repeats, scratch)


if __name__ == "__main__":
    main()
