"""Stata dictionaries and IPUMS codebooks."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest

from repl_core import (
    Column,
    DataFile,
    InputError,
    has_columns,
    read_chunks,
    read_header,
    read_labels,
    read_table,
)
from repl_core.readers.companions import companions
from repl_core.readers.formats import fixed_width

PEOPLE = {"id": [1, 2], "wage": [12345, 67890]}
ONE_LINE, TWO_LINES = "0112345\n0267890\n", "01\n12345\n02\n67890\n"


@pytest.fixture(params=[5, 2**20])
def read(tmp_path, monkeypatch, request):
    monkeypatch.setattr(fixed_width, "_BLOCK_BYTES", request.param)

    def saved(dictionary, records):
        (tmp_path / "t.dct").write_text(dictionary)
        (tmp_path / "t.dat").write_bytes(records.encode())
        return read_table(tmp_path / "t.dct").to_dict("list")

    return saved


@pytest.mark.parametrize(
    ("body", "records"),
    [
        ("id %2f\n_skip\nwage %5f", "01x12345\n02x67890\n"),
        ("id %2f _skip(2) wage %5f _skip(1)", "01xx12345\n02xx67890\n"),
        ("_column(3) long wage %5f\n_column(1) id :names %2f", ONE_LINE),
        ('id %2f `"The "person" // not a note"\'\nwage %5f "Pay, "usual"" // a note', ONE_LINE),
        ("/* two\nlines */ id %2f /* one */\n* wage %9f\nwage %5f", ONE_LINE),
        ("_lrecl(7)\nid %2f\nwage %5f", "01123450267890"),
        ("_lrecl(9)\nid %2f\nwage %5f", "0112345  0267890  \r\n"),
        ("_lrecl(7)\nid %2f\nwage %5f", ONE_LINE),
        ("_lrecl(5)\nid %2f\n_newline\nwage %5f", "01   1234502   67890"),
        ("_firstlineoffile(3)\nid %2f\nwage %5f", "Title\r\r" + ONE_LINE.replace("\n", "\r")),
        ("_lines(2)\n_line(1)\nid %2f\n_line(2)\nwage %5f", TWO_LINES),
        ("id %2f\n_newline\nwage %5f", TWO_LINES + "\n"),
        ("_lines(4)\nid %2f\n_newline(2)\nwage %5f", "01\n\n12345\nx\n02\n\n67890\n\n"),
        ("byte id\nlong wage", "  1  12345\n2\t67890\n"),
        ("id %f _skip(1) wage %5f", "1 x12345\n02 x67890\n"),
    ],
)
def test_an_infile_dictionary(read, body, records):
    assert read(f"dictionary using t.dat {{\n{body}\n}}\n", records) == PEOPLE


@pytest.mark.parametrize(
    ("body", "records"),
    [
        ("byte id 1-2\nlong wage 3-7", ONE_LINE),
        ("2 firstlineoffile\nid 2 wage 3 - 7", "Title\n" + ONE_LINE),
        ("2 lines\nid 1: 1-2\nwage 2:1-5", TWO_LINES),
        ("2 lines\n1:\nid 1-2\n2:\nwage 1-5", TWO_LINES),
        ("id 1-2\n/\nwage 1-5", TWO_LINES),
        ("id wage 1-10", "    112345\n    267890\n"),
    ],
)
def test_an_infix_dictionary(read, body, records):
    assert read(f"infix dictionary using t {{\n{body}\n}}\n", records) == PEOPLE


def test_a_numbered_list_of_variables(read):
    assert read("infix dictionary {\nstr q1-q3 1-6\n}", "010203\n") == {
        "q1": ["01"],
        "q2": ["02"],
        "q3": ["03"],
    }


@pytest.mark.parametrize("form", "fge")
def test_implied_decimals(read, form):
    table = read(f"dictionary {{\nwage %5.2{form}\n}}", "12345\n -150\n  1.5\n   .a\n")
    np.testing.assert_array_equal(table["wage"], [123.45, -1.5, 1.5, np.nan])


def test_data_below_their_dictionary_as_outfile_writes_them(read):
    text = 'dictionary {\n\tstr9 town `"Town"\'\n_newline\n\tint pay\n}\n"Le Mans"\n  4\n""\n  5\n'
    table = read(text, "")
    assert (table["town"][0], table["pay"]) == ("Le Mans", [4, 5])


@pytest.mark.parametrize(
    ("body", "records", "cause"),
    [
        ("_lrecl(7)\nid %2f\nwage %5f", "011234502678", "whole records of 7 bytes"),
        ("id %2f\nwage %5f", "01123450267890", r"Add _lrecl\(7\)"),
        ("_lrecl(4)\nid %2f\nwage %5f", ONE_LINE, "past its _lrecl"),
        ("id %2f\n_newline\nwage %5f", "01\n12345\n02\n", "has 1 of its 2 lines"),
        ("id %2f\n_newline\nwage %5f", "01\n12345\n02\n678", "cut short"),
        ("_lines(1)\nid %2f\n_line(2)\nwage %5f", TWO_LINES, "must cover every variable's line"),
        ("id\nwage", "1 2\n3\n", "record 2 ends before wage"),
        ("_columns(3) id %2f", ONE_LINE, "line 2: cannot read"),
    ],
)
def test_records_that_do_not_fit_are_refused(read, body, records, cause):
    with pytest.raises(InputError, match=cause):
        read(f"dictionary {{\n{body}\n}}", records)


CODEBOOK = """<?xml version="1.0" encoding="UTF-8"?>
<codeBook xmlns="ddi:codebook:2_5">
<fileDscr><fileTxt><fileName>cps_00006.dat</fileName><fileStrc type="rectangular"/></fileTxt></fileDscr>
<dataDscr>
<var name="SEX" dcml="0"><location StartPos="1" EndPos="2" width="2"/><labl>Sex</labl>
  <catgry><catValu>01</catValu><labl>Male</labl></catgry>
  <catgry><catValu>02</catValu><labl>Female</labl></catgry></var>
