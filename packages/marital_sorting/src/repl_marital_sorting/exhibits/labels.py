"""Names as a reader sees them."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from repl_marital_sorting.model.market import Market
from repl_marital_sorting.settings import ETHNICITIES, REGIONS, SEXES, TYPES

REGION_NAMES = [region.replace("_", " ").title() for region in REGIONS]
TYPE_NAMES = [name.replace("_", ", ").capitalize() for name in TYPES]
SEX_NAMES = [sex.capitalize() for sex in SEXES]
ETHNICITY_NAMES = [ethnicity.capitalize() for ethnicity in ETHNICITIES]
CONFORMITY_NAMES = ["Married men (φm)", "Married women (φf)", "Single men (φ0)"]
# A hue for each ethnicity, light for low qualifications and dark for high.
TYPE_COLOURS = ["#9CCBE6", "#0072B2", "#F2BC94", "#D55E00", "#97D9C3", "#007F5C"]

QUALIFICATIONS = "Low: GCSE or less. High: A-level or more."
INTRA_ETHNIC = "Per cent with a partner of their own ethnicity, among those with a UK-born partner."
TWO_ERRORS = (
    "The paper's method treats a husband and his wife as independent observations, so its standard errors "
    "are too small. The couple-level ones take the household as the sampling unit."
)
_SUBJECTS = {
    **{f"spec{number}": f"Specification {number}" for number in (1, 2, 3)},
    "basis": "Your terms",
    "sample": "The sample",
    "matrices": "People",
    "future": "Future cohorts",
    "solve": "At the given parameters",
    "fig1": "Share of the region",
    "fig2": "Marital status, %",
    "fig3": "Partner's type, %",
    "fig4": "Observed intra-ethnic share",
    "fig5": "Homogamy index",
    "fig6": "Fitted intra-ethnic share",
    "fig7": "Norm term",
    "fig8": "Future intra-ethnic share",
    "figE1": "Fitted choices, %",
    "table4": "Intra-ethnic share",
    "tableA4": "Intra-ethnic share in the left-out region",
    "tableF1": "Share of the sex, by cohorts",
    "tableC1": "Homogamy and supply",
    "tableE1": "Singles from age 20",
    "tableE3": "Without one region",
    "coverage": "Coverage",
}
_PARTS = dict(zip((*REGIONS, *ETHNICITIES), (*REGION_NAMES, *ETHNICITY_NAMES), strict=True)) | {
    "phi": "conformity",
    "region": "region effect",
    "outside": "outside the market",
    "lr": "likelihood-ratio test",
    "wald_couples": "couple-level test",
    "p_value": "p-value",
    "df": "degrees of freedom",
    "loglik": "log-likelihood",
    "n_parameters": "parameters",
    "se": "standard error",
    "original": "authors' formula",
    "current": "future cohorts whose norms adapt",
    "fixed": "future cohorts with fixed norms",
    "fixed_original": "norms fixed by the authors' formula",
    "uk": "UK-born partner",
}


def readable(names: Sequence[str]) -> list[str]:
    """The paper's types and regions in words. A user's own labels stay as they are."""
    return {REGIONS: REGION_NAMES, TYPES: TYPE_NAMES}.get(tuple(names), list(names))


def points(values: dict[str, np.ndarray], **axes: Sequence[str]) -> pd.DataFrame:
    """Arrays as the rows of a figure's data, with a column for each axis."""
    shape = tuple(map(len, axes.values()))
    places = np.indices(shape).reshape(len(shape), -1)
    columns = {name: np.array(axes[name], object)[at] for name, at in zip(axes, places, strict=True)}
    return pd.DataFrame(columns | {name: np.broadcast_to(a, shape).ravel() for name, a in values.items()})


def errors_note(market: Market) -> str:
    return TWO_ERRORS + " Only they allow for the weights." * (market.dispersion is not None)


def reference_note(market: Market) -> str:
    return f"Region effects are relative to {readable(market.regions)[market.reference]}."


def words_for(key: str) -> str | None:
    """Name a result that stands in no table, or stands there in other units."""
    head, *parts = key.split(".")
    if head not in _SUBJECTS:
        return None
    return f"{_SUBJECTS[head]}: {', '.join(_PARTS.get(part, part.replace('_', ' ')) for part in parts)}"


def keys_like(frame: pd.DataFrame, keys: Iterable[str]) -> pd.DataFrame:
    """A table's result keys, given row by row."""
    return pd.DataFrame(np.reshape(list(keys), frame.shape), frame.index, frame.columns)
