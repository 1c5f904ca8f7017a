"""A user's own terms of the surplus: `basis.csv`, or a DataFrame in its layout."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from repl_core import Column, DataFile, InputError, has_columns, read_header, read_table, step
from repl_core.errors import listed, warn
from repl_marital_sorting.data import labels, limits
from repl_marital_sorting.data.labels import SIDES, Traits, refuse_row
from repl_marital_sorting.model.basis import Basis, first_redundant, interactions
from repl_marital_sorting.model.market import Market

# The other keys of the target `basis`.
_TAKEN = re.compile(r"converged|loglik|n_parameters|(outside|region|phi|test|wald_couples)\..*")


@step(role="internal")
def terms(basis_file: DataFile, market: Market) -> Basis:
    """Your terms of the surplus."""
    landmarks = SIDES if has_columns(basis_file, SIDES) else (*market.traits[0], *market.traits[1])
    traits, columns = columns_for(read_header(basis_file, columns=landmarks), market.traits, str(basis_file))
    return basis_of(read_table(basis_file, columns), traits, market, str(basis_file))


def columns_for(header: Sequence[object], traits: Traits, where: str) -> tuple[Traits, list[Column]]:
    """The columns that give the types, and all to read. A type is one label, or the matches' own columns."""
    names = list(map(labels.plain, header))
    men, women = ((side,) if side in names else own for side, own in zip(SIDES, traits, strict=True))
    terms = labels.others_in(header, [*men, *women])
    if "region" in names:
        raise InputError(f"{where}: has a column region, but a term is the same in every region. Delete it.")
    for name in filter(_TAKEN.fullmatch, terms):
        raise InputError(f"{where}: a term may not be called {name}, as another result is. Rename it.")
    return (men, women), [
        *labels.trait_columns((men, women)),
        *(Column(name, missing=True) for name in terms),
    ]


def values_of(
    rows: pd.DataFrame, traits: Traits, men: Sequence[str], women: Sequence[str], where: str
) -> pd.DataFrame:
    """The terms of each pair of these types, in order."""
    man, woman = (labels.types_of(rows, own, where) for own in traits)
    values = rows.drop(columns=[*traits[0], *traits[1]])
    if values.columns.empty:
        raise InputError(f"{where}: has no terms. Add a column for each, such as a constant of ones.")
    i, j = pd.Index(men).get_indexer(man), pd.Index(women).get_indexer(woman)
    is_pair = (i >= 0) & (j >= 0)
    pair = pd.Series(np.where(is_pair, i * len(women) + j, -1))
    refuse_row(rows, is_pair & pair.duplicated().to_numpy(), where, "repeats a pair of types. Keep one row")
    if len(absent := np.setdiff1d(np.arange(len(men) * len(women)), pair)):
        named = listed([f"{men[at // len(women)]} with {women[at % len(women)]}" for at in absent], 3)
        raise InputError(f"{where}: has no row for {named}. Each pair needs one, even if it has no couples.")
    for name, column in values.items():
        refuse_row(rows, is_pair & column.isna().to_numpy(), f"{where}, column {name}", "the cell is empty")
    if not is_pair.all():
        others = listed(dict.fromkeys([*man[i < 0], *woman[j < 0]]))
        warn(f"{where}: {(~is_pair).sum():,} row(s) were not used, as the market has no type {others}.")
    return values[is_pair].iloc[np.argsort(pair[is_pair].to_numpy())]


def basis_of(rows: pd.DataFrame, traits: Traits, market: Market, where: str) -> Basis:
    """Keep the terms that the market can identify, and refuse one that repeats others."""
    found = values_of(rows, traits, market.men, market.women, where)
    names, values = np.array(found.columns, object), found.to_numpy(float)
    limits.check_terms(len(names), market.can_meet.size, where)
    if not market.has_singles:
        values = interactions(values.reshape(len(market.men), len(market.women), -1)).reshape(values.shape)
        if not (kept := values.any(axis=0)).any():
            raise InputError(f"{where}: without singles a term must depend on both spouses, and none does.")
        if not kept.all():
            warn(f"{where}: not identified without singles, and left out: {listed(names[~kept], 20)}.")
        names, values = names[kept], values[:, kept]
    if (at := first_redundant(values[market.can_meet.any(axis=0).ravel()])) is not None:
        apart = "" if market.has_singles else ", apart from what depends on one spouse alone"
        cause = (
            f"is a combination of the terms before it{apart}" if values[:, at].any() and at else "is always 0"
        )
        raise InputError(f"{where}: the term {names[at]} {cause}, so it has no coefficient. Leave it out.")
    return Basis(tuple(names), values)
