"""The tables that a user edits give the same values however they are saved."""

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import repl_togetherness as togetherness
from repl_core import DataFile, write_stata
from repl_togetherness.data.diary import CODES, ready_days
from repl_togetherness.data.households import households
from repl_togetherness.data.panel import price_level

FORMS = {
    "utf16.txt": lambda frame, path: frame.to_csv(path, sep="\t", index=False, encoding="utf-16"),
    "commas.csv": lambda frame, path: frame.to_csv(path, sep=";", decimal=",", index=False),
    "title.csv": lambda frame, path: path.write_text(
        "My table\n\n" + frame.rename(columns=str.upper).to_csv(index=False)
    ),
    "book.xlsx": lambda frame, path: frame.to_excel(path, index=False, engine="xlsxwriter"),
}


@pytest.mark.parametrize("name", FORMS)
def test_resaved_tables(assembled, tmp_path, name):
    table = togetherness.simulate_households(2, 3).round(2).replace({"group": {1: "007", 2: "NA"}})
    cpi = pd.read_csv(assembled / "Dutch_CPI_March2019.csv", sep=";")
    minutes = {f"{code}_{company}": [5, 60] for code in (*CODES, 3800) for company in ("Total", "Partner")}
    day = pd.DataFrame({"id": [800_001, 800_002]} | minutes)
    for frame, read in (
        (table, lambda file: households(file, None, False).table),
        (cpi, lambda file: pd.DataFrame([price_level(file)])),
        (day, lambda file: ready_days(file, file)[0]),
    ):
        frame.to_csv(tmp_path / "clean.csv", index=False)
        FORMS[name](frame, tmp_path / name)
        assert_frame_equal(read(DataFile(tmp_path / name)), read(DataFile(tmp_path / "clean.csv")))


def test_groups_encoded_in_stata_keep_their_names(tmp_path):
    names = {"group": {1: "north", 2: "south"}}
    write_stata(togetherness.simulate_households(2, 1), tmp_path / "households.dta", value_labels=names)
    assert households(DataFile(tmp_path / "households.dta"), None, False).table["group"].tolist() == [
        "north",
        "south",
    ]
