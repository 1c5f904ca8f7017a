"""A workbook means what its user sees."""

import datetime
import zipfile

import numpy as np
import openpyxl
import pytest
import xlsxwriter
import xlwt

from repl_core import Column, DataWarning, InputError, has_columns, read_header, read_matrix, read_table

pytestmark = pytest.mark.filterwarnings("ignore::repl_core.DataWarning")
RULES = [Column("town", "text"), Column("pay")]
TABLE = [["town", "pay"], ["Lyon", 1], ["Metz", 2]]
DRAFT = [["town", "pay"], ["Lyon", 9]]


def write_xlsx(path, sheets, hidden, merged, hidden_rows):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row, column, value, code in cells_of(rows):
            cell = sheet.cell(row + 1, column + 1, value)
            cell.number_format = code or cell.number_format
    for top, bottom, left, right in merged:
        sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    for row in hidden_rows:
        sheet.row_dimensions[row + 1].hidden = True
    book.save(path)


def write_xls(path, sheets, hidden, merged, hidden_rows):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name in hidden)
        for row, column, value, code in cells_of(rows):
            if str(value).startswith("#"):
                sheet.row(row).set_cell_error(column, value.replace("#N/A", "#N/A!"))
            else:
                sheet.write(row, column, value, xlwt.easyxf(num_format_str=code or "General"))
    for span in merged:
        sheet.merge(*span)
    for row in hidden_rows:
        sheet.row(row).hidden = True
    book.save(path)


def write_ods(path, sheets, hidden, merged, hidden_rows):
    spans = {
        (t, c): f'table:number-rows-spanned="{b - t + 1}" table:number-columns-spanned="{r - c + 1}"'
        for t, b, c, r in merged
    }

    def cell(value, place):
        value, code = value if isinstance(value, tuple) else (value, None)
        kind = "percentage" if code and "%" in code else "float"
        about, text = f'office:value-type="{kind}" office:value="{value}"', value
        if str(value).startswith("#"):
            about = 'table:formula="of:=1/0" office:value-type="string" office:string-value=""'
        elif isinstance(value, str):
            about = 'office:value-type="string"'
        elif code and kind == "float":
            text = f"{value:0{len(code)}.{len(code.partition('.')[2])}f}"
        if value is None:
            return "<table:covered-table-cell/>"
        return f"<table:table-cell {about} {spans.get(place, '')}><text:p>{text}</text:p></table:table-cell>"

    tables = ""
    for name, rows in sheets.items():
        tables += f'<table:table table:name="{name}" table:style-name="{"off" if name in hidden else "on"}">'
        for at, row in enumerate(rows):
            state = ' table:visibility="collapse"' if at in hidden_rows else ""
            cells = "".join(cell(value, (at, column)) for column, value in enumerate(row or [None]))
            tables += f"<table:table-row{state}>{cells}</table:table-row>"
        tables += "</table:table>"
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "style")
    )
    styles = "".join(
        f'<style:style style:name="{name}" style:family="table">'
        f'<style:table-properties table:display="{shown}"/></style:style>'
        for name, shown in (("on", "true"), ("off", "false"))
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:automatic-styles>{styles}</office:automatic-styles>"
            f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
            "</office:document-content>",
        )


def cells_of(rows):
    """A cell is a value, or a value and its number format."""
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell is not None:
                yield row, column, *(cell if isinstance(cell, tuple) else (cell, None))


@pytest.fixture(params=[write_xlsx, write_xls, write_ods])
def book(request, tmp_path):
    def saved(sheets, hidden=(), merged=(), hidden_rows=()):
        path = tmp_path / request.param.__name__.replace("write_", "t.")
        request.param(
            path, sheets if isinstance(sheets, dict) else {"one": sheets}, hidden, merged, hidden_rows
        )
        return path

    return saved


