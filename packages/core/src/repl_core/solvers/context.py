"""What the runner lends to a long step: workers, progress and checkpoints."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from repl_core.solvers.executors import Workers
from repl_core.store.cache import Cache, Miss, digest

T = TypeVar("T")
R = TypeVar("R")


class Context:
    """Parallel work, progress and checkpoints. `Context()` works alone, silently, and saves nothing.

    Checkpoints belong to the step's inputs, settings and code. They outlive a kill, and are dropped when
    the step ends.
    """

    def __init__(self, workers: Workers | None = None, cache: Cache | None = None, folder: str = "") -> None:
        self._workers, self._cache, self._folder = workers or Workers(1), cache, folder

    @property
    def jobs(self) -> int:
        """How many tasks run at once. Results must not depend on it."""
        return self._workers.jobs

    def map(
        self,
        function: Callable[[T], R],
        items: Iterable[T],
        label: str = "",
        *,
        threads: bool = False,
        resume: bool = False,
    ) -> list[R]:
        """As `Workers.map`. With `resume`, each result is a checkpoint under `label` and its position."""
        items = list(items)
        done: dict[int, R] = {}
        if resume:
            saved = {at: self.load(f"{label} {at}") for at in range(len(items))}
            done = {at: result for at, result in saved.items() if result is not None}
            if done:
                self.say(f"{label}: resuming with {len(done)} of {len(items)} done")
        waiting = [at for at in range(len(items)) if at not in done]
        for at, result in self._workers.each(function, [items[at] for at in waiting], label, threads=threads):
            done[waiting[at]] = result
            if resume:
                self.save(f"{label} {waiting[at]}", result)
        return [done[at] for at in range(len(items))]

    def say(self, message: str) -> None:
        """Show a line of progress, and log it."""
        self._workers.progress.say(f"  {message}")

    def save(self, name: str, value: Any) -> None:
        """Keep a checkpoint, of the types that `Output.value` allows."""
        if self._cache:
            self._cache.save(f"{self._folder}/{digest(name)}", value)

    def load(self, name: str) -> Any:
        """Return the checkpoint that an interrupted run left under this name, or None."""
        try:
            return self._cache.load(f"{self._folder}/{digest(name)}") if self._cache else None
        except Miss:
            return None
