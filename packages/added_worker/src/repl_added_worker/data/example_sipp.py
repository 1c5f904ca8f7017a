"""Write simulated couples as SIPP files: fixed-width waves and modules, with their Stata dictionaries.

The variables have the SIPP's names and codes, but only those that are read are there, at places of our own.
"""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from repl_added_worker.data import sipp
from repl_added_worker.data.prices import read_prices

_FIRST_MONTH = 12  # couples enter in the last month of wave 3, when wealth is first asked
_WIDTHS = {"ssuid": 12, "tpmsum1": 6, "thhtwlth": 10, "wpfinwgt": 10}
_MODULE = ["ssuid", "epppnum", "esex", "tage", "eeducate", "wpfinwgt", "thhtwlth"]
_CORE = ["ssuid", "epppnum", *sipp.VARIABLES]
_LABELS = {"tage": "age", "esex": "sex", "eeducate": "schooling code", "wpfinwgt": "person weight"}
_ELIGIBLE = {"efkind": 1, "rhtype": 1, "efrefper": 101, "efspouse": 102, "tpmsum2": 0, "wpfinwgt": 25_000_000}


def write_sipp(panels: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """Write files from which the sample rules rebuild these panels, but for couples of under 8 months."""
    people = pd.concat(
        _person(panel, sample, number, m)
        for number, (sample, panel) in enumerate(panels.items(), 1)
        for m in "hw"
    )
    # A single person fills the waves before the couples enter.
    single = people.iloc[[0] * len(sipp.WAVES)].assign(ssuid=1, efkind=2, swave=sipp.WAVES)
    for wave, rows in pd.concat([single, people]).groupby("swave"):
        _write_records(folder / f"sipp96l{wave}.dat", rows[_CORE])
        if wave in sipp.WEALTH_WAVES:
            _write_records(folder / f"sipp96t{wave}.dat", rows[_MODULE].dropna())
            _write_dictionary(folder / f"sip96t{wave}.dct", _MODULE)
    _write_dictionary(folder / "sip96l1.dct", _CORE)


def _person(panel: pd.DataFrame, sample: str, number: int, m: str) -> pd.DataFrame:
    month, rotation = panel.month + _FIRST_MONTH - 1, 1 + panel.couple % 4
    years, calendar_month = divmod(month + rotation + 9, 12)
    prices = read_prices(None)[pd.MultiIndex.from_arrays([1995 + years, calendar_month + 1])].to_numpy() / 100
    following_quit = panel[f"quit_{m}"].groupby(panel.couple).shift(-1)
    rows = pd.DataFrame(
        {
            "ssuid": number * 1_000_000 + panel.couple,
            "swave": (month + 3) // 4,
            "srotaton": rotation,
            "rhcalyr": 1995 + years,
            "rhcalmn": calendar_month + 1,
            "rmesr": np.where(panel[f"employed_{m}"], 1, 6),
            "tpmsum1": (panel[f"wage_{m}"] * prices).round(),
            "eeno1": 1 + (panel[f"new_job_{m}"] == 1).groupby(panel.couple).cumsum(),
            "ersend1": following_quit.map({0: 1, 1: 2}).fillna(-1),
            "thhtwlth": (panel.wealth * prices).round(),
        }
    )
    who = {"epppnum": 101 + (m == "w"), "esex": 1 + (m == "w"), "tage": 35, "rfnkids": int(sample[0])}
    screens = sipp.MUST_EQUAL | {name: code + 1 for name, code in sipp.MUST_DIFFER.items()}
    return rows.assign(eeducate=39 if "hc" in sample else 44, **who, **screens, **_ELIGIBLE)


def _write_records(path: Path, rows: pd.DataFrame) -> None:
    line = "".join(f"%0{_WIDTHS.get(name, 4)}d" for name in rows) + "\n"
    path.write_text("".join(line % tuple(row) for row in rows.to_numpy(float).astype(int).tolist()))


def _write_dictionary(path: Path, names: list[str]) -> None:
    lines, column = ["* Simulated data", "dictionary {"], 1
    for name in names:
        width = _WIDTHS.get(name, 4)
        kind, form = ("str12", "s") if name == "ssuid" else ("double", ".4f" if name == "wpfinwgt" else "f")
        lines.append(f'_column({column}) {kind} {name} %{width}{form} "{_LABELS.get(name, name)}"')
        column += width
    path.write_text("\n".join([*lines, "}\n"]))
