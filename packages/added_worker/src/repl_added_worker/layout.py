"""The layout of a parameter file, which is read as an input and written as saved estimates."""

from repl_added_worker.model.parameters import Parameters
from repl_added_worker.names import PARAMETERS, file_stem
from repl_core import TextFile

# The file has two places that the authors' program no longer uses.
PLACES = (*PARAMETERS[:14], None, *PARAMETERS[14:18], None, *PARAMETERS[18:])
# After the parameters come the criterion, a date and time, a counter and two switches.
TRAILER = 11


def parameter_file(model: str, parameters: Parameters, criterion: float = 0.0, folder: str = "") -> TextFile:
    """A file that reads back as exactly these parameters."""
    numbers = [repr(parameters[name]) if name else "0.0" for name in PLACES]
    text = " ".join([*numbers, repr(criterion), *["0"] * (TRAILER - 1)]) + "\n"
    about = f"Parameters of {model} in the authors' layout; the setting `estimates` reads them"
    return TextFile(f"{folder}para_{file_stem(model)}.out", about, text, keep=True)
