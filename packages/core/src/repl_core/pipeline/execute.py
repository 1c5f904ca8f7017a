"""Run the steps of a plan, or take them from the cache."""

import dataclasses
import inspect
import time
import warnings
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from repl_core.declare.settings import show
from repl_core.declare.steps import AllSettings, Step, alternatives
from repl_core.errors import DataWarning, InputError, MissingInput, ReplError, Skip, listed
from repl_core.pipeline.inputs import Inputs
from repl_core.pipeline.output import Output, Product, plain_results
from repl_core.pipeline.plan import Plan, require_named
from repl_core.readers.datafile import DataFile
from repl_core.reports.datasets import Dataset, StreamedDataset, TextFile
from repl_core.reports.figure import Figure, Picture
from repl_core.reports.table import Table
from repl_core.solvers.context import Context
from repl_core.solvers.executors import Workers
from repl_core.store.cache import Cache, Miss, atomic_write, digest, file_checksum, folder_checksums
from repl_core.store.sources import Code

# Figures have their titles, or are bare for pasting into a paper; or only numbers are made.
Style = Literal["titled", "bare", "numbers"]
# Drawing waits, to be done in parallel, until this much computing would be lost to a kill.
_SECONDS_AT_RISK = 3.0
# Starting workers takes as long as drawing about this many figures.
_FIGURES_WORTH_WORKERS = 5


@dataclass(frozen=True)
class Made:
    """A step that ran or was found in the cache."""

    product: Product
    cached: bool


@dataclass(frozen=True)
class _Undrawn:
    name: str
    output: Output
    seconds: float


