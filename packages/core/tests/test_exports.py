"""Tables as R, Stata, pandas and spreadsheets export them: row names, margins, notes, marks and encodings."""

import gzip

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from repl_core import Column, DataWarning, InputError, check_frame, has_columns, read_matrix, read_table
from repl_core.readers import text as decoding
from repl_core.readers.datafile import DataFile
from repl_core.readers.formats import delimited
from repl_core.readers.matrix import read_rows

pytestmark = pytest.mark.filterwarnings("ignore::repl_core.DataWarning")
RULES = [Column("town", "text"), Column("pay", missing=True)]
TOWNS = {"town": ["Le Mans", "Metz"], "pay": [1.5, 2]}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="t.txt"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return save


@pytest.fixture(params=["small", "large"])
def any_size(request, monkeypatch):
    """Have a file of a few hundred bytes read in pieces, through Arrow, as a large one is."""
    if request.param == "large":
        monkeypatch.setattr(delimited, "_LARGE_BYTES", 0)
        monkeypatch.setattr(decoding, "_FIRST_PIECE_BYTES", 400)
        monkeypatch.setattr(decoding, "_PIECE_BYTES", 400)


@pytest.mark.parametrize(
    "text",
    [
        '"town" "pay"\n"1" "Le Mans" 1.5\n"2" "Metz" 2\n',
        '"town" "pay"\n"1" "Le Mans" 1,5\n"2" "Metz" 2\n',
        '"town" "pay"\n"Le Mans" 1.5\n"Metz" 2\n',
        '"town"\t"pay"\n"1"\t"Le Mans"\t1.5\n"2"\t"Metz"\t2\n',
        '"town","pay"\n"1","Le Mans",1.5\n"2","Metz",2\n',
        "town\tpay\n1\tLe Mans\t1.5\n2\tMetz\t2\n",
        "town,pay\n1,Le Mans,1.5\n2,Metz,2\n",
        '"","town","pay"\n"1","Le Mans",1.5\n"2","Metz",2\n',
        '"";"town";"pay"\n"1";"Le Mans";1,5\n"2";"Metz";2\n',
        ",town,pay\n0,Le Mans,1.5\n1,Metz,2\n",
    ],
)
def test_row_names_are_not_data(saved, any_size, text):
    assert read_table(saved(text), RULES).to_dict("list") == TOWNS
    assert read_table(saved(text)).to_dict("list") == TOWNS


def test_row_names_that_say_something_are_kept(saved):
    table = read_table(saved('"pay"\n"Le Mans" 1.5\n"Metz" 2\n'))
    assert table.to_dict("list") == {"Unnamed: 0": TOWNS["town"], "pay": TOWNS["pay"]}
    table = read_table(saved("town\tpay\n2011\tLe Mans\t1.5\n2004\tMetz\t2\n"))
    assert table.to_dict("list") == {"Unnamed: 0": [2011, 2004], **TOWNS}


def test_blanks_separate_only_on_evidence(saved):
    assert read_table(saved("town  pay\n Lyon  1.5 \n Metz  2\n"), RULES)["pay"].tolist() == [1.5, 2]
    assert read_table(saved("a b\n1 2\n3 4\n")).to_dict("list") == {"a": [1, 3], "b": [2, 4]}
    ages = saved("age group\nunder 5\nover 65\n")
    assert read_table(ages)["age group"].tolist() == read_table(ages, ["age group"])["age group"].tolist()


def test_a_cell_too_many_is_not_taken_for_a_row_name(saved):
    for text in ("id,pay\n1,4,100\n2,2,600\n", '"id","pay"\n"Lyon",4,100\n"Metz",2,600\n'):
        with pytest.raises(InputError, match="line 2: has 3 cells"):
            read_table(saved(text), ["id", "pay"])


