"""Names for the cells of arrays, as `results.csv` has them."""

import itertools
from collections.abc import Sequence

import numpy as np

from repl_marital_sorting.model.market import Counts


def keyed(prefix: str, values: np.ndarray, *axes: Sequence[str], suffix: str = "") -> dict[str, float]:
    """`prefix.<label on each axis>suffix` for every cell that is not NaN."""
    cells = zip(itertools.product(*axes), np.ravel(values).tolist(), strict=True)
    return {f"{prefix}.{'.'.join(labels)}{suffix}": value for labels, value in cells if value == value}


def as_in_keys(*axes: Sequence[str]) -> Sequence[Sequence[str]]:
    """Labels as they stand in keys: as they are, but those with dots in brackets if two keys would clash."""
    if not any("." in label for axis in axes for label in axis):
        return axes
    keys = [".".join(labels) for labels in itertools.product(*axes)]
    if len({key + end for key in keys for end in ("", ".se", ".se_couples")}) == 3 * len(keys):
        return axes
    return [[f"[{label}]" if "." in label else label for label in axis] for axis in axes]


def by_choice(
    prefix: str,
    regions: Sequence[str],
    men: Sequence[str],
    women: Sequence[str],
    counts: Counts,
    present: np.ndarray | bool = True,
) -> dict[str, float]:
    """`prefix.<region>.<sex>.<type>.<single, outside or partner's type>` for the types that are `present`."""
    alone = np.stack([counts.single, counts.outside], axis=-1)
    shown = np.broadcast_to(present, counts.single.shape)[..., None]
    results: dict[str, float] = {}
    for sex, own, others, side, married in (
        ("men", men, women, slice(None, len(men)), counts.husbands),
        ("women", women, men, slice(len(men), None), counts.wives.mT),
    ):
        choices = np.where(shown[:, side], np.concatenate([alone[:, side], married], axis=-1), np.nan)
        results |= keyed(prefix, choices, *as_in_keys(regions, [sex], own, ["single", "outside", *others]))
    return results
