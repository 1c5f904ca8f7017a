"""One description gives every format, and text stays text in all of them."""

import csv
import io
import shutil
import subprocess
import unicodedata

import numpy as np
import openpyxl
import pandas as pd
import pytest

from repl_core import Dataset, Figure, Table, TextFile, read_labels, read_table
from repl_core.reports.latex import table_as_latex

LABELS = [
    "=1+1",
    "{=1+1}",
    "@SUM(A1)",
    "$x^$ & 5% #1_{a}~",
    r"\input{absent}",
    "[x]",
    "*",
    "(a)",
    "<b>b</b>",
    "日本 Ωλ é ≤ ²",
    "a\n\nb",
]
ODD = pd.DataFrame(1.5, pd.Index(LABELS, name=LABELS[0]), LABELS[:4])
ESTIMATES = pd.DataFrame(
    [[0.51234, -1.0], [12345.0, np.nan]],
    pd.MultiIndex.from_tuples([("Men", "Age"), ("", "N")]),
    pd.MultiIndex.from_product([["Pay"], ["OLS", "IV"]]),
)
REGRESSION = Table(
    "t", "Pay", ESTIMATES, "Table 1", {"": 3, "N": 0}, ESTIMATES[:1] * 0 + 0.1, ESTIMATES[:1] * 0 + 0.02
)


def compiled(folder, source):
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("needs pdflatex and pdftotext")
    (folder / "main.tex").write_text(source, encoding="utf-8")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "main"], cwd=folder, capture_output=True
    )
    assert done.returncode == 0, done.stdout[-1500:]
    return subprocess.check_output(["pdftotext", "-layout", "main.pdf", "-"], cwd=folder, text=True)


def test_print_is_rounded_and_csv_is_not():
    assert [row.stubs + row.cells for row in REGRESSION.grid.rows] == [
        ["Men"],
        ["Age", "0.512**", "−1.000**"],
        ["", "(0.100)", "(0.100)"],
        [""],
        ["N", "12,345", ""],
    ]
    first = next(csv.DictReader(io.StringIO(REGRESSION.to_csv())))
    assert (first["row"], first["Pay: OLS"], first["Pay: OLS (s.e.)"]) == ("Age", "0.51234", "0.1")


def test_a_table_compiles_alone_and_inside_a_paper(tmp_path):
    assert "(0.100)" in compiled(tmp_path, REGRESSION.to_latex())
    (tmp_path / "t.tex").write_text(REGRESSION.to_latex())
    (tmp_path / "long.tex").write_text(Table("long", "Long", pd.DataFrame({"n": range(700)})).to_latex())
    paper = r"\documentclass{article}\usepackage{booktabs,graphicx,longtable}"
    paper += r"\begin{document}\input{t}\input{long}The end\end{document}"
    text = compiled(tmp_path, paper)
    assert "Table 1. Pay" in text
    assert "all 700 rows" in text
    assert "The end" in text


@pytest.mark.parametrize("repeats", [1, 5])
def test_a_label_is_no_command_in_latex(tmp_path, repeats):
    text = compiled(tmp_path, Table("t", LABELS[3], pd.concat([ODD] * repeats), notes=LABELS).to_latex())
    for printed in (r"\input{absent}", "[x]", "<b>b</b>", "5% #1", "[U+65E5]"):
        assert printed in text


def in_a_paper(*parts):
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx,longtable}\begin{document}"
    return "\n".join([preamble, *parts, r"\end{document}"])


def test_latin_letters_print_under_pdflatex(tmp_path):
    codes = [*range(0xC0, 0x180), *range(0x1C4, 0x1DD), *range(0x200, 0x21C), *range(0x1E00, 0x1EFA)]
    letters = [chr(code) for code in codes if chr(code).isalpha() and not 0x1E9A <= code <= 0x1E9F]
    letters += ["Ơ", "ơ", "Ư", "ư", "Ə", "ə", "ẹ́", "ọ̀"]
    rows = ["".join(letters[at : at + 20]) for at in range(0, len(letters), 20)]
    places = ["Śląskie", "Częstochowa", "Đà Nẵng", "Thừa Thiên Huế", "Quảng Trị", "Ľubovňa, Šaľa, ďť"]
    frame = pd.DataFrame({"pay": 1}, pd.Index(rows + places))
    text = unicodedata.normalize("NFC", compiled(tmp_path, Table("t", "Iași, Łódź", frame).to_latex()))
    assert "U+" not in text
    assert "Missing character" not in (tmp_path / "main.log").read_text("latin-1")
    assert set("ąęĐẵừếả") <= set(text)


