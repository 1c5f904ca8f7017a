"""The time and memory of wfh on large files: `./run python benchmarks/wfh.py PART...`.

acs, microdata, sipp, sipp_slim, mobility
            that target on generated files of half and of full size
readers     the needed columns of the full-size files: core's reader, pyreadstat and chunked pandas
0.25        a number among the parts scales the files, whose full size is 2 GB (1 GB for mobility)

The large files repeat the records of the reference data. They go to the temporary folder, one at a time.
"""

import gzip
import io
import shutil
import struct
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from measure import of_command, of_repl, reference_data

GB = 2**30
_SIPP_COLUMNS, _ACS_COLUMNS = 5000, 40


def write_stata(path: Path, frame, columns: int, size: int, copies: Callable) -> None:
    """Pad a table with filler columns, and write the blocks that `copies` makes of its records."""
    import numpy as np
    import pandas as pd

    kinds = ("int8", "float32")
    filler = {f"x{at}": np.ones(len(frame), kinds[at % 2]) for at in range(columns - frame.shape[1])}
    frame = pd.concat([frame, pd.DataFrame(filler, frame.index)], axis=1)
    frame.to_stata(whole := io.BytesIO(), write_index=False, version=114)
    frame.iloc[:0].to_stata(empty := io.BytesIO(), write_index=False, version=114)
    header, body = (whole.getvalue()[part] for part in (slice(empty.tell()), slice(empty.tell(), None)))
    records, count = np.frombuffer(body, np.uint8).reshape(len(frame), -1).copy(), -(-size // len(body))
    with path.open("wb") as stream:
        stream.write(header[:6] + struct.pack("<I", count * len(frame)) + header[10:])
        stream.writelines(copies(records, count))


def _reference_table(name: str):
    import pandas as pd

    return pd.read_stata(next((reference_data("wfh") / "data").rglob(name)), convert_categoricals=False)


def write_acs(folder: Path, size: int) -> Path:
    """Sorted by year, as IPUMS serves it, so that the price index of 2018 comes last."""
    frame = _reference_table("acs_raw.dta")

    def by_year(records, count: int) -> Iterable[bytes]:
        for year in sorted(frame["year"].unique()):
            yield from [records[frame["year"] == year].tobytes()] * count

    write_stata(path := folder / "acs_raw.dta", frame, _ACS_COLUMNS, size, by_year)
    return path


def write_sipp(folder: Path, size: int, columns: int = _SIPP_COLUMNS) -> Path:
    """Each copy gets households of its own, through the first digits of ssuid."""
    frame = _reference_table("pu2014w1.dta")
    frame["ssuid"] = [f"{number:012}" for number in frame["ssuid"].factorize()[0]]

    if not columns:  # as many rows to the gigabyte as the reference data has
        frame = frame.astype(dict.fromkeys(frame.select_dtypes("float64"), "float32"))

    def renumbered(records, count: int) -> Iterable[bytes]:
        for copy in range(count):
            records[:, :6] = list(f"{copy:06}".encode())
            yield records.tobytes()

    write_stata(path := folder / "pu2014w1.dta", frame, columns, size, renumbered)
    return path


def write_mobility(folder: Path, size: int) -> Path:
    """The edition of May 2020, followed by its rows again in 2021 and 2022."""
    content = gzip.decompress(next((reference_data("wfh") / "data").rglob("Global_Mobility*")).read_bytes())
    rows = content.partition(b"\n")[2].replace(b"2/29/", b"2/28/")
    with (path := folder / "Global_Mobility_Report.csv").open("wb") as stream:
        stream.write(content)
        for copy in range(size // len(rows)):
            stream.write(rows.replace(b"/2020,", b"/%d," % (2021 + copy % 2)))
    return path


LARGE = {
    "acs": (write_acs, 2 * GB, "acs"),
    "microdata": (write_acs, 2 * GB, "acs_microdata"),
    "sipp": (write_sipp, 2 * GB, "sipp"),
    "sipp_slim": (lambda folder, size: write_sipp(folder, size, columns=0), 2 * GB, "sipp"),
    "mobility": (write_mobility, GB, "google"),
}


def module(part: str, scratch: Path, scale: float) -> None:
    write, size, target = LARGE[part]
    (data := scratch / "data").mkdir()
    for file in (reference_data("wfh") / "data").rglob("*.*"):
        if not file.name.startswith(("acs_raw", "pu2014", "Global_Mobility")):
            shutil.copyfile(file, data / file.name)
    for wanted in (int(scale * size / 2), int(scale * size)):
        path = write(data, wanted)
        cost = of_repl(
            "run", "wfh", "--data", data, "--only", target, "--jobs", 1, "--out", scratch / str(wanted)
        )
        print(f"--only {target}, {part} file of {path.stat().st_size / GB:.2f} GB: {cost}", flush=True)


def readers(scratch: Path, scale: float, parts: Iterable[str] = ("acs", "sipp", "mobility")) -> None:
    for part in parts:
        write, size, _ = LARGE[part]
        path = write(scratch, int(scale * size))
        for reader in ("core", "pandas") if part == "mobility" else ("core", "pandas", "pyreadstat"):
            print(
                f"{part}, {reader}: {of_command(sys.executable, __file__, '--read', part, reader, path)}",
                flush=True,
            )
        path.unlink()


def read(part: str, reader: str, path: str) -> None:
    """Stream the needed columns, keeping nothing."""
    import pandas as pd

    from repl_core import read_chunks
    from repl_wfh.data import acs, google, sipp

    columns = {"acs": acs.COLUMNS, "sipp": sipp.COLUMNS, "mobility": google.MOBILITY_COLUMNS}[part]
    names = [column.name for column in columns]
    if reader == "core":
        chunks = read_chunks(path, columns)
    elif reader == "pyreadstat":
        import pyreadstat

        chunks = pyreadstat.read_file_in_chunks(pyreadstat.read_dta, path, 1_000_000, usecols=names)
    elif part == "mobility":
        chunks = pd.read_csv(path, usecols=names, chunksize=200_000, keep_default_na=False, na_values="")
    else:
        rows = 10_000 if part == "sipp" else 200_000
        chunks = pd.read_stata(path, columns=names, chunksize=rows, convert_categoricals=False)
    for _ in chunks:
        pass


if __name__ == "__main__":
    if sys.argv[1:2] == ["--read"]:
        read(*sys.argv[2:])
    else:
        factor = next((float(word) for word in sys.argv[1:] if word[0].isdigit()), 1.0)
        for name in [word for word in sys.argv[1:] if not word[0].isdigit()] or [*LARGE, "readers"]:
            with tempfile.TemporaryDirectory() as temporary:
                if name == "readers":
                    readers(Path(temporary), factor)
                else:
                    module(name, Path(temporary), factor)
