"""The estimator on DataFrames: `fit`, `solve` and `predict`."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse, special

from repl_core import InputError, ReplError, check_frame
from repl_core.errors import listed, unknown_name
from repl_marital_sorting.data import basis as own_terms
from repl_marital_sorting.data import labels, limits, matches, parameters
from repl_marital_sorting.data.markets import with_reference
from repl_marital_sorting.data.supplies import checked, heads_of
from repl_marital_sorting.model import identification, scenarios
from repl_marital_sorting.model.couples_only import UNIDENTIFIED
from repl_marital_sorting.model.equilibrium import Equilibrium
from repl_marital_sorting.model.estimation import Estimate, Outcome, Test, equilibrium_at, estimate_in_turn
from repl_marital_sorting.model.inference import Inference, against_free_surplus, estimates_by_key
from repl_marital_sorting.model.market import Market, ratio
from repl_marital_sorting.model.parameters import Parameters, parameter_keys
from repl_marital_sorting.settings import SEXES

Norms = Literal["current", "fixed"]


class Fit:
    """What `fit` returns. If it has not `converged`, `reason` says why and there are no estimates.

    Its covariance, tests and intervals take the household as the sampling unit, as `se_couples` does.
    """

    def __init__(self, market: Market, outcome: Outcome) -> None:
        self._market, self._outcome = market, outcome

    @property
    def converged(self) -> bool:
        return isinstance(self._outcome, Estimate)

    @property
    def reason(self) -> str | None:
        return None if isinstance(self._outcome, Estimate) else self._outcome.reason

    @property
    def loglik(self) -> float:
        """The paper's log-likelihood, with any weights scaled to a mean of 1."""
        return self._estimate.loglik

    @property
    def estimates(self) -> pd.DataFrame:
        """The columns `estimate`, `se` (the paper's) and `se_couples`, by key. Closed choices have no row."""
        keys, values = estimates_by_key(self._market, self._estimate)
        return pd.DataFrame(values, pd.Index(keys, name="key"), ["estimate", "se", "se_couples"])

    @property
    def surplus(self) -> pd.DataFrame:
        """The joint surplus in the reference region, with men in rows. NaN where a pair is closed."""
        men, women = pd.Index(self._market.men, name="man"), pd.Index(self._market.women, name="woman")
        return pd.DataFrame(self._estimate.reported.surplus, men, women)

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance matrix of `estimates`, for up to 3,000 of them."""
        return pd.DataFrame(self._inference.covariance(), keys := self.estimates.index, keys)

    @property
    def supplies(self) -> pd.DataFrame:
        """The data's head counts, weighted if they are, in the layout that `predict` and `solve` take."""
        return self._by_type(count=self._heads(None))

    def wald(self, *restrictions: str | Mapping[str, float], equals: float | Sequence[float] = 0.0) -> Test:
        """Test linear restrictions jointly. The result has `statistic`, `df` and `p_value`.

        Parameters
        ----------
        *restrictions : each a key of `estimates`, or weights by key: `{"basis.a": 1, "basis.b": -1}`.
        equals : the value of each restriction under the null hypothesis, or one for all.
        """
        found = self.estimates["estimate"]
        if not restrictions or np.size(equals) not in (1, len(restrictions)):
            raise InputError("wald needs a restriction or more, and in `equals` one value, or one for each.")
        weights = sparse.dok_array((len(restrictions), len(found)))
        for row, restriction in enumerate(restrictions):
            if not isinstance(restriction, str | Mapping | pd.Series):
                raise InputError("Give each restriction as an argument of its own: `wald(*keys)`.")
            for key, weight in ({restriction: 1.0} if isinstance(restriction, str) else restriction).items():
                if key not in found.index:
                    raise unknown_name("estimate", key, list(found.index[:200]))
                weights[row, found.index.get_loc(key)] = weight
        matrix = weights.tocsr()
        return self._inference.wald(matrix, matrix @ found.to_numpy() - np.asarray(equals))

    def basis_test(self) -> Test:
        """Test the basis against a free surplus. A small `p_value` says that it misses something.

        It is a score test on the pairs with 5 expected couples or more (with weights, 30 effective ones).
        """
        if self._estimate.basis is None:
            raise InputError("This fit has a free surplus, so there is no basis to test. Give `fit` one.")
        return against_free_surplus(self._market, self._estimate)

    def utilities(
        self, supplies: pd.DataFrame | None = None, *, norms: Norms = "current", level: float | None = None
    ) -> pd.DataFrame:
        """Return each type's expected `utility` in each region. The arguments are those of `predict`.

        Without conformity it is −ln(share single): the gain from the market over staying single for sure.
        """
        if not self._market.has_singles:
            raise InputError(UNIDENTIFIED)
        heads = self._heads(supplies)
        solved = self._solver(heads, norms)

        def utility(values: Parameters) -> np.ndarray:
            state, earlier = solved(values)
            return scenarios.expected_utilities(values, state, earlier or state)

        columns = {"utility": (found := utility(self._estimate.parameters))}
        if level is not None:
            z, se = _critical(level), self._inference.errors_of(utility)
            columns |= {"se_couples": se, "low": found - z * se, "high": found + z * se}
        return self._by_type(**columns)[heads.ravel() > 0].reset_index(drop=True)

    @property
    def _estimate(self) -> Estimate:
        if not isinstance(self._outcome, Estimate):
            raise ReplError(f"No estimates for specification {self._outcome.specification}: {self.reason}.")
        return self._outcome

    @cached_property
    def _inference(self) -> Inference:
        return Inference(self._market, self._estimate)

    def _by_type(self, **columns: np.ndarray) -> pd.DataFrame:
        cells = [(region, *kind) for region in self._market.regions for kind in self._market.types]
        rows = pd.DataFrame(cells, columns=["region", "sex", "type"])
        return rows.assign(**{name: values.ravel() for name, values in columns.items()})

    def _heads(self, supplies: pd.DataFrame | None) -> np.ndarray:
        market = self._market
        if supplies is None:
            return market.population.heads * market.unit
        return heads_of(checked(supplies), market.regions, market.men, market.women)

    def _solver(
        self, heads: np.ndarray, norms: Norms
    ) -> Callable[[Parameters], tuple[Equilibrium, Equilibrium | None]]:
        """From parameters to the equilibrium at `heads`, and the one whose norms it keeps, if any."""
        market = self._market
        if norms not in ("current", "fixed"):
            raise unknown_name("norms", str(norms), ("current", "fixed"))
        if not market.has_singles:
            men, women = (sex.sum(axis=1) for sex in np.hsplit(heads, [len(market.men)]))
            if (unequal := ~np.isclose(men, women, rtol=1e-13, atol=0)).any():
                where = listed(np.array(market.regions)[unequal])
                raise InputError(f"supplies: with no singles, men must be as many as women in {where}.")
            return lambda values: (equilibrium_at(values, heads, has_singles=False), None)
        newcomers = (heads > 0) & ~market.present & (norms == "fixed" or ~market.populated[:, None])
        if newcomers.any():
            who = listed(
                f"{' '.join(market.types[at][::-1])} in {market.regions[r]}"
                for r, at in np.argwhere(newcomers)
            )
            raise InputError(
                f"supplies: the data had no {who}, so the fit has no norms or region effect for them."
            )

        def solved(values: Parameters) -> tuple[Equilibrium, Equilibrium | None]:
            if norms == "current":
                return equilibrium_at(values, heads), None
            earlier = equilibrium_at(values, market.population.supply)
            return scenarios.predict(values, earlier, heads, norms), earlier

        return solved

    def __repr__(self) -> str:
        heading = f"Specification {self._outcome.specification}"
        if not self.converged:
            return f"{heading} has no estimates: {self.reason}."
        caution = "" if self._market.has_singles else f"\n{UNIDENTIFIED}"
        return f"{heading}, log-likelihood {self.loglik:,.2f}\n{self.estimates}{caution}"