def test_a_hidden_sheet_is_read_only_by_name(book):
    path = book({"draft": DRAFT, "final": TABLE}, hidden=["draft"])
    assert read_table(path, RULES)["pay"].tolist() == read_table(path)["pay"].tolist() == [1, 2]
    assert read_table(path, sheet="draft")["pay"].tolist() == [9]
    assert read_matrix(book({"draft": [[9]], "final": [[1]]}, hidden=["draft"])).tolist() == [[1]]
    with pytest.raises(InputError, match="only on the hidden sheet 'draft'"):
        read_table(book({"draft": DRAFT, "notes": [["Read me"]]}, hidden=["draft"]), RULES)


def test_the_table_is_found_on_any_visible_sheet_and_below_titles(book):
    legend = [["town", "Its name"], ["pay", "Euros"]]
    path = book({"empty": [], "legend": legend, "data": [["Pay by town"], [], *TABLE, [], ["Source: ours"]]})
    assert read_table(path, RULES).to_dict("list") == {"town": ["Lyon", "Metz"], "pay": [1, 2]}
    assert read_header(path, columns=RULES) == ["town", "pay"]
    assert has_columns(path, ["PAY", "town", Column("age", optional=True)])
    assert not has_columns(path, ["pay", "town", "age"])
    with pytest.raises(InputError, match="sheet data: lacks the column age"):
        read_table(path, ["pay", "town", "age"])


def test_a_second_sheet_with_the_columns_is_named(book):
    with pytest.warns(DataWarning, match="'a' was read, though 'b' has the same columns"):
        assert read_table(book({"a": DRAFT, "b": TABLE}), RULES)["pay"].tolist() == [9]


def test_a_merged_cell_holds_for_all_that_it_covers(book):
    rows = [["Title", None, None], ["man", "woman", "n"], ["a", "b", 1], [None, "c", 2], ["d", None, 3]]
    path = book(rows, merged=[(0, 0, 0, 2), (2, 3, 0, 0), (4, 4, 0, 1)])
    table = read_table(path, [Column("man", "text"), Column("woman", "text"), Column("n")])
    assert table.to_numpy().tolist() == [["a", "b", 1], ["a", "c", 2], ["d", "d", 3]]
    assert read_matrix(book([[1, None], [2, 3]], merged=[(0, 0, 0, 1)])).tolist() == [[1, 1], [2, 3]]


def test_a_header_merged_over_two_rows_is_no_data(book):
    path = book([TABLE[0], [None, None], *TABLE[1:]], merged=[(0, 1, 0, 0), (0, 1, 1, 1)])
    assert read_table(path, RULES)["pay"].tolist() == [1, 2]


def test_a_merged_count_is_not_counted_twice(book):
    path = book([["town", "pay"], ["Lyon", 5], ["Metz", None]], merged=[(1, 2, 1, 1)])
    with pytest.raises(InputError, match="line 2: a merged cell"):
        read_table(path, [RULES[0], Column("pay", margins=True)])


@pytest.mark.parametrize("code", ["0%", "0.0%;[Red]-0.0%"])
def test_a_percentage_means_what_its_column_declares(book, code):
    path = book([["town", "pay"], ["Lyon", (-0.57, code)], ["Metz", (0.12345, code)]])
    assert read_table(path, [Column("pay", percent="points")])["pay"].tolist() == [-57, 12.345]
    for share in (Column("pay", percent="share"), Column("pay", max=1)):
        assert read_table(path, [share])["pay"].tolist() == pytest.approx([-0.57, 0.12345], rel=1e-15)
    assert read_table(path)["pay"].tolist() == ["-57%", "12.345%"]
    with pytest.raises(InputError, match=r"row 1 \(line 2\): -57% is a percentage"):
        read_table(path, RULES)


def test_a_percent_sign_that_is_only_a_suffix_changes_nothing(tmp_path):
    write_xlsx(tmp_path / "t.xlsx", {"one": [["pay"], [(57, '0"%"')], [(3, r"0\%")]]}, (), (), ())
    assert read_table(tmp_path / "t.xlsx", [Column("pay")])["pay"].tolist() == [57, 3]


