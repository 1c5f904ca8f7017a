"""The binary formats and dictionaries, against public test files and other libraries' readers."""

import csv
import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from hypothesis import given
from hypothesis import strategies as st

from repl_core import Column, InputError, read_chunks, read_header, read_labels, read_table, write_stata
from repl_core.readers.formats import stata
from repl_core.readers.formats.dictionary import parse_dictionary

pytestmark = pytest.mark.filterwarnings("ignore::repl_core.DataWarning")
FRAME = pd.DataFrame(
    {"age": np.array([50, 7, 99], "int8"), "pay": [0.1, np.nan, 3], "town": ["Zürich", "", "NA"]}
)
DICTIONARY = """dictionary using x.dat {
* a note
_column(1) str3 id %3s "Id"
_column(4) double w %5.2f
int n %2f
}
"""


def test_every_public_test_file_reads_right(shared):
    folder = shared / "formats"
    cells = list(csv.DictReader((folder / "expected.csv").read_text(encoding="utf-8").splitlines()))
    assert len(cells) > 50
    for cell in cells:
        path = folder / cell["file"]
        data = folder / f"{path.stem.removesuffix('Setup')}.dat" if path.suffix == ".dct" else None
        table = read_table(path, data=data)
        value = table[cell["column"]].iloc[int(cell["row"]) - 1]
        assert table.shape == (int(cell["rows"]), int(cell["columns"])), cell
        if cell["value"] == ".":
            assert pd.isna(value), cell
        else:
            assert value == (
                cell["value"] if isinstance(value, str) else pytest.approx(float(cell["value"]))
            ), cell
        if cell["label"]:
            assert read_labels(path).values[cell["column"]][value] == cell["label"]


@pytest.mark.filterwarnings("ignore::UnicodeWarning")
def test_every_cell_of_the_stata_files_equals_pandas(shared):
    for path in (shared / "formats").glob("*.dta"):
        theirs = pd.read_stata(path, convert_dates=False, convert_categoricals=False)
        for name, ours in read_table(path).items():
            if ours.dtype.kind in "if":
                np.testing.assert_array_equal(ours, theirs[name].astype(float), err_msg=f"{path.name} {name}")
            else:
                assert ours.fillna("").tolist() == theirs[name].str.strip().tolist(), (path.name, name)


@pytest.mark.parametrize("version", [114, 117, 118, 119])
@pytest.mark.parametrize("order", ["<", ">"])
def test_stata_numbers_are_widened_and_missing_is_nan(tmp_path, version, order):
    FRAME.to_stata(tmp_path / "x.dta", version=version, byteorder=order, write_index=False)
    table = read_table(tmp_path / "x.dta", ["town", "AGE", "pay"])
    assert list(table) == ["town", "AGE", "pay"]
    assert (table["AGE"] ** 2).tolist() == [2500, 49, 9801]
    assert table["town"].fillna("?").tolist() == ["Zürich", "?", "NA"]
    np.testing.assert_array_equal(table["pay"], FRAME["pay"])