@pytest.mark.parametrize(
    "text",
    [
        '"V1" "V2"\n"1" 1 0.5\n"2" 2 7\n',
        '"1" 1 0.5\n"2" 2 7\n',
        "V1 V2\n1 1 0.5\n2 2 7\n",
        "V1\tV2\n5\t1\t0.5\n3\t2\t7\n",
        '"","V1","V2"\n"1",1,0.5\n"2",2,7\n',
        '"";"a";"b"\n"young";1;0,5\n"old";2;7\n',
        ",0,1\n0,1,0.5\n1,2,7\n",
        '"","1","2"\n"1",1,0.5\n"2",2,7\n',
        '"2010" "2011"\n"low pay" 1 0.5\n"high pay" 2 7\n',
        '"a"\t"b"\n"low pay"\t1\t0.5\n"high pay"\t2\t7\n',
        "1,0.5\n2,7\nSource: census 2011\n",
        "1 0.5\n2 7\n",
        "Counts\n\n1 0.5\n2 7\n\nSource: ours\n",
        '"1","0.5"\n"2","7"\n',
        "TRUE 0.5\n2 7\n",
    ],
)
@pytest.mark.parametrize("columns", [None, 2])
def test_a_matrix_with_row_names(saved, text, columns):
    assert read_matrix(saved(text), columns=columns).tolist() == [[1, 0.5], [2, 7]]


@pytest.mark.parametrize("text", ['"x"\n"1" 0.5\n"2" 7\n', '"","x"\n"1",0.5\n"2",7\n', "x\n1 0.5\n2 7\n"])
def test_a_vector_with_row_names(saved, text):
    assert read_matrix(saved(text), columns=1).tolist() == [[0.5], [7]]
    assert read_rows(DataFile(saved(text))) == [(2, ["0.5"]), (3, ["7"])]


def test_a_workbook_of_numbers_with_an_index(tmp_path):
    pd.DataFrame([[1, 0.5], [2, 7]]).to_excel(tmp_path / "t.xlsx")
    assert read_matrix(tmp_path / "t.xlsx").tolist() == [[1, 0.5], [2, 7]]


def test_truth_values_and_extended_missing_values(saved, any_size):
    path = saved("works,pay\nTRUE,.a\nFALSE,.5\nNA,.z\nTrue,._\n")
    table = read_table(path, [Column("works", "integer", missing=True), RULES[1]])
    np.testing.assert_array_equal(table, [[1, np.nan], [0, 0.5], [np.nan, np.nan], [1, np.nan]])


@pytest.mark.parametrize(
    "notes",
    [
        ",,\nSource: our own tabulation,,\n",
        "\nSource: our own tabulation,,\n",
        "Source: census, 2011, table 4, adults\n",
        '\n"All figures are rounded, so sums may differ",,\n,,\n1. Provisional.,,\n',
        "\nNotes\nPay is in euros of 2011, before tax\n",
        "* estimated from a sample,,\n",
        "Legend / Footnotes:,,\n1. Consists of farms,,\n",
        "Counts are weighted and rounded to tens.,,\n",
        "\nSource,Census,\n2011\n",
    ],
)
def test_notes_below_a_table(saved, any_size, notes):
    text = "town,pay,n\n" + "".join(f"town {n},{n},1\n" for n in range(200))
    with pytest.warns(DataWarning, match="notes below the table, from line 20[23]"):
        assert read_table(saved(text + notes), RULES)["pay"].tolist() == list(range(200))


@pytest.mark.parametrize("last", ["West Virginia,,\n", "\nWest Virginia,,\n", "Note: x,,\nMetz,2,1\n"])
def test_a_sparse_row_is_no_note(saved, last):
    assert read_table(saved("town,pay,n\nLyon,1,1\n" + last), RULES)["town"][1] == last.strip().split(",")[0]


def test_a_late_fault_is_placed_on_its_line(saved, any_size):
    text = "Title\r\ntown,pay\r\n" + "Lyon,1\r\n\r\n" * 200 + "Metz\r\nNice,2\r\n"
    with pytest.raises(InputError, match="line 403: has 1 cells"):
        read_table(saved(text), RULES)


MARKET = [
    Column("man", "text", margins=True),
    Column("woman", "text", margins=True),
    Column("n", margins=True),
]
CELLS = "man,woman,n\na,a,380\na,b,150\nb,a,120\nb,b,4100\n"


