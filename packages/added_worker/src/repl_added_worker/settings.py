"""What a user may change. The defaults reproduce the paper, oddities included."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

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
    tolerance: float = setting(1e-4, "The Bellman residual that counts as converged", min=1e-8, max=1)
    saving_rule: Literal["reflected", "linear"] = setting(
        "reflected", "Interpolation of saving: the authors' reversed weights, or the right ones"
    )
    offer_draw: Literal["shifted", "exact"] = setting(
        "shifted", "Wage offers: the authors' draw, which counts the lowest wage twice, or the exact one"
    )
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
