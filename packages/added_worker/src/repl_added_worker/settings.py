"""What a user may change. The defaults reproduce the paper, faults included."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypedDict

from repl_added_worker.model.names import GROUPS, MODELS, PARAMETERS
from repl_core import check_settings, setting
from repl_core.errors import unknown_name


@dataclass(frozen=True)
class Settings:
    models: tuple[str, ...] = setting((), "The models to run: 1hc, 2hc, 1uc, 2uc, 1hca; none means all found")
    param: Mapping[str, float] = setting({}, "param.NAME overrides a parameter in every model that runs")
    estimates: Path | None = setting(
        None, "A saved parameter file, or the output folder of `estimate`, to use in place of the data's"
    )
    paths: int | None = setting(
        None,
        "Simulated couples for each type; none means 100 for each observed couple",
        min=1,
        max=100_000_000,
    )
    seed: int = setting(1, "Seed of the simulation and the bootstrap", min=0)
    bootstrap: int = setting(10_000, "Bootstrap repetitions", min=2, max=1_000_000)
    iterations: int | Literal["converged"] = setting(
        15, "Bellman steps. The paper's 15 are far from convergence", min=1, max=20_000
    )
    tolerance: float | None = setting(
        None,
        "The Bellman residual that counts as converged; none means 0.0001, or less on the dense grid",
        min=1e-8,
        max=1,
    )
    saving_rule: Literal["reflected", "linear"] = setting(
        "reflected", "Interpolation of saving: the authors' reversed weights, or the right ones"
    )
    offer_draw: Literal["shifted", "exact"] = setting(
        "shifted", "Wage offers: the authors' draw, which counts the lowest wage twice, or the exact one"
    )
    no_offer: Literal["lowest_wage", "no_job"] = setting(
        "lowest_wage", "What couples expect a spouse with no job and no offer to have"
    )
    grid: Literal["even", "dense"] = setting(
        "even", "The authors' even wealth grid, or one that is dense near the limit and is interpolated"
    )
    jobless_wage: Literal["transfer", "zero"] = setting(
        "transfer", "The wage that is recorded for a simulated spouse without a job"
    )
    quit_flag: Literal["layoffs", "quits"] = setting("layoffs", "What the simulation counts as quits")
    window: Literal["unequal", "same"] = setting(
        "unequal", "Whether model and data cover the same months, and see wealth as often"
    )
    definitions: Literal["authors", "as_named"] = setting(
        "authors", "Three kinds of moment as the authors compute them, or as their names say"
    )
    weights: Literal["sample", "model"] = setting(
        "sample", "With a panel: weight moments by their variance in it, or in panels simulated like it"
    )
    interest: float = setting(0.05, "The yearly real rate of interest", min=0.001, max=0.5)
    discount: float = setting(0.95, "The yearly discount factor of the model with wealth", min=0.5, below=1)
    price_level: float = setting(
        1.0,
        "Prices relative to 1982-84. It scales the parameter files, grids, brackets and experiments",
        min=1e-3,
        max=1e6,
    )
    lowest_wage: float | None = setting(None, "Of the grid; none means 300 × price_level a month", above=0)
    highest_wage: float | None = setting(None, "Of the grid; none means 10,000 × price_level", above=0)
    wage_points: int | None = setting(
        None, "Wages on the grid; none means 101, or 34 with wealth on the dense grid", min=5, max=1000
    )
    deepest_debt: float | None = setting(
        None, "The most that anyone may owe; none means 30,000 × price_level", min=0
    )
    highest_wealth: float | None = setting(None, "Of the grid; none means 500,000 × price_level", above=0)
    wealth_points: int | None = setting(
        None, "Wealth nodes; none means 101, or 61 on the dense grid", min=7, max=500
    )
    solution_stride: int = setting(20, "The target solve writes one in so many wages of the grid", min=1)
    free: tuple[str, ...] = setting(
        (), "What to estimate: names, or the groups shares, types, common, all, file"
    )
    search_iterations: int = setting(50, "The most improvements that an estimation may take", min=1, max=1000)
    errors: Literal["paper", "gauss_newton", "sandwich"] | None = setting(
        None, "Standard errors: the paper's, Gauss-Newton, or the valid sandwich, which needs a panel"
    )
    variables: tuple[str, ...] = setting(("tage", "esex", "eeducate", "wpfinwgt"), "What the target raw sums")

    def __post_init__(self) -> None:
        check_settings(self)
        for name in ("models", "free"):
            object.__setattr__(self, name, tuple(word.lower() for word in getattr(self, name) if word))
        for kind, given, known in (
            ("model", self.models, MODELS),
            ("parameter", self.param, PARAMETERS),
            ("parameter or group", self.free, (*PARAMETERS, *GROUPS, "file")),
        ):
            if unknown := [name for name in given if name not in known]:
                raise unknown_name(kind, unknown[0], known)


class ModelOptions(TypedDict, total=False):
    """The settings that say how the model is solved, as the Python functions take them."""

    iterations: int | Literal["converged"]
    tolerance: float | None
    saving_rule: Literal["reflected", "linear"]
    offer_draw: Literal["shifted", "exact"]
    no_offer: Literal["lowest_wage", "no_job"]
    grid: Literal["even", "dense"]
    interest: float
    discount: float
    price_level: float
    lowest_wage: float | None
    highest_wage: float | None
    wage_points: int | None
    deepest_debt: float | None
    highest_wealth: float | None
    wealth_points: int | None


class PanelOptions(ModelOptions, total=False):
    """Those, and what is recorded of couples."""

    jobless_wage: Literal["transfer", "zero"]
    quit_flag: Literal["layoffs", "quits"]
    window: Literal["unequal", "same"]
    definitions: Literal["authors", "as_named"]


class Options(PanelOptions, total=False):
    """Those, and how the model is simulated and estimated."""

    paths: int | None
    seed: int
    bootstrap: int
    weights: Literal["sample", "model"]
    search_iterations: int
