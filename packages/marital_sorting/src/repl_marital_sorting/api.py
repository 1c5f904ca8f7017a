"""The estimator on DataFrames: `fit`, `solve` and `predict`."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from repl_core import Column, InputError, ReplError, check_frame
from repl_core.errors import listed, unknown_name
from repl_marital_sorting.data import limits, matches, parameters
from repl_marital_sorting.data.markets import with_reference
from repl_marital_sorting.model import scenarios
from repl_marital_sorting.model.estimation import Estimate, Outcome, equilibrium_at, estimate_in_turn
from repl_marital_sorting.model.market import Market
from repl_marital_sorting.model.parameters import parameter_keys
from repl_marital_sorting.settings import SEXES

_SUPPLY_COLUMNS = (
    matches.REGION,
    Column("sex", "text", choices=SEXES),
    Column("type", "text"),
    matches.COUNT,
)


class Fit:
    """What `fit` returns. If it has not `converged`, `reason` says why and there are no estimates."""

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
        return self._estimate.loglik

    @property
    def estimates(self) -> pd.DataFrame:
        """The columns `estimate`, `se` (the paper's) and `se_couples`, by key. Closed choices have no row."""
        found, market = self._estimate, self._market
        keys = pd.Index(parameter_keys(market.regions, market.men, market.women), name="key")
        columns = {
            "estimate": found.parameters.flat,
            "se": found.se.flat,
            "se_couples": found.se_couples.flat,
        }
        return pd.DataFrame(columns, keys)[found.identified.flat]

    @property
    def supplies(self) -> pd.DataFrame:
        """The data's head counts, in the layout that `predict` and `solve` take."""
        market = self._market
        cells = [(region, *kind) for region in market.regions for kind in market.types]
        return pd.DataFrame(cells, columns=["region", "sex", "type"]).assign(
            count=market.population.heads.ravel()
        )

    @property
    def _estimate(self) -> Estimate:
        if not isinstance(self._outcome, Estimate):
            raise ReplError(f"No estimates for specification {self._outcome.specification}: {self.reason}.")
        return self._outcome

    def __repr__(self) -> str:
        heading = f"Specification {self._outcome.specification}"
        if not self.converged:
            return f"{heading} has no estimates: {self.reason}."
        return f"{heading}, log-likelihood {self.loglik:,.2f}\n{self.estimates}"


def fit(counts: pd.DataFrame, *, specification: int = 1, reference_region: str | None = None) -> Fit:
    """Estimate the matching model by maximum likelihood.

    Parameters
    ----------
    counts : the columns `man`, `woman`, `count` and, with several markets, `region`. The partner of
        someone who is not married within the market is `single` or `outside`.
    specification : 1 has surpluses and outside gains, 2 adds region effects and 3 conformity.
    reference_region : the region whose effect is zero. Default: the first.

    Examples
    --------
    >>> counts = pd.DataFrame({"man": ["a", "a", "single"], "woman": ["x", "single", "x"], "count": 10})
    >>> fit(counts).estimates["estimate"].to_dict()
    {'surplus.a.x': 0.0}
    """
    if specification not in (1, 2, 3):
        raise InputError(f"The specification must be 1, 2 or 3, not {specification!r}.")
    rows = check_frame(counts, matches.COLUMNS, "counts")
    matches.warn_if_pooled(counts.columns, "counts")
    reference = None if reference_region is None else str(reference_region)
    market = with_reference(matches.market_of(rows, "counts"), reference)
    if specification > 1 and market.populated.sum() < 2:
        raise InputError(f"Specification {specification} needs two regions or more.")
    return Fit(market, estimate_in_turn(market, int(specification)))


def solve(values: Mapping[str, float] | pd.Series, supplies: pd.DataFrame) -> pd.DataFrame:
    """Return the equilibrium's counts, in the layout that `fit` takes.

    Parameters
    ----------
    values : parameters by key, such as `Fit.estimates["estimate"]`. A missing surplus or outside gain
        closes that choice; a missing region effect or conformity term is zero.
    supplies : the columns `sex` (`men` or `women`), `type`, `count` and, with several markets, `region`.

    Examples
    --------
    >>> supplies = pd.DataFrame({"sex": ["men", "women"], "type": ["a", "x"], "count": 20})
    >>> solve({"surplus.a.x": 0}, supplies)["count"].round(6).tolist()
    [10.0, 10.0, 10.0]
    """
    rows = _checked_supplies(supplies)
    regions = matches.positions(rows["region"], "supplies")[1]
    men, women = (tuple(rows.loc[rows["sex"] == sex, "type"].unique()) for sex in SEXES)
    if not men or not women:
        raise InputError(f"supplies: has no {'women' if men else 'men'}. A market needs both sexes.")
    limits.check_size(len(regions), len(men), len(women), "supplies", to_estimate=False)
    given = pd.DataFrame(list(values.items()), columns=["key", "value"])
    given = check_frame(given.replace({"value": {-np.inf: -1e6}}), parameters.COLUMNS, "values")
    heads = _heads(rows, regions, men, women)
    equilibrium = equilibrium_at(parameters.parameters_of(given, regions, men, women, "values"), heads)
    return matches.as_matches(regions, men, women, equilibrium.counts(heads))


def predict(
    fitted: Fit, supplies: pd.DataFrame | None = None, *, norms: Literal["current", "fixed"] = "current"
) -> pd.DataFrame:
    """Return the counts that a fit predicts, in the layout that `fit` takes.

    Parameters
    ----------
    fitted : what `fit` returned.
    supplies : as for `solve`, of the fit's own regions and types; one that is left out has nobody.
        Default: the data's supplies, which gives the fitted counts.
    norms : `current` if norms follow the new population's choices, `fixed` if they stay as fitted.

    Examples
    --------
    >>> counts = pd.DataFrame({"man": ["a", "a", "single"], "woman": ["x", "single", "x"], "count": 10})
    >>> predict(fit(counts), fit(counts).supplies.assign(count=[30, 60]))["count"].round(6).tolist()
    [20.0, 10.0, 40.0]
    """
    if norms not in ("current", "fixed"):
        raise unknown_name("norms", str(norms), ("current", "fixed"))
    market, found = fitted._market, fitted._estimate.parameters
    names = market.regions, market.men, market.women
    heads = market.population.heads if supplies is None else _heads(_checked_supplies(supplies), *names)
    earlier = equilibrium_at(found, market.population.supply)
    newcomers = scenarios.lacks_norms(earlier, heads) & (norms == "fixed" or ~market.populated[:, None])
    if newcomers.any():
        who = listed(
            f"{' '.join(market.types[at][::-1])} in {market.regions[r]}" for r, at in np.argwhere(newcomers)
        )
        raise InputError(
            f"supplies: the data had no {who}, so the fit has no norms or region effect for them."
        )
    return matches.as_matches(*names, scenarios.predict(found, earlier, heads, norms).counts(heads))


def _checked_supplies(supplies: pd.DataFrame) -> pd.DataFrame:
    rows = check_frame(supplies, _SUPPLY_COLUMNS, "supplies")
    is_reserved = matches.positions(rows["type"], "supplies", matches.NO_TYPE)[0] < 0
    matches.refuse_row(is_reserved, "supplies", "`single` and `outside` cannot name a type")
    return rows if "region" in rows else rows.assign(region=matches.ONLY_REGION)


def _heads(
    rows: pd.DataFrame, regions: Sequence[str], men: Sequence[str], women: Sequence[str]
) -> np.ndarray:
    types = pd.MultiIndex.from_tuples([("men", name) for name in men] + [("women", name) for name in women])
    region = pd.Index(regions).get_indexer(rows["region"])
    kind = types.get_indexer(pd.MultiIndex.from_frame(rows[["sex", "type"]]))
    matches.refuse_row(region < 0, "supplies", f"the region is not one of the fit's ({listed(regions)})")
    matches.refuse_row(kind < 0, "supplies", "the fit has no such type of that sex")
    heads = np.zeros((len(regions), len(types)))
    np.add.at(heads, (region, kind), rows["count"].to_numpy())
    return heads
