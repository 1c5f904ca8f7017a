"""Hash the code that a function can reach, so that an edit reruns only what it can change."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from repl_core.declare.paper import Paper
from repl_core.store.cache import digest, folder_checksums

# A module that uses one of these may run any other.
_DYNAMIC = {"import_module", "__import__", "exec", "run_module", "run_path"}


class Sources:
    """The modules of one package, and what each imports from it, inside functions too."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._imports: dict[Path, set[Path]] = {}

    def reached(self, module: Path) -> list[Path]:
        """A module's file, and those of all that it imports, directly or not."""
        found, waiting = set(), [module]
        while waiting:
            if (path := waiting.pop()) not in found:
                found.add(path)
                if path not in self._imports:
                    self._imports[path] = set(self._imported_by(path))
                waiting += self._imports[path]
        return sorted(found)

    def file_of(self, parts: list[str]) -> Path | None:
        """The source of a module named from inside the package."""
        candidates = self._folder.joinpath(*parts, "__init__.py"), Path(f"{self._folder.joinpath(*parts)}.py")
        return next((path for path in candidates if path.is_file()), None)

    def _imported_by(self, path: Path) -> Iterator[Path]:
        here = list(path.relative_to(self._folder.parent).parts)
        yield from filter(None, (self.file_of(here[1:end]) for end in range(1, len(here))))
        for node in _running_nodes(ast.parse(path.read_bytes())):
            names: list[list[str]] = []
            if isinstance(node, ast.Import):
                names = [alias.name.split(".") for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                base = (here[: -node.level] if node.level else []) + (node.module or "").split(".")
                names = [[*filter(None, base), alias.name] for alias in node.names]
            elif {getattr(node, "id", None), getattr(node, "attr", None)} & _DYNAMIC:
                yield from self._folder.rglob("*.py")
            for _, *parts in (name for name in names if name[0] == self._folder.name):
                if parts and (file := self.file_of(parts) or (parts[:-1] and self.file_of(parts[:-1]))):
                    yield file
                else:  # the package itself, which may offer anything lazily
                    yield from self._folder.rglob("*.py")


def _running_nodes(node: ast.AST) -> Iterator[ast.AST]:
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        is_for_types = isinstance(node, ast.If) and getattr(node.test, "id", None) == "TYPE_CHECKING"
        waiting += node.orelse if is_for_types else ast.iter_child_nodes(node)  # type: ignore[attr-defined]


class Code:
    """What a paper's functions rest on: their modules, the package's data files, core and the libraries."""

    def __init__(self, paper: Paper, versions: dict[str, str]) -> None:
        self._paper, self._versions, self._folder = paper, versions, paper.folder
        self._sources = Sources(self._folder)
        self._modules: dict[str, str] = {}

    def digest(self, function: str) -> str:
        """Hash what `module:name` can reach."""
        module = function.partition(":")[0]
        if module not in self._modules:
            start = self._sources.file_of(module.split("."))
            paths = self._sources.reached(start) if start else sorted(self._folder.rglob("*.py"))
            text = b"\0".join(path.read_bytes() for path in paths)
            # Any data file may be opened under a computed name. Those that are only compared with count
            # where they are named.
            compared = {name for name in self._paper.compared_files if Path(name).name.encode() not in text}
            data = {name: checksum for name, checksum in self._data_files.items() if name not in compared}
            self._modules[module] = digest([hashlib.sha256(text).hexdigest(), data, self._platform])
        return digest([function, self._modules[module]])

    @cached_property
    def _data_files(self) -> dict[str, str]:
        return {name: value for name, value in folder_checksums(self._folder).items() if name[-3:] != ".py"}

    @cached_property
    def _platform(self) -> str:
        return digest([folder_checksums(Path(__file__).parents[1]), self._versions])
