"""Make an execution's steps, each as soon as those that it needs are there.

This process runs the steps that take a `Context`, which spread their own work. Helpers take other steps
and the drawing off its hands meanwhile.
"""

import inspect
from collections.abc import Collection, Iterable
from functools import cached_property, partial
from typing import Any

from repl_core.errors import InputError, MissingInput, Skip
from repl_core.pipeline.calls import Computed, failure_named, rehearse
from repl_core.pipeline.execute import Execution, Made
from repl_core.pipeline.output import Product
from repl_core.pipeline.products import product_of, render, to_render
from repl_core.reports.figure import Figure
from repl_core.solvers.agenda import Agenda, Task
from repl_core.solvers.context import Context
from repl_core.solvers.executors import Workers

# A step is cached once its figures are drawn. They wait for a helper unless a kill would lose this much.
_SECONDS_AT_RISK = 3.0
_URGENT, _LONG, _OTHER, _DRAWING = range(4)


def make_steps(
    execution: Execution, workers: Workers, force: Collection[str] = (), shared: bool = False
) -> None:
    """Make every step, and those in `force` afresh.

    The runs that have a `shared` cache take turns: one makes a step while the others wait for it.
    """
    if shared:
        for name in (name for name in execution.plan.uses if name not in execution.skipped):
            with execution.cache.lock(execution.entries[name]):
                _Making(execution, workers, [name], force).finish()
    else:
        _Making(execution, workers, execution.plan.uses, force).finish()
    execution.put_in_order()


def read_files(execution: Execution, workers: Workers) -> list[str]:
    """Run only the steps that take files, and return their notes."""
    execution.style, readers = "numbers", execution.plan.readers
    _Making(execution, workers, readers, readers).finish()
    execution.put_in_order()
    for name in execution.plan.uses:
        if blocked := execution.skipped_need(name):
            execution.skipped[name] = execution.skipped[blocked]
    return [note for made in execution.made.values() for note in made.product.notes]


class _Making:
    def __init__(
        self, execution: Execution, workers: Workers, names: Iterable[str], force: Collection[str]
    ) -> None:
        self._execution, self._workers, self._force = execution, workers, force
        self._agenda, self._plan, self._cache = Agenda(workers), execution.plan, execution.cache
        self._places = {name: at for at, name in enumerate(names)}
        self._to_start, self._without_value = list(self._places), set(self._places)
        self._readers = set(self._plan.readers)
        self._undrawn_seconds = 0.0

    def finish(self) -> None:
        with self._workers.progress.on_compiling(self._rehearse):
            self._start_ready()
            self._agenda.work()

    def _rehearse(self) -> None:
        paper = self._plan.paper
        for function in paper.rehearsals:
            self._agenda.add(Task(partial(rehearse, f"{paper.package}.{function}"), bool, "a helper"))

    def _start_ready(self) -> None:
        """Files are read first, so that a bad one is refused before long work starts."""
        for name in list(self._to_start):  # in the plan's order, so that one pass is enough
            awaited = {*self._plan.uses[name], *(() if name in self._readers else self._readers)}
            if awaited.isdisjoint(self._without_value):
                self._to_start.remove(name)
                if self._is_settled(name):
                    self._without_value.remove(name)
                else:
                    self._agenda.add(self._task(name))

    def _is_settled(self, name: str) -> bool:
        """Skip a step that lacks a need, or take it from the cache."""
        execution = self._execution
        if name in execution.skipped:
            return True
        if blocked := execution.skipped_need(name):
            execution.skip(name, execution.skipped[blocked], lacking=blocked in execution.lacking)
            return True
        if name in self._force:
            self._cache.discard(f"{execution.entries[name]}.checkpoints")
        elif product := execution.cached(name):
            execution.made[name] = Made(product, cached=True)
            self._cache.mark_used(f"{execution.entries[name]}.product")
            self._workers.progress.say(f"{name}: cached")
            return True
        return False

    def _task(self, name: str) -> Task:
        call = self._execution.call(name)
        then, watch = partial(self._computed, name), partial(self._workers.progress.step, name)
        rank = _LONG if name in self._before_long_work else _OTHER, self._places[name]
        if not self._takes_context(name):
            return Task(call, then, "this machine", rank, watch=watch)
        context = Context(self._workers, self._cache, f"{call.entry}.checkpoints")
        return Task(partial(call, context), then, "here", rank, watch=watch)

    def _takes_context(self, name: str) -> bool:
        paper = self._plan.paper
        with failure_named(name):
            return "context" in inspect.signature(paper.load(paper.step_named[name].function)).parameters

    @cached_property
    def _before_long_work(self) -> set[str]:
        """The steps to hurry, so that helpers have the others to do meanwhile."""
        long = filter(self._takes_context, self._places) if self._workers.helpers else ()
        return set().union(*map(self._plan.drawn_on, long))

    def _computed(self, name: str, step: Computed | Skip | InputError) -> None:
        execution = self._execution
        if isinstance(step, Skip | MissingInput):
            execution.skip(name, str(step), lacking=isinstance(step, MissingInput))
        elif isinstance(step, InputError):
            execution.refuse(name, step)
        else:
            self._workers.progress.say(f"{name}: {step.seconds:.1f} s")
            self._draw(name, step)
        self._without_value.remove(name)
        self._start_ready()

    def _draw(self, name: str, step: Computed) -> None:
        style, simulated = self._execution.style, self._execution.is_simulated(name)
        items, rendered = to_render(step.output, style), dict[int, Any]()

        def keep(at: int, rendering: Any) -> None:
            rendered[at] = rendering
            if len(rendered) == len(items):
                self._undrawn_seconds -= step.seconds
                self._save(name, product_of(step, map(rendered.get, range(len(items))), simulated, style))

        if not items:
            self._save(name, product_of(step, (), simulated, style))
            return
        self._undrawn_seconds += step.seconds
        is_urgent = self._undrawn_seconds > _SECONDS_AT_RISK or not self._workers.helpers
        for at, item in enumerate(items):
            work, rank = partial(render, item, simulated, style), (_URGENT if is_urgent else _DRAWING,)
            self._agenda.add(Task(work, partial(keep, at), "anywhere", rank, isinstance(item, Figure)))

    def _save(self, name: str, product: Product) -> None:
        entry = self._execution.entries[name]
        self._cache.save(f"{entry}.product", product)
        self._cache.discard(f"{entry}.checkpoints")
        self._execution.made[name] = Made(product, cached=False)
