"""The CPU time and memory of reading: `./run python benchmarks/reading.py [--against PYTHON] [KIND...]`.

Each kind of file is generated in the temporary folder and streamed by `read_chunks`. `--against` names the
Python of another checkout's environment, such as the last release's, which then reads the same file in turn.
A figure is the best of `--repeats` runs, without the time that imports take.
"""

import argparse
import gzip
import io
import resource
import struct
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

ROWS = 20_000
NUMBERS = [f"x{at}" for at in range(6)]


def sample(accent: str = "") -> pd.DataFrame:
    """Places, days and numbers, as in a mobility report. Half of the columns are never asked for."""
    random = np.random.default_rng(0)
    counties = np.array([f"County of Lake {n}{accent * (n % 20 == 0)}" for n in range(500)])
    frame = pd.DataFrame({"id": 10**6 + np.arange(ROWS), "county": random.choice(counties, ROWS)})
    frame["day"] = pd.date_range("2020-02-15", periods=200).strftime("%F")[random.integers(200, size=ROWS)]
    for name in [*NUMBERS, *(f"unused{at}" for at in range(9))]:
        whole = random.integers(0, 10_000, ROWS)
        frame[name] = whole / 100 if name[-1] in "01" else whole
    return frame


def repeated(path: Path, head: bytes, body: bytes, size: int, tail: bytes = b"") -> Path:
    with gzip.open(path, "wb", 1) if path.suffix == ".gz" else path.open("wb") as stream:
        stream.writelines([head, *[body] * max(size // len(body), 1), tail])
    return path


def text(name: str, accent: str = "", encoding: str = "utf-8", tail: str = "", share: float = 1, **options):
    def write(folder: Path, size: int) -> Path:
        head, body = sample(accent).to_csv(index=False, **options).encode(encoding).split(b"\n", 1)
        return repeated(folder / name, head + b"\n", body, int(size * share), tail.encode(encoding))

    return write


def stata(folder: Path, size: int) -> Path:
    frame = sample()
    frame.to_stata(whole := io.BytesIO(), write_index=False, version=114)
    content = whole.getvalue()
    start = content.index(struct.pack("<i", 10**6))
    rows = struct.pack("<I", ROWS * max(size // len(content[start:]), 1))
    return repeated(folder / "t.dta", content[:6] + rows + content[10:start], content[start:], size)


def records(folder: Path, size: int, fill: str) -> tuple[Path, list[tuple[str, int, int]]]:
    frame, fields, lines = sample().drop(columns="day"), [], pd.Series([""] * ROWS)
    for name, cells in frame.items():
        width = 20 if name == "county" else 7
        fields.append((name, len(lines[0]) + 1, width))
        words = cells.str.ljust(width) if name == "county" else cells.astype(int).astype(str)
        lines += words.str.rjust(width, fill)
    return repeated(folder / "t.dat", b"", "".join(lines + "\n").encode(), size), fields


def dictionary(folder: Path, size: int) -> Path:
    _, fields = records(folder, size, " ")
    lines = [f"_column({at}) {name} %{width}{'s' if name == 'county' else 'f'}" for name, at, width in fields]
    (folder / "t.dct").write_text("\n".join(["dictionary {", *lines, "}"]))
    return folder / "t.dct"


def ipums(folder: Path, size: int) -> Path:
    path, fields = records(folder, size, "0")
    variables = "".join(
        f'<var name="{name}"><location StartPos="{at}" width="{width}"/>'
        f'<varFormat type="{"character" if name == "county" else "numeric"}"/></var>'
        for name, at, width in fields
    )
    (folder / "t.xml").write_text(f"<codeBook><dataDscr>{variables}</dataDscr></codeBook>")
    return path


def parquet(folder: Path, size: int) -> Path:
    pd.concat([sample()] * (size // 2**22)).to_parquet(folder / "t.parquet", index=False)
    return folder / "t.parquet"


def workbook(folder: Path, size: int) -> Path:
    sample().to_excel(folder / "t.xlsx", index=False)
    return folder / "t.xlsx"


KINDS = {
    "csv": text("t.csv"),
    "csv_no_rules": text("t.csv", share=0.2),
    "csv_gzip": text("t.csv.gz"),
    "csv_utf8": text("t.csv", "é"),
    "csv_windows": text("t.csv", "é", "cp1252"),
    "csv_late_accent": text("t.csv", "", "cp1252", "1,Doña Ana,2020-03-01" + ",1" * 15),
    "csv_notes": text("t.csv", tail="\nSource: simulated data\n"),
    "csv_semicolon": text("t.csv", sep=";", decimal=",", share=0.2),
    "stata": stata,
    "dictionary": dictionary,
    "ipums": ipums,
    "parquet": parquet,
    "workbook": workbook,
}


def read(kind: str, path: str) -> None:
    """Print the CPU seconds, the peak megabytes and a sum, which shows that both read the same."""
    from repl_core import Column, read_chunks

    warnings.simplefilter("ignore")
    columns = [Column("id", "integer"), Column("county", "text"), Column("day", "date", optional=True)]
    columns += [Column(name, missing=True) for name in NUMBERS]
    start = time.process_time()
    chunks = read_chunks(path, None if kind == "csv_no_rules" else columns)
    total = sum(int(chunk["x2"].sum()) for chunk in chunks)
    seconds, status = time.process_time() - start, Path("/proc/self/status")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 20  # bytes on macOS
    if status.exists():  # on Linux that figure is inherited from the parent
        peak = int(status.read_text().split("VmHWM:")[1].split()[0]) >> 10
    print(seconds, peak, total)


def compare(kind: str, pythons: list[str], size: int, repeats: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        path = KINDS[kind](Path(folder), size)
        stored = sum(file.stat().st_size for file in Path(folder).iterdir()) / 2**20
        runs = {python: [] for python in pythons}
        for python in pythons * repeats:
            done = subprocess.run([python, __file__, "--read", kind, path], capture_output=True, text=True)
            if not done.returncode:
                runs[python].append(tuple(map(float, done.stdout.split())))
    ours, *theirs = (min(found, default=None) for found in runs.values())
    line = f"{kind:16} {stored:4.0f} MB: {ours[0]:5.2f} s, {ours[1]:4.0f} MB"
    for other in theirs:
        if other and other[2] == ours[2]:
            line += f"; against {other[0]:5.2f} s, {other[1]:4.0f} MB; time ratio {ours[0] / other[0]:.2f}"
        else:
            line += f"; the other {'reads other numbers' if other else 'cannot read it'}"
    return line


if __name__ == "__main__":
    if sys.argv[1:2] == ["--read"]:
        read(*sys.argv[2:])
        sys.exit()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=", ".join(KINDS))
    parser.add_argument("--against", metavar="PYTHON")
    parser.add_argument("--megabytes", type=int, default=150)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    pythons = [sys.executable, *([options.against] if options.against else [])]
    for kind in options.kinds or KINDS:
        print(compare(kind, pythons, options.megabytes << 20, options.repeats), flush=True)
