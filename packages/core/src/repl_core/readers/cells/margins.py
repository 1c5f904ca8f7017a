"""Tell the margins of a cross-tabulation (`All`, `Total`) from its data."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from repl_core.errors import InputError, listed, warn
from repl_core.readers.cells.schema import Column, is_numeric

_TOTAL = (
    r"(grand |sub-? ?|row |column )?totals?|sum|gesamt(ergebnis|summe)?|insgesamt|summe|zusammen"
    r"|total (général|general|geral)|(eind)?totaal|totale( complessivo)?|totalt|ensemble"
    r"|suma|somme|razem|ogółem"
)
# These may name a true type too, such as the one type of a market.
_EVERYBODY = r"all|overall|alle|tous|todos|tutti|margins?"
_WORD = re.compile(rf"[\W_]*(?:(?P<total>{_TOTAL})|{_EVERYBODY})[\W_]*", re.I)
# `college Total` of a pivot table, `All regions`, `Total (men)`: margins only if the sums bear that out.
_PHRASE = re.compile(r"(all|any|both|total|sum)\b.*|.*\b(total|ergebnis)", re.I)
_SLACK = 1e-3  # beside half a unit for each whole number that is added up: tables are printed rounded


def margin_rows(table: pd.DataFrame, columns: Sequence[Column], where: str) -> np.ndarray:
    """Mark the rows that add up others, and say so. Refuse one that claims to, and does not."""
    labels = [c.name for c in columns if c.margins and c.kind == "text"]
    amounts = [c.name for c in columns if c.margins and is_numeric(c)]
    claims = pd.DataFrame({name: _claims(table[name], bool(amounts)) for name in labels}, table.index)
    if amounts and claims.any(axis=None):
        _verify(table, claims, amounts, where)
    found = claims.any(axis=1).to_numpy(bool)
    if found.any():
        words = listed(dict.fromkeys(word for name in labels for word in table[name][claims[name]]))
        warn(f"{where}: {found.sum()} row(s) of totals ({words}) were left out.")
    return found


def warn_of_a_closing_total(table: pd.DataFrame, columns: Sequence[Column], where: str) -> None:
    """Where no margins are expected, a last row that adds up the others is still not read in silence."""
    if len(table) < 3 or any(column.margins for column in columns):
        return
    labels = [c.name for c in columns if c.kind == "text" and c.name in table]
    amounts = table[[c.name for c in columns if is_numeric(c) and c.name in table]]
    word = next((word for word in table[labels].iloc[-1].dropna() if _WORD.fullmatch(word)), None)
    if word and np.isclose(amounts[:-1].sum(), amounts.iloc[-1], _SLACK).any():
        warn(f"{where}: its last row, '{word}', adds up the others but was read as data. Delete a total.")


def _claims(labels: pd.Series, can_verify: bool) -> pd.Series:
    distinct = labels.dropna().unique().tolist()
    words = [word for word in distinct if _WORD.fullmatch(word) or (can_verify and _PHRASE.fullmatch(word))]
    if words and len(words) == len(distinct):  # one of them is what the others add up
        words.remove(next((word for word in words if not _says_total(word)), words[0]))
    return labels.isin(words)


def _says_total(word: str) -> bool:
    return bool((found := _WORD.fullmatch(word)) and found["total"])


def _verify(table: pd.DataFrame, claims: pd.DataFrame, amounts: list[str], where: str) -> None:
    """Withdraw the claim of a label that is never a sum, unless it stands where a total would."""
    words = [(name, word) for name in claims for word in table[name][claims[name]].unique()]
    for name, word in sorted(words, key=lambda pair: _WORD.fullmatch(pair[1]) is not None):
        found = _sums(table, claims, rows := table[name] == word, amounts)
        has_parts = _WORD.fullmatch(word) and found["parts"].min() > 0 and found["parts"].max() > 1
        if not (_says_total(word) or has_parts or (found["agrees"] & (found["parts"] > 0)).any()):
            claims.loc[rows, name] = False
            if _WORD.fullmatch(word):
                warn(f"{where}, column {name}: '{word}' is no total of other rows, and was read as data.")
    claimed = claims.any(axis=1)
    if not (right := _sums(table, claims, claimed, amounts)["agrees"]).all():
        row = right.idxmin()
        name = claims.loc[row].idxmax()
        raise InputError(
            f"{where}, column {name}, row {row + 1}: '{table[name][row]}' reads as a total, but its "
            f"{listed(amounts)} is not the sum of the other rows. Delete the totals, or rename a true label."
        )


def _sums(table: pd.DataFrame, claims: pd.DataFrame, rows: pd.Series, amounts: list[str]) -> pd.DataFrame:
    """For each of `rows`: how many data rows above zero share its other labels, and if it is their sum."""
    data, keys = table[~claims.any(axis=1)], table.loc[rows, claims.columns].mask(claims[rows])
    for name in claims:
        group = table.loc[rows, name].str.replace(r"(?i)^total\W+|\W+(total|ergebnis)$", "", regex=True)
        keys[name] = keys[name].fillna(group.where(group.isin(data[name])))
    found = pd.DataFrame({"parts": 0.0, "agrees": False}, keys.index)
    data = data.assign(_all=0, _parts=(data[amounts].fillna(0) != 0).any(axis=1))
    for _, alike in keys.groupby([keys[name].isna() for name in keys]):
        by = alike.dropna(axis=1).assign(_all=0)
        sums = by.join(data.groupby(list(by))[[*amounts, "_parts"]].sum(), on=list(by))
        sums, stated = sums[[*amounts, "_parts"]].fillna(0), table.loc[alike.index, amounts].fillna(0)
        rounding = (stated == stated.round()).mul(sums["_parts"] / 2, axis=0).clip(upper=stated.abs() / 20)
        agrees = ((stated - sums[amounts]).abs() <= _SLACK * stated.abs() + rounding).all(axis=1)
        found.loc[alike.index, "parts"], found.loc[alike.index, "agrees"] = sums["_parts"], agrees
    return found
