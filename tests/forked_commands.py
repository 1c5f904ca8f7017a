"""Run `repl` commands for the tests in forks of a process that has done the slow imports.

Each command is still a process of its own, with its own folder, variables, output and exit status.
"""

import importlib
import json
import os
import runpy
import select
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

IMPORTS = ("repl_core.cli", "repl_core.pipeline.variants", "repl_core.reports.drawing.painting")


def read_at_start(variables):
    """The variables that Python and the libraries have read by the time of the fork."""
    prefixes = ("PYTHON", "LC_", "LANG", "MPL", "XDG_", "HOME", "TZ", "TMP", "OMP_", "OPENBLAS_", "TQDM_")
    return {k: v for k, v in variables.items() if k.startswith(prefixes) and k != "PYTHONPATH"}


class Forks:
    def __init__(self):
        self._variables, self._server = read_at_start(os.environ), None

    def can_run(self, options):
        is_plain = set(options) <= {"cwd"} and read_at_start(os.environ) == self._variables
        return sys.platform == "linux" and is_plain

    def run(self, command, timeout, cwd="."):
        """As `subprocess.run` of `python -m repl_core ...`, with its output as text."""
        self._server = self._server or subprocess.Popen(
            [sys.executable, "-P", __file__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            env=os.environ | {"PYTHONPATH": ""},
        )
        with tempfile.TemporaryDirectory() as folder:
            outputs = [str(Path(folder, name)) for name in ("out", "err")]
            os.umask(mask := os.umask(0o022))
            request = [command[3:], str(Path(cwd).absolute()), dict(os.environ), mask, outputs]
            self._server.stdin.write(json.dumps(request).encode() + b"\n")
            process, has_ended = int(self._server.stdout.readline()), False
            try:
                has_ended = select.select([self._server.stdout], [], [], timeout)[0]
            finally:
                if not has_ended:
                    os.kill(process, signal.SIGKILL)
                status = int(self._server.stdout.readline())
            if not has_ended:
                raise subprocess.TimeoutExpired(command, timeout)
            return subprocess.CompletedProcess(command, status, *(Path(at).read_text() for at in outputs))

    def close(self):
        if self._server:
            self._server.communicate()


def serve():
    """Return only in a fork, which then is the command."""
    for module in IMPORTS:
        importlib.import_module(module)
    while line := sys.stdin.readline():
        if not (process := os.fork()):
            return json.loads(line)
        print(process, flush=True)
        print(os.waitstatus_to_exitcode(os.waitpid(process, 0)[1]), flush=True)
    sys.exit()


def become(arguments, folder, variables, mask, outputs):
    for number, path in enumerate([os.devnull, *outputs]):
        os.dup2(os.open(path, os.O_RDWR | os.O_CREAT), number)
    os.chdir(folder)
    os.umask(mask)
    os.environ.clear()
    os.environ.update(variables)
    sys.path[:0] = [folder, *filter(None, variables.get("PYTHONPATH", "").split(os.pathsep))]
    sys.argv[1:] = arguments
    runpy.run_module("repl_core", run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    become(*serve())
