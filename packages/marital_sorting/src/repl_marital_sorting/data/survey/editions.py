"""One file's first interviews, in the same columns whichever edition of the survey it is."""

import numpy as np
import pandas as pd

from repl_core import Column, DataFile, read_chunks, read_header
from repl_marital_sorting.data.survey import codes

# Above every household number that is made from its parts.
_A_FILE = 1e13


def first_interviews(file: DataFile, names: list[str], year: int, number: int) -> pd.DataFrame:
    """Those of `names` that the file has, and what it gives of household, region and birth date.

    `number` tells it from the year's other files.
    """
    header = {name.strip().lower() for name in read_header(file)}
    household = list(codes.SERIAL) if header >= set(codes.SERIAL) else [*codes.SERIAL, codes.HOUSEHOLD]
    region = next((name for name in codes.REGION if name in header), "govtof")
    aliases = codes.OTHER_NAMES | ({"relhoh": ("relh06", "relh96")} if year >= 2012 else {})
    columns = [
        Column(
            name, "text" if name == "gor9d" else "number", aliases.get(name, ()), True, True, labelled=True
        )
        for name in (*names, *household, *codes.BIRTH_DATE, "urescom", region)
    ]
    chunks = read_chunks(file, columns)
    records = pd.concat([chunk[chunk["thiswv"] == 1] if "thiswv" in chunk else chunk[:0] for chunk in chunks])
    if file.suffix == ".sav":
        _restore_no_answer(records, [name for name in names if name != "persno"])
    if region in records:
        records["region"] = records.pop(region).map(codes.REGION[region]).astype(float)
    if set(records) >= set(codes.SERIAL):
        records["household"] = records["serial"] = sum(
            records[name] * by for name, by in codes.SERIAL.items()
        )
    elif codes.HOUSEHOLD in records:
        # Nothing says that these numbers differ from file to file, but first interviews do.
        records["household"] = records[codes.HOUSEHOLD].where(records[codes.HOUSEHOLD] >= 0)
        records["serial"] = (1 + number) * _A_FILE + records["household"].rank(method="dense")
    if "refweeky" in records:
        records["refweeky"] += 1900 * records["refweeky"].between(0, 99)
    return _with_birth_dates(records, year)


def _restore_no_answer(records: pd.DataFrame, names: list[str]) -> None:
    """SPSS files declare the negative codes missing, which would make no answer on birthplace `abroad`."""
    for name in names:
        if name in records and not (records[name] < 0).any():
            records[name] = records[name].fillna(codes.NO_ANSWER)


def _with_birth_dates(records: pd.DataFrame, year: int) -> pd.DataFrame:
    """Where the file has no birth dates, take the middle of the twelve months that the age allows."""
    has_dates = all(name in records and (records[name] >= 0).any() for name in codes.BIRTH_DATE)
    if has_dates or not {"age", "refweeky", "refweekm"} <= set(records):
        return records.reindex(columns=list(dict.fromkeys([*records, *codes.BIRTH_DATE]))).assign(
            by_age=False
        )
    now = records["refweeky"].where(records["refweeky"] > 0, year)
    month, age = (
        records["refweekm"].where(records["refweekm"] > 0, 4),
        records["age"].where(records["age"] >= 0),
    )
    born, months = np.divmod(12 * (now - age) + month - 7, 12)
    return records.assign(doby=born, dobm=months + 1, by_age=True)