def fit(
    counts: pd.DataFrame,
    *,
    specification: int = 1,
    reference_region: str | None = None,
    basis: pd.DataFrame | None = None,
    man: str | Sequence[str] = (),
    woman: str | Sequence[str] = (),
) -> Fit:
    """Estimate the matching model by maximum likelihood.

    Parameters
    ----------
    counts : a row for each household, or for `count` of them, with the columns `man` and `woman` and
        perhaps `region` and a survey `weight`. The partner of someone who is not married within the market
        is `single` or `outside`. Couples without any singles identify only the surplus's interactions.
    specification : 1 has surpluses and outside gains, 2 adds region effects and 3 conformity.
    reference_region : the region whose effect is zero. Default: the first.
    basis : a row for each pair of types, with their columns and one for each term. The surplus is then
        the terms' weighted sum. Default: a free surplus for each pair.
    man, woman : the columns that give each spouse's type, whose label joins them with `_`. Default: `man`,
        or failing that all that begin with `man_`; and likewise for `woman`.

    Examples
    --------
    >>> counts = pd.DataFrame({"man": ["a", "a", "single"], "woman": ["x", "single", "x"], "count": 10})
    >>> fit(counts).estimates["estimate"].to_dict()
    {'surplus.a.x': 0.0}
    """
    if specification not in (1, 2, 3):
        raise InputError(f"The specification must be 1, 2 or 3, not {specification!r}.")
    header = list(counts.columns)
    traits = _traits(man, header, "man"), _traits(woman, header, "woman")
    if shared := set(traits[0]) & set(traits[1]):
        raise InputError(f"The column {listed(sorted(shared))} cannot give both his type and hers.")
    rows = check_frame(counts.reset_index(drop=True), matches.columns_for(header, traits), "counts")
    reference = None if reference_region is None else str(reference_region)
    market = with_reference(matches.market_of(rows, traits, header, "counts"), reference)
    if specification > 1 and (lack := identification.lack_for_regions(market)):
        raise InputError(f"Specification {specification} {lack}.")
    if basis is not None:
        terms = own_terms.basis_of(*_checked_basis(basis, traits), market, "basis")
        return Fit(market, estimate_in_turn(market, int(specification), terms))
    if market.has_singles and (lacking := identification.types_without_singles(market)):
        raise InputError(f"counts: {identification.no_singles(lacking)}")
    return Fit(market, estimate_in_turn(market, int(specification)))


