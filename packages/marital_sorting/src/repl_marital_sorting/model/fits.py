"""The steps that solve the model. They know no labels, so relabelling an exhibit runs none of them again."""

from typing import get_args

import numpy as np

from repl_core import InputError, MissingInput, Output, Skip, step
from repl_core.errors import listed
from repl_marital_sorting.model.basis import Basis
from repl_marital_sorting.model.estimation import (
    Estimate,
    Outcome,
    Test,
    equilibrium_at,
    estimate,
    estimate_in_turn,
)
from repl_marital_sorting.model.identification import lack_for_regions, no_singles, types_without_singles
from repl_marital_sorting.model.inference import NoTest, against_free_surplus
from repl_marital_sorting.model.market import Counts, Market, Population
from repl_marital_sorting.model.scenarios import Norms, lacks_norms, predict


@step(role="internal")
def estimate1(market: Market, own_market: Market | None) -> Outcome:
    """The fit of specification 1."""
    if own_market and market.has_singles and (lacking := types_without_singles(market)):
        raise MissingInput(f"in the matches {no_singles(lacking)}".rstrip("."))
    return estimate(market, 1)


@step(role="internal")
def estimate2(market: Market, estimate1: Outcome) -> Outcome:
    """The fit of specification 2."""
    if lack := lack_for_regions(market):
        raise MissingInput(lack)
    return estimate(market, 2, estimate1)


@step(role="internal")
def estimate3(market: Market, estimate2: Outcome) -> Outcome:
    """The fit of specification 3."""
    return estimate(market, 3, estimate2)


@step(role="internal")
def estimate_basis(market: Market, terms: Basis, basis_specification: int) -> Outcome:
    """The fit of a surplus that is linear in your terms."""
    if basis_specification > 1 and (lack := lack_for_regions(market)):
        raise InputError(f"The setting basis_specification={basis_specification} {lack}.")
    return estimate_in_turn(market, basis_specification, terms)


@step(role="internal")
def basis_test(market: Market, estimate_basis: Outcome) -> Output[Test | None]:
    """The test of that surplus against the free one."""
    try:
        return Output(
            against_free_surplus(market, estimate_basis) if isinstance(estimate_basis, Estimate) else None
        )
    except NoTest as reason:
        return Output(None, notes=[str(reason)])


@step(role="internal")
def estimate_younger(younger_market: Market) -> Outcome:
    """The fit with singles from age 20."""
    return estimate_in_turn(younger_market, 3)


@step(role="internal")
def estimate_without(uk_market: Market, left_out: str) -> Outcome:
    """The fit without one region."""
    if (at := uk_market.regions.index(left_out)) == uk_market.reference:
        raise InputError(
            f"The setting left_out may not be the reference region, {left_out}. Change one of them."
        )
    if not uk_market.populated[at]:
        raise Skip(f"nobody in the sample lives in {left_out}, the region to leave out")
    return estimate_in_turn(uk_market.without(left_out), 3)


@step(role="internal")
def scenarios(
    uk_market: Market, estimate3: Outcome, future_population: Population
) -> Output[dict[Norms, Counts]]:
    """The future cohorts' expected counts under each scenario; NaN in a region where they are undefined."""
    parameters, heads = converged(estimate3).parameters, future_population.heads
    earlier = equilibrium_at(parameters, uk_market.population.supply)
    newcomers = lacks_norms(earlier, heads)
    undefined = {
        "current": ~uk_market.populated & heads.any(axis=1),
        **dict.fromkeys(("fixed", "fixed_original"), newcomers.any(axis=1)),
    }
    counts = {
        norms: predict(parameters, earlier, future_population.supply, norms).counts(
            np.where(undefined[norms][:, None], np.nan, heads)
        )
        for norms in get_args(Norms)
    }
    note = (
        f"In {listed(np.array(uk_market.regions)[undefined['fixed']])}, the future cohorts have a type that "
        "the estimation cohorts lack, so it has no norms to keep. Predictions with fixed norms are left out "
        "there, and for all regions together. A region with no estimation sample has no prediction at all."
    )
    return Output(counts, notes=[note] * bool(newcomers.any()))


def converged(outcome: Outcome, what: str = "") -> Estimate:
    if not isinstance(outcome, Estimate):
        raise Skip(f"{what or f'specification {outcome.specification}'} did not converge")
    return outcome


def richest(spec1: Outcome, spec2: Outcome | None, spec3: Outcome | None) -> Estimate:
    """The last specification that converged."""
    return next((fit for fit in (spec3, spec2) if isinstance(fit, Estimate)), None) or converged(spec1)


def fitted_counts(market: Market, outcome: Outcome) -> Counts:
    """Head counts times the fitted probabilities."""
    population, parameters = market.population, converged(outcome).parameters
    return equilibrium_at(parameters, population.supply, market.has_singles).counts(population.heads)
