"""Each paper's built-in example, and the commands that work on any paper."""

import json
import re
import shutil

from repl_core.plugins import load_paper

FOR_THE_USER = {"marital_sorting": {"needs your terms of the surplus (basis.csv)"}}


def record(out):
    return json.loads((out / "run.json").read_text(encoding="utf-8"))


def test_the_example_makes_every_default_target_and_says_what_is_simulated(paper, example):
    report = (example / "report.html").read_text(encoding="utf-8")
    assert "Simulated data." in report
    assert "(simulated data)" in report
    declared = load_paper(paper)
    switched_off = {step.when(declared.settings()) for step in declared.steps if step.when}
    assert set(record(example)["skipped"].values()) - switched_off == FOR_THE_USER.get(paper, set())
    for figure in example.glob("figures/**/*.png"):
        assert figure.with_suffix(".pdf").exists()
        assert figure.with_suffix(".csv").exists()


def test_every_table_compiles(example, latex):
    assert "(simulated data)" in " ".join(latex(example).split())


def test_the_report_opens_in_a_browser_and_needs_no_other_file(example, browser):
    document = browser(example / "report.html")
    assert document.index('id="verdict"') < document.index('id="exhibits"')
    assert len(re.findall('<img src="data:', document)) - 1 == len(list(example.glob("figures/**/*.png"))) > 0
    assert "`" not in document
    assert not re.search(r'<script|<link|src="(?!data:)', document)


def test_a_second_run_is_cached_and_differs_in_nothing(paper, quick, example, repl, tmp_path):
    again = shutil.copytree(example, tmp_path / "again")
    repl("run", paper, *quick, "--out", again)
    assert all(step["cached"] for step in record(again)["steps"].values())
    assert re.search(r"Results \(0 of [\d,]+ differ", repl("diff", example, again).stdout)


def test_check_accepts_the_examples_files_and_refuses_a_web_page(paper, example, repl, tmp_path):
    data = shutil.copytree(example / ".repl-cache/example", tmp_path / "my data")
    assert "read: " in repl("check", paper, "--data", data).stdout
    spoiled = data / record(example)["inputs"][0]["file"]
    spoiled.write_text("<!DOCTYPE html><title>Sign in</title>")
    assert spoiled.name in repl("check", paper, "--data", data, status=2).stderr.splitlines()[-1]


def test_show_and_fetch_describe_the_paper(paper, repl):
    shown = repl("show", paper).stdout
    assert all(target in shown for target in load_paper(paper).targets)
    assert "From: " in repl("fetch", paper, "--dry-run").stdout
