"""How a plugin declares its paper."""

import dataclasses
import graphlib
import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import resources
from pathlib import Path
from typing import Any, Literal


@dataclass(frozen=True)
class Download:
    """A file that `repl fetch` may get.

    Attributes
    ----------
    url, name : where it is served, and its path below the data folder.
    sha256 : of the bytes served, if they never change.
    tried_live : the address has been seen to work.
    git_blob : a checksum too: the file's object name in a git repository, as `git ls-tree` shows it.
    alternatives : other addresses of the same file, tried in order where `url` fails.
    on_request : it is large and few need it, so only `repl fetch --all` gets it.
    asks_email : the host of `url` refuses a request that does not give the user's e-mail address.
    """

    url: str
    name: str
    sha256: str | None = None
    tried_live: bool = False
    git_blob: str | None = None
    alternatives: tuple[str, ...] = ()
    on_request: bool = False
    asks_email: bool = False


@dataclass(frozen=True)
class Input:
    """A file, or a family of files, to look for under `--data`.

    Attributes
    ----------
    name : what steps call it.
    patterns : file names, with `*`, `?` and `[...]` as in a shell and `{setting}` for a setting's value.
        Case is ignored, and so is `.gz` or an enclosing zip archive.
    about, source, terms : what it holds, where to get it, and who may have it.
    many : steps receive a dict of `DataFile` by lower-case stem, instead of one `DataFile`.
    inside, outside : the file must lie, or may not lie, below a folder of this name.
    real_in_example : the example's copy holds real figures (published parameters, say), not simulated ones.
    """

    name: str
    patterns: tuple[str, ...]
    about: str
    source: str
    terms: str = ""
    many: bool = False
    inside: str | None = None
    outside: str | None = None
    downloads: tuple[Download, ...] = ()
    real_in_example: bool = False


def any_table(stem: str) -> tuple[str, ...]:
    """The patterns for a table that a user may have saved in any usual format."""
    return tuple(f"{stem}.{suffix}" for suffix in ("csv", "tsv", "txt", "xlsx", "xls", "dta", "parquet"))


class OneOf(tuple[str, ...]):
    """Alternatives in order of preference. The step gets the first available, and None for the others."""

    def __new__(cls, *names: str) -> "OneOf":
        return super().__new__(cls, names)

    def __getnewargs__(self) -> tuple[str, ...]:
        return tuple(self)


@dataclass(frozen=True)
class AllSettings:
    """Pass the whole settings object as `settings`. Those in `but` arrive at their defaults."""

    but: tuple[str, ...] = ()


@dataclass(frozen=True)
class Step:
    """One function, and what it is called with.

    The function gets each of `needs`, `optional` and `settings` as a keyword argument, and a `Context`
    if it has an argument `context`. It returns an `Output`, or just the value for later steps.
    A step that takes a file should only read and check it: such steps run first, and are what
    `repl check` runs.

    Attributes
    ----------
    function : `module:name`, relative to the plugin's package.
    needs : inputs and steps without which it cannot run. A step's argument is that step's value.
    optional : inputs and steps that it uses where they are available, and gets as None otherwise.
    role : a `default` target, a target run only when `named`, or an `internal` step run when needed.
    when : given the settings, returns the reason why the step does not apply, or None if it does.
    keys : the prefixes of its result keys, where these are not its name.
    default_with : an input whose presence makes a `named` target a default one.
    """

    name: str
    function: str
    about: str
    needs: tuple[str | OneOf, ...] = ()
    optional: tuple[str | OneOf, ...] = ()
    settings: tuple[str, ...] | AllSettings = ()
    role: Literal["default", "named", "internal"] = "default"
    when: Callable[[Any], str | None] | None = None
    keys: tuple[str, ...] = ()
    default_with: str | None = None

    @property
    def arguments(self) -> list[str]:
        """Every input and step that it may take."""
        return [name for need in (*self.needs, *self.optional) for name in alternatives(need)]


def alternatives(need: str | OneOf) -> tuple[str, ...]:
    return (need,) if isinstance(need, str) else need


