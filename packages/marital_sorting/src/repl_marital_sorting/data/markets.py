"""Steps that choose the run's market and future cohorts from the forms in which they may come."""

from dataclasses import replace

import numpy as np

from repl_core import InputError, MissingInput, OneOf, step
from repl_core.errors import unknown_name
from repl_marital_sorting.data.matrices import Cohorts, Matrices, market_of, population_of
from repl_marital_sorting.model.market import Market, Population
from repl_marital_sorting.settings import SexRatio


@step(role="internal", needs=[OneOf("own_market", "matrices", "given_matrices")])
def market(
    own_market: Market | None,
    matrices: Matrices | None,
    given_matrices: Matrices | None,
    sex_ratio: SexRatio,
    reference_region: str | None,
) -> Market:
    """The market to estimate."""
    if own_market is None:
        chosen = matrices or given_matrices
        assert chosen is not None
        own_market = market_of(chosen, sex_ratio)
    return with_reference(own_market, reference_region)


def with_reference(market: Market, region: str | None) -> Market:
    """Set the region whose effect is zero: by default the first in which anybody lives."""
    if region is None:
        return replace(market, reference=int(np.argmax(market.populated)))
    if region not in market.regions:
        raise unknown_name("reference_region", region, market.regions)
    if not market.populated[at := market.regions.index(region)]:
        raise InputError(f"The reference_region {region} has nobody in it. Choose another.")
    return replace(market, reference=at)


@step(role="internal", needs=[OneOf("matrices", "given_matrices")])
def uk_market(market: Market, own_market: Market | None, **_: Matrices | None) -> Market:
    """The market, if it has the paper's types and regions."""
    if own_market is not None:
        raise MissingInput("needs the survey or the matrices as the market, but matches.csv comes first")
    return market


@step(role="internal", needs=[OneOf("future", "given_future")])
def future_population(
    future: Cohorts | None, given_future: Cohorts | None, future_sex_ratio: SexRatio
) -> Population:
    """The future cohorts' supplies."""
    cohorts = future or given_future
    assert cohorts is not None
    return population_of(cohorts, future_sex_ratio)
