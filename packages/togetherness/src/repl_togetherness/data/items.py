"""Which LISS item is which column of the panel, and what its codes mean.

The codes are those of the LISS codebooks, as the authors' panel carries them. The words are ours.
"""

import csv
from collections.abc import Iterable
from functools import cache
from pathlib import Path

_WHOSE = {"H": "Man", "W": "Woman"}


def items_of(module: str, year: int | None = None) -> dict[str, str]:
    """The panel's name for each item of a module: those read in one year, or in any."""
    items = _rows("liss_items.csv")
    return {
        row["item"]: row["name"]
        for row in items
        if row["module"] == module and str(year or "") in row["years"]
    }


def codes_of(name: str) -> dict[int, str]:
    """One of the code lists."""
    return {int(row["code"]): row["label"] for row in _rows("liss_codes.csv") if row["codes"] == name}


def labels_of(columns: Iterable[str]) -> tuple[dict[str, str], dict[str, dict[int, str]]]:
    """The labels of a panel's columns, and of the codes in them."""
    items = {row["name"]: row for row in _rows("liss_items.csv")}
    items["nomem_encr"] = {"label": "LISS person number", "codes": ""}
    own = {name: items[name[:-1]] for name in columns if name[-1] in _WHOSE}
    labels = {"nohouse_encr": "LISS household number; decimals mark a change of partner", "year": "Year"}
    labels |= {name: f"{_WHOSE[name[-1]]}: {item['label']}" for name, item in own.items()}
    return labels, {name: codes_of(item["codes"]) for name, item in own.items() if item["codes"]}


@cache
def _rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(Path(__file__).with_name(name).read_text(encoding="utf-8").splitlines()))
