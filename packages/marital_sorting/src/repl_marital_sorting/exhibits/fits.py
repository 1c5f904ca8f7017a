"""What the exhibits that rest on a fit share."""

from repl_core import Skip
from repl_marital_sorting.model.estimation import Estimate, Outcome, equilibrium_at
from repl_marital_sorting.model.market import Counts, Market


def converged(outcome: Outcome, what: str = "") -> Estimate:
    if not isinstance(outcome, Estimate):
        raise Skip(f"{what or f'specification {outcome.specification}'} did not converge")
    return outcome


def richest(spec1: Outcome, spec2: Outcome | None, spec3: Outcome | None) -> Estimate:
    """The last specification that converged."""
    return next((fit for fit in (spec3, spec2) if isinstance(fit, Estimate)), None) or converged(spec1)


def fitted_counts(market: Market, outcome: Outcome) -> Counts:
    """Head counts times the fitted probabilities."""
    population = market.population
    return equilibrium_at(converged(outcome).parameters, population.supply).counts(population.heads)
