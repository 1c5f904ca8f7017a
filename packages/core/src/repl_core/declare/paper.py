"""How a plugin declares its paper."""

import dataclasses
import graphlib
import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib import resources
from pathlib import Path
from typing import Any, get_type_hints

from repl_core.declare.steps import AllSettings, Step, marked_in, read_signature
from repl_core.declare.steps import OneOf as OneOf
from repl_core.declare.verdict import Claim, Fault, Printed, corrections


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
    called : its name in a message, such as "the OES workbooks". Default: the start of `about`.
    recognise : `module:name` of a function that tells from a `DataFile`'s content whether it is this input.
        It is asked about the data files that match no input's patterns, and should look only at their heads.
    own : it holds a researcher's own data, unless a `Printed` knows it. The report is then titled as hers.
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
    called: str = ""
    recognise: str | None = None
    own: bool = False


def any_table(stem: str) -> tuple[str, ...]:
    """The patterns for a table that a user may have saved in any usual format."""
    suffixes = ("csv", "tsv", "txt", "xlsx", "xls", "dta", "parquet", "tab", "sav")
    return tuple(f"{stem}.{suffix}" for suffix in suffixes)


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


class _Steps:
    """The field `Paper.steps`. It is given modules' names, and imports them when it is first read."""

    def __set__(self, paper: "Paper", entries: Sequence[str | Step]) -> None:
        vars(paper)["step_entries"] = tuple(entries)

    def __get__(self, paper: "Paper | None", owner: object = None) -> tuple[Step, ...]:
        if paper is None:
            raise AttributeError("steps")  # which tells the dataclass that there is no default
        return tuple(paper.step_named.values())


@dataclass(frozen=True)
class Paper:
    """A paper's table of contents.

    Attributes
    ----------
    package : the plugin's import name.
    settings : a frozen dataclass whose fields are made by `setting`.
    steps : the modules that hold its steps, relative to the package, or `Step` records.
    example : `module:name` of a function that writes seeded input files into the folder it is given.
    caveats : what every reader must know, shown near the top of the report.
    exhibit_order : names of the exhibits that come first in the report. The rest follow in step order.
    headline : its main result keys besides the claims', which a sweep and an audit lead with.
    claims, printed, faults : what it concludes, what it printed, and where its code is wrong.
    main_figures : the figure of the main result, for the report's first screen, and those to fall back on.
    labels : `module:name` of a function that gives a result key in words, or None. Keys in a `Table` and in
        claims have words already.
    settle : `module:name` of a function of the data files' lower-case names and the settings. It returns
        values for the `{setting}` in the inputs' patterns, such as a year that the user has left open.
    rehearsals : `module:name` of functions without arguments that call kernels on a tiny input. When a run
        starts to compile, a worker calls them, so that later steps find their kernels compiled.
    """

    name: str
    package: str
    title: str
    authors: str
    citation: str
    summary: str
    settings: type[Any]
    inputs: tuple[Input, ...]
    steps: _Steps = _Steps()
    groups: tuple[Group, ...] = ()
    example: str | None = None
    references: tuple[Reference, ...] = ()
    caveats: tuple[str, ...] = ()
    exhibit_order: tuple[str, ...] = ()
    headline: tuple[str, ...] = ()
    claims: tuple[Claim, ...] = ()
    printed: tuple[Printed, ...] = ()
    faults: tuple[Fault, ...] = ()
    main_figures: tuple[str, ...] = ()
    labels: str | None = None
    settle: str | None = None
    rehearsals: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if unknown := set(corrections(self.faults)) - set(self.setting_names):
            raise ValueError(f"a fault names the undeclared setting {', '.join(sorted(unknown))}")
        if not self.step_modules:
            self.step_named  # noqa: B018  (nothing need be imported, so a wrong name is an error at once)

    @property
    def step_modules(self) -> list[str]:
        return [entry for entry in vars(self)["step_entries"] if isinstance(entry, str)]

    @cached_property
    def step_named(self) -> dict[str, Step]:
        found: list[tuple[str, Any]] = []
        for entry in vars(self)["step_entries"]:
            if isinstance(entry, Step):
                found.append((entry.name, entry))
            else:
                found += marked_in(importlib.import_module(f"{self.package}.{entry}"))
        sources = [*(entry.name for entry in self.inputs), *(name for name, _ in found)]
        types = get_type_hints(self.settings) if self.step_modules else {}
        steps = {
            name: made if isinstance(made, Step) else read_signature(name, made, self.package, sources, types)
            for name, made in found
        }
        self._check_names(sources, steps)
        return steps

    def _check_names(self, sources: list[str], steps: dict[str, Step]) -> None:
        names = [*sources, *(group.name for group in self.groups)]
        if repeated := {name for name in names if names.count(name) > 1}:
            raise ValueError(f"declared twice: {', '.join(sorted(repeated))}")
        for step in steps.values():
            settings = {*self.settings_of(step), *getattr(step.settings, "but", ())}
            if unknown := set(step.arguments) - set(sources) | settings - set(self.setting_names):
                raise ValueError(f"step {step.name} names the undeclared {', '.join(sorted(unknown))}")
        for group in self.groups:
            if unknown := set(group.steps) - set(steps):
                raise ValueError(f"group {group.name} names the undeclared {', '.join(sorted(unknown))}")
        graphlib.TopologicalSorter({name: step.arguments for name, step in steps.items()}).prepare()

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

    @property
    def configs(self) -> dict[str, Path]:
        """The named sets of settings that it ships, as `configs/NAME.toml`."""
        return {path.stem: path for path in sorted(self.folder.glob("configs/*.toml"))}

    def config_file(self, given: Path) -> Path:
        """What `--config` means: a file if there is one, or else a named set."""
        return given if given.is_file() else self.configs.get(str(given), given)

    @property
    def compared_files(self) -> set[str]:
        """The package's files that results are only compared with."""
        names = [name for entry in self.references for name in (entry.values, entry.inputs)]
        names += [name for entry in self.printed for name in (entry.cells, entry.inputs, entry.noise)]
        return set(filter(None, names))

    @cached_property
    def _key_prefixes(self) -> dict[str, str]:
        return {prefix: step.name for step in self.steps for prefix in step.keys or (step.name,)}

    def maker_of(self, key: str) -> str:
        """The step that should make a result key: the one that declares its longest prefix, if any."""
        while key and key not in self._key_prefixes:
            key = key.rpartition(".")[0]
        return self._key_prefixes.get(key, "")

    def settings_of(self, step: Step) -> list[str]:
        """The names of the settings that a step receives."""
        if isinstance(step.settings, AllSettings):
            offered = self.setting_names if step.settings.only is None else step.settings.only
            return [name for name in offered if name not in step.settings.but]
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