class Execution:
    """One pass over a plan. `made`, `skipped` and `refused` (the bad files, by step) fill as it goes."""

    def __init__(
        self, plan: Plan, inputs: Inputs, settings: Any, cache: Cache, code: Code, style: Style = "titled"
    ) -> None:
        self.plan, self.inputs, self.settings, self.cache = plan, inputs, settings, cache
        self.made: dict[str, Made] = {}
        self.skipped = dict(plan.skipped)
        self.refused: dict[str, InputError] = {}
        self.style = style
        self._paper, self._steps = plan.paper, plan.paper.step_named
        self._lacking = dict(plan.skipped)  # those skipped for want of a file
        self._undrawn: list[_Undrawn] = []
        self.entries: dict[str, str] = {}
        for name in plan.uses:
            try:
                self.entries[name] = (
                    f"{name}-{digest([code.digest(self._steps[name].function), self._key(name)])}"
                )
            except InputError as error:
                self._refuse(name, error)

    def _key(self, name: str) -> list[object]:
        used = {
            each: self.entries.get(each) if each in self._steps else self.inputs.fingerprint(each)
            for each in self.plan.uses[name]
        }
        names = self._paper.settings_of(self._steps[name])
        return [self.is_simulated(name), used, {n: _fingerprint(n, getattr(self.settings, n)) for n in names}]

    def _refuse(self, name: str, error: InputError) -> None:
        """Let a bad file stop only the steps that rest on it, unless one of them was asked for by name."""
        files = self.inputs.names_of(self.plan.drawn_on(name) - set(self._steps))
        if name in self.plan.steps_of(self.plan.named) or not (bad := [f for f in files if f in str(error)]):
            raise error
        self.refused[name] = error
        for step in self.plan.uses:
            if name in self.plan.drawn_on(step):
                self.skipped[step] = f"{listed(bad, 3)} was refused"

    def narrow(self, steps: set[str]) -> None:
        """Leave all other steps out of the plan."""
        uses = {name: used for name, used in self.plan.uses.items() if name in steps}
        asked = {step for target in self.plan.named for step in self._paper.targets[target]}
        self.skipped = {name: reason for name, reason in self.skipped.items() if name in asked}
        self.plan, self.refused = dataclasses.replace(self.plan, uses=uses), {}

    def is_simulated(self, name: str) -> bool:
        """Tell whether a step rests on any simulated file of the example."""
        declared = self._paper.input_named
        files = self.plan.drawn_on(name) & set(declared)
        return self.inputs.is_example and any(not declared[used].real_in_example for used in files)

    def cached(self, name: str) -> Product | None:
        if name not in self.entries or not self.cache.is_intact(f"{self.entries[name]}.value"):
            return None
        try:
            product = self.cache.load(f"{self.entries[name]}.product")
        except Miss:
            return None
        if not isinstance(product, Product) or product.style not in (None, self.style):
            return None
        paths = self.streamed(name, product.streamed)
        is_whole = all(
            at.is_file() and file_checksum(at) == product.streamed[file] for file, at in paths.items()
        )
        return product if is_whole else None

    def streamed(self, name: str, files: Iterable[str]) -> dict[str, Path]:
        """Where a step's streamed files lie in the cache."""
        return {file: self.cache.folder / f"{self.entries[name]}.{at}" for at, file in enumerate(files)}

    def _streams(self, output: Output) -> dict[str, StreamedDataset]:
        files = output.files if self.style != "numbers" else ()
        return {item.path: item for item in files if isinstance(item, StreamedDataset)}

    def run(self, workers: Workers, force: Collection[str] = (), shared: bool = False) -> None:
        """Make every step, and those in `force` afresh.

        In a `shared` cache each is finished at once, for the runs that wait on it.
        """
        for name in (name for name in self.plan.uses if name not in self.skipped):
            with self.cache.lock(self.entries[name]):
                self._make(name, workers, name in force)
                if shared or sum(waiting.seconds for waiting in self._undrawn) > _SECONDS_AT_RISK:
                    self._finish(workers)
        self._finish(workers)
        self.made = {step.name: self.made[step.name] for step in self._paper.steps if step.name in self.made}

    def read_files(self, workers: Workers) -> list[str]:
        """Run only the steps that take files, and return their notes."""
        for name in (name for name in self.plan.readers if name not in self.skipped):
            self._make(name, workers, force=True)
        for name in self.plan.uses:
            if blocked := self._skipped_need(self._steps[name]):
                self.skipped[name] = self.skipped[blocked]
        return [note for waiting in self._undrawn for note in waiting.output.notes]

    def _make(self, name: str, workers: Workers, force: bool) -> None:
        step, entry, progress = self._steps[name], self.entries[name], workers.progress
        if blocked := self._skipped_need(step):
            self._skip(name, self.skipped[blocked], lacking=blocked in self._lacking)
            return
        if not force and (product := self.cached(name)):
            self.made[name] = Made(product, cached=True)
            self.cache.mark_used(f"{entry}.product")
            progress.say(f"{name}: cached")
            return
        if force:
            self.cache.discard(f"{entry}.checkpoints")
        started = time.perf_counter()
        try:
            with progress.step(name):
                output = self._call(step, Context(workers, self.cache, f"{entry}.checkpoints"))
        except (Skip, MissingInput) as reason:
            self._skip(name, str(reason), lacking=isinstance(reason, MissingInput))
            return
        except InputError as error:
            self._refuse(name, error)
            return
        for file in set(self.plan.uses[name]) - set(self._steps):
            self.inputs.require_unchanged(file)
        self.cache.save(f"{entry}.value", output.value)
        seconds = time.perf_counter() - started
        self._undrawn.append(_Undrawn(name, dataclasses.replace(output, value=None), seconds))
        progress.say(f"{name}: {seconds:.1f} s")

    def _skipped_need(self, step: Step) -> str | None:
        required = {name for need in step.needs for name in alternatives(need)}
        return next(
            (name for name in self.plan.uses[step.name] if name in required & set(self.skipped)), None
        )

    def _skip(self, name: str, reason: str, lacking: bool) -> None:
        self.skipped[name] = reason
        if lacking:
            self._lacking[name] = reason
            require_named(self._paper, self.plan.named, self._lacking)

    def _call(self, step: Step, context: Context) -> Output:
        with _failure_named(step.name), collected_warnings() as notes:
            function = self._paper.load(step.function)
            arguments = self._arguments(step)
            if "context" in inspect.signature(function).parameters:
                arguments["context"] = context
            returned = function(**arguments)
            output = returned if isinstance(returned, Output) else Output(returned)
            streams = self._streams(output)
            for file, path in self.streamed(step.name, streams).items():
                with atomic_write(path) as stream:
                    streams[file].write(stream, self.is_simulated(step.name))
        return dataclasses.replace(output, notes=list(dict.fromkeys([*notes, *output.notes])))

    def _arguments(self, step: Step) -> dict[str, Any]:
        arguments: dict[str, Any] = dict.fromkeys(step.arguments)
        for used in self.plan.uses[step.name]:
            if used not in self._steps:
                arguments[used] = self.inputs.argument(used)
            elif used not in self.skipped:
                # Always through the cache, so that a fresh run and a resumed one see the very same value.
                arguments[used] = self.cache.load(f"{self.entries[used]}.value")
        values = {name: getattr(self.settings, name) for name in self._paper.settings_of(step)}
        if isinstance(step.settings, AllSettings):
            return arguments | {"settings": self._paper.settings(**values)}
        return arguments | values

    def _finish(self, workers: Workers) -> None:
        """Draw the waiting figures, write the waiting files, and cache their steps."""
        waiting, self._undrawn = self._undrawn, []
        tasks = [
            (item, self.is_simulated(step.name), self.style == "titled")
            for step in waiting
            for item in self._to_render(step.output)
        ]
        worth_it = (
            workers.is_started
            or sum(isinstance(item, Figure) for item, *_ in tasks) >= _FIGURES_WORTH_WORKERS
        )
        with _failure_named("drawing"):
            rendered = iter(
                (workers if worth_it else Workers(1, workers.progress)).map(_render, tasks, "drawing")
            )
        for step in waiting:
            product = self._product(step, rendered)
            self.cache.save(f"{self.entries[step.name]}.product", product)
            self.cache.discard(f"{self.entries[step.name]}.checkpoints")
            self.made[step.name] = Made(product, cached=False)

    def _to_render(self, output: Output) -> list[Figure | Dataset | TextFile]:
        items = (*output.exhibits, *output.files) if self.style != "numbers" else ()
        return [item for item in items if not isinstance(item, Table | StreamedDataset)]

    def _product(self, step: _Undrawn, rendered: Iterator[Any]) -> Product:
        output, simulated = step.output, self.is_simulated(step.name)
        exhibits: list[Table | Picture] = [
            dataclasses.replace(item, simulated=simulated or item.simulated)
            if isinstance(item, Table)
            else next(rendered)
            for item in output.exhibits
            if isinstance(item, Table) or self.style != "numbers"
        ]
        files: dict[str, bytes] = {}
        file_notes: dict[str, str] = {}
        keep: list[str] = []
        for item in output.files if self.style != "numbers" else ():
            if isinstance(item, StreamedDataset):
                file_notes[item.path] = item.about
                continue
            files |= (written := next(rendered))
            file_notes |= dict.fromkeys(written, item.about)
            keep += written if isinstance(item, TextFile) and item.keep else []
        results = plain_results(output.results)
        is_styled = self.style == "numbers" or any(isinstance(item, Figure) for item in output.exhibits)
        return Product(
            results,
            exhibits,
            files,
            file_notes,
            keep,
            list(output.notes),
            dict(output.solver),
            step.seconds,
            self.style if is_styled else None,
            {file: file_checksum(at) for file, at in self.streamed(step.name, self._streams(output)).items()},
        )


