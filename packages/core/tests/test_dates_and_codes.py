"""Dates in every program's own form, and identifiers to their last digit."""

import datetime
import decimal
import io
import struct

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet
import pyreadstat
import pytest

from repl_core import Column, InputError, check_frame, parse_cells, read_header, read_labels, read_table
from repl_core.readers.formats import delimited

pytestmark = pytest.mark.filterwarnings("ignore::repl_core.DataWarning")
DAY = Column("day", "date", missing=True)
IDS = [20170100000101001, 20170100000101002]


def days(path, column=DAY):
    return [str(day)[:10] for day in read_table(path, [column])[column.name]]


@pytest.mark.parametrize("version", [114, 118])
@pytest.mark.parametrize("unit", ["tc", "td", "tw", "tm", "tq", "th", "ty"])
def test_every_stata_date_equals_pandas(tmp_path, version, unit):
    stamps = pd.to_datetime(["2020-08-17 23:59", "1959-12-31 12:00", "1913-05-05 00:00", None])
    pd.DataFrame({"day": stamps}).to_stata(
        path := tmp_path / "t.dta", convert_dates={"day": unit}, version=version
    )
    assert days(path) == [str(day)[:10] for day in pd.read_stata(path)["day"]]


def test_leap_seconds_and_business_days(tmp_path):
    def saved(count, display):
        frame = pd.DataFrame({"day": [float(count)]})
        pyreadstat.write_dta(frame, str(tmp_path / "t.dta"), variable_format={"day": display})
        return tmp_path / "t.dta"

    midnight = (datetime.date(2020, 3, 18) - datetime.date(1960, 1, 1)).days * 86_400_000
    assert days(saved(midnight + 26_000, "%tC")) == ["2020-03-17"]  # 27 leap seconds had passed
    assert days(saved(midnight + 27_000, "%-tCDDmonCCYY")) == ["2020-03-18"]
    for count, display, cause in [(5, "%tbnyse", "business date"), (1e30, "%td", "is no date")]:
        with pytest.raises(InputError, match=f"column day, row 1: .*{cause}"):
            days(saved(count, display))


@pytest.mark.filterwarnings("ignore:The default value of .encoding.")
def test_dates_in_old_stata_files_and_in_sas(shared):
    folder = shared / "formats"
    for name, column, reader in [
        ("stata-compat-108.dta", "dt", pd.read_stata),
        ("test2.sas7bdat", "Column4", pd.read_sas),
    ]:
        theirs = [str(day)[:10] for day in reader(folder / name)[column]]
        assert days(folder / name, Column(column, "date", missing=True)) == theirs


@pytest.mark.parametrize(
    ("name", "write"), [("t.sav", pyreadstat.write_sav), ("t.xpt", pyreadstat.write_xport)]
)
@pytest.mark.parametrize("day", [datetime.date(2020, 3, 17), datetime.datetime(2020, 3, 17, 23, 59)])
def test_dates_in_spss_and_sas(tmp_path, name, write, day):
    write(pd.DataFrame({"day": [day, None], "n": [1, 2]}), str(tmp_path / name))
    assert days(tmp_path / name) == ["2020-03-17", "NaT"]
    assert days(tmp_path / name, Column("day", "text", missing=True))[0] == "2020-03-17"
    assert read_table(tmp_path / name)["day"].dtype == float


@pytest.mark.parametrize(
    ("cell", "day"),
    [
        ("2020q3", "2020-07-01"),
        ("2020-Q2", "2020-04-01"),
        ("2020h2", "2020-07-01"),
        ("2020w2", "2020-01-08"),
        ("17MAR2020:23:59:00", "2020-03-17"),
        ("17mar2020 10:00:00", "2020-03-17"),
    ],
)
def test_dates_as_stata_and_sas_export_them(cell, day):
    assert parse_cells([cell], DAY, "cells")[0] == np.datetime64(day)


def test_a_date_has_a_plausible_range():
    policy = Column("ban", "date", earliest="2020-03-01", latest="2020-12-31", year=2020, missing=True)
    assert len(parse_cells(["Mar 1", "2020-12-31 23:00", ""], policy, "cells")) == 3
    with pytest.raises(InputError, match=r"column ban, row 2: 2026-03-17 is outside.*adds the current year"):
        parse_cells(["3/15/2020", "3/17/2026"], policy, "cells")
    for cell in ("0202-03-17", "9999-12-31"):
        with pytest.raises(InputError, match="1800-01-01 to 2100-12-31"):
            parse_cells([cell], DAY, "cells")
    assert len(parse_cells(["2020-03"], Column("m", "month", earliest="2020-03-15"), "cells")) == 1


def test_one_order_of_day_and_month_holds_for_a_long_file(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "_CELLS_IN_A_BLOCK", 1)
    (path := tmp_path / "t.csv").write_text("day\n13/04/2020\n01/05/2020\n")
    assert days(path) == ["2020-04-13", "2020-05-01"]
    path.write_text("day\n13/04/2020\n05/13/2020\n")
    with pytest.raises(InputError, match="another order"):
        days(path)


