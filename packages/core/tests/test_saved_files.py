"""A table gives the same values however it was saved, or a message that says why it cannot."""

import csv
import datetime
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from repl_core import Column, DataWarning, InputError, check_frame, read_matrix, read_table, write_stata
from repl_core.readers import text as decoding
from repl_core.readers.formats import delimited

pytestmark = pytest.mark.filterwarnings("ignore::repl_core.DataWarning")
RULES = [Column("town", "text"), Column("code", "text"), Column("pay", min=0), Column("day", "date")]
CLEAN = pd.DataFrame(
    {
        "town": ["Zürich", "NA", "Saint-Étienne, Loire"],
        "code": ["007", "010", "123"],
        "pay": [1234.5, 0.25, 1_000_000.0],
        "day": pd.to_datetime(["2020-03-04", "2020-03-31", "2021-12-01"]).as_unit("us"),
    }
)


def as_text(separator=",", end="\n", number="{}", date="%Y-%m-%d", above=(), header=None, marks=".,"):
    writer = csv.writer(text := io.StringIO(), delimiter=separator, lineterminator=end)
    writer.writerows([*above, header or list(CLEAN)])
    for town, code, pay, day in CLEAN.itertuples(index=False):
        writer.writerow(
            [town, code, number.format(pay).translate(str.maketrans(".,", marks)), day.strftime(date)]
        )
    return text.getvalue()


@pytest.fixture
def read(tmp_path):
    def saved(content, rules=RULES, name="t.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(tmp_path / name, rules)

    return saved


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("separator", ",;\t")
def test_encodings_line_ends_and_separators(read, encoding, end, separator):
    pd.testing.assert_frame_equal(read(as_text(separator, end).encode(encoding)), CLEAN)


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("marks", [".,", ",.", ", ", ",\u00a0", ".'"])
@pytest.mark.parametrize("number", ["{}", "{:,}"])
def test_decimal_commas_and_thousands_separators(read, separator, marks, number):
    pd.testing.assert_frame_equal(read(as_text(separator, number=number, marks=marks)), CLEAN)


@pytest.mark.parametrize(
    "date",
    [
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%Y/%m/%d",
        "%Y%m%d",
        "%d %B %Y",
        "%b %d, %Y",
        "%d-%b-%y",
        "%d%b%Y",
        "%F 00:00:00",
    ],
)
def test_date_spellings(read, date):
    pd.testing.assert_frame_equal(read(as_text(date=date)), CLEAN)


@pytest.mark.parametrize("separator", ",;")
def test_titles_header_case_and_empty_rows_and_columns(read, separator):
    text = as_text(separator, above=[["Pay, by town"], []], header=[" Town", "CODE ", " Pay ", "Day"])
    padded = "".join(f"{separator}{line}{separator}\n{separator * 5}\n\n" for line in text.splitlines())
    for content in (text, padded, f"sep={separator}\n{text}", f"{text}\nSource: the office\n"):
        pd.testing.assert_frame_equal(read(content), CLEAN)
    assert read(padded, None).shape == CLEAN.shape


def test_a_table_saved_as_a_workbook_or_for_stata(tmp_path):
    CLEAN.to_excel(tmp_path / "t.xlsx", index=False, startrow=3, startcol=2)
    write_stata(CLEAN, tmp_path / "t.dta")
    for name in ("t.xlsx", "t.dta"):
        pd.testing.assert_frame_equal(read_table(tmp_path / name, RULES), CLEAN)


def test_without_rules_codes_and_labels_stay_text(read):
    table = read("code,label,n,x,long\n007,NA,1,NA,12345678901234567890\n010,日本,2,2.5,1\n", None)
    assert table.iloc[0].fillna("missing").tolist() == ["007", "NA", 1, "missing", "12345678901234567890"]
    assert [dtype.kind for dtype in table.dtypes] == ["O", "O", "i", "f", "O"]


def test_both_spellings_of_an_accent_are_one_label(read):
    assert read("town\nZ\u00fcrich\nZu\u0308rich\n", RULES[:1])["town"].nunique() == 1


def test_an_assumed_encoding_is_announced(read):
    with pytest.warns(DataWarning, match="Windows-1252"):
        read(as_text().encode("cp1252"))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ('pay,x\n"1,234",2.5\n', [1234]),
        ("pay;x\n1,234;2,5\n", [1.234]),
        ("pay;x\n1.234;2,5\n", [1234]),
        ("pay\tx\n1.234\t2,5\n", [1234]),
        ("pay,x\n1.234,2\n", [1.234]),
        ("pay\n1,5\n2\n", [1.5, 2]),
    ],
)
def test_another_column_of_numbers_settles_a_doubtful_number(read, text, values):
    assert read(text, [Column("pay"), Column("x", optional=True)])["pay"].tolist() == values
    assert read(text, None)["pay"].tolist() == values