def _render(task: tuple[Figure | Dataset | TextFile, bool, bool]) -> Picture | dict[str, bytes]:
    item, simulated, titled = task
    return item.render(simulated, titled) if isinstance(item, Figure) else item.render(simulated)


def _fingerprint(name: str, value: object) -> object:
    """A setting as it enters a cache key: a path stands for its content."""
    if not isinstance(value, Path):
        return show(value)
    if not value.exists():
        raise InputError(f"The setting {name} names {value}, which does not exist.")
    return folder_checksums(value) if value.is_dir() else [value.name, DataFile(value).checksum()]


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """Gather the readers' warnings, and let all others through."""
    notes: list[str] = []
    with warnings.catch_warnings():
        warnings.simplefilter("always", DataWarning)
        show_other = warnings.showwarning

        def collect(message: Warning | str, category: type[Warning], *place: Any, **named: Any) -> None:
            if issubclass(category, DataWarning):
                notes.append(str(message))
            else:
                show_other(message, category, *place, **named)

        warnings.showwarning = collect
        yield notes


@contextmanager
def _failure_named(name: str) -> Iterator[None]:
    try:
        yield
    except (ReplError, Skip, OSError):
        raise
    except Exception as error:
        cause = (
            "it ran out of memory" if isinstance(error, MemoryError) else f"{type(error).__name__}: {error}"
        )
        raise ReplError(f"The step '{name}' failed: {cause}. --debug shows where.") from error
