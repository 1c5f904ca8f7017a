"""The vocabulary that the model's statistics and the surveys' share."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np

T = TypeVar("T")

BANDS = (65, 70, 75, 80, 85, 90)  # each of five years of age; the last is open
PERCENTILES = (10, 25, 50, 75, 90, 95)
QUARTILES = (25, 50, 75)
ARRANGEMENTS = ("informal", "home_care", "nursing_home", "medicaid")
LAST_INTERVIEWS = (1, 2, 3, 4)  # counted back from death
NEGLIGIBLE = 1e-12  # a statistic of less mass than this is left out


def under(prefix: str, results: Mapping[str, T]) -> dict[str, T]:
    return {f"{prefix}.{key}": value for key, value in results.items()}


def within(prefix: str, results: Mapping[str, T]) -> dict[str, T]:
    """The inverse of `under`."""
    start = f"{prefix}."
    return {key.removeprefix(start): value for key, value in results.items() if key.startswith(start)}


def defined(results: Mapping[str, float]) -> dict[str, float]:
    return {key: value for key, value in results.items() if np.isfinite(value)}


def ratio(numerator: float, mass: float) -> float:
    return float(numerator / mass) if mass >= NEGLIGIBLE else np.nan


def smoothed_distribution(
    values: np.ndarray, weights: np.ndarray, percentiles: tuple[int, ...] = PERCENTILES
) -> dict[str, float]:
    """The mean and percentiles of wealth that sits on few points.

    Percentile p is the average of the step quantile function over [p−b, p+b], with b = min(0.05, (1−p)/2).
    """
    values, weights = (array.ravel() for array in np.broadcast_arrays(values, weights))
    if weights.sum() < NEGLIGIBLE:
        return {}
    order = np.argsort(values, kind="stable")
    values, shares = values[order], weights[order] / weights.sum()
    edges, found = np.append(0, np.cumsum(shares)), {}
    for percentile in percentiles:
        p = percentile / 100
        reach = min(0.05, (1 - p) / 2)
        overlap = np.diff(np.clip(edges, p - reach, p + reach))
        found[f"p{percentile}"] = float((overlap * values).sum() / overlap.sum())
    return found | {"mean": float((shares * values).sum())}


def timing(gifts: tuple[np.ndarray, np.ndarray], bequests: tuple[np.ndarray, np.ndarray]) -> dict[str, float]:
    """When money reaches the kids, from the parents' ages and the dollars of each kind of transfer."""
    total = gifts[1].sum() + bequests[1].sum()
    found: dict[str, float] = {}
    for kind, (ages, dollars) in {"inter_vivos": gifts, "bequest": bequests}.items():
        found |= {f"{kind}.age{band}": ratio(dollars[band_of(ages) == band].sum(), total) for band in BANDS}
    return found | {
        "inter_vivos_ratio": ratio(gifts[1].sum(), bequests[1].sum()),
        "mean_age": ratio((gifts[0] * gifts[1]).sum() + (bequests[0] * bequests[1]).sum(), total),
    }


def band_of(ages: np.ndarray) -> np.ndarray:
    return np.minimum(ages // 5 * 5, BANDS[-1])
