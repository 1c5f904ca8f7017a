"""Why a group fails T-CR: households that cannot pass together, and the most that can.

Both rest on one fact: whatever passes in a cell still passes there without some of its households.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from repl_togetherness.model.blocks import Block, children_block, parents_block
from repl_togetherness.model.consistency import examine
from repl_togetherness.model.garp import Verdict
from repl_togetherness.model.households import Households
from repl_togetherness.model.method import Inquiry, Method
from repl_togetherness.model.prices import Cell, prices_in
from repl_togetherness.model.program import Draft


class _Undecided(Exception):
    """Time or precision ran out."""


@dataclass(frozen=True)
class Conflict:
    """Positions in a group, and the block that fails in every admissible cell, if one does."""

    members: np.ndarray
    fails_on: str


@dataclass(frozen=True)
class Subset:
    """Positions in a group that pass together. No larger subset than `at_most` does."""

    members: np.ndarray
    at_most: int


def conflict(households: Households, cells: Sequence[Cell], method: Method) -> Conflict | None:
    """In a group that fails: households that fail together, and pass without any one. None if undecided."""
    with suppress(_Undecided):
        members = _irreducible(
            np.arange(households.size), partial(_passes, households, cells, Inquiry(method))
        )
        found = examine(households.only(members), cells, method)
        if found.tcr == Verdict.FAIL:
            tested = [
                (each.parents, each.children) for each in found.findings if each.parents and each.children
            ]
            if not tested:
                return Conflict(members, "negative prices")
            parents, children = (
                not any(answer.verdict for answer in block) for block in zip(*tested, strict=True)
            )
            return Conflict(members, "both" if parents == children else "parents" if parents else "children")
    return None


def largest_subset(households: Households, cells: Sequence[Cell], method: Method) -> Subset:
    """In a group that fails: the most households that pass together (Houtman and Maks, 1985).

    In each cell, keep as many as possible without keeping all of any known conflict. That bounds the answer
    from above. If those kept pass, it is the answer; if not, they hold conflicts that were not known.
    """
    inquiry, best = Inquiry(method), np.zeros(0, int)
    conflicts = {cell: _singles_and_pairs(households, cell, inquiry) for cell in cells}
    at_most = {cell: households.size - max(_count_disjoint(conflicts[cell]), 1) for cell in cells}
    with suppress(_Undecided):
        while at_most[cell := max(cells, key=at_most.__getitem__)] > len(best):
            kept = _most_without(conflicts[cell], households.size, inquiry)
            at_most[cell] = min(at_most[cell], len(kept))
            prices = prices_in(cell, households)
            for block in (children_block(households, prices), parents_block(households, prices)):
                feasible = partial(_feasible, block, inquiry)
                while len(kept) > len(best) and not feasible(kept):
                    conflicts[cell].append(found := _irreducible(kept, feasible))
                    kept = kept[kept != found[0]]
            best = max(best, kept, key=len)
    return Subset(best, max(at_most.values()))


def _passes(households: Households, cells: Sequence[Cell], inquiry: Inquiry, members: np.ndarray) -> bool:
    return _any_passes(inquiry.decide_cell(households.only(members), cell) for cell in cells)


def _feasible(block: Block, inquiry: Inquiry, members: np.ndarray) -> bool:
    return _any_passes([inquiry.decide(block.only(members)).verdict])


def _any_passes(verdicts: Iterable[Verdict]) -> bool:
    best = Verdict.FAIL
    for verdict in verdicts:
        if (best := max(best, verdict)) == Verdict.PASS:
            return True
    if best == Verdict.UNDECIDED:
        raise _Undecided
    return False


def _irreducible(members: np.ndarray, passes: Callable[[np.ndarray], bool]) -> np.ndarray:
    """Spare halves, then quarters and at last single households, for as long as the rest fail."""
    run = len(members)
    while run > 1:
        run, start = (min(run, len(members)) + 1) // 2, 0
        while start < len(members):
            rest = np.delete(members, slice(start, start + run))
            members, start = (members, start + run) if not len(rest) or passes(rest) else (rest, start)
    return members


def _singles_and_pairs(households: Households, cell: Cell, inquiry: Inquiry) -> list[np.ndarray]:
    """The households that a cell does not admit, and the pairs of the others that conflict."""
    alone = np.arange(households.size)[:, None]
    admitted = prices_in(cell, households.only(alone)).admissible
    pairs = np.argwhere(np.triu(admitted & admitted[:, None], 1))
    return [*alone[~admitted], *pairs[inquiry.refutes(households.only(pairs), cell)]]


def _count_disjoint(conflicts: list[np.ndarray]) -> int:
    """Conflicts that share no household cost one household each."""
    used, count = set[int](), 0
    for members in conflicts:
        if used.isdisjoint(members):
            used, count = used.union(members), count + 1
    return count


def _most_without(conflicts: list[np.ndarray], size: int, inquiry: Inquiry) -> np.ndarray:
    """The largest set of households that contains none of the conflicts whole."""
    if not conflicts:
        return np.arange(size)
    if in_all := set(range(size)).intersection(*conflicts):
        return np.delete(np.arange(size), min(in_all))
    draft = Draft()
    kept = draft.add_variables(np.zeros(size), np.ones(size), integer=True)
    for count in set(map(len, conflicts)):
        draft.add_rows(np.array([members for members in conflicts if len(members) == count]), 1.0, count - 1)
    if (point := inquiry.solve(draft.minimising(kept, -1.0)).point) is None:
        raise _Undecided
    return np.flatnonzero(point)
