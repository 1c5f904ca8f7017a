"""Keep the import paths of modules that have moved since a release."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

# The old folder and the new one, and the modules that went from one to the other.
_MOVES = {
    ("pipeline", "declare"): "paper settings",
    ("pipeline", "store"): "cache codec folder",
    ("pipeline", "solvers"): "context",
    ("reports", "verdict"): "scorecard",
    ("readers", "readers.formats"): "delimited dictionary kinds regular_text stata statistical workbook",
    ("readers", "readers.cells"): "block convert dates header numbers schema",
}
NEW_PATHS = {
    f"repl_core.{old}.{module}": f"repl_core.{new}.{module}"
    for (old, new), modules in _MOVES.items()
    for module in modules.split()
} | {"repl_core.pipeline.sweep": "repl_core.pipeline.variants"}


class MovedModules:
    """An importer that answers an old path with the very module at the new one."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in NEW_PATHS else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(NEW_PATHS[module.__name__])
