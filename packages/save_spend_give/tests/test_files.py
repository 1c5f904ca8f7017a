"""The tables that users re-save give the clean file's values, and their text stays text."""

import io
import re

import pandas as pd
import pytest
import xlsxwriter

from repl_core import DataFile, InputError
from repl_save_spend_give.data.life_tables import life_tables as read_life_tables
from repl_save_spend_give.data.prices import Prices
from repl_save_spend_give.data.prices import prices as read_prices
from repl_save_spend_give.data.scf import scf_households as read_scf
from repl_save_spend_give.data.targets import targets as read_targets

PRICES = Prices(pd.Series({2022: 0.75}), 2010, "CPI.csv")
READERS = {
    "CPI.csv": lambda file: read_prices(file, 2010).deflators,
    "PerLifeTables_F_Hist_TR2020.csv": lambda file: read_life_tables(file, file, 2010)["female"],
    "SCF_10pct.csv": lambda file: read_scf(None, file, PRICES, 2022),
    "calibration_targets.csv": lambda file: pd.Series(read_targets(file)),
}


def as_workbook(rows, file):
    with xlsxwriter.Workbook(file := file.with_suffix(".xlsx")) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([rows.columns, *rows.itertuples(index=False)]):
            sheet.write_row(at, 0, row)
    return file


@pytest.mark.parametrize("name", READERS)
def test_a_resaved_table_gives_the_clean_files_values(example, tmp_path, name):
    text = "key,value\nmodel.ownership.all,0.75\n" if "targets" in name else (example / name).read_text()
    rows = pd.read_csv(io.StringIO(text), skiprows=4 * ("Life" in name), nrows=2600)
    (clean := tmp_path / name).write_text(rows.to_csv(index=False))
    (saved := tmp_path / "saved.csv").write_text(
        "Mes données\n\n" + rows.rename(columns=str.upper).to_csv(index=False, sep=";", decimal=","), "utf-16"
    )
    expected = READERS[name](DataFile(clean))
    for file in (saved, as_workbook(rows, saved)):
        assert READERS[name](DataFile(file)).equals(expected)


@pytest.mark.parametrize("label", ["<script>", r"\input{x}", "=1+1", "$x^$", "../a", "NA", "日本"])
def test_the_only_text_that_a_user_supplies_must_name_a_statistic(tmp_path, label):
    (file := tmp_path / "calibration_targets.csv").write_text(f"key,value\n{label},1\n", "utf-8")
    with pytest.raises(InputError, match=re.escape(f"Unknown statistic '{label.lower()}'")):
        read_targets(file)
