"""How often marital_sorting's 95% intervals cover the truth on simulated surveys, a row a household.

./run python benchmarks/marital_sorting_coverage.py [SAMPLES]
"""

import sys
import warnings

import measure  # noqa: F401  (for one BLAS thread)
import numpy as np
import pandas as pd

from repl_core import DataWarning
from repl_marital_sorting import fit, predict, solve

TYPES = range(4)
BASIS = pd.DataFrame([(f"m{i}", f"w{j}", 1, abs(i - j), i == j) for i in TYPES for j in TYPES])
BASIS.columns = ["man", "woman", "constant", "gap", "same"]
BETA = {"basis.constant": -1.0, "basis.gap": -0.8, "basis.same": 0.7}
RICH = {
    "outside.men.m0": -1.0,
    "outside.women.w1": -1.5,
    "region.r1": 0.4,
    "region.r2": -0.3,
    "region.r3": 0.1,
}
PHI = {"phi.men_married": 0.3, "phi.women_married": 0.2, "phi.men_single": 0.1}
# The truth, the regions, the people of a type, whether there are weights, and how it is fitted.
DESIGNS = {
    "Free surplus, weights": (BETA, 1, 4000, True, {}),
    "Basis": (BETA, 1, 2000, False, {"basis": BASIS}),
    "Basis, weights": (BETA, 1, 4000, True, {"basis": BASIS}),
    "Basis, weights, couples alone": (BETA, 1, 4000, True, {"basis": BASIS}),
    "Basis, weights, 4 regions, outside options, conformity": (
        *(BETA | RICH | PHI, 4, 6000, True),
        {"basis": BASIS, "specification": 3},
    ),
}


def survey(population, weighted, rng):
    """With weights, types m0 and w0 are sampled at a third of the rate, and weights vary within cells."""
    rarity = np.where(weighted & ((population["man"] == "m0") | (population["woman"] == "w0")), 3, 1)
    at = np.arange(len(population)).repeat(rng.poisson(population["count"] / rarity))
    rows = population.iloc[at, :3]
    return rows.assign(weight=100 * rarity[at] * rng.lognormal(0, 0.7, len(at))) if weighted else rows


def coverage(name, samples):
    values, regions, people, weighted, options = DESIGNS[name]
    kinds = [(sex, f"{sex[0]}{at}") for sex in ("men", "women") for at in TYPES]
    supplies = pd.DataFrame([(f"r{r}", *kind) for r in range(regions) for kind in kinds])
    supplies.columns, rng = ["region", "sex", "type"], np.random.default_rng(0)
    population = solve(
        values, supplies.assign(count=people * rng.uniform(0.2, 1, len(supplies))), basis=BASIS
    )
    future = supplies.assign(count=1000)
    surplus = BASIS.iloc[:, 2:].to_numpy(float) @ list(BETA.values())
    truth = pd.Series(
        values | dict(zip("surplus." + BASIS["man"] + "." + BASIS["woman"], surplus, strict=True))
    )
    predicted = solve(values, future, basis=BASIS)["count"].to_numpy()
    if alone := "alone" in name:
        population = population.query("man != 'single' and woman != 'single'")
    found, households = [], []
    for _ in range(samples):
        fitted = fit(rows := survey(population, weighted, rng), **options)
        error = (fitted.estimates["estimate"] - truth).dropna().abs()
        shares = {
            kind: (error < 1.96 * fitted.estimates[kind][error.index]).mean() for kind in ("se", "se_couples")
        }
        if not alone:
            bounds = predict(fitted, future, level=0.95)
            shares["predictions"] = ((bounds["low"] < predicted) & (predicted < bounds["high"])).mean()
        if "basis" in options:
            shares["basis rejected"] = fitted.basis_test().p_value < 0.05
        found.append(shares)
        households.append(len(rows))
    cells = (f"{kind} {100 * share:.1f}%" for kind, share in pd.DataFrame(found).mean().items())
    print(f"{name} ({np.mean(households):,.0f} households): {', '.join(cells)}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", DataWarning)
    for design in DESIGNS:
        coverage(design, int(sys.argv[1]) if sys.argv[1:] else 400)