<var name="WTFINL" dcml="4"><location StartPos="3" EndPos="10" width="8"/><labl>Weight</labl></var>
<var name="INCTOT" dcml="0"><location StartPos="11" EndPos="15" width="5"/><labl>Income</labl></var>
<var name="OCCSOC" dcml="0"><location StartPos="16" EndPos="19" width="4"/><labl>Job</labl>
  <varFormat type="character"/></var>
</dataDscr></codeBook>"""
RECORDS = "011475590004883011X\n0200012500-0350   0\n"
EXTRACT = {"SEX": [1, 2], "WTFINL": [1475.59, 1.25], "INCTOT": [4883, -350], "OCCSOC": ["011X", "0"]}


def write(folder, files):
    for name, text in files.items():
        content = gzip.compress(text.encode()) if name.lower().endswith(".gz") else text.encode()
        archive, _, member = name.rpartition(">")
        if archive:
            with zipfile.ZipFile(folder / archive, "a") as packed:
                packed.writestr(member, content)
        else:
            (folder / name).write_bytes(content)
    parts = (name.split(">") for name in files)
    return [DataFile(folder / name, tuple(members)) for name, *members in parts]


@pytest.mark.parametrize(
    ("data", "codebook"),
    [
        ("cps_00006.dat", "cps_00006.xml"),
        ("CPS_00006.DAT.GZ", "cps_00006.XML.gz"),
        ("march.dat.gz", "march.xml"),
        ("cps_00006.dat", "cps_00006 (1).xml"),
        ("all.zip>cps/cps_00006.dat.gz", "all.zip>cps/cps_00006.xml"),
        ("cps_00006.zip>cps_00006.dat", "cps_00006.xml"),
        ("cps_00006.dat", "cps_00006.xml.zip>cps_00006.xml"),
    ],
)
def test_an_ipums_extract_finds_its_codebook(tmp_path, data, codebook):
    other = CODEBOOK.replace("00006", "00001").replace('dcml="4"', 'dcml="2"')
    data, codebook, _ = write(tmp_path, {data: RECORDS, codebook: CODEBOOK, "cps_00001.xml": other})
    for table in (read_table(data), read_table(codebook), read_table(codebook, data=data)):
        assert table.to_dict("list") == EXTRACT
    assert (companions(data), companions(codebook)) == ([codebook], [data])
    assert read_header(data) == list(EXTRACT)
    assert has_columns(data, ["sex", "wtfinl"])
    assert read_labels(data).columns["WTFINL"] == "Weight"
    assert read_table(data, [Column("sex", "text", labelled=True)])["sex"].tolist() == ["Male", "Female"]


def test_an_extract_is_streamed(tmp_path, monkeypatch):
    monkeypatch.setattr(fixed_width, "_BLOCK_BYTES", 100)
    data, _ = write(tmp_path, {"cps_00006.dat.gz": RECORDS * 50, "cps_00006.xml": CODEBOOK})
    chunks = list(read_chunks(data, [Column("wtfinl"), Column("inctot")]))
    assert len(chunks) > 10
    assert pd.concat(chunks).sum().tolist() == pytest.approx([50 * 1476.84, 50 * 4533])


@pytest.mark.parametrize(
    ("records", "codebook", "cause"),
    [
        (RECORDS, "<html>Sign in</html>", "its codebook cps_00006.xml is not beside it"),
        (RECORDS, CODEBOOK[:-200], "codebook is damaged or cut short"),
        (RECORDS, CODEBOOK.replace("rectangular", "hierarchical"), "Ask IPUMS for a rectangular one"),
        (RECORDS[:-4], CODEBOOK, "does not fit its codebook cps_00006.xml: record 2 has 16"),
        (RECORDS.replace("\n", "1\n"), CODEBOOK, "record 1 has 20 characters"),
    ],
)
def test_an_extract_without_its_own_codebook_is_refused(tmp_path, records, codebook, cause):
    data, _ = write(tmp_path, {"cps_00006.dat": records, "cps_00006.xml": codebook})
    with pytest.raises(InputError, match=cause):
        read_table(data)


def test_a_dictionary_finds_its_data_in_an_archive(tmp_path):
    dictionary = 'dictionary using "c:\\survey\\T.DA" {\nid %2f\nwage %5f\n}'
    described, data = write(tmp_path, {"all.zip>sta/t.dct": dictionary, "all.zip>da/t.da": ONE_LINE})
    assert read_table(described).to_dict("list") == PEOPLE
    assert companions(described) == [data]
    assert companions(data) == []


def test_a_delimited_dat_file_needs_no_codebook(tmp_path):
    (data,) = write(tmp_path, {"pay_00001.dat": "id\twage\n1\t12345\n2\t67890\n"})
    assert read_table(data).to_dict("list") == PEOPLE
