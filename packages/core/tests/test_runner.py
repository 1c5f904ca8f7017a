"""Selection, inputs, the cache and the output folder, through the real command."""

import gzip
import json
import shutil
import zipfile
from pathlib import Path

import pytest


def record():
    return json.loads(Path("out/run.json").read_text())


def computed():
    return [name for name, step in record()["steps"].items() if not step["cached"]]


def test_a_run_makes_what_it_can_and_lists_the_rest(run, results):
    done = run()
    assert "Not made: real (needs prices (prices.csv))" in done.stdout
    assert "3 of 3 reference values hold" in done.stdout
    assert list(results()) == ["average.all", "average.north", "average.south", "noise.mean"]
    assert record()["format_version"] == 1
    assert record()["steps"]["noise"]["solver"] == {"status": "converged"}
    on_disk = {
        path.relative_to("out").as_posix() for path in Path("out").rglob("*.*") if ".repl" not in str(path)
    }
    assert on_disk == {*record()["files"], "run.json"}
    assert {"tables/means.tex", "figures/bars.pdf", "figures/bars.csv", "data/wages.csv"} < on_disk
    assert "simulated" not in Path("out/report.html").read_text().lower()
    assert record()["inputs"][0]["sha256"] in Path("out/inputs.csv").read_text()
    assert f"{record()['files']['results.csv']}  results.csv" in Path("out/checksums.txt").read_text()
    readme = Path("out/README.md").read_text()
    for fact in (
        "Free to all",
        "Random seed: 1",
        "Peak memory",
        "--only average",
    ):
        assert fact in readme


def test_every_exhibit_of_the_example_says_simulated(toy, repl):
    assert "No reference values apply" in repl("run", "toy", "--only", "average").stdout
    for name in ("tables/means.csv", "tables/means.tex", "figures/bars.csv", "report.html", "README.md"):
        assert "simulated data" in Path("output/toy", name).read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--only", "real"], "Cannot make real: needs prices (prices.csv)"),
        (["--only", "noise", "--set", "draws=0"], "Cannot make noise: draws is 0"),
        (["--only", "nothing"], "can be made from data: the fit did not converge"),
        (["--only", "averag"], "Did you mean average"),
        (["--set", "scael=2"], "Did you mean scale"),
        (["--set", "rule=mode"], "rule must be mean or median, not 'mode'"),
        (["--data", "absent"], "absent does not exist"),
        (["--data", "site"], "No target of toy can be made"),
        (["--out", "data/out"], "inside the data folder"),
    ],
)
def test_bad_usage_is_one_message_and_status_2(run, arguments, message):
    done = run(*arguments, status=2)
    assert message in done.stderr
    assert done.stderr.count("\n") == 1
    assert [path.name for path in Path("data").iterdir()] == ["wages.csv"]


def test_a_group_makes_its_possible_steps_and_a_skip_spreads(run, results):
    done = run("--only", "levels", "--only", "after_nothing")
    assert "nothing, after_nothing (the fit did not converge)" in done.stdout
    assert "average.all" in results()
    assert "noise.mean" not in results()


def test_a_bad_file_is_refused_before_any_other_work(run):
    Path("data/prices.csv").write_text("price\n-1\n")
    stderr = run("--only", "levels", status=2).stderr
    assert "prices.csv, column price, row 1" in stderr
    assert "average" not in stderr


def test_a_bad_file_stops_only_the_targets_that_need_it(run, results):
    Path("data/prices.csv").write_text("price\n-1\n")
    done = run()
    assert "Refused: data/prices.csv, column price, row 1" in done.stderr
    assert "Not made: real (prices.csv was refused)" in done.stdout
    assert results()["average.all"] == 20
    assert "A file was refused" in Path("out/report.html").read_text()
    Path("data/old").mkdir()
    Path("data/old/prices.csv").write_text("a rival")
    assert "Refused: Two different files" in run().stderr


