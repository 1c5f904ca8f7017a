"""The two RAND files, which have one row a person and one column a variable and wave."""

import pandas as pd

from repl_core import Column, DataFile, InputError, read_table, step
from repl_core.errors import listed, warn

WAVES = range(4, 13)
_ID = Column("hhidpn", "integer", min=0, unique=True)
_PERSON = {"birth_year": "rabyear", "death_year": "radyear", "sex": "ragender", "educ": "raedyrs"}
# A person-wave without one of these is no interview.
_ESSENTIAL = {
    "status": "r{}iwstat",
    "household": "h{}hhid",
    "age": "r{}agey_e",
    "couple": "h{}cpl",
    "kids": "h{}child",
    "nw": "h{}atotb",
    "equity": "h{}atoth",
    "home": "h{}ahous",
}
_OTHER = {
    "combined_weight": "r{}wtcrnh",
    "community_weight": "r{}wtresp",
    "income": "h{}itot",
    "nh": "r{}nhmliv",
    "medicaid": "r{}govmd",
    "adl": "r{}adla",
}
_GIFTS = "h{}tcamt"


def year_of(wave: pd.Series) -> pd.Series:
    return 1990 + 2 * wave


@step(role="internal")
def interviews(rand_file: DataFile, family_file: DataFile) -> pd.DataFrame:
    """The HRS interviews, by person and wave, in current dollars. Some are not `complete`."""
    by_wave = _ESSENTIAL | _OTHER
    names = [*_PERSON.values(), *(pattern.format(wave) for wave in WAVES for pattern in by_wave.values())]
    wide = read_table(rand_file, [_ID, *map(_optional, names)])
    _check_variables(wide, rand_file)
    waves = []
    for wave in WAVES:
        columns = {"person": _ID.name, **_PERSON} | {
            name: pattern.format(wave) for name, pattern in by_wave.items()
        }
        rows = (
            wide.reindex(columns=list(columns.values())).set_axis(list(columns), axis=1).query("status == 1")
        )
        if len(rows) and (absent := [columns[name] for name in _ESSENTIAL if columns[name] not in wide]):
            warn(f"{rand_file.name} lacks {listed(absent)}, so wave {wave} has no interviews.")
        waves.append(rows.assign(wave=wave, complete=rows[list(_ESSENTIAL)].notna().all(axis=1)))
    if not (interviews := pd.concat(waves))["complete"].any():
        raise InputError(f"{rand_file}: has no complete interview in the waves {WAVES[0]} to {WAVES[-1]}.")
    interviews = interviews.merge(_read_gifts(family_file), "left", ["person", "wave"], validate="1:1")
    return _coded(interviews.sort_values(["person", "wave"], ignore_index=True))


def _optional(name: str) -> Column:
    later_name = (name.replace("adla", "adl5a"),) if name.endswith("adla") else ()
    return Column(name, aliases=later_name, optional=True, missing=True)


def _check_variables(wide: pd.DataFrame, file: DataFile) -> None:
    """A variable may be absent from some waves. One that no wave has is refused, or reported."""

    def absent(patterns: dict[str, str]) -> list[str]:
        return [p.format("W") for p in patterns.values() if not any(p.format(wave) in wide for wave in WAVES)]

    essential, other = absent(_ESSENTIAL), absent(_PERSON | _OTHER)
    if {"rWwtcrnh", "rWwtresp"} <= set(other):
        essential.append("rWwtcrnh or rWwtresp")
    if essential:
        raise InputError(
            f"{file}: lacks {listed(essential)} for every wave W from {WAVES[0]} to {WAVES[-1]} "
            f"(such as {essential[0].replace('W', '10')}). Use the whole RAND HRS longitudinal file."
        )
    if other:
        warn(f"{file.name} lacks {listed(other, 12)} (W is the wave), which count as missing throughout.")


def _read_gifts(file: DataFile) -> pd.DataFrame:
    waves = {_GIFTS.format(wave): wave for wave in WAVES}
    wide = read_table(file, [_ID, *map(_optional, waves)]).rename(columns={_ID.name: "person", **waves})
    if wide.shape[1] == 1:
        raise InputError(
            f"{file}: lacks hWtcamt, the gifts to children, for every wave W (such as h10tcamt)."
        )
    return wide.melt("person", var_name="wave", value_name="gifts").astype({"wave": "int64"})


def _coded(rows: pd.DataFrame) -> pd.DataFrame:
    """Residents of nursing homes have a community weight of 0, so the combined weight comes first."""
    return rows.assign(
        year=year_of(rows["wave"]),
        weight=rows["combined_weight"].fillna(rows["community_weight"]).fillna(0.0),
        female=(rows["sex"] == 2).astype(float).where(rows["sex"].notna()),
        owner=(rows["home"] > 0).astype(float),
        parent=(rows["kids"] > 0).astype(float),
        **{name: (rows[name] == 1).astype(float) for name in ("couple", "nh", "medicaid")},
    ).drop(columns=["status", "sex", "home", "combined_weight", "community_weight"])
