"""The errors that end a command with one message and no traceback."""

import difflib
import errno
import warnings
from collections.abc import Iterable


class ReplError(Exception):
    """A computation that failed for a reason we can state. Exit status 1."""

    exit_status = 1


class InputError(ReplError, ValueError):
    """A file, setting or name that the user can mend. Exit status 2.

    The message names the file, the place in it, the cause and what to do.
    """

    exit_status = 2


class MissingInput(InputError):
    """Raised by a step that finds its files insufficient: it is skipped, unless it was asked for by name."""


class Skip(Exception):
    """Raised by a step that has nothing to make, such as a figure of a fit that did not converge."""


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """Return the error for a mistyped name, with the nearest valid ones."""
    by_lower_case = {choice.lower(): choice for choice in known}
    nearest = difflib.get_close_matches(name.lower(), by_lower_case, n=3, cutoff=0.5)
    if nearest:
        advice = f"Did you mean {' or '.join(by_lower_case[match] for match in nearest)}?"
    else:
        advice = f"Choose from: {', '.join(by_lower_case.values()) or 'none'}."
    return InputError(f"Unknown {kind} '{name}'. {advice}")


class DataWarning(UserWarning):
    """Something a reader assumed or left out. A run repeats it in its report."""


def warn(message: str) -> None:
    """Tell the user what was assumed about their data."""
    warnings.warn(message, DataWarning, stacklevel=2)


def listed(names: Iterable[object], most: int = 8, width: int = 60) -> str:
    """Join names for a message, cutting a long list short."""
    words = [str(name)[:width] for name in names]
    return ", ".join(words[:most]) + (f" and {len(words) - most} more" if len(words) > most else "")


def explain(error: BaseException) -> str:
    """Say in one message what went wrong."""
    if isinstance(error, ReplError):
        return str(error)
    if isinstance(error, OSError):
        is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        advice = " The disk is full: free some space and run the command again." if is_full else ""
        return f"{error.filename or 'Reading or writing a file failed'}: {error.strerror or error}.{advice}"
    return f"{type(error).__name__}: {error}. --debug shows where."