@pytest.mark.parametrize(
    "margins",
    [
        "a,All,530\nb,All,4220\nAll,a,500\nAll,b,4250\nAll,All,4750\n",
        "Sum,a,500\nSum,b,4250\n",
        "a,(all),530\nb,(all),4221\n",
        "TOTAL,,4750\n",
        "a Total,,530\nb Total,,4220\nGrand Total,,4750\n",
        "All men,a,500\nAll men,b,4250\n",
        "Insgesamt,Insgesamt,4750\n",
    ],
)
def test_margins_are_not_types(saved, margins):
    with pytest.warns(DataWarning, match="of totals"):
        assert read_table(saved(CELLS + margins), MARKET)["n"].tolist() == [380, 150, 120, 4100]


@given(st.lists(st.tuples(*[st.sampled_from("abc")] * 2, st.integers(1, 10**6)), min_size=1, max_size=12))
def test_the_margins_of_any_cross_tabulation_are_left_out(rows):
    cells = pd.DataFrame(rows, columns=["man", "woman", "n"])
    table = cells.pivot_table("n", "man", "woman", "sum", fill_value=0, margins=True).stack()
    checked = check_frame(table.rename("n").reset_index(), MARKET, "counts")
    assert checked["n"].sum() == cells["n"].sum()
    assert "All" not in {*checked["man"], *checked["woman"]}


@pytest.mark.parametrize("margins", ["Total,a,700\n", "All,a,500\nAll,b,9000\n", "All,a,9000\n"])
def test_a_total_that_is_not_the_sum_is_refused(saved, margins):
    with pytest.raises(InputError, match=r"column man, row [56]: '\w+' reads as a total"):
        read_table(saved(CELLS + margins), MARKET)


@pytest.mark.parametrize(
    "text",
    [
        "man,woman,n\nall,all,50\nall,single,20\nsingle,all,30\n",
        "man,woman,n\nall,a,50\nall,single,20\nsingle,a,30\noutside,a,3\nsingle,single,0\n",
        "man,woman,n\nTotal,a,50\nTotal,b,20\n",
        CELLS + "All other,a,7\nTotal disability,b,8\n",
    ],
)
def test_a_true_label_is_no_margin(saved, text):
    assert len(read_table(saved(text), MARKET)) == text.count("\n") - 1


def test_a_fault_below_a_margin_keeps_its_row(saved):
    with pytest.raises(InputError, match=r"row 3 \(line 4\): -1 must be at least 0"):
        read_table(saved("man,n\nTotal,1\na,2\nb,-1\n"), [MARKET[0], Column("n", min=0)])


@pytest.mark.parametrize("others", [False, True])
@pytest.mark.parametrize(
    "text", ["pay;x\n4.100;05.2011\n", "pay;x\n4.100;1.5\n", "pay\tx\n4.100\t1,2\n", 'pay,x\n"4,100",2.5\n']
)
def test_an_unused_column_does_not_decide_the_decimal_mark(saved, any_size, text, others):
    with pytest.raises(InputError, match="is ambiguous"):
        read_table(saved(text), [Column("pay")], others=others)


def test_nor_does_a_column_of_text_or_months(saved, any_size):
    assert read_table(saved('pay,x\n4.100,"1,2"\n'), [Column("pay"), Column("x", "text")])["pay"][0] == 4.1
    for path, rules in [
        ("pay;x\n4.100;11.2011\n", None),
        ("pay;x\n4.100;1.5\n", [RULES[1], Column("x", "text")]),
    ]:
        with pytest.raises(InputError, match="is ambiguous"):
            read_table(saved(path), rules)
    with pytest.raises(InputError, match="is ambiguous"):
        read_matrix(saved("4.100;120\n150;380\n"))


def test_a_decimal_comma_holds_for_the_rest_of_a_long_file(saved, any_size, monkeypatch):
    monkeypatch.setattr(delimited, "_CELLS_IN_A_BLOCK", 100)
    text = "pay\tx\n" + "1\t1\n" * 300 + "2,5\t1\n" + "1\t1\n" * 300 + "4.100\t1\n"
    assert read_table(saved(text), [Column("pay")])["pay"].iloc[-1] == 4100
    with pytest.raises(InputError, match=r"row 302.*another decimal mark"):
        read_table(saved("pay\tx\n4.125\t1\n" + "1\t1\n" * 300 + "2,5\t1\n"), [Column("pay")])