@pytest.mark.parametrize("captioned", [False, True])
def test_a_long_tables_title_is_on_the_page_of_its_first_row(tmp_path, captioned):
    long = Table("long", "Long title", pd.DataFrame({"n": ["first row", *["row"] * 50]}))
    waiting = [Table("t", "Other", pd.DataFrame({"n": range(30)})).to_latex()] * 3
    source = table_as_latex("long", long.caption, long.grid, captioned)
    parts = (
        [rf"\clearpage Text\par\vspace*{{{share}\textheight}}Text\par", *waiting, source]
        for share in (0.5, 0.8, 0.86, 0.9, 0.93)
    )
    pages = compiled(tmp_path, in_a_paper(*(line for part in parts for line in part))).split("\f")
    assert ["first row" in page for page in pages if "Long title" in page] == [True] * 5


def test_captioned_tables_take_the_numbers_of_ones_own_paper(tmp_path):
    long = Table("long_one", "Pay in Śląskie & Huế [日]", pd.DataFrame({"n": range(90)}), "Table A.7")
    short, own = (table_as_latex(t.name, t.title, t.grid, captioned=True) for t in (REGRESSION, long))
    assert "textbf" not in short + own
    references = r"\listoftables See \ref{tab:t} and \ref{tab:long_one}."
    paper = in_a_paper(references, long.to_latex(), short, own)
    text = [compiled(tmp_path, paper) for _ in range(2)][-1]
    for printed in ("See 1 and 2.", "Table 1: Pay", "Table 2: Pay in"):
        assert printed in text
    assert text.count("A.7") == 1


def test_a_label_is_no_markup_in_html():
    page = Table("t", "<i>", ODD, notes=["<script>"]).to_html()
    assert "&lt;b&gt;b&lt;/b&gt;" in page
    assert not any(tag in page for tag in ("<b>", "<i>", "<script>"))


def test_a_label_is_no_formula_in_a_csv_or_workbook():
    files = Dataset("d", "=1", ODD, {LABELS[1]: "=2"}, ("csv", "xlsx")).render()
    for text in (files["data/d.csv"].decode(), Table("t", "", ODD).to_csv()):
        assert not [
            cell for row in csv.reader(io.StringIO(text)) for cell in row if cell.startswith(("=", "@"))
        ]
    book = openpyxl.load_workbook(io.BytesIO(files["data/d.xlsx"]))
    assert [cell.value for cell in book["data"]["A"]][1:] == LABELS
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}


def test_a_label_is_no_mathematics_in_a_figure():
    def draw(figure, data):
        axes = figure.subplots()
        axes.barh(data.index, range(1, len(data) + 1), label=r"$\frac$")
        axes.set_xscale("log")
        axes.legend()
        drawn.append(axes)

    drawn = []
    assert Figure("f", r"$\oops$", ODD, draw).render().png.startswith(b"\x89PNG")
    assert "10" in [label.get_text() for label in drawn[0].get_xticklabels()]


@pytest.mark.parametrize("name", ["../x", "/x", "a\\b", "", ".hidden"])
def test_a_label_is_no_path(name):
    for make in (lambda: Table(name, "", ODD), lambda: TextFile(name, "", "")):
        with pytest.raises(ValueError, match="cannot name a file"):
            make()


def test_a_dataset_keeps_its_labels_and_its_bytes(tmp_path):
    dataset = Dataset(
        "d",
        "Pay",
        pd.DataFrame({"net pay": [1.5], "town": ["Zürich"]}),
        {"net pay": "Euros"},
        ("dta", "xlsx"),
    )
    assert dataset.render() == dataset.render()
    (tmp_path / "d.dta").write_bytes(dataset.render()["data/d.dta"])
    assert read_table(tmp_path / "d.dta").to_dict("list") == {"net_pay": [1.5], "town": ["Zürich"]}
    assert read_labels(tmp_path / "d.dta").columns["net_pay"] == "Euros"
