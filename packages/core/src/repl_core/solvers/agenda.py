"""Work through tasks in this process, while helpers take over those that can travel."""

import threading
import time
import warnings
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, field
from typing import Any, Literal

from repl_core.solvers.executors import Helper, Workers

# Starting a helper takes as long as drawing about this many figures, or this many seconds.
_FIGURES_WORTH_A_HELPER = 5
_SECONDS_WORTH_A_HELPER = 1.0
_PAUSE = 0.2  # on Windows a wait without a limit ignores Ctrl-C


@dataclass(eq=False)
class Task:
    """`then` gets the result of `work`, and may add tasks. No two of its calls overlap.

    A task that may run `anywhere` can be pickled, and so can one for `this machine`, which also uses its
    files. One for `a helper` is dropped if none has time for it.
    """

    work: Callable[[], Any]
    then: Callable[[Any], object]
    place: Literal["here", "this machine", "anywhere", "a helper"]
    rank: tuple[int, ...] = ()  # this process takes the lowest first
    is_figure: bool = False
    watch: Callable[[], AbstractContextManager[object]] = field(default=nullcontext)


class Agenda:
    """A task that fails in a helper is done again here, so that every error is that of a serial run."""

    def __init__(self, workers: Workers) -> None:
        self._workers = workers
        self._waiting: list[Task] = []
        self._away = 0
        self._changed = threading.Condition()
        self._is_over = False
        self._failure: Exception | None = None
        self._warnings: list[tuple[str, type[Warning]]] = []

    def add(self, task: Task) -> None:
        with self._changed:
            self._waiting.append(task)
            self._changed.notify_all()

    def work(self) -> None:
        """Return when every task is done."""
        for number, helper in enumerate(self._workers.helpers):
            threading.Thread(target=self._serve, args=(helper, number), daemon=True).start()
        try:
            while task := self._next_here():
                with task.watch():
                    result = task.work()
                with self._changed:
                    task.then(result)
        finally:
            with self._changed:
                self._is_over = True
                self._changed.notify_all()
            self._workers.dismiss_helpers()
        for message, category in self._warnings:
            warnings.warn(message, category, stacklevel=2)

    def _next_here(self) -> Task | None:
        with self._changed:
            while not self._failure:
                if ours := [task for task in self._waiting if task.place != "a helper"]:
                    self._waiting.remove(task := min(ours, key=lambda task: task.rank))
                    return task
                if not self._away:
                    return None
                self._changed.wait(_PAUSE)
            raise self._failure

    def _serve(self, helper: Helper, number: int) -> None:
        """Keep one helper busy. It starts only once there is enough for it to do."""
        begun = time.monotonic()
        with suppress(Exception):  # a helper that cannot start leaves its share to this process
            with self._changed:
                while not (self._is_over or helper.is_started or self._is_worth(helper, number, begun)):
                    self._changed.wait(_PAUSE)
                if self._is_over:
                    return
                ready = helper.start()
            ready.result()
            while helper.is_started and (task := self._next_for(helper)):
                self._send(task, helper)

    def _is_worth(self, helper: Helper, number: int, begun: float) -> bool:
        fitting = self._fitting(helper)
        is_late = self._workers.is_eager and time.monotonic() - begun > _SECONDS_WORTH_A_HELPER
        figures = sum(task.is_figure for task in fitting)
        return (is_late and len(fitting) > number) or figures >= _FIGURES_WORTH_A_HELPER * (number + 1)

    def _fitting(self, helper: Helper) -> list[Task]:
        """What a helper can take, best first."""
        places = ("a helper", "anywhere", "this machine") if helper.is_local else ("anywhere",)
        return [task for place in places for task in self._waiting if task.place == place]

    def _next_for(self, helper: Helper) -> Task | None:
        with self._changed:
            self._changed.wait_for(lambda: self._is_over or self._fitting(helper))
            if self._is_over:
                return None
            self._waiting.remove(task := self._fitting(helper)[0])
            self._away += task.place != "a helper"
            return task

    def _send(self, task: Task, helper: Helper) -> None:
        outcome = None
        with suppress(Exception), task.watch():
            outcome = helper.call(task.work)
        with self._changed:
            if self._is_over or task.place == "a helper":
                return
            self._away -= 1
            self._changed.notify_all()
            if outcome is None:
                task.place = "here"
                self._waiting.append(task)
                return
            self._warnings += outcome.warnings
            self._workers.note_memory(outcome)
            try:
                task.then(outcome.result)
            except Exception as error:
                self._failure = error
