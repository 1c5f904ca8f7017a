"""Whether a group's choices fit one set of preferences, and the evidence."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from repl_togetherness.model.blocks import all_private_gaps, parents_block
from repl_togetherness.model.garp import Verdict, satisfies_garp
from repl_togetherness.model.households import Households
from repl_togetherness.model.method import Answer, Inquiry, Method
from repl_togetherness.model.prices import Cell, Prices, prices_in
from repl_togetherness.model.program import SOLVER_SLACK


@dataclass(frozen=True)
class Finding:
    """What one cell shows. The blocks of a cell that is not admissible are not tested.

    `cost` is Σθ over the households.
    """

    cell: Cell
    cost: float
    verdict: Verdict
    parents: Answer | None = None
    children: Answer | None = None


@dataclass(frozen=True)
class Examination:
    """A group's verdicts under the three models, and what each cell shows."""

    no_cost: Finding
    findings: list[Finding]
    acr: Verdict

    @property
    def cr(self) -> Verdict:
        return self.no_cost.verdict

    @property
    def tcr(self) -> Verdict:
        return max(finding.verdict for finding in self.findings)

    @property
    def cheapest(self) -> Finding | None:
        """The consistent cell in which joint time costs least, unless a cheaper one is undecided."""
        remaining = [finding for finding in self.findings if finding.verdict != Verdict.FAIL]
        first = min(remaining, key=lambda finding: (finding.cost, -finding.verdict), default=None)
        return first if first and first.verdict == Verdict.PASS else None

    @property
    def consistent_cells(self) -> list[Cell] | None:
        """None if any cell is undecided, since bounds need them all."""
        if any(finding.verdict == Verdict.UNDECIDED for finding in self.findings):
            return None
        return [finding.cell for finding in self.findings if finding.verdict == Verdict.PASS]


def examine(
    households: Households, cells: Sequence[Cell], method: Method, every_cell: bool = True
) -> Examination:
    """Test a group in the cells of T-CR, in the cell of CR, and under A-CR.

    Verdicts and values need not `every_cell`: only the cheaper ones, up to the first that is consistent.
    """
    inquiry, no_cost = Inquiry(method), Cell(childcare_error=cells[0].childcare_error)
    priced = {cell: prices_in(cell, households) for cell in dict.fromkeys([no_cost, *cells])}
    costs = {cell: float(prices.joint_childcare_premium.sum()) for cell, prices in priced.items()}
    parents: dict[tuple[float, float], Answer] = {}

    def test(cell: Cell) -> Finding:
        prices, cost = priced[cell], costs[cell]
        if not prices.admissible:
            return Finding(cell, cost, Verdict.FAIL)
        if (key := (cell.markup, cell.overlap)) not in parents:  # bought care does not enter this block
            parents[key] = inquiry.decide(parents_block(households, prices))
        children = inquiry.decide_children(households, prices, cell.childcare_error)
        verdict = min(parents[key].verdict, children.verdict)
        man_pays, joint_care = parents[key].point, children.point
        # Errors in childcare are further unknowns, and `Inquiry` has tested the point that includes them.
        can_recheck = man_pays is not None and joint_care is not None and not cell.childcare_error
        if can_recheck and not rationalises(households, prices, np.asarray(man_pays), np.asarray(joint_care)):
            verdict = Verdict.UNDECIDED
        return Finding(cell, cost, verdict, parents[key], children)

    found = {}
    for cell in sorted(priced, key=costs.__getitem__):
        found[cell] = test(cell)
        if not every_cell and cell in cells and found[cell].verdict == Verdict.PASS:
            break
    all_private = all(map(satisfies_garp, all_private_gaps(households)))
    findings = [found[cell] for cell in cells if cell in found]
    return Examination(found[no_cost], findings, Verdict.PASS if all_private else Verdict.FAIL)


def rationalises(
    households: Households, prices: Prices, man_pays: np.ndarray, joint_care: np.ndarray
) -> bool:
    """Check evidence from first principles: price the three bundles and test GARP on each.

    It shares no formula with the blocks, and no code with the search.
    """
    one, half = np.ones(households.size), households.spending_parents / 2
    leisure_m, leisure_f = households.leisure
    care_m, care_f = households.childcare - joint_care
    (delta_m, delta_f), (gamma_m, gamma_f) = prices.private_leisure, prices.private_childcare
    woman_pays = prices.joint_leisure - man_pays
    markets = (
        ([one, delta_m, man_pays], [half, leisure_m, households.leisure_joint]),
        ([one, delta_f, woman_pays], [half, leisure_f, households.leisure_joint]),
        (
            [one, gamma_m, gamma_f, gamma_m + gamma_f + prices.joint_childcare_premium],
            [households.spending_children, care_m, care_f, joint_care],
        ),
    )
    if np.min([man_pays, woman_pays, joint_care, care_m, care_f]) < -SOLVER_SLACK:
        return False
    costs = (np.transpose(price) @ np.array(bundle) for price, bundle in markets)
    return all(satisfies_garp(np.diag(cost)[:, None] - cost, SOLVER_SLACK) for cost in costs)
