"""The names of the moments, their lines in the authors' moment files, and which enter the criterion.

A status is two letters, the husband's first: `e` employed, `u` not. `all` is a total. The lines that are
not named here hold diagnostics that the paper does not use.
"""

import functools
import itertools
from collections.abc import Iterable, Iterator

import numpy as np

LINES_IN_FILE = 11_013
SPOUSES = ("h", "w")
STATUSES = ("uu", "ue", "eu", "ee")
WAGE_BRACKETS = ("u", "w1", "w2", "w3", "w4", "w5")
WEALTH_BRACKETS = ("a1", "a2", "a3", "a4", "a5")
DURATIONS = tuple(map(str, range(1, 13)))

_STATUS, _WAGE, _WEALTH = ((*labels, "all") for labels in (STATUSES, WAGE_BRACKETS, WEALTH_BRACKETS))
_OWN, _STATISTIC = ("u", "e"), ("mean", "sd", "n")
_MOVE = (*_STATUS, "same_job", "new_job")

# The labels along each axis of a family's array, as `moments.py` computes it.
AXES: dict[str, tuple[tuple[str, ...], ...]] = {
    "status": (STATUSES,),
    "wage": (SPOUSES, STATUSES, _STATISTIC),
    "wealth": (STATUSES, _STATISTIC),
    "brackets": (_WAGE, _WAGE),
    "wage_by_spouse": (SPOUSES, _WAGE, _STATISTIC),
    "wealth_by_brackets": (_WAGE, _WAGE, _STATISTIC),
    **dict.fromkeys(("flow", "transition"), (_STATUS, _STATUS)),
    **dict.fromkeys(("finding", "separation", "quits", "job_to_job"), (SPOUSES, _MOVE)),
    "wage_change": (SPOUSES, _STATUS, _STATUS, _STATISTIC),
    "wealth_change": (_STATUS, _STATUS, _STATISTIC),
    "bracket_origin": (SPOUSES, _WAGE, _WAGE),
    **dict.fromkeys(("current.share", "average.share"), ((*_STATUS, *SPOUSES), _WEALTH)),
    **dict.fromkeys(("current.wage", "average.wage"), (SPOUSES, _WEALTH, _STATISTIC)),
    **dict.fromkeys(("current.nonemployment", "average.nonemployment"), (SPOUSES, _OWN, _WEALTH)),
    **dict.fromkeys(("entry", "exit"), (STATUSES, STATUSES)),
    **dict.fromkeys(("stayers", "hazard"), (STATUSES, _WEALTH, DURATIONS)),
    **dict.fromkeys(("own_entry", "own_exit"), (SPOUSES, _OWN, _OWN)),
    **dict.fromkeys(("own_stayers", "own_hazard"), (SPOUSES, _OWN, _WEALTH, DURATIONS)),
    "accepted_wage": (SPOUSES, _WEALTH, DURATIONS, _STATISTIC),
}


def split(name: str) -> tuple[str, list[str]]:
    """Return a moment's family and its labels."""
    parts = name.split(".")
    depth = 1 if parts[0] in AXES else 2
    return ".".join(parts[:depth]), parts[depth:]


def _each(pattern: str, *axes: Iterable[str]) -> list[str]:
    """Fill a pattern with every combination of labels. The last axis moves fastest."""
    return [pattern.format(*labels) for labels in itertools.product(*axes)]


def _wage_changes() -> list[str]:
    his = _each("{}.{}", ("uu", "ue"), ("eu", "ee", "all")) + _each("{}.{}", ("eu", "ee", "all"), _STATUS)
    hers = _each("{}.{}", ("uu", "eu"), ("ue", "ee", "all")) + _each("ue.{}", ("uu", "ue", "ee", "all"))
    hers += _each("{}.{}", ("ee", "all"), _STATUS)
    return _each("wage_change.h.{1}.{0}", ("mean", "sd"), his) + _each(
        "wage_change.w.{1}.{0}", ("mean", "sd"), hers
    )


