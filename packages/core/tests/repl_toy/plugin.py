import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from repl_core import (
    Claim,
    Download,
    Fault,
    Group,
    Input,
    Paper,
    Printed,
    Reference,
    Step,
    any_table,
    check_settings,
    hookimpl,
    setting,
)


@dataclass(frozen=True)
class Settings:
    scale: float = setting(1.0, "Multiplies the wages", above=0)
    seed: int = setting(1, "Seed of the draws")
    draws: int = setting(4, "Random draws", min=0, max=1000)
    rule: Literal["mean", "median"] = setting("mean", "How to average")
    shift: Mapping[str, float] = setting({}, "Added to a region's wages")
    extra: Path | None = setting(None, "A file with a number to add")

    def __post_init__(self):
        check_settings(self)


@hookimpl
def repl_paper():
    downloads = tuple(Download(*entry) for entry in json.loads(os.environ.get("TOY_DOWNLOADS", "[]")))
    return Paper(
        name="toy",
        package="repl_toy",
        title="Wages by region",
        authors="The repl developers",
        citation="A test fixture",
        summary="Averages wages.",
        settings=Settings,
        inputs=(
            Input(
                "wage_file",
                any_table("wages"),
                "Wages",
                "The office",
                "Free to all",
                downloads=downloads,
                own=True,
            ),
            Input(
                "waves",
                ("wave*.csv",),
                "Wages by wave",
                "The archive",
                "Apply in writing",
                many=True,
                recognise="steps:is_wave",
            ),
            Input("price_file", ("prices.csv",), "Prices", "The office"),
        ),
        steps=(
            "steps",
            Step("after_nothing", "steps:real", "Needs it", needs=("nothing",), role="named"),
        ),
        groups=(Group("levels", ("average", "real"), "Both wages"),),
        example="steps:write_example",
        references=(Reference("values.csv", "Worked out by hand.", "inputs.csv", any_settings=("seed",)),),
        headline=("average.all",),
        caveats=("A caveat.",),
        claims=(
            Claim("The north earns 15.", "Table 1.", "average.north", "Wage in the north"),
            Claim("The south earns 21.", "Table 1.", "average.south", "Wage in the south"),
            Claim("Real wages are high.", "The abstract.", "real.wage", "Real wage", "above", 8),
        ),
        printed=(
            Printed(
                "Made up.",
                "printed.csv",
                "inputs.csv",
                noise="noise.csv",
                recognise=lambda r: r.get("real.wage") == 5,
            ),
        ),
        faults=(Fault("scale", "Wages are doubled.", 0.5), Fault("rule", "The median is a mean.", "median")),
    )
