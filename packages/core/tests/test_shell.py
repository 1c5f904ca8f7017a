"""The commands that we print can be pasted."""

import json
import shutil
import subprocess
import sys

import pytest

from repl_core import shell

WORDS = [
    "plain",
    "markups=1,1.25",
    "My data",
    "García's",
    "a&b;c|d",
    "(x)",
    "*",
    "~",
    "#1",
    "$HOME",
    "",
    "a\\b",
]


@pytest.mark.skipif(not shutil.which("sh") or sys.platform == "win32", reason="needs a POSIX shell")
def test_a_posix_shell_gets_each_word_back():
    words = [*WORDS, 'say "so"', "`id`", "100%!", "two\nlines"]
    echo = [sys.executable, "-S", "-c", "import json, sys; print(json.dumps(sys.argv[1:]))"]
    assert json.loads(subprocess.check_output(["sh", "-c", shell.command_line([*echo, *words])])) == words


@pytest.mark.parametrize(
    ("word", "written"),
    [
        (r"C:\Users\ana\data", r"C:\Users\ana\data"),
        (r"C:\My data\wfh", r'"C:\My data\wfh"'),
        ("D:\\My data\\", '"D:\\My data\\\\"'),  # one backslash would escape the quote
        ("markups=1,1.25", '"markups=1,1.25"'),  # a list, to PowerShell
        ("García's", '"García\'s"'),  # cmd knows no single quotes
        ("R&D", '"R&D"'),
        ("Ana's $5", "'Ana''s $5'"),
    ],
)
def test_words_are_quoted_by_the_rules_of_windows(monkeypatch, word, written):
    monkeypatch.setattr(sys, "platform", "win32")
    assert shell.command_line([word]) == written


@pytest.mark.parametrize(
    ("platform", "launcher", "start"),
    [
        ("linux", "", ""),
        ("linux", "./run", "./run "),
        ("win32", "", ""),
        ("win32", r"C:\repl\run", r"C:\repl\run "),
        ("win32", r"C:\My papers\run", r".\run "),
    ],
)
def test_the_next_command_starts_as_this_one_did(monkeypatch, platform, launcher, start):
    monkeypatch.setattr(sys, "platform", platform)
    monkeypatch.setenv("REPL_LAUNCHER", launcher)
    assert shell.next_command("repl", "--data", "My data") == f'{start}repl --data "My data"'