def test_months_need_no_day_above_twelve(read):
    for text in ("01/02/1999\n01/03/1999", "2/1/1999\n3/1/1999", "1999-02\n1999m3", "Feb-99\nMarch 1999"):
        assert read(f"m\n{text}\n", [Column("m", "month")])["m"].tolist() == [
            datetime.datetime(1999, n, 1) for n in (2, 3)
        ]


@pytest.mark.parametrize(
    ("text", "rule", "message"),
    [
        (
            'a,x\n"1,234",1\n',
            Column("a"),
            r"column a, row 1 \(line 2\): '1,234' is ambiguous.*without thousands",
        ),
        ("a;x\n1.234;1\n", Column("a"), "'1.234' is ambiguous"),
        ("a;x\n1,5;1\n2.5;1\n", Column("a"), "row 2.*different decimal marks"),
        ("a\n03/04/2020\n", Column("a", "date"), "ambiguous: it may mean 4 March or 3 April.*Write dates as"),
        ("a\n13/04/2020\n04/13/2020\n", Column("a", "date"), "row 2.*another order"),
        ("a\n2020-02-30\n", Column("a", "date"), "not a date"),
        ("a,x\n1,1\n\nten,1\n", Column("a"), r"row 2 \(line 4\): 'ten' is not a number"),
        ("a,x\n,1\n", Column("a"), "row 1.*empty"),
        ("a\n1\n-inf\n", Column("a"), "row 2.*infinite"),
        ("a\n1e999\n", "a", "infinite"),
        ("a\n1.5\n", Column("a", "integer"), "1.5 is not a whole number"),
        ("a\n0\n", Column("a", above=0), "0 must be above 0"),
        ("a\n3\n", Column("a", max=1), "3 must be at most 1"),
        ("a\nx\n", Column("a", "text", choices=["m", "f"]), "x must be one of m, f"),
        ("a\n7\n8\n7\n", Column("a", unique=True), "row 3.*7 is repeated"),
        ("a,b,a\n1,2,3\n", "b", "column a is repeated"),
        ("a,A\n1,2\n", "a", "column a is repeated"),
        ("a,b,c\n1,2,3\n4,5", "a", "line 3: has 2 cells, but the header has 3"),
        ("a,b\n1,5,2,5\n", "a", "line 2: has 4 cells"),
        ('a,b\n1,"x\n2,y\n', "a", "line 2: a quotation mark is never closed"),
        ("a,b\n", Column("a"), "no rows"),
        ("x,y\n1,2\n", "a", "no recognisable header"),
    ],
)
def test_a_fault_names_the_file_the_place_and_the_cause(read, text, rule, message):
    with pytest.raises(InputError, match=f"t.csv.*{message}"):
        read(text, [rule])


def test_a_dataframe_meets_the_same_rules():
    frame = pd.DataFrame({"Pay": [1, 2], "town": [1, 2]}, index=["x", "y"])
    checked = check_frame(frame, [Column("pay"), Column("town", "text")], "workers")
    assert checked.to_dict() == {"pay": {"x": 1.0, "y": 2.0}, "town": {"x": "1", "y": "2"}}
    with pytest.raises(InputError, match="workers, column pay, row 2: 2 must be at most 1"):
        check_frame(frame, [Column("pay", max=1)], "workers")


@pytest.mark.parametrize(
    "oddity",
    [
        "",
        ",,\n",
        '5, "a, b",1\n',
        '5, "ab",1\n',
        '5,"two\nlines",1\n',
        "5,x,1,,\n",
        '5,é ,"1,500.5"\n',
        "5, ,NA\n",
        "5,,\n",
    ],
)
def test_the_size_of_a_file_does_not_change_its_meaning(read, monkeypatch, oddity):
    rules = ["n", Column("town", "text", missing=True), Column("pay", missing=True)]
    rows = [f"{n},town {n},{n / 8}\n" for n in range(400)]
    text = "Title\nn,town,pay\n" + "".join([*rows[:333], oddity, *rows[333:]])
    small = read(text, rules)
    monkeypatch.setattr(delimited, "_LARGE_BYTES", 100)
    monkeypatch.setattr(decoding, "_FIRST_PIECE_BYTES", 300)
    monkeypatch.setattr(decoding, "_PIECE_BYTES", 500)
    pd.testing.assert_frame_equal(read(text, rules), small)
    assert len(small) == 400 + oddity.startswith("5")


