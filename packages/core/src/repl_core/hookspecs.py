"""What a plugin may provide. A plugin is a module registered under the entry-point group `repl`."""

import pluggy

from repl_core.declare.paper import Paper

hookspec = pluggy.HookspecMarker("repl")
hookimpl = pluggy.HookimplMarker("repl")


@hookspec
def repl_paper() -> Paper:  # type: ignore[empty-body]
    """Return the paper's table of contents: its inputs, settings, steps and reference values.

    `repl list` calls this for every installed paper, so it must import nothing heavy. It therefore
    names the modules that hold its steps as text, and these are imported when the steps are wanted.
    """