def _stretches() -> Iterator[tuple[int, list[str]]]:
    """Each run of named lines, with the index of its first."""
    statuses, moves, both = ("uu", "eu", "ue", "ee"), ("all", *STATUSES), ("current", "average")
    yield 1, _each("status.{}", statuses)
    yield 5, _each("wage.{}.{}", ("h.eu", "h.ee", "w.ue", "w.ee"), ("mean", "sd"))
    yield 13, _each("wealth.{}.{}", statuses, _STATISTIC)
    yield 25, _each("brackets.{1}.{0}", _WAGE, _WAGE)
    yield 74, _each("wage_by_spouse.{}.{}.{}", SPOUSES, _WAGE, ("mean", "n"))
    yield 102, _each("wealth_by_brackets.{1}.{0}.{2}", _WAGE, _WAGE, _STATISTIC)
    yield 249, _each("{}.{}.{}", ("flow", "transition"), _STATUS, _STATUS)
    yield 299, _each("{1}.{0}.{2}", SPOUSES, ("finding", "separation"), moves)
    yield 319, _wage_changes()
    yield 401, _each("wealth_change.{}.{}.{}", _STATUS, _STATUS, _STATISTIC)
    yield 476, _each("bracket_origin.{}.{}.{}", SPOUSES, _WAGE, _WAGE)
    yield 6974, _each("quits.{}.{}", SPOUSES, ("all", "ee"))
    yield 6978, _each("job_to_job.{}.{}", SPOUSES, moves)
    yield 6988, _each("{1}.{0}.{2}", SPOUSES, ("finding", "separation"), ("same_job", "new_job"))
    for first, kind in ((7126, "current"), (7192, "average")):
        yield first, _each(kind + ".share.{}.{}", (*moves, *SPOUSES), _WEALTH)
        yield first + 42, _each(kind + ".wage.{0}.{2}.{1}", SPOUSES, ("mean", "sd"), _WEALTH)
    yield 7258, _each("{}.nonemployment.{}.{}.{}", both, SPOUSES, _OWN, _WEALTH)
    yield 7306, _each("{}.{}.{}", ("entry", "exit"), STATUSES, STATUSES)
    yield 7338, _each("stayers.{1}.{0}.{2}", _WEALTH, STATUSES, DURATIONS)
    yield 7626, _each("hazard.{1}.{0}.{2}", _WEALTH, STATUSES, DURATIONS[1:])
    yield 10_050, _each("{1}.{0}.{3}.{2}", SPOUSES, ("own_entry", "own_exit"), _OWN, _OWN)
    yield 10_066, _each("own_stayers.{0}.{2}.{1}.{3}", SPOUSES, _WEALTH, _OWN, DURATIONS)
    yield 10_354, _each("own_hazard.{0}.{2}.{1}.{3}", SPOUSES, _WEALTH, _OWN, DURATIONS[1:])
    yield 10_618, _each("accepted_wage.{1}.{2}.{3}.{0}", _STATISTIC, SPOUSES, _WEALTH, DURATIONS[1:])


def _is_used(name: str) -> bool:
    """The authors' choice of moments for the model with wealth."""
    match split(name):
        case (
            ("stayers" | "own_stayers", _)
            | (_, [*_, "n"])
            | ("wealth_by_brackets" | "wealth_change", [*_, "sd"])
        ):
            return False
        case "brackets", labels:
            return "all" not in labels
        case "wage_change", [spouse, origin, _, statistic]:
            return statistic == "mean" if spouse == "h" else origin in ("uu", "eu")
        case "bracket_origin", [_, before, after]:
            return before != after and "all" not in (before, after)
        case "current.share" | "average.share", labels:
            return labels != ["all", "all"]
        case "hazard", [_, wealth, _]:
            return wealth == "all"
        case "own_hazard", [_, _, wealth, _]:
            return wealth in ("a1", "all")
        case "accepted_wage", [_, wealth, _, statistic]:
            return wealth in ("a1", "all") and statistic == "mean"
    return True


def involves_wealth(name: str) -> bool:
    return name.startswith(("wealth", "current", "average")) or ".a1." in name


def is_misnamed(name: str) -> bool:
    """Whether the authors' moment is not what its name says. Their top wage bracket ends at $10,000."""
    return name == "finding.w.all" or name.startswith("entry.") or "w5" in name.split(".")


# Each moment's index in the authors' files. An array of moments is in the order of NAMES.
LINE = {name: line for first, names in _stretches() for line, name in enumerate(names, first)}
NAMES = tuple(LINE)
POSITION = {name: at for at, name in enumerate(NAMES)}


@functools.cache
def used(has_wealth: bool) -> np.ndarray:
    """The positions of the moments that the criterion may use."""
    return np.flatnonzero([_is_used(name) and (has_wealth or not involves_wealth(name)) for name in NAMES])