def test_parquet_with_time_zones_and_nested_cells(tmp_path):
    stamps = pd.to_datetime(["2020-01-15 00:30", "2020-07-15 00:30"]).tz_localize("Europe/Berlin")
    columns = {
        "day": stamps,
        "kids": [[3, 5], None],
        "home": [{"rooms": [2]}, {"rooms": []}],
        "tags": pa.array([[("a", 1)], []], pa.map_(pa.string(), pa.int8())),
        "pay": [decimal.Decimal("1.25"), None],
        "born": [datetime.date(1980, 2, 1), None],
        "works": [True, None],
        "raw": [b"\xff", None],
        "spell": [datetime.timedelta(1), None],
        "nothing": [None, None],
    }
    pyarrow.parquet.write_table(pa.table(columns), path := tmp_path / "t.parquet")
    table = read_table(path)
    assert table["day"].tolist() == stamps.tolist()
    assert days(path) == ["2020-01-15", "2020-07-15"]  # the day where it happened, not in Greenwich
    first = table.loc[0, ["kids", "home", "pay", "born", "works"]].tolist()
    assert first == ["[3, 5]", '{"rooms": [2]}', 1.25, pd.Timestamp("1980-02-01"), 1]
    assert table.loc[1, ["kids", "pay", "born", "works"]].isna().all()
    with pytest.raises(InputError, match=r"column kids, row 1: '\[3, 5\]' is not a number"):
        read_table(path, [Column("kids", missing=True)])


@pytest.mark.parametrize(
    "codes", [["01.1", "01.10"], ["10.1", "10.10"], ["05.2011", "11.2011"], ["007", "8"], ["1E5", "2D3"]]
)
def test_codes_that_look_like_numbers(tmp_path, codes):
    (tmp_path / "t.csv").write_text(f"code,x\n{codes[0]},0.50\n{codes[1]},1.25\n")
    assert read_table(tmp_path / "t.csv").to_dict("list") == {"code": codes, "x": [0.5, 1.25]}


@pytest.mark.parametrize("name", ["t.csv", "large.csv", "t.parquet", "t.dct"])
def test_seventeen_digits_stay_exact(tmp_path, monkeypatch, name):
    def saved(ids):
        frame = pd.DataFrame({"id": pd.array(ids, "Int64"), "n": 1})
        if name == "t.parquet":
            frame.to_parquet(tmp_path / name)
        elif name == "t.dct":
            (tmp_path / name).write_text("dictionary {\ndouble id %18f\nn %1f\n}")
            (tmp_path / "t.dat").write_text("".join(f"{value or '':>18}1\n" for value in ids))
        else:
            frame.to_csv(tmp_path / name, index=False)
        return tmp_path / name

    monkeypatch.setattr(delimited, "_LARGE_BYTES", 0 if name == "large.csv" else 1000)
    assert read_table(saved(IDS), [Column("id", "integer", unique=True)])["id"].tolist() == IDS
    with pytest.raises(InputError, match=r"row 2.*too many digits"):
        read_table(saved(IDS), [Column("id")])
    for rule in (Column("id", "text", missing=True), "id"):
        assert [int(code) for code in read_table(saved([*IDS, None]), [rule, "n"])["id"][:2]] == IDS
    with pytest.raises(InputError, match=r"row 1.*too many digits"):
        read_table(saved([*IDS, None]), [Column("id", "integer", missing=True), "n"])


def test_long_identifiers_in_a_dataframe():
    for ids in (IDS, pd.array(IDS, "Int64"), pd.array(IDS, object), np.array(IDS, "uint64")):
        assert check_frame(pd.DataFrame({"id": ids}), [Column("id", "integer")], "x")["id"].tolist() == IDS
    gaps = pd.DataFrame({"id": pd.array([*IDS, None], object)})
    assert check_frame(gaps, [Column("id", "text", missing=True)], "x")["id"][1] == str(IDS[1])


@pytest.mark.parametrize("cell", ["2.01701E+13", "2.0170100000101e16", "123456789012345678901"])
def test_an_identifier_whose_digits_are_lost(cell):
    with pytest.raises(InputError, match="digits"):
        parse_cells([cell], Column("id", "integer"), "cells")


@pytest.mark.parametrize(
    ("name", "write"), [("t.dta", pyreadstat.write_dta), ("t.sav", pyreadstat.write_sav)]
)
def test_two_codes_with_one_label_stay_apart(tmp_path, name, write):
    labels = {1: "Portland", 2: "Portland", 3: "Salem", 4: "Salem", 5: "6"}
    write(
        pd.DataFrame({"town": [1, 2, 3, 5, 6]}), str(tmp_path / name), variable_value_labels={"town": labels}
    )
    table = read_table(tmp_path / name, [Column("town", "text", labelled=True, unique=True)])
    assert table["town"].tolist() == ["Portland (1)", "Portland (2)", "Salem", "6 (5)", "6 (6)"]


def with_an_alias(frame, version, order):
    """Turn the first column into an alias, which has a type of its own and no bytes in the records."""
    frame.to_stata(
        stream := io.BytesIO(), version=version, byteorder=order, write_index=False, convert_strl=["note"]
    )
    content = stream.getvalue().replace(b"<release>%d" % version, b"<release>%d" % (version + 2))
    types, start, end = (content.index(tag) for tag in (b"<variable_types>", b"<data>", b"</data>"))
    records = np.frombuffer(content[start + 6 : end], np.uint8).reshape(len(frame), -1)[:, 8:]
    head = content[: types + 16] + struct.pack(order + "H", 65525) + content[types + 18 : start + 6]
    return head + records.tobytes() + content[end:]


@pytest.mark.parametrize("version", [118, 119])
@pytest.mark.parametrize("order", ["<", ">"])
def test_stata_18_with_alias_variables(tmp_path, version, order):
    frame = pd.DataFrame(
        {"linked": 0.0, "pay": [1.5, 2], "sex": pd.Categorical(["m", "f"]), "note": ["é", ""]}
    )
    (path := tmp_path / "t.dta").write_bytes(with_an_alias(frame, version, order))
    assert read_table(path).fillna("").to_dict("list") == {"pay": [1.5, 2], "sex": [1, 0], "note": ["é", ""]}
    assert read_header(path) == ["pay", "sex", "note"]
    assert read_labels(path).values == {"sex": {0: "f", 1: "m"}}
    with pytest.raises(InputError, match="linked is an alias"):
        read_table(path, ["linked"])
