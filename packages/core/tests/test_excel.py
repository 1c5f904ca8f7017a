"""Excel shows our files' accents, and programs that read the results see no change."""

import codecs
import csv
import io

import openpyxl
import pandas as pd

from repl_core import Dataset, Table, read_table
from repl_core.reports.excel import for_excel
from repl_core.reports.spreadsheet import columns_as_csv

PAY = pd.DataFrame({"pay": [1.5, 2.0]}, pd.Index(["Śląskie", "Iași"], name="region"))


def as_excel_reads(content):
    return content.decode("utf-8-sig" if content.startswith(codecs.BOM_UTF8) else "cp1252", "replace")


def test_exhibits_and_data_keep_their_accents_in_excel_and_in_pandas(tmp_path):
    files = for_excel(Table("t", "", PAY).files() | Dataset("d", "", PAY).render())
    assert for_excel(files) == files
    for name in ("tables/t.csv", "data/d.csv"):
        assert as_excel_reads(files[name]) == "region,pay\nŚląskie,1.5\nIași,2.0\n"
        (path := tmp_path / "file.csv").write_bytes(files[name])
        assert pd.read_csv(path, index_col="region").equals(PAY)
        assert read_table(path, ["region"])["region"].tolist() == list(PAY.index)
    assert Table("t", "", PAY).to_csv().startswith("region,")


def test_results_stay_plain_and_get_a_workbook():
    results = columns_as_csv(("key", "value"), (["pay.Śląskie", "=1"], [0.125, 2]))
    files = for_excel({"results.csv": results})
    assert next(csv.DictReader(io.StringIO(files["results.csv"].decode("utf-8"))))["key"] == "pay.Śląskie"
    sheet = openpyxl.load_workbook(io.BytesIO(files["results.xlsx"])).active
    assert list(sheet.values) == [("key", "value"), ("pay.Śląskie", 0.125), ("=1", 2)]


def test_plain_ascii_is_left_alone():
    files = {"results.csv": b"key,value\n", "tables/t.csv": b"row,pay\n"}
    assert for_excel(files) == files