def test_a_code_keeps_the_zeros_that_its_format_shows(book):
    path = book([["fips", "nace"], [(7, "000"), (1.1, "00.00")], [(120, "000"), (10.11, "00.00")]])
    codes = read_table(path, [Column("fips", "text"), Column("nace", "text")])
    assert codes.to_dict("list") == {"fips": ["007", "120"], "nace": ["01.10", "10.11"]}
    assert read_table(path, [Column("fips"), Column("nace")]).to_numpy().tolist() == [[7, 1.1], [120, 10.11]]


@pytest.mark.parametrize("rule", [Column("pay", missing=True), Column("pay", "text", missing=True), "pay"])
def test_an_error_cell_is_no_blank(book, rule):
    path = book([*TABLE, ["Nice", "#DIV/0!"]])
    with pytest.raises(InputError, match=r"column pay, row 3 \(line 4\): the cell holds the error #DIV/0!"):
        read_table(path, [rule])
    assert len(read_table(path, ["town"])) == 3
    with pytest.raises(InputError, match="line 1, column 1: '#REF!'"):
        read_matrix(book([["#REF!", 2], [3, 4]]))


def test_not_available_is_a_missing_number(book):
    table = read_table(book([*TABLE, ["Nice", "#N/A"]]), [RULES[0], Column("pay", missing=True)])
    np.testing.assert_array_equal(table["pay"], [1, 2, np.nan])


def test_a_formula_needs_its_value(tmp_path):
    def with_value(*value):
        with xlsxwriter.Workbook(path := tmp_path / "t.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_column(0, 0, ["pay", 2])
            sheet.write_formula(2, 0, "=A2*2", None, *value)
        return path

    assert read_table(with_value(4))["pay"].tolist() == [2, 4]
    write_xlsx(tmp_path / "u.xlsx", {"one": [["pay"], [2], ["=A2*2"]]}, (), (), ())
    for path in (with_value(), tmp_path / "u.xlsx"):  # the one stores 0, and the other nothing
        with pytest.raises(InputError, match=r"line 3\): the formula =A2\*2 was never computed"):
            read_table(path, [Column("pay", missing=True)])


def test_a_row_hidden_by_hand_is_refused(book):
    with pytest.raises(InputError, match=r"hidden rows in its table \(line 3\)"):
        read_table(book(TABLE, hidden_rows=[2]), RULES)
    assert len(read_table(book([["An old title"], *TABLE], hidden_rows=[0]), RULES)) == 2


def test_a_filter_hides_no_data(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(TABLE):
            sheet.write_row(at, 0, row)
        sheet.autofilter(0, 0, 2, 1)
        sheet.filter_column(1, "x == 1")
        sheet.set_row(2, options={"hidden": True})
    with pytest.warns(DataWarning, match="1 row.* hidden by a filter"):
        assert read_table(tmp_path / "t.xlsx", RULES)["pay"].tolist() == [1, 2]


def test_dates_that_a_spreadsheet_half_converted(tmp_path):
    write_xlsx(
        tmp_path / "t.xlsx", {"one": [["day"], [datetime.date(2020, 12, 3)], ["13/03/2020"]]}, (), (), ()
    )
    with pytest.raises(InputError, match="'13/03/2020' is text among true dates"):
        read_table(tmp_path / "t.xlsx", [Column("day", "date")])


@pytest.mark.parametrize("kind", ["integer", "text"])
def test_an_identifier_that_a_spreadsheet_has_rounded(book, kind):
    with pytest.raises(InputError, match="more digits than a stored number keeps"):
        read_table(book([["id"], [2.01701000001010e16]]), [Column("id", kind)])


def test_numbers_stored_as_text_follow_their_columns_mark(book):
    path = book([["count", "pay"], ["4.100", "2,5"], [120, 0.5]])
    assert read_table(path, [Column("count"), Column("pay")]).to_numpy().tolist() == [[4100, 2.5], [120, 0.5]]


def test_the_bls_leaves_filters_on_its_workbooks(shared):
    with pytest.warns(DataWarning, match="658 row.* hidden by a filter"):
        assert len(read_table(shared / "papers/wfh/data/real/OES/nat0d2010.xls", ["occ_code"])) == 819