def solve(
    values: Mapping[str, float] | pd.Series, supplies: pd.DataFrame, *, basis: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Return the equilibrium's counts, in the layout that `fit` takes.

    Parameters
    ----------
    values : parameters by key, such as `Fit.estimates["estimate"]`. A missing surplus or outside gain
        closes that choice; a missing region effect or conformity term is zero.
    supplies : the columns `sex` (`men` or `women`), `type`, `count` and, with several markets, `region`.
    basis : as for `fit`, with types in `man` and `woman`, or in `man_...` and `woman_...`. `values` then
        has `basis.<term>` for every term, in place of the surpluses.

    Examples
    --------
    >>> supplies = pd.DataFrame({"sex": ["men", "women"], "type": ["a", "x"], "count": 20})
    >>> solve({"surplus.a.x": 0}, supplies)["count"].round(6).tolist()
    [10.0, 10.0, 10.0]
    """
    rows, given = checked(supplies), pd.DataFrame(list(values.items()), columns=["key", "value"])
    regions = labels.positions(rows["region"], "supplies")[1]
    men, women = (tuple(rows.loc[rows["sex"] == sex, "type"].unique()) for sex in SEXES)
    if not men or not women:
        raise InputError(f"supplies: has no {'women' if men else 'men'}. A market needs both sexes.")
    limits.check_size(len(regions), len(men), len(women), "supplies", to_estimate=False)
    if basis is not None:
        others = [name for name in basis if f"basis.{name}" not in values]
        traits = labels.traits_in(others, "man"), labels.traits_in(others, "woman")
        terms = own_terms.values_of(*_checked_basis(basis, traits), men, women, "basis").add_prefix("basis.")
        if absent := [key for key in terms if key not in values]:
            raise InputError(f"values: lacks {listed(absent)}. Every term of the basis needs a coefficient.")
        surplus = terms.to_numpy(float) @ [values[key] for key in terms]
        pairs = pd.DataFrame({"key": parameter_keys(regions, men, women)[: len(surplus)], "value": surplus})
        given = pd.concat([given[~given["key"].isin(terms.columns)], pairs], ignore_index=True)
    given = check_frame(given.replace({"value": {-np.inf: -1e6}}), parameters.COLUMNS, "values")
    heads = heads_of(rows, regions, men, women)
    equilibrium = equilibrium_at(parameters.parameters_of(given, regions, men, women, "values"), heads)
    return matches.as_matches(regions, men, women, equilibrium.counts(heads))


def predict(
    fitted: Fit, supplies: pd.DataFrame | None = None, *, norms: Norms = "current", level: float | None = None
) -> pd.DataFrame:
    """Return the counts that a fit predicts, in the layout that `fit` takes.

    Parameters
    ----------
    fitted : what `fit` returned.
    supplies : as for `solve`, of the fit's own regions and types; one that is left out has nobody.
        Default: the data's supplies, which gives the fitted counts.
    norms : `current` if norms follow the new population's choices, `fixed` if they stay as fitted.
    level : such as 0.95, to add each expected count's `se_couples` and its interval from `low` to `high`.
        They show the uncertainty of the estimates, and take all supplies, the data's too, as known.

    Examples
    --------
    >>> counts = pd.DataFrame({"man": ["a", "a", "single"], "woman": ["x", "single", "x"], "count": 10})
    >>> predict(fit(counts), fit(counts).supplies.assign(count=[30, 60]))["count"].round(6).tolist()
    [20.0, 10.0, 40.0]
    """
    market, found, heads = fitted._market, fitted._estimate.parameters, fitted._heads(supplies)
    solved, more = fitted._solver(heads, norms), {}
    counts = solved(found)[0].counts(heads)
    if level is not None:
        z, table = _critical(level), counts.households
        se = fitted._inference.errors_of(lambda values: solved(values)[0].counts(heads).households)
        width = np.exp(np.minimum(z * ratio(se, table, 0), 600))  # even in logarithms, so never negative
        more = {"se_couples": se, "low": table / width, "high": table * width}
    return matches.as_matches(market.regions, market.men, market.women, counts, **more)


def _traits(given: str | Sequence[str], header: Sequence[object], side: str) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given) or labels.traits_in(header, side)


def _checked_basis(basis: pd.DataFrame, traits: labels.Traits) -> tuple[pd.DataFrame, labels.Traits]:
    traits, columns = own_terms.columns_for(list(basis.columns), traits, "basis")
    return check_frame(basis.reset_index(drop=True), columns, "basis"), traits


def _critical(level: float) -> float:
    if not 0 < level < 1:
        raise InputError(f"The level must lie between 0 and 1, such as 0.95, not {level!r}.")
    return float(special.ndtri((1 + level) / 2))
