"""Tell the user what is going on: bars on a terminal, plain lines elsewhere, and a log."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tqdm import tqdm

_QUIET_SECONDS = 2.0  # work that ends sooner shows no progress
_SECONDS_BETWEEN_LINES = 5.0
COMPILING = logging.getLogger("repl_core.compiling")  # gets the name of each kernel that has to be compiled
COMPILING.setLevel(logging.INFO)
COMPILING.propagate = False


class Progress:
    """Messages on standard error, unless `quiet`."""

    def __init__(self, quiet: bool = False) -> None:
        self._quiet = quiet
        self._log: Path | None = None

    @contextmanager
    def logged(self, path: Path) -> Iterator[None]:
        """Copy the messages to a file, which outlives a crash."""
        path.write_text("")
        self._log = path
        try:
            yield
        finally:
            self._log = None

    def say(self, message: str) -> None:
        if not self._quiet:
            tqdm.write(message, file=sys.stderr)
        if self._log:
            with suppress(OSError), self._log.open("a", encoding="utf-8", errors="replace") as log:
                log.write(f"{time.strftime('%H:%M:%S')} {message}\n")

    @contextmanager
    def step(self, name: str) -> Iterator[None]:
        """Name a step that is taking a while."""
        timer = threading.Timer(_QUIET_SECONDS, self.say, [f"{name}: running"])
        timer.daemon = True
        timer.start()
        try:
            yield
        finally:
            timer.cancel()

    @contextmanager
    def on_compiling(self, begin: Callable[[], object]) -> Iterator[None]:
        """Say when the first kernel has to be compiled, and call `begin`. Then count the others."""
        kernels: list[str] = []
        shown = time.monotonic()

        def announce(record: logging.LogRecord) -> bool:
            nonlocal shown
            kernels.append(record.getMessage())
            if len(kernels) == 1:
                self.say("  compiling the numerical kernels: only the first run does this")
                shown = time.monotonic()
                begin()
            elif time.monotonic() - shown > _SECONDS_BETWEEN_LINES:
                self.say(f"  compiling: kernel {len(kernels)} ({kernels[-1]})")
                shown = time.monotonic()
            return True

        COMPILING.addFilter(announce)
        try:
            yield
        finally:
            COMPILING.removeFilter(announce)

    @contextmanager
    def counter(self, label: str, total: int) -> Iterator[Callable[[], object]]:
        """Give a function to call as each of `total` tasks ends. Unlabelled work is not shown."""
        if label and not self._quiet and sys.stderr.isatty():
            with tqdm(desc=f"  {label}", total=total, leave=False, delay=0.5) as bar:
                yield bar.update
            return
        done, shown = 0, time.monotonic()

        def advance() -> None:
            nonlocal done, shown
            done += 1
            if label and time.monotonic() - shown > _SECONDS_BETWEEN_LINES:
                shown = time.monotonic()
                self.say(f"  {label}: {done} of {total}")

        yield advance