def test_a_column_that_turns_to_text_late_is_text_throughout(read, monkeypatch):
    monkeypatch.setattr(delimited, "_CELLS_IN_A_BLOCK", 4)
    assert read("a,b\n1.50,1\n2,1\n3,1\nx,1\n", None)["a"].tolist() == ["1.50", "2", "3", "x"]


LABELS = st.text(st.sampled_from("ab ,;\"'é日=-"), max_size=6).map(lambda text: text.strip() or "a")


@given(
    st.lists(st.tuples(LABELS, st.floats(-1e9, 1e9)), min_size=1, max_size=6),
    st.sampled_from(",;\t"),
    st.sampled_from(".,"),
)
def test_what_is_written_is_read_back_or_called_ambiguous(tmp_path_factory, rows, separator, mark):
    writer = csv.writer(text := io.StringIO(), delimiter=separator)
    writer.writerows([("label", "x"), *((label, repr(x).replace(".", mark)) for label, x in rows)])
    (path := tmp_path_factory.mktemp("fuzz") / "t.csv").write_bytes(text.getvalue().encode())
    try:
        assert list(read_table(path, [Column("label", "text"), Column("x")]).itertuples(index=False)) == rows
    except InputError as error:
        assert "ambiguous" in str(error)


@given(st.text('ab1,;\t"\n\r .-/', max_size=40).map(str.encode) | st.binary(max_size=40))
def test_any_bytes_are_read_or_refused(tmp_path_factory, content):
    (path := tmp_path_factory.mktemp("fuzz") / "t.csv").write_bytes(content)
    for reader in (
        read_table,
        read_matrix,
        lambda path: read_table(path, [Column("a", "date"), Column("b")]),
    ):
        try:
            assert reader(path).ndim == 2
        except InputError as error:
            assert "t.csv" in str(error)


@pytest.mark.parametrize(
    "text",
    [
        " .5 2\n. 1000\n",
        "0.5,2\r\n.,1000\r\n",
        "0,5;2\n;1.000\n",
        "0,5 2\n. 1000\n\n",
        "Counts in 2015\n\n0.5\t2\n\t1000\n",
        "0.5, 2\n., 1000",
        '"0,5",2\n.,1000\n',
    ],
)
def test_a_matrix_however_it_was_saved(tmp_path, text):
    (tmp_path / "m.txt").write_text(text, encoding="utf-16")
    np.testing.assert_array_equal(read_matrix(tmp_path / "m.txt", 2, 2), [[0.5, 2], [np.nan, 1000]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n3\n", "line 2: has 1 numbers; expected 2"),
        ("1 2\n", "has 1 rows"),
        ("1 2\n3 x\n", "line 2, column 2: 'x'"),
        ("1 2\n3 inf\n", "infinite"),
    ],
)
def test_a_matrix_of_the_wrong_shape_is_refused(tmp_path, text, message):
    (tmp_path / "m.txt").write_text(text)
    with pytest.raises(InputError, match=f"m.txt.*{message}"):
        read_matrix(tmp_path / "m.txt", 2, 2)


def test_other_columns_may_repeat_on_request(tmp_path):
    (tmp_path / "t.csv").write_text("city,2/18,2/18\nAustin,1,2\n")
    table = read_table(tmp_path / "t.csv", ["city"], others=True, repeats=True)
    assert table.iloc[0].to_dict() == {"city": "Austin", "2/18": 1, "2/18 (2)": 2}


def test_a_mixture_of_encodings_is_refused(read):
    with pytest.raises(InputError, match="line 3: is not UTF-8"):
        read("town\nZürich\n".encode() + "Rhône\n".encode("cp1252"), RULES[:1])


def test_text_that_stata_stores_as_labelled_codes(tmp_path):
    write_stata(
        pd.DataFrame({"Town": pd.Categorical(["single", "1", "0"], ["1", "0", "single"])}), tmp_path / "t.dta"
    )
    assert read_table(tmp_path / "t.dta", [Column("town", "text", labelled=True)])["town"].tolist() == [
        "single",
        "1",
        "0",
    ]
    assert read_table(tmp_path / "t.dta")["Town"].tolist() == [2, 0, 1]


@pytest.mark.parametrize(("town", "encoding"), [("Москва", "cp1251"), ("北京", "gbk")])
def test_another_scripts_code_page_is_refused(read, town, encoding):
    with pytest.raises(InputError, match="Save it as UTF-8"):
        read(f"town\n{town}\n".encode(encoding), RULES[:1])
