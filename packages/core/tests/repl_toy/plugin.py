import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from repl_core import (
    AllSettings,
    Download,
    Group,
    Input,
    OneOf,
    Paper,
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


def no_draws(settings):
    return None if settings.draws else "draws is 0"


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
            Input("wage_file", any_table("wages"), "Wages", "The office", "Free to all", downloads=downloads),
            Input("waves", ("wave*.csv",), "Wages by wave", "The archive", "Apply in writing", many=True),
            Input("price_file", ("prices.csv",), "Prices", "The office"),
        ),
        steps=(
            Step("wages", "steps:wages", "Read", needs=(OneOf("wage_file", "waves"),), role="internal"),
            Step(
                "average",
                "steps:average",
                "Mean wage",
                needs=("wages",),
                settings=AllSettings(but=("seed", "draws")),
            ),
            Step(
                "noise", "steps:noise", "Draws", needs=("average",), settings=("seed", "draws"), when=no_draws
            ),
            Step("prices", "steps:prices", "Read", needs=("price_file",), role="internal"),
            Step("real", "steps:real", "Real wage", needs=("average", "prices")),
            Step("estimate", "steps:estimate", "A search", needs=("average",), role="named"),
            Step("nothing", "steps:nothing", "Skips itself", role="named"),
            Step("after_nothing", "steps:real", "Needs it", needs=("nothing",), role="named"),
        ),
        groups=(Group("levels", ("average", "real"), "Both wages"),),
        example="steps:write_example",
        references=(Reference("values.csv", "Worked out by hand.", "inputs.csv", any_settings=("seed",)),),
        headline=("average.all",),
    )
