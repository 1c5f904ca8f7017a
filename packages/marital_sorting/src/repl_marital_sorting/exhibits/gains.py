"""What the estimates say about the gains from marriage: Table 3 and Figure 7."""

import itertools

import numpy as np
import pandas as pd

from repl_core import COLOURS, Figure, Output, Table, step
from repl_marital_sorting.exhibits import labels
from repl_marital_sorting.exhibits.drawing import (
    Canvas,
    bars,
    legend_below,
)
from repl_marital_sorting.exhibits.labels import ETHNICITY_NAMES, TYPE_NAMES, points
from repl_marital_sorting.model.estimation import Outcome, equilibrium_at
from repl_marital_sorting.model.fits import converged
from repl_marital_sorting.model.keys import keyed
from repl_marital_sorting.model.market import Market, ratio
from repl_marital_sorting.model.scenarios import norm_term
from repl_marital_sorting.model.sorting import MIXED_PAIRS, complementarity
from repl_marital_sorting.settings import ETHNICITIES, REGIONS, TYPES

_COLUMNS = {
    "estimate": ("", "Estimate"),
    "se": ("Standard error", "Paper's method"),
    "se_couples": ("Standard error", "Couple-level"),
    "se_original": ("Standard error", "Authors' formula"),
}


@step
def table3(uk_market: Market, spec3: Outcome) -> Output:
    """Complementarities."""
    fit, entries = converged(spec3), []
    for p, q in MIXED_PAIRS:
        row = "Between ethnicities", f"{TYPE_NAMES[p]} and {TYPE_NAMES[q]}"
        entries.append((f"ethnicity.{TYPES[p]}.{TYPES[q]}", row, complementarity(fit, (p, q), (p, q))))
    for m, w in itertools.product(range(3), repeat=2):
        row = "Between low and high qualifications", f"{ETHNICITY_NAMES[m]} man, {ETHNICITY_NAMES[w]} woman"
        found = complementarity(fit, (2 * m, 2 * m + 1), (2 * w, 2 * w + 1))
        entries.append((f"qualification.{ETHNICITIES[m]}.{ETHNICITIES[w]}", row, found))
    results = {
        f"table3.{key}.{part}".removesuffix(".estimate"): value
        for key, _, found in entries
        for part, value in found.items()
    }
    frame = pd.DataFrame(
        {row: {_COLUMNS[part]: found[part] for part in _COLUMNS} for _, row, found in entries}
    ).T
    notes = [
        "The surplus of the two like pairs less that of the two mixed pairs, from specification 3.",
        labels.TWO_ERRORS,
        "The authors' formula sums the roots of the covariances, and is not a standard error.",
        *["A blank row involves a pair of types with no couples."] * bool(frame.isna().any(axis=None)),
    ]
    keys = labels.keys_like(frame, results)
    return Output(
        None, results, [Table("table3", "Complementarities", frame, "Table 3", 3, notes=notes, keys=keys)]
    )


@step
def fig7(uk_market: Market, spec3: Outcome) -> Output:
    """Surpluses and norms by pair of types."""
    fit = converged(spec3)
    shares = equilibrium_at(fit.parameters, uk_market.population.supply).probabilities
    terms = np.moveaxis(np.where(fit.identified.surplus, norm_term(fit.parameters, shares), np.nan), 0, -1)
    mean = ratio(np.nansum(terms, axis=-1), np.isfinite(terms).sum(axis=-1))[..., None]
    data = points(
        {"surplus": fit.reported.surplus[..., None], "norm": terms, "mean_norm": mean},
        man=TYPE_NAMES,
        woman=TYPE_NAMES,
        region=labels.REGION_NAMES,
    )
    notes = [
        "Specification 3. The norm term is φm ln μm + φf ln μf, where μ is the share of the man's or the "
        "woman's type who make this match in the region. A pair with no couples is left blank."
    ]
    figure = Figure(
        "fig7", "Surplus and social norms by pair of types", data, _draw_norms, "Figure 7", (6.5, 5.6), notes
    )
    results = keyed("fig7", np.concatenate([terms, mean], axis=-1), TYPES, TYPES, [*REGIONS, "mean"])
    return Output(results=results, exhibits=[figure])


def _draw_norms(figure: Canvas, data: pd.DataFrame) -> None:
    surplus, norm, mean = (
        data[name].to_numpy().reshape(3, 2, 3, 2, -1).swapaxes(1, 2).reshape(3, 12, -1)
        for name in ("surplus", "norm", "mean_norm")
    )
    panels, at = figure.subplots(3, 1, sharey=True), np.arange(12) + np.arange(12) // 4
    dots = {"color": COLOURS[1], "ms": 3, "alpha": 0.4, "mew": 0, "label": "Norm term, by region"}
    for m, axes in enumerate(panels):
        bars(axes, at - 0.17, 0, surplus[m, :, 0], 0.34, True, facecolor=COLOURS[0], label="Surplus ζ")
        axes.plot(np.repeat(at + 0.2, len(REGIONS)), norm[m].ravel(), "o", **dots)
        axes.plot(at + 0.2, mean[m, :, 0], "_", color="black", ms=9, label="Norm term, mean")
        axes.axhline(0, color="#444444", lw=0.7)
        axes.set(xticks=[], xlim=(-0.7, 13.7))
        for place, woman in zip(("left", "center", "right"), ETHNICITY_NAMES, strict=True):
            axes.set_title(f"{ETHNICITY_NAMES[m]} man, {woman} woman", loc=place, size=9)
    panels[-1].locator_params("y", nbins=4, steps=[1, 2, 5, 10])
    panels[-1].set_xticks(at, ["low\nlow", "low\nhigh", "high\nlow", "high\nhigh"] * 3)
    panels[-1].set_xlabel("Qualification: his (above) and hers (below)")
    panels[1].set_ylabel("Joint utility")
    legend_below(figure, 3)
