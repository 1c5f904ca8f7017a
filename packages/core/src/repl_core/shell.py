"""Write a command so that it works when it is pasted into the user's shell."""

import os
import re
import shlex
import sys
from collections.abc import Iterable

# Between double quotes, sh, PowerShell and cmd all take the other characters as they are.
_SPECIAL_IN_QUOTES = re.compile(r'[$`"%!\\“”„\n]')


def command_line(words: Iterable[object]) -> str:
    """Join words for this machine's shells, and where possible for the others': a report travels."""
    quote = _for_windows if sys.platform == "win32" else _for_posix
    return " ".join(quote(str(word)) for word in words)


def next_command(*words: object) -> str:
    """As `command_line`, after the `./run` by which the user started us: `repl` is then not on their path."""
    launcher = os.environ.get("REPL_LAUNCHER", "")
    if sys.platform == "win32" and _for_windows(launcher) != launcher:
        launcher = launcher and r".\run"  # PowerShell takes a quoted path for text
    return command_line([launcher, *words] if launcher else words)


def _for_posix(word: str) -> str:
    if re.fullmatch(r"[\w+=:,./%-]+", word):
        return word
    return shlex.quote(word) if _SPECIAL_IN_QUOTES.search(word) else f'"{word}"'


def _for_windows(word: str) -> str:
    """Where cmd and PowerShell cannot both be served, PowerShell is."""
    if re.fullmatch(r"[\w+=:./\\-]+", word):
        return word
    if re.search(r'[$`"“”„]', word):
        return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
    return '"' + re.sub(r"\\+$", r"\g<0>\g<0>", word) + '"'
