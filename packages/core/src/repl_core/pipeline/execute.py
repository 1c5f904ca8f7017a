"""One pass over a plan: each step's entry in the cache, what it is called with, and what became of it."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from repl_core.declare.settings import show
from repl_core.declare.steps import AllSettings, alternatives
from repl_core.errors import InputError, listed
from repl_core.pipeline.calls import Call, stream_paths
from repl_core.pipeline.inputs import Inputs
from repl_core.pipeline.output import Product
from repl_core.pipeline.plan import Plan, require_named
from repl_core.pipeline.products import Style
from repl_core.readers.datafile import DataFile
from repl_core.store.cache import Cache, Miss, digest, file_checksum, folder_checksums
from repl_core.store.sources import Code


@dataclass(frozen=True)
class Made:
    """A step that ran or was found in the cache."""

    product: Product
    cached: bool


class Execution:
    """`made`, `skipped` and `refused` (the bad files, by step) fill as the steps are made."""

    def __init__(
        self, plan: Plan, inputs: Inputs, settings: Any, cache: Cache, code: Code, style: Style = "titled"
    ) -> None:
        self.plan, self.inputs, self.settings, self.cache = plan, inputs, settings, cache
        self.made: dict[str, Made] = {}
        self.skipped = dict(plan.skipped)
        self.refused: dict[str, InputError] = {}
        self.style = style
        self._paper, self._steps = plan.paper, plan.paper.step_named
        self.lacking = dict(plan.skipped)  # those skipped for want of a file
        self.entries: dict[str, str] = {}
        for name in plan.uses:
            try:
                self.entries[name] = (
                    f"{name}-{digest([code.digest(self._steps[name].function), self._key(name)])}"
                )
            except InputError as error:
                self.refuse(name, error)

    def _key(self, name: str) -> list[object]:
        used = {
            each: self.entries.get(each) if each in self._steps else self.inputs.fingerprint(each)
            for each in self.plan.uses[name]
        }
        names = self._paper.settings_of(self._steps[name])
        return [self.is_simulated(name), used, {n: _fingerprint(n, getattr(self.settings, n)) for n in names}]

    def refuse(self, name: str, error: InputError) -> None:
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
        return stream_paths(self.cache, self.entries[name], files)

    def call(self, name: str) -> Call:
        step, used = self._steps[name], self.plan.uses[name]
        arguments: dict[str, Any] = dict.fromkeys(step.arguments)
        inputs = [each for each in used if each not in self._steps]
        arguments |= {each: self.inputs.argument(each) for each in inputs}
        values = {each: getattr(self.settings, each) for each in self._paper.settings_of(step)}
        is_whole = isinstance(step.settings, AllSettings)
        return Call(
            name,
            f"{self._paper.package}.{step.function}",
            arguments | ({"settings": self._paper.settings(**values)} if is_whole else values),
            {each: self.entries[each] for each in used if each in self._steps and each not in self.skipped},
            {file: stamp for each in inputs for file, stamp in self.inputs.stamps(each).items()},
            self.cache,
            self.entries[name],
            self.is_simulated(name),
            with_files=self.style != "numbers",
        )

    def skipped_need(self, name: str) -> str | None:
        required = {each for need in self._steps[name].needs for each in alternatives(need)}
        return next((each for each in self.plan.uses[name] if each in required & set(self.skipped)), None)

    def skip(self, name: str, reason: str, lacking: bool) -> None:
        self.skipped[name] = reason
        if lacking:
            self.lacking[name] = reason
            require_named(self._paper, self.plan.named, self.lacking)

    def put_in_order(self) -> None:
        """Leave no trace of the order in which the steps happened to end."""
        self.made = {name: self.made[name] for name in self._steps if name in self.made}
        self.refused = {name: self.refused[name] for name in self.plan.uses if name in self.refused}
        for name, error in self.refused.items():
            self.refuse(name, error)
        order = [*self.plan.skipped, *self.plan.uses, *self.skipped]
        self.skipped = {name: self.skipped[name] for name in order if name in self.skipped}


def _fingerprint(name: str, value: object) -> object:
    """A setting as it enters a cache key: a path stands for its content."""
    if not isinstance(value, Path):
        return show(value)
    if not value.exists():
        raise InputError(f"The setting {name} names {value}, which does not exist.")
    return folder_checksums(value) if value.is_dir() else [value.name, DataFile(value).checksum()]
