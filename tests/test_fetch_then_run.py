"""`repl fetch` and then `repl run`, with a server on the loopback address as the mirror of the real files."""

import csv
import gzip
import io
import os
import shutil
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import pytest

from repl_core.plugins import load_paper

# Where the reference data keep the real files, in order of preference.
REAL = ("served", "data/real", "data/qualpath", "data")
RENAMED = {"us-counties.csv": "covid_counties.csv"}
# The reference data have no copy of added_worker's panels, and only a part of its order files and of the life
# tables. So these downloads must fail, the latter by their checksums, and the parts are then saved by hand.
NO_COPY, CUT = ("jsdata_",), ("orpar_", "PerLifeTables_")
# The arguments of a quick run, and the files of right answers for a run on the fetched files.
RUNS = {
    "togetherness": ("--only table1 --only table2", "expected.csv expected_descriptives.csv"),
    "marital_sorting": ("--only table1", "expected_lfs.csv"),
    "added_worker": ("--only solve --set models=1hca", "expected.csv expected_solve.csv"),
    "save_spend_give": ("--only cpi --only life_table --only scf", "expected_real_data.csv"),
    "wfh": ("--only dn_check --set oes_year=2018", "expected_oes2018.csv expected_mobility_published.csv"),
}


def as_served(folder, url):
    """The bytes of the file that the address names, or None."""
    name = unquote(url.rpartition("/")[2])
    if name == "oesm18in4.zip":  # we have its workbook of sectors, but not the archive
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
            archive.write(folder / "data/real/OES/nat2d2018.xlsx", "oesm18in4/natsector_M2018_dl.xlsx")
        return stream.getvalue()
    name = RENAMED.get(name, name)
    for path in (path for place in REAL for path in sorted((folder / place).rglob("*"))):
        if path.name == name:
            return path.read_bytes()
        if path.name == f"{name}.gz":
            return gzip.decompress(path.read_bytes())
    return None


@pytest.fixture(scope="session")
def fetched(paper, shared, repl, tmp_path_factory):
    """The data folder that `repl fetch` makes."""
    downloads = {
        f"/{paper}/{entry.name}": entry for file in load_paper(paper).inputs for entry in file.downloads
    }

    class Mirror(BaseHTTPRequestHandler):
        def do_GET(self):
            content = as_served(shared / "papers" / paper, downloads[unquote(self.path)].url)
            self.send_response(404 if content is None else 200)
            self.send_header("Content-Length", str(len(content or b"")))
            self.end_headers()
            self.wfile.write(content or b"")

        def log_message(self, *_):
            pass

    data = tmp_path_factory.mktemp(paper) / "data"
    wanted = {entry.name for entry in downloads.values() if not entry.on_request}
    absent = {name for name in wanted if name.rpartition("/")[2].startswith(NO_COPY + CUT)}
    with ThreadingHTTPServer(("127.0.0.1", 0), Mirror) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        mirror, direct = f"http://127.0.0.1:{server.server_port}", os.environ | {"no_proxy": "127.0.0.1"}
        try:
            done = repl(
                "fetch", paper, "--data", data, "--mirror", mirror, status=1 if absent else 0, env=direct
            )
        finally:
            server.shutdown()
    assert {
        path.relative_to(data).as_posix() for path in data.rglob("*") if path.is_file()
    } == wanted - absent
    for entry in downloads.values():
        if entry.name.rpartition("/")[2].startswith(CUT):
            assert f"{entry.name}: FAILED: the checksum is wrong" in done.stdout
            (data / entry.name).write_bytes(as_served(shared / "papers" / paper, entry.url))
    if paper == "marital_sorting":  # the survey itself is licensed, so simulated waves join the fetched keys
        for part in ("indata", "tempdata"):
            shutil.copytree(shared / "papers" / paper / "data/lfs_simulated" / part, data / part)
    return data


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def run(repl, paper, data, out, *arguments):
    repl("run", paper, "--data", data, "--out", out, *arguments)
    return {row["key"]: float(row["value"]) for row in rows(out / "results.csv")}


@pytest.mark.parametrize("whole", [False, pytest.param(True, marks=pytest.mark.slow)], ids=["quick", "whole"])
def test_the_fetched_files_give_the_reference_values(paper, fetched, whole, shared, repl, tmp_path):
    arguments, answers = RUNS[paper]
    results = run(repl, paper, fetched, tmp_path, *([] if whole else [*arguments.split(), "--jobs", 1]))
    expected = [row for name in answers.split() for row in rows(shared / "papers" / paper / name)]
    compared = [row for row in expected if row["key"] in results]
    assert len(compared) >= (len(expected) / 2 if whole else 5)
    assert not [
        row for row in compared if abs(results[row["key"]] - float(row["value"])) > float(row["tolerance"])
    ]


@pytest.mark.parametrize("paper", ["wfh"], indirect=True)
def test_wfh_needs_nothing_but_its_downloads(paper, fetched, repl, tmp_path):
    results = run(repl, paper, fetched, tmp_path, "--jobs", 1)
    # Dingel and Neiman's 37% of jobs and 46% of wages, and the mobility model on the copy of May 2020.
    assert results["dn_check.total.onet_jobs"] == pytest.approx(0.37, abs=0.005)
    assert results["dn_check.total.onet_wages"] == pytest.approx(0.46, abs=0.005)
    assert results["google.work.levels.n"] == 68476
    assert results["google.work.levels.coef"] == pytest.approx(-0.8620647271, rel=1e-3)
    assert results["google.work.levels.school_closure"] == pytest.approx(-0.166282267, rel=1e-3)