def test_no_alternative_takes_the_place_of_a_bad_file(run):
    Path("data/wages.csv").rename("data/wave1.csv")
    Path("data/wages.csv").write_text("region,wage\nnorth,-1\n")
    assert "wages.csv, column wage, row 1" in run(status=2).stderr


def test_every_data_file_that_is_passed_over_is_named(run, repl):
    for name in ("price_index.csv", "wave1.csv", "notes.pdf", "README.txt", "wages.rds"):
        Path("data", name).write_text("a,b\n1,2\n")
    done = run()
    assert sorted(record()["unused"]) == ["price_index.csv", "wages.rds", "wave1.csv"]
    assert "price_index.csv (no input takes it; its name is nearest to prices (prices.csv))" in done.stdout
    assert "price_index.csv" in Path("out/report.html").read_text()
    assert "price_index.csv" in repl("check", "toy", "--data", "data").stdout


def test_a_file_is_recognised_by_its_content(run, results):
    Path("data/wages.csv").unlink()
    Path("data/extract 7.csv").write_text("region,wage,wave\neast,60,1\n")
    Path("data/junk.csv").write_text("<html>")
    run()
    assert (results()["average.all"], list(record()["unused"])) == (60, ["junk.csv"])


@pytest.mark.parametrize("with_cache", [True, False])
def test_one_targets_command_keeps_the_others_that_are_still_valid(run, results, with_cache):
    run()
    if not with_cache:
        shutil.rmtree("out/.repl-cache")
    run("--only", "average")
    assert "noise.mean" in results()
    assert record()["command"].endswith("--only average --only noise")
    run("--only", "average", "--force")
    assert computed() == ["wages", "average"]
    run("--only", "average", "--set", "seed=2")
    assert "noise.mean" not in results()


def test_the_cache_keeps_only_the_latest_entries_of_a_step(toy, monkeypatch):
    import repl_core

    monkeypatch.syspath_prepend(toy.parent)
    for seed in (*range(7), 3):
        repl_core.run("toy", "data", out="out", settings={"seed": seed}, quiet=True)
    assert computed() == []
    assert len(list(Path("out/.repl-cache").glob("noise-*.value"))) == 5


def test_exhibits_for_a_paper_redraw_the_figures_and_nothing_else(toy, repl):
    for more in ([], ["--for-paper"]):
        repl("run", "toy", "--out", "out", "--jobs", 1, *more)
    assert computed() == ["average"]
    latex = Path("out/tables/means.tex").read_text()
    assert "\\caption{Wages (simulated data)}" in latex
    assert "\\label{tab:means}" in latex


def test_inputs_are_found_however_they_are_stored(run, results):
    content = Path("data/wages.csv").read_bytes()
    Path("data/wages.csv").unlink()
    (folder := Path("data/mes données/__MACOSX")).mkdir(parents=True)
    (folder.parent / "WAGES.CSV.gz").write_bytes(gzip.compress(content))
    for litter in (folder / "wages.csv", folder.parent / "._wages.csv", folder.parent / "~$wages.xlsx"):
        litter.write_bytes(b"\x00\x05\x16\x07")
    with zipfile.ZipFile("data/download.zip", "w") as archive:
        archive.writestr("a/wages.csv", content)
        archive.writestr("__MACOSX/a/wages.csv", "litter")
    assert "3 of 3 reference values hold" in run().stdout
    Path("data/wages.xlsx").write_text("another")
    assert "Two different files" in run(status=2).stderr
    assert results()["average.all"] == 20


def test_the_second_alternative_serves_when_the_first_is_absent(run, results):
    Path("data/wages.csv").rename("data/wave1.csv")
    Path("data/wave2.csv").write_text("region,wage\neast,60\n")
    run("--only", "average")
    assert results()["average.all"] == 30