def test_a_long_stata_file_streams_in_chunks_from_an_archive(tmp_path, monkeypatch):
    monkeypatch.setattr(stata, "_BLOCK_BYTES", 800)
    monkeypatch.setattr(stata, "_READ_BYTES", 100)
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(333, 4)), columns=list("abcd"))
    write_stata(frame, stream := io.BytesIO())
    with zipfile.ZipFile(tmp_path / "x.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("x.dta.gz", gzip.compress(stream.getvalue()))
    chunks = list(read_chunks(tmp_path / "x.zip", ["d", "a"]))
    assert len(chunks) > 5
    pd.testing.assert_frame_equal(pd.concat(chunks), frame[["d", "a"]])


def write(path):
    plain = FRAME.assign(town=["a", "b", "c"])
    writers = {
        ".dta": lambda: write_stata(plain, path),
        ".sav": lambda: pyreadstat.write_sav(plain, str(path)),
        ".xpt": lambda: pyreadstat.write_xport(plain, str(path)),
        ".parquet": lambda: plain.to_parquet(path),
        ".xlsx": lambda: plain.to_excel(path, index=False),
        ".gz": lambda: plain.to_csv(path, index=False),
    }
    writers[path.suffix]()
    return path


BINARY = ["x.dta", "x.sav", "x.xpt", "x.parquet", "x.xlsx", "x.csv.gz"]


@pytest.mark.parametrize("name", BINARY)
def test_an_unknown_column_is_named_in_every_format(tmp_path, name):
    path = write(tmp_path / name)
    assert read_header(path) == ["age", "pay", "town"]
    assert read_table(path, [Column("pay", missing=True), Column("age", "integer")])["age"].tolist() == [
        50,
        7,
        99,
    ]
    with pytest.raises(InputError, match=f"{name}: lacks the column towns. Is 'town' meant"):
        read_table(path, ["age", "towns"])


@pytest.mark.parametrize("name", BINARY)
@pytest.mark.parametrize("share", [0, 0.1, 0.5, 0.9])
def test_a_truncated_file_is_refused_by_name(tmp_path, name, share):
    path = write(tmp_path / name)
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * share) - (share > 0)])
    with pytest.raises(InputError, match=name):
        read_table(path)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("x.csv", b"<!DOCTYPE html><html>Not found</html>", "web page"),
        ("x.dta", b"\n<html><body>Sign in", "web page"),
        ("x.csv", b"404: Not Found", "web page"),
        ("x.csv", b"version https://git-lfs.github.com/spec/v1\n", "LFS"),
        ("x.csv", b"PK\x03\x04....", "Excel workbook"),
        ("x.csv", b"%PDF-1.4", "PDF"),
        ("x.xlsx", b"a,b\n1,2\n", "another format"),
        ("x.dta", b"a,b\n1,2\n", "another format"),
        ("x.csv", bytes(range(256)) * 4, "binary"),
        ("x.csv", b"\n \n", "empty"),
        ("x.csv.gz", b"a,b\n1,2\n", "damaged"),
    ],
)
def test_what_is_not_data_is_refused(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        read_table(tmp_path / name)


@given(st.sampled_from([114, 118]), st.lists(st.tuples(st.floats(0, 0.999), st.integers(0, 255)), max_size=3))
def test_a_corrupted_stata_file_reads_or_is_refused(tmp_path_factory, version, changes):
    FRAME.to_stata(stream := io.BytesIO(), version=version)
    content = bytearray(stream.getvalue())
    for place, byte in changes:
        content[int(place**3 * len(content))] = byte
    (path := tmp_path_factory.mktemp("fuzz") / "x.dta").write_bytes(content)
    try:
        assert isinstance(read_table(path), pd.DataFrame)
    except InputError as error:
        assert "x.dta" in str(error)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_dictionary_gives_implied_decimals_and_blank_fields(tmp_path, end):
    (tmp_path / "x.dct").write_text(DICTIONARY)
    (tmp_path / "x.dat").write_bytes(end.join(["00112345-1", "002 1.5   ", "003     12"]).encode())
    table = read_table(tmp_path / "x.dct")
    assert table["id"].tolist() == ["001", "002", "003"]
    np.testing.assert_array_equal(table[["w", "n"]], [[123.45, -1], [1.5, np.nan], [np.nan, 12]])


@pytest.mark.parametrize(
    ("records", "cause"),
    [
        ("00112345-1\n00212", "record 2 has 5 characters"),
        ("0011234\n0021234\n", "record 1 has 7 characters"),
        ("00112345-1999\n", "record 1 has 13 characters"),
        ("00112345-1\n002abcde11\n", "record 2, w is 'abcde'"),
    ],
)
def test_a_dictionary_that_does_not_fit_is_refused(tmp_path, records, cause):
    (tmp_path / "x.dct").write_text(DICTIONARY)
    (tmp_path / "x.dat").write_text(records)
    with pytest.raises(InputError, match=f"x.dat does not fit its dictionary x.dct.*{cause}"):
        list(read_chunks(tmp_path / "x.dct", whole_records=True))


@given(
    st.integers(0, len(DICTIONARY)),
    st.integers(0, 9),
    st.text('_(){}%."*/\n 019fs', max_size=8) | st.text(max_size=4),
)
def test_a_garbled_dictionary_parses_or_is_refused(at, cut, inserted):
    try:
        dictionary = parse_dictionary(DICTIONARY[:at] + inserted + DICTIONARY[at + cut :], "x.dct")
    except InputError as error:
        assert str(error).startswith("x.dct")
    else:
        assert all(field.start >= 0 and field.width != 0 for field in dictionary.fields)


def test_an_old_zip_with_a_malformed_optional_field_opens(tmp_path):
    member = zipfile.ZipInfo("x.csv")
    member.extra = b"\xa0\x0c\x99\x0eabcd"
    with zipfile.ZipFile(tmp_path / "x.zip", "w") as archive:
        archive.writestr(member, "a,b\n1,2\n")
    assert read_table(tmp_path / "x.zip").to_dict("list") == {"a": [1], "b": [2]}
