"""How large a market may be. At these limits a fit takes a few gigabytes."""

from repl_core import InputError
from repl_marital_sorting.model.information import dense_rows

TYPES_A_SIDE = 500
REGIONS = 500
REGION_TYPES = 20_000
REGION_PAIRS = 500_000
DENSE_ROWS = 6_600
TERMS = 1_000
TERM_VALUES = 20_000_000
# Counts are squared and multiplied by each other, so they must stay well inside floating point.
SMALLEST_COUNT, LARGEST_COUNT = 1e-30, 1e15
LARGEST_GAIN = 200.0


def check_size(regions: int, men: int, women: int, where: str, to_estimate: bool = True) -> None:
    """Refuse a market before any array of its size is made."""
    sizes = [
        (max(men, women), TYPES_A_SIDE, "types of one sex"),
        (regions, REGIONS, "regions"),
        (regions * (men + women), REGION_TYPES, "combinations of region and type"),
        (regions * men * women, REGION_PAIRS, "combinations of region and pair of types"),
        (dense_rows(regions, men, women) * to_estimate, DENSE_ROWS, "rows in the estimator's dense matrix"),
    ]
    for size, limit, what in sizes:
        if size > limit:
            raise InputError(
                f"{where}: a market of {men:,} × {women:,} types in {regions:,} region(s) has {size:,} "
                f"{what}; the limit is {limit:,}. Merge some types or regions."
            )


def check_terms(terms: int, region_pairs: int, where: str) -> None:
    if terms > (most := min(TERMS, TERM_VALUES // region_pairs)):
        raise InputError(f"{where}: has {terms:,} terms; for a market of this size the limit is {most:,}.")