def test_only_what_has_changed_runs_again(toy, run, results):
    run()
    run()
    assert computed() == []
    assert "would run: its files, settings or code" in run("--set", "seed=2", "--dry-run").stdout
    run("--set", "seed=2")
    assert computed() == ["noise"]
    Path("data/wages.csv").write_bytes(b"region,wage\nnorth,40\nnorth,20\nsouth,30\n")
    run()
    assert (computed(), results()["average.all"]) == (["wages", "average", "noise"], 30)
    (toy / "steps.py").write_text(
        (toy / "steps.py").read_text().replace("* settings.scale", "* 2 * settings.scale")
    )
    run()
    assert results()["average.all"] == 60
    run("--force")
    assert len(computed()) == 3


def test_a_path_setting_counts_by_its_content(run, results):
    for number in (1, 2):
        Path("extra.txt").write_text(str(number))
        run("--only", "average", "--set", "extra=extra.txt")
        assert results()["average.all"] == 20 + number


def test_settings_come_from_a_file_and_the_command_line_wins(run, results):
    Path("s.toml").write_text("scale = 3\r\nrule = 'median'\r\n[shift]\r\nsouth = 1\r\n", encoding="utf-16")
    run("--only", "average", "--config", "s.toml", "--set", "scale=2")
    assert results()["average.south"] == 61
    assert record()["command"].endswith("--set scale=2 --set rule=median --set shift.south=1")


def test_an_earlier_run_leaves_and_the_users_files_stay(run):
    run()
    Path("out/tables/mine.tex").write_text("mine")
    Path("out/tables/means.tex").write_text("edited")
    run("--only", "seeded", "--set", "scale=2")
    assert [path.name for path in Path("out/tables").iterdir()] == ["mine.tex"]
    assert not Path("out/figures").exists()
    assert Path("out/kept/1/tables/means.tex").read_text() == "edited"


def test_a_folder_with_somebody_elses_readme_is_refused(run):
    Path("out").mkdir()
    Path("out/README.md").write_text("mine")
    assert "was not written by repl" in run(status=2).stderr
    assert Path("out/README.md").read_text() == "mine"


def test_a_record_cannot_point_at_files_outside_its_folder(run):
    run()
    shutil.rmtree("out/.repl-cache")
    files = record()["files"] | {"../data/wages.csv": record()["inputs"][0]["sha256"]}
    Path("out/run.json").write_text(json.dumps(record() | {"files": files}))
    run()
    assert Path("data/wages.csv").exists()


def test_reference_values_apply_step_by_step(run):
    assert "3 of 3 reference" in run("--set", "seed=9").stdout
    assert "2 of 2 reference" in run("--set", "draws=5").stdout
    assert "No reference values apply" in run("--set", "scale=2").stdout


def test_a_reference_key_that_a_step_omits_is_a_miss(toy, run, repl):
    with (toy / "values.csv").open("a") as values:
        values.write("average.west,1,0,published\n")
    run()
    assert "average.west: absent" in repl("verify", "out", status=1).stdout
    assert "Values that miss" in Path("out/report.html").read_text()


def test_a_run_does_not_overwrite_the_earlier_output_that_it_reads(run):
    run()
    assert "writes its own files" in run("--data", "out/data", status=2).stderr
    run("--data", "out/data", "--out", "again")


def test_a_file_that_is_saved_again_during_a_run_is_not_cached(toy, run):
    with (toy / "steps.py").open("a") as source:
        source.write(
            "\n\n@step\ndef wages(wage_file):\n    'Read.'\n    wage_file.path.write_text('changed')\n"
        )
    assert "wages.csv changed during the run" in run(status=2).stderr
    assert not list(Path("out/.repl-cache").glob("wages-*"))


def test_saved_estimates_outlive_a_later_run(run):
    run("--only", "estimate")
    saved = Path("out/data/x.txt").read_text()
    assert "over the setting extra" in run("--set", "extra=out/data/x.txt", status=2).stderr
    assert "an earlier run's estimates" in run("--only", "seeded", "--set", "scale=2").stderr
    assert Path("out/kept/1/data/x.txt").read_text() == saved