@dataclass(frozen=True)
class Group:
    """A target that stands for several steps. Naming it makes those that can be made."""

    name: str
    steps: tuple[str, ...]
    about: str


@dataclass(frozen=True)
class Reference:
    """Right answers, and the inputs and settings for which they are right.

    A value is compared only if the step that makes it read the same files and used the same settings.

    Attributes
    ----------
    values : a `key,value,tolerance,source` file in the package; `.csv` or `.csv.gz`.
    inputs : the `inputs.csv` of a run on the files they belong to, in the package; None if they need none.
    settings : those that differ from the defaults, as `--set` takes them.
    any_settings : those that do not matter within the tolerances, such as the seed or the solver.
    simulated : those files are simulated, which the report then says.
    """

    values: str
    about: str
    inputs: str | None = None
    settings: Mapping[str, str] = field(default_factory=dict)
    any_settings: tuple[str, ...] = ()
    simulated: bool = False


@dataclass(frozen=True)
class Paper:
    """A paper's table of contents.

    Attributes
    ----------
    package : the plugin's import name. Its content is part of every cache key.
    settings : a frozen dataclass whose fields are made by `setting`.
    example : `module:name` of a function that writes seeded input files into the folder it is given.
    caveats : what every reader must know, shown at the top of the report.
    exhibit_order : names of the exhibits that come first in the report. The rest follow in step order.
    headline : result keys that `repl sweep` plots by preference.
    """

    name: str
    package: str
    title: str
    authors: str
    citation: str
    summary: str
    settings: type[Any]
    inputs: tuple[Input, ...]
    steps: tuple[Step, ...]
    groups: tuple[Group, ...] = ()
    example: str | None = None
    references: tuple[Reference, ...] = ()
    caveats: tuple[str, ...] = ()
    exhibit_order: tuple[str, ...] = ()
    headline: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        names = [entry.name for entries in (self.inputs, self.steps, self.groups) for entry in entries]
        if repeated := {name for name in names if names.count(name) > 1}:
            raise ValueError(f"declared twice: {', '.join(sorted(repeated))}")
        for step in self.steps:
            declared = step.settings.but if isinstance(step.settings, AllSettings) else step.settings
            unknown = set(step.arguments) - {*self.input_named, *self.step_named}
            if unknown := unknown | set(declared) - set(self.setting_names):
                raise ValueError(f"step {step.name} names the undeclared {', '.join(sorted(unknown))}")
        for group in self.groups:
            if unknown := set(group.steps) - set(self.step_named):
                raise ValueError(f"group {group.name} names the undeclared {', '.join(sorted(unknown))}")
        graphlib.TopologicalSorter({step.name: step.arguments for step in self.steps}).prepare()

    @property
    def step_named(self) -> dict[str, Step]:
        return {step.name: step for step in self.steps}

    @property
    def input_named(self) -> dict[str, Input]:
        return {entry.name: entry for entry in self.inputs}

    @property
    def setting_names(self) -> list[str]:
        return [entry.name for entry in dataclasses.fields(self.settings)]

    @property
    def targets(self) -> dict[str, tuple[str, ...]]:
        """What `--only` accepts, and the steps that each name stands for."""
        steps: dict[str, tuple[str, ...]] = {s.name: (s.name,) for s in self.steps if s.role != "internal"}
        return steps | {group.name: group.steps for group in self.groups}

    @property
    def folder(self) -> Path:
        return Path(str(resources.files(self.package)))

    def settings_of(self, step: Step) -> list[str]:
        """The names of the settings that a step receives."""
        if isinstance(step.settings, AllSettings):
            return [name for name in self.setting_names if name not in step.settings.but]
        return list(step.settings)

    def upstream(self, *names: str) -> set[str]:
        """Every input and step that these steps may draw on, themselves included."""
        steps, found, waiting = self.step_named, set(), list(names)
        while waiting:
            if (name := waiting.pop()) not in found:
                found.add(name)
                waiting += steps[name].arguments if name in steps else []
        return found

    def load(self, function: str) -> Callable[..., Any]:
        module, _, name = function.partition(":")
        return getattr(importlib.import_module(f"{self.package}.{module}"), name)
