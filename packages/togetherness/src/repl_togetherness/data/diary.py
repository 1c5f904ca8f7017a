"""The time diary of 2013: ten-minute slots summed to minutes a day, or the authors' own sums."""

import numpy as np
import pandas as pd

from repl_core import (
    Column,
    DataFile,
    InputError,
    OneOf,
    Output,
    TextFile,
    read_header,
    read_labels,
    read_table,
    step,
)
from repl_core.errors import listed, warn
from repl_core.readers.cells.header import is_unnamed

# The original gives the categories these codes in the order in which they first appear in the file.
CODES_BY_APPEARANCE = (3, 10, 1, 95, 60, 20, 90, 2, 30, 70, 80, 50, 40, 35)
CODES = tuple(sorted(CODES_BY_APPEARANCE))
_LEISURE_CODES, _WORK_CODE, _CHILDCARE_CODE = (50, 60, 70, 80), 10, 3800
CHILDCARE = "Verzorging en toezicht van kinderen (binnen eigen huishouden)"

# The raw file is addressed by position, from 0: each day's first slot, and the fields around a slot.
DAY_STARTS, SLOTS, SLOT_WIDTH = (15, 2124, 4233), 144, 14
FIELDS = {"detail_1": -6, "category_1": -4, "detail_2": -2, "category_2": 0, "partner": 1, "children": 2}
_Slots = dict[str, np.ndarray]


@step
def diary_days(raw_diary_file: DataFile) -> Output[list[pd.DataFrame]]:
    """Minutes a day by activity and company, from the raw diary."""
    persons, days = _read_slots(raw_diary_file)
    labels = [label for label in pd.unique(days[0]["category_1"][:, :-1].T.ravel()) if label]
    if len(labels) != len(CODES):
        raise InputError(
            f"{raw_diary_file}: the first activities of day 1 have {len(labels)} categories "
            f"({listed(labels)}), not {len(CODES)}. Export the whole file, with value labels as text."
        )
    used = {
        label
        for day in days
        for field in ("category_1", "category_2")
        for label in pd.unique(day[field].ravel())
    }
    if unknown := sorted(used - {*labels, ""}):
        warn(f"{raw_diary_file}: slots with the categories {listed(unknown)} count towards no activity.")
    label_of = dict(zip(CODES_BY_APPEARANCE, labels, strict=True))
    sums = [pd.DataFrame({"id": persons} | _sum_day(day, label_of)) for day in days]
    results: dict[str, int] = {}
    files = []
    for number, day in enumerate(sums, start=1):
        results |= {f"diary_days.day{number}.{name.lower()}": day[name].sum() for name in day.columns[1:]}
        text = day.to_csv(sep=";", index=False, lineterminator="\n")
        files.append(
            TextFile(f"Day{number}_processed.csv", f"Minutes by activity on diary day {number}", text)
        )
    return Output(sums[:2], results, files=files)


@step(role="internal")
def ready_days(day1_file: DataFile, day2_file: DataFile) -> list[pd.DataFrame]:
    """The authors' own sums of the diary."""
    return [_read_day(day1_file), _read_day(day2_file)]


@step(role="internal", needs=[OneOf("diary_days", "ready_days")])
def days(diary_days: list[pd.DataFrame] | None, ready_days: list[pd.DataFrame] | None) -> list[pd.DataFrame]:
    """By person, the minutes of the weekday and of the weekend day that the paper uses."""
    return [_minutes(day.set_index("id")) for day in diary_days or ready_days or ()]


def _read_day(file: DataFile) -> pd.DataFrame:
    names = [f"{code}_{company}" for code in CODES for company in ("Total", "Partner")]
    names += [f"{_CHILDCARE_CODE}_total", f"{_CHILDCARE_CODE}_Partner"]
    return read_table(file, [Column("id", "integer", unique=True), *(Column(name, min=0) for name in names)])


def _minutes(day: pd.DataFrame) -> pd.DataFrame:
    def total(codes: tuple[int, ...], company: str) -> pd.Series:
        return day[[f"{code}_{company}" for code in codes]].sum(axis=1)

    return pd.DataFrame(
        {
            "recorded": total(CODES, "Total"),
            "work": day[f"{_WORK_CODE}_Total"],
            "leisure": total(_LEISURE_CODES, "Total"),
            "leisure_with_partner": total(_LEISURE_CODES, "Partner"),
            "childcare": day[f"{_CHILDCARE_CODE}_total"],
            "childcare_with_partner": day[f"{_CHILDCARE_CODE}_Partner"],
        }
    )


def _read_slots(file: DataFile) -> tuple[np.ndarray, list[_Slots]]:
    """Return the persons and, for each day and field, a persons × slots array of text."""
    header = np.array(read_header(file))
    if is_unnamed(header[0]):  # R's or pandas' row numbers, which would shift every field by one
        header = header[1:]
    slots = SLOT_WIDTH * np.arange(SLOTS)
    if len(header) < (needed := DAY_STARTS[-1] + slots[-1] + max(FIELDS.values()) + 1):
        raise InputError(f"{file}: has {len(header):,} columns, but three diary days take {needed:,}.")
    names = [
        {field: header[start + slots + at].tolist() for field, at in FIELDS.items()} for start in DAY_STARTS
    ]
    labels = read_labels(file).values
    columns = [
        Column(name, "number" if name in labels else "text", missing=True)
        for day in names
        for field in day.values()
        for name in field
    ]
    table = read_table(file, [Column(str(header[0]), "integer", unique=True), *columns])

    cells = dict(zip(table, table.to_numpy(object, na_value="").T, strict=True))
    for name in labels.keys() & cells:
        cells[name] = np.array(
            [code if code == "" else labels[name].get(code, f"{code:g}") for code in cells[name]], object
        )
    days = [
        {field: np.column_stack([cells[name] for name in found]) for field, found in day.items()}
        for day in names
    ]
    return table.iloc[:, 0].to_numpy(), days


def _sum_day(day: _Slots, label_of: dict[int, str]) -> dict[str, np.ndarray]:
    first, second = day["category_1"] != "", day["category_2"] != ""
    only_second = second & ~first
    # The original counts the answer "Nee" as time with the partner.
    partner, children = day["partner"] == "Nee", day["children"] == "Ja"
    company = {"Partner": partner & ~children, "Children": children & ~partner, "All": partner & children}
    # Two quirks of the original concern slots with only a second activity. Here, "all" counts as "partner".
    moved = company["All"] & only_second
    for_categories = company | {"Partner": company["Partner"] | moved, "All": company["All"] & ~moved}

    columns = {}
    each = np.where(first & second, 5, 10)
    for code in CODES:
        minutes = each * (day["category_1"] == label_of[code]) + each * (day["category_2"] == label_of[code])
        columns[f"{code}_Total"] = minutes.sum(axis=1)
        columns |= {
            f"{code}_{name}": (minutes * present).sum(axis=1) for name, present in for_categories.items()
        }

    care_1, care_2 = day["detail_1"] == CHILDCARE, day["detail_2"] == CHILDCARE
    # And here, such a slot counts as childcare when it is anything else.
    minutes = each * ((first & care_1 & ~(second & care_2)) | (only_second & ~care_2))
    columns[f"{_CHILDCARE_CODE}_total"] = minutes.sum(axis=1)
    return columns | {
        f"{_CHILDCARE_CODE}_{name}": (minutes * present).sum(axis=1) for name, present in company.items()
    }
