"""Find the installed papers."""

from importlib.metadata import EntryPoint, entry_points

import pluggy

from repl_core import hookspecs
from repl_core.declare.paper import Paper
from repl_core.errors import InputError, ReplError, unknown_name

# Only for advice on installing: core imports none of them.
KNOWN_PAPERS = ("togetherness", "marital_sorting", "added_worker", "save_spend_give", "wfh")


def installed() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in sorted(entry_points(group="repl"), key=lambda entry: entry.name)}


def load_paper(name: str, steps: bool = True) -> Paper:
    """Load one paper and no other, so that a broken plugin harms only itself. Its `steps` may be heavy."""
    entries, name = installed(), name.replace("-", "_")
    if name in KNOWN_PAPERS and name not in entries:
        raise InputError(
            f"The paper '{name}' is not installed. In a checkout of repl, run: {install_command(name)}"
        )
    if name not in entries:
        raise unknown_name("paper", name, [*entries, *KNOWN_PAPERS])
    manager = pluggy.PluginManager("repl")
    manager.add_hookspecs(hookspecs)
    try:
        manager.register(entries[name].load(), name)
        manager.check_pending()
        papers = manager.hook.repl_paper()
        if [paper.name for paper in papers] != [name]:
            raise ValueError(f"its hook repl_paper must return the paper '{name}'")
        if steps and not papers[0].steps:
            raise ValueError("it has no step")
    except (Exception, SystemExit) as error:
        raise ReplError(f"The plugin '{name}' is broken: {type(error).__name__}: {error}") from error
    return papers[0]


def install_command(name: str) -> str:
    return f"pip install packages/core packages/{name}"