FILLER = b"town,pay\n" + b"Autauga,1\n" * 200


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
@pytest.mark.parametrize("name", ["t.csv", "t.csv.gz"])
def test_the_first_accent_may_be_on_the_last_line(saved, any_size, encoding, name):
    content = FILLER + "Doña Ana,2".encode(encoding)
    path = saved(gzip.compress(content) if name.endswith("gz") else content, name)
    assert read_table(path, RULES)["town"].iloc[-1] == "Doña Ana"


@pytest.mark.parametrize(("first", "last", "line"), [("utf-8", "cp1252", 403), ("cp1252", "utf-8", 202)])
def test_a_late_change_of_encoding_is_refused(saved, any_size, first, last, line):
    content = FILLER + "Doña,2\n".encode(first) + FILLER[9:] + "Doña,2\n".encode(last)
    with pytest.raises(InputError, match=f"line {line}: is not UTF-8"):
        read_table(saved(content), RULES)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_pieces_cut_no_letter_and_no_line(saved, any_size, encoding, end):
    towns = [f"Zürich €{n}" for n in range(300)]
    text = end.join(["town,pay", *(f"{town},1" for town in towns)])
    assert read_table(saved(text.encode(encoding)), RULES)["town"].tolist() == towns


def test_the_census_bureaus_county_file(shared):
    table = read_table(shared / "papers/wfh/served/co-est2019-alldata.csv.gz", ["CTYNAME", "POPESTIMATE2019"])
    assert table.set_index("CTYNAME")["POPESTIMATE2019"]["Doña Ana County"] == 218_195


@pytest.mark.parametrize(
    ("name", "content", "what"),
    [
        ("t.rds", gzip.compress(b"X\n\0\0\0\3"), r"an R object \(.rds\).*readRDS"),
        ("t.RData", gzip.compress(b"RDX3\n"), "an R workspace"),
        ("t.mat", b"MATLAB 5.0 MAT-file", "a MATLAB file"),
        ("t.numbers", b"PK\x03\x04", "an Apple Numbers document"),
        ("t.xlsb", b"PK\x03\x04", "an Excel binary workbook"),
        ("t.json", b'{"a": 1}', "a JSON document"),
        ("t.csv.bz2", b"BZh91AY&SY", "an archive other than zip or gzip"),
        ("t.dta", b"RDX3\nX\n", "an R workspace under another extension"),
    ],
)
def test_a_format_that_is_not_read_is_named(saved, name, content, what):
    with pytest.raises(InputError, match=f"{name}: is {what}"):
        read_table(saved(content, name))
    assert not has_columns(saved(content, name), ["a"])


def test_an_spss_portable_file_is_named_and_a_matrix_in_text_is_read(saved, tmp_path):
    pyreadstat.write_por(pd.DataFrame({"A": [1]}), str(tmp_path / "t.por"))
    with pytest.raises(InputError, match="is an SPSS portable file"):
        read_table(tmp_path / "t.por")
    assert read_matrix(saved("1 2\n", "t.mat")).tolist() == [[1, 2]]


def test_a_total_where_none_is_expected_is_announced(saved):
    with pytest.warns(DataWarning, match="last row, 'Total', adds up the others"):
        assert len(read_table(saved("town,pay\nLyon,1\nMetz,2\nTotal,3\n"), RULES)) == 3


def test_two_words_are_a_note_where_they_could_be_no_row(saved):
    path = saved("town,pay\nLyon,1\n,\nOwn calculations,\n")
    assert len(read_table(path, [RULES[0], Column("pay")])) == 1


def test_points_that_can_only_group_thousands_are_no_decimals(saved):
    assert read_table(saved("pay\tx\n4.125\t1\n120\t1\n"), [Column("pay")])["pay"].tolist() == [4.125, 120]
    with pytest.raises(InputError, match="is ambiguous"):
        read_table(saved("pay\tx\n4.100\t1\n120\t1\n"), [Column("pay")])
