"""Name the data files that a run passes over."""

import difflib
import re

from repl_core.declare.paper import Input
from repl_core.pipeline.inputs import Inputs
from repl_core.pipeline.plan import Plan
from repl_core.readers.datafile import DataFile
from repl_core.readers.formats.kinds import unread_format


def untaken_files(inputs: Inputs) -> dict[str, str]:
    """Say, of each data file that no input takes, which input it most resembles."""
    return {inputs.relative(file): _advice(file, inputs) for file in inputs.untaken()}


def unused_files(inputs: Inputs, plan: Plan) -> dict[str, str]:
    """A run of all that can be made also names the inputs that it found and had no use for."""
    unused = untaken_files(inputs)
    if not plan.named:
        read = {file for name in plan.inputs for file in inputs.matching(name)}
        for name in inputs.declared:
            why = f"it is {inputs.describe(name)}, which no target of this run reads"
            unused |= {inputs.relative(file): why for file in inputs.matching(name) if file not in read}
    return unused


def _advice(file: DataFile, inputs: Inputs) -> str:
    def likeness(declared: Input) -> float:
        stems = (
            _letters(pattern.rpartition(".")[0] or pattern) for pattern in inputs.patterns(declared.name)
        )
        return max((difflib.SequenceMatcher(None, _letters(file.stem), s).ratio() for s in stems), default=0)

    nearest = max(inputs.declared.values(), key=likeness, default=None)
    advice = "no input takes it" + (
        f"; its name is nearest to {inputs.describe(nearest.name)}" if nearest else ""
    )
    return f"{advice}. {why.rstrip('.')}" if (why := unread_format(file)) else advice


def _letters(stem: str) -> str:
    return re.sub(r"\[.*?\]|[^a-z]", "", stem.lower())
