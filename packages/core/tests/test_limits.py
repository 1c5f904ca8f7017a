"""Past a limit the refusal is quick: each command runs under a cap on its memory and CPU time."""

import gzip
import resource
import zipfile
from pathlib import Path

import xlsxwriter


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


def refusal(run, *arguments):
    return run(*arguments, status=2, preexec_fn=capped).stderr


def test_a_zip_that_unpacks_too_far(run):
    Path("data/wages.csv").unlink()
    with (
        zipfile.ZipFile("data/wages.zip", "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("wages.csv", "w") as member,
    ):
        for _ in range(260):
            member.write(b"1,1\n" * 2**18)
    assert "limit of 300 times its size" in refusal(run)


def test_a_gzip_that_unpacks_too_far(run):
    Path("data/wages.csv").unlink()
    Path("data/wages.csv.gz").write_bytes(gzip.compress(b"1,1\n" * 2**22) * 500)
    assert "limit of 300 times its size" in refusal(run)


def test_too_many_columns(run):
    Path("data/wages.csv").write_text("region,wage," + ",".join(f"c{n}" for n in range(130_000)) + "\n")
    assert "the limit is 120,000" in refusal(run)


def test_an_endless_line(run):
    Path("data/wages.csv").write_text("region,wage\n" + "1" * 2**23)
    assert "line 2: is past the limit of 4 MB" in refusal(run)


def test_a_workbook_with_a_cell_in_its_far_corner(run):
    Path("data/wages.csv").unlink()
    with xlsxwriter.Workbook("data/wages.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["region", "wage"])
        sheet.write(1_048_575, 16_383, 1)
    assert "limit of 50,000,000 cells" in refusal(run)


def test_a_setting_past_its_limit(run):
    assert "draws must be at most 1000" in refusal(run, "--set", "draws=1e12")


def test_an_archive_writes_nothing_outside_its_place(run, results, tmp_path):
    content = Path("data/wages.csv").read_bytes()
    Path("data/wages.csv").unlink()
    with zipfile.ZipFile("data/all.zip", "w") as archive:
        for name in ("../wages.csv", "../escaped.txt", str(tmp_path / "escaped.txt")):
            archive.writestr(name, content)
    run("--only", "average")
    assert results()["average.all"] == 20
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data", "out", "site"]
    assert [path.name for path in Path("data").iterdir()] == ["all.zip"]
