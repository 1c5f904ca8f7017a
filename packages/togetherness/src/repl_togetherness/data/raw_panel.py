"""The panel of couples, from the yearly LISS modules and the background files."""

import re

import pandas as pd

from repl_core import Column, DataFile, Dataset, InputError, Output, Table, read_table, step
from repl_togetherness.data.items import items_of, labels_of
from repl_togetherness.data.panel import YEARS
from repl_togetherness.inputs import WAVES, modules_of

# Later modules no longer carry the household's number.
_YEARS_WITH_HOUSEHOLD = (2009, 2010)
_PANEL_CHILD_SLOTS = 7


@step(needs=modules_of(*YEARS))
def panel(
    person_years: pd.DataFrame, raw_2013: pd.DataFrame | None, **modules: DataFile
) -> Output[pd.DataFrame]:
    """The panel of couples, from the raw LISS files."""
    waves = {year: _couples(person_years, year, modules) for year in YEARS}
    panel = pd.concat([couples for couples, _ in waves.values()], ignore_index=True)
    late_children = [name for name in panel if _child_slot(name) > _PANEL_CHILD_SLOTS]
    panel = panel.drop(columns=late_children).copy()
    for partner, mark in (("nomem_encrH", 0.1), ("nomem_encrW", 0.01)):
        panel = _mark_changes(panel, partner, mark)
    results = {f"panel.rows.{year}": (panel["year"] == year).sum() for year in YEARS} | {
        "panel.households": panel["nohouse_encr"].nunique(),
        "panel.net_income_m.mean": panel["y_nmhatH"].mean(),
        "panel.net_income_f.mean": panel["y_nmhatW"].mean(),
    }
    files = [_labelled("panel_all_AEJ_Accepted", "LISS couples of 2009, 2010 and 2012", panel)]
    if raw_2013 is not None:
        results["panel.rows.2013"] = len(raw_2013)
        files.append(_labelled("2013_AEJ_Accepted", "LISS couples of 2013", raw_2013))
    return Output(
        panel, results, [_losses("raw_couples", {year: left for year, (_, left) in waves.items()})], files
    )


@step(role="internal", needs=modules_of(2013))
def raw_2013(person_years: pd.DataFrame, **modules: DataFile) -> Output[pd.DataFrame]:
    """The couples of 2013, from the raw LISS files."""
    couples, left = _couples(person_years, 2013, modules)
    return Output(couples, exhibits=[_losses("raw_couples_2013", {2013: left})])


def _labelled(name: str, about: str, couples: pd.DataFrame) -> Dataset:
    labels, codes = labels_of(couples)
    return Dataset(name, about, couples, labels, ("dta",), codes)


def _losses(name: str, left: dict[int, dict[str, int]]) -> Table:
    title = "People that joining the yearly modules leaves"
    return Table(name, title, pd.DataFrame(left).rename_axis("Keep"), digits=0, appendix=True)


def _couples(
    person_years: pd.DataFrame, year: int, modules: dict[str, DataFile]
) -> tuple[pd.DataFrame, dict[str, int]]:
    """One row for each household that has just a man and a woman left, one of them its head.

    Also returns how many people each rule leaves.
    """
    persons = person_years[person_years["year"] == year]
    if persons.empty:
        raise InputError(
            f"The background files give nobody for {year}: a person needs four months of that year. "
            f"Add the missing files avars_{year}01 to avars_{year}12."
        )
    keys = ["nomem_encr", "nohouse_encr"] if year in _YEARS_WITH_HOUSEHOLD else ["nomem_encr"]
    left = {"From the background files": len(persons)}
    for (module, wave_year), wave in WAVES.items():
        if wave_year == year:
            persons = persons.merge(_read_module(modules[f"{module}_{year}"], wave, year, keys), on=keys)
            left[f"Answered on {module.replace('_', ' ')}"] = len(persons)
    persons = persons[(persons["dm_haspartner"] == 1) & (persons["dm_livewpartner"] == 1)]
    left["Live with a partner, by their own answer"] = len(persons)
    is_man, is_woman = persons["dm_gender"] == 1, persons["dm_gender"] == 2
    roles = pd.DataFrame({"all": 1, "men": is_man, "women": is_woman, "heads": persons["dm_position"] == 1})
    is_couple = (roles.groupby(persons["nohouse_encr"]).transform("sum") == [2, 1, 1, 1]).all(axis=1)
    persons = persons.drop(columns=["dm_haspartner", "dm_livewpartner", "dm_gender", "dm_position"])
    men, women = persons[is_couple & is_man], persons[is_couple & is_woman]
    left["A man and a woman are left, one of them the head"] = len(men) + len(women)
    return men.merge(women, on=["nohouse_encr", "year"], suffixes=("H", "W"), validate="1:1"), left


def _read_module(file: DataFile, wave: str, year: int, keys: list[str]) -> pd.DataFrame:
    names = {wave + item: name for item, name in items_of(wave[:2], year).items()}
    columns = [Column(key, unique=key == "nomem_encr") for key in keys]
    columns += [
        Column(item, missing=True, choices=(1, 2, 3) if name == "w_irregulcho" else None)
        for item, name in names.items()
    ]
    return read_table(file, columns).rename(columns=names)


def _child_slot(column: str) -> int:
    match = re.fullmatch(r"(?:dm_ybk|dm_gk|dm_lhk|k_schl)(\d+)[HW]", column)
    return int(match[1]) if match else 0


def _mark_changes(panel: pd.DataFrame, partner: str, mark: float) -> pd.DataFrame:
    """Add decimals to a household's number in a year in which a partner is new.

    As in the original, a new partner who stays for another wave falls back to the old number.
    """
    panel = panel.sort_values(["nohouse_encr", "year"], ignore_index=True)
    previous = panel.groupby("nohouse_encr")[partner].shift()
    changed = previous.notna() & (panel[partner] != previous)
    in_a_row = changed.groupby((~changed).cumsum()).cumsum()
    return panel.assign(nohouse_encr=(panel["nohouse_encr"] + mark * in_a_row).round(2))
