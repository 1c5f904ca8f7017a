"""What the data can tell, and in words what they cannot."""

import numpy as np

from repl_core.errors import listed
from repl_marital_sorting.model.market import Counts, Market
from repl_marital_sorting.model.parameters import Parameters

# A fit has no interior maximum if one of the exponents a, b, c and 1 − c is outside this range and
# still moving away. Far above it the pairs' gains would overflow.
LEAST_EXPONENT, GREATEST_EXPONENT = 1e-3, 50.0

CONFORMITY_UNIDENTIFIED = (
    "the conformity terms are not identified. They are learnt from how choices differ between regions with "
    "different supplies, and these regions are too few or too alike"
)
_NO_MAXIMUM = "the likelihood has no maximum: it keeps rising as"
_LOWER_EDGES = (
    "the conformity of single men rises to 1",
    "the conformity of the married falls without limit",
    "the conformity of married women rises to 1",
    "the conformity of married men rises to 1",
)


def free_parameters(market: Market, specification: int, counts: Counts) -> Parameters:
    """Flag the parameters of a specification, leaving out the choices that nobody in `counts` makes."""
    regions = market.populated & (np.arange(len(market.regions)) != market.reference)
    return Parameters(
        surplus=((counts.husbands + counts.wives > 0) & market.can_meet).any(axis=0),
        outside=((counts.outside > 0) & market.present).any(axis=0),
        region=regions & (specification >= 2),
        conformity=np.full(3, specification == 3),
    )


def types_without_singles(market: Market) -> list[str]:
    lacking = market.present.any(axis=0) & ~(market.observed.single > 0).any(axis=0)
    return market.named(lacking)


def no_singles(types: list[str]) -> str:
    return (
        f"nobody of type {listed(types)} is single in any region, so a free surplus has no upper limit. Add "
        "rows with `single` as the partner, merge the type with another, or fit a basis."
    )


def lack_for_regions(market: Market) -> str | None:
    """What the data lack for specifications 2 and 3, if anything."""
    if market.populated.sum() < 2:
        return "needs two regions or more"
    return None if market.has_singles else "needs singles, without whom regions' effects are not identified"


def obstacle(market: Market, specification: int, has_basis: bool = False) -> str | None:
    """Say why the likelihood can have no single maximum, where the pattern of empty cells shows it."""
    if market.has_singles and not has_basis and (lacking := types_without_singles(market)):
        return f"nobody of type {listed(lacking)} is single, so the gains from marriage have no upper limit"
    observed = market.observed
    chosen = ((observed.husbands + observed.wives > 0) & market.can_meet).reshape(len(market.regions), -1)
    if not chosen.any():
        return "there are no couples"
    if specification == 1:
        return None
    if has_basis:  # which ties the regions together
        empty = np.array(market.regions)[market.populated & ~chosen.any(axis=1)]
        return (
            f"the region effects are not identified: {listed(empty)} has no couples" if len(empty) else None
        )
    # A region's effect is tied to another's by pairs that could form in the one and did in the other.
    tied = market.can_meet.reshape(chosen.shape).astype(float) @ chosen.T > 0
    for _ in range(len(tied).bit_length()):
        tied |= tied.astype(float) @ tied > 0
    loose = market.populated & ~(tied & tied.T)[market.reference]
    if loose.any():
        names = listed(np.array(market.regions)[loose])
        return (
            f"the region effects of {names} are not identified. A region and the reference region, "
            f"{market.regions[market.reference]}, must both have couples, of some pairs of types in common"
        )
    return None


def edge_reached(exponents: np.ndarray, step: np.ndarray) -> str | None:
    """Say which edge of the admissible set a step in (a, b, c) presses on, if any."""
    (a, b, c), (da, db, dc) = exponents, step
    for value, change, edge in zip((a, b, c, 1 - c), (da, db, dc, -dc), _LOWER_EDGES, strict=True):
        if value < LEAST_EXPONENT and change < LEAST_EXPONENT - value:
            return f"{_NO_MAXIMUM} {edge}"
    if max(a, b) > GREATEST_EXPONENT and (da if a > b else db) > 0:
        if a > 10 * b:
            return f"{_NO_MAXIMUM} the conformity of single men falls without limit"
        return f"{_NO_MAXIMUM} the conformity of the married rises to 1"
    return None
