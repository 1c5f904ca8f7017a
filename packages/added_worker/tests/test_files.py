"""The authors' files as they come, as people save them again, and damaged."""

import contextlib

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from repl_added_worker import predicted_moments, published_parameters
from repl_added_worker.data.authors_text import is_the_authors
from repl_added_worker.data.moment_files import read_moments
from repl_added_worker.data.panels import checked_panel, panel_file, read_panel
from repl_added_worker.data.parameters import parameter_file, read_free, read_parameters
from repl_added_worker.data.prices import read_prices
from repl_added_worker.inputs import GIT_BLOBS
from repl_added_worker.model import catalogue
from repl_added_worker.model.names import BY_TYPE, file_stem
from repl_added_worker.model.observed import Observed
from repl_core import DataFile, DataWarning, InputError
from repl_core.plugins import load_paper

pytestmark = pytest.mark.filterwarnings("ignore::repl_core.DataWarning")

# Separator, decimal mark, encoding, line end, and a title.
FORMS = [
    ("   ", ".", "utf-8", "\r\n", ""),
    ("  ", ",", "utf-8-sig", "\r", ""),
    ("\t", ".", "utf-16", "\r\n", ""),
    (",", ".", "utf-8", "\n", "Résultats, 1996\n\n"),
    (";", ",", "cp1252", "\r\n", "Résultats 1996;;\n;;\n"),
]


def saved(path, rows, form):
    separator, mark, encoding, end, title = form
    lines = [separator.join(cell.replace(".", mark) for cell in row) for row in rows]
    path.write_bytes((title + "\n".join(lines)).replace("\n", end).encode(encoding))
    return DataFile(path)


def workbook(path, rows):
    with xlsxwriter.Workbook(path, {"strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(rows):
            sheet.write_row(at + 1, 1, row)
    return DataFile(path)


@pytest.fixture(scope="module")
def numbers(with_wealth):
    return parameter_file("1hc", with_wealth).text.split()


@pytest.fixture(scope="module")
def moment_rows(panel):
    values = np.zeros(catalogue.LINES_IN_FILE)
    values[np.array(list(catalogue.LINE.values())) - 1] = Observed.of(panel).moments
    lines = [
        [str(at), f"Label {at % 12}", f"{x:.10f}", "0.5", f"{abs(x) / 7:.10f}"]
        for at, x in enumerate(values, 1)
    ]
    return [["11013", "12"], *lines]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("a_line", [40, 7, 1])
def test_a_parameter_file_survives_saving(tmp_path, numbers, with_wealth, form, a_line):
    rows = [numbers[at : at + a_line] for at in range(0, 40, a_line)]
    assert read_parameters(saved(tmp_path / "para.out", rows, form), True) == with_wealth


@pytest.mark.parametrize("form", FORMS)
def test_a_moment_file_survives_saving(tmp_path, moment_rows, panel, form):
    found, moments = (
        read_moments(saved(tmp_path / "moments.out", moment_rows, form)),
        Observed.of(panel).moments,
    )
    np.testing.assert_allclose(found.moments, moments, atol=1e-9)
    np.testing.assert_allclose(found.variances, abs(moments) / 7, atol=1e-9)


def test_workbooks_are_read(tmp_path, numbers, with_wealth, moment_rows):
    assert read_parameters(workbook(tmp_path / "para.xlsx", [numbers]), True).gamma == pytest.approx(
        with_wealth.gamma
    )
    assert read_moments(workbook(tmp_path / "moments.xlsx", moment_rows)).starts.couples == 150


def test_the_first_release_s_saved_estimates_are_still_read(tmp_path):
    (path := tmp_path / "para_1hct.out").write_text(
        "0.1 0.2 0.3 6.1 5.1 6.2 5.2 0.01 0.02 0.03 0.04 100.0 50.0 0.15 0.0 0.07 0.005 0.5 0.04 0.0 "
        "0.05 0.01 0.9 1.3 0.02 -1e-05 1e+16 1e+16 1e+16 8000.5 0 0 0 0 0 0 0 0 0 0\n"
    )
    found = read_parameters(DataFile(path), True)
    assert (found.mu_w1, found.pi_h, found.pi_w, found.leisure_joint) == (5.1, 0.07, 0.05, -1e-5)


def test_the_shipped_estimates_are_the_authors(shared):
    for model in ("1hc", "2hc", "1uc", "2uc", "1hca"):
        file = DataFile(shared / f"papers/added_worker/data/para_{file_stem(model)}.out")
        assert read_parameters(file, model != "1hca") == published_parameters(model)


def test_an_order_file_frees_the_lowest_ranks_and_may_have_notes(tmp_path):
    ranks = [8, 91, 92, 93, *range(1, 9), *range(12, 30)]
    (path := tmp_path / "orpar.out").write_text(
        " ".join(map(str, ranks)) + "\nNotes, on 2 lines\n3 1 2; more\n"
    )
    assert read_free(DataFile(path)) == BY_TYPE


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda cells: cells[:20], "has 20 numbers.*cut short"),
        (lambda cells: [*cells[:5], "abc", *cells[6:]], "'abc' is not a number"),
        (lambda cells: ["O.1", *cells[1:]], "'O.1' is not a number"),
        (lambda cells: [*cells[:5], "inf", *cells[6:]], "infinite"),
        (lambda cells: cells * 2, "has 80 entries"),
        (lambda cells: ["<html><body>Not found</body></html>"], "para.out"),
    ],
)
def test_a_damaged_parameter_file_is_refused(tmp_path, numbers, damage, message):
    with pytest.raises(InputError, match=message):
        read_parameters(saved(tmp_path / "para.out", [damage(numbers)], FORMS[0]), True)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda rows: rows[:5000], "has 4,999 moments.*cut short"),
        (lambda rows: [*rows[:-1], rows[-1][:-1]], "line 11014.*cut short"),
        (lambda rows: [rows[0], rows[2], rows[1], *rows[3:]], "line 2: expected moment 1"),
        (lambda rows: [rows[0], [*rows[1][:-1], "-0.5"], *rows[2:]], "line 2: the variance is negative"),
    ],
)
def test_a_damaged_moment_file_is_refused(tmp_path, moment_rows, damage, message):
    with pytest.raises(InputError, match=message):
        read_moments(saved(tmp_path / "moments.out", damage(moment_rows), FORMS[0]))


PIECES = st.sampled_from([*' \t\n\r,;."-e', "1", "0.5", "1,234", "1e999", "nan", "é", "\x00", "9" * 30])


@given(
    st.lists(st.tuples(st.integers(0, 400), st.integers(0, 30), PIECES | st.text(max_size=4)), max_size=6),
    st.binary(),
)
def test_the_parsers_return_or_explain(tmp_path_factory, numbers, edits, noise):
    text, path = " ".join(numbers), tmp_path_factory.getbasetemp() / "fuzzed.out"
    for at, cut, piece in edits:
        text = text[:at] + piece + text[at + cut :]
    for content in (text.encode(errors="replace"), noise):
        path.write_bytes(content)
        for read in (read_free, read_moments, read_panel):
            with contextlib.suppress(InputError):
                read(DataFile(path))
        with contextlib.suppress(InputError):
            found = read_parameters(DataFile(path), True)
            assert np.isfinite(list(vars(found).values())).all()


def test_a_panel_reads_alike_in_the_authors_layout_and_as_a_table(tmp_path, panel):
    (tmp_path / "panel.out").write_text(panel_file("1hc", panel).text)
    labelled = panel.assign(
        couple=panel.couple.map({1: "NA", 2: "日本", 3: "007", 4: "7"}).fillna(panel.couple.astype(str) + "x")
    )
    labelled.iloc[:, ::-1].rename(columns=str.upper).to_csv(
        tmp_path / "panel.csv", sep=";", decimal=",", index=False
    )
    panel.to_stata(tmp_path / "panel.dta", write_index=False)
    for name in ("panel.out", "panel.csv", "panel.dta"):
        found = Observed.of(read_panel(DataFile(tmp_path / name)))
        np.testing.assert_array_equal(found.moments, Observed.of(panel).moments)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (
            lambda rows: rows.assign(wealth=rows.wealth.mask(rows.couple == 7)),
            "couple 7 has no month with observed",
        ),
        (lambda rows: rows.assign(month=1), "months that repeat"),
        (lambda rows: rows.assign(couple=1, month=range(len(rows))), "row 1201.*more than 1,200 months"),
        (lambda rows: rows.assign(employed_w=2), "employed_w"),
        (lambda rows: rows.assign(wage_h=np.nan), "negative wage or none"),
        (lambda rows: rows.assign(month="spring"), "month"),
    ],
)
def test_a_bad_panel_is_refused(tmp_path, panel, damage, message):
    damage(panel).to_csv(tmp_path / "panel.csv", index=False)
    with pytest.raises(InputError, match=message):
        read_panel(DataFile(tmp_path / "panel.csv"))


@pytest.mark.parametrize("form", FORMS[2:])
def test_prices_survive_saving(tmp_path, form):
    rows = [["Year", " Month", "CPI"], ["1996", "1", "154.4"], ["1996", "2", "154.9"]]
    for file in (saved(tmp_path / "cpi.csv", rows, form), workbook(tmp_path / "cpi.xlsx", rows)):
        assert read_prices(file).to_dict() == {(1996, 1): 154.4, (1996, 2): 154.9}


def test_the_built_in_prices_are_the_published_index(shared):
    published = read_prices(DataFile(shared / "papers/added_worker/data/cpi.csv"))
    pd.testing.assert_series_equal(read_prices(None), published, check_names=False)


MONTHS = {
    "dates": lambda periods: periods.dt.to_timestamp() + pd.Timedelta(days=14),
    "periods": lambda periods: periods,
    "text": lambda periods: periods.astype(str),
    "yyyymm": lambda periods: 100 * periods.dt.year + periods.dt.month,
}


@pytest.mark.filterwarnings("error::repl_core.DataWarning")
@pytest.mark.parametrize("form", MONTHS)
def test_a_panel_may_have_dates_and_any_order(tmp_path, panel, form):
    periods = pd.Series(pd.period_range("2004-06", periods=40, freq="M")[panel.month])
    shuffled = panel.assign(month=MONTHS[form](periods)).sample(frac=1, random_state=0)
    shuffled.to_csv(tmp_path / "panel.csv", index=False)
    for found in (checked_panel(shuffled, "The panel"), read_panel(DataFile(tmp_path / "panel.csv"))):
        assert Observed.of(found).starts == Observed.of(panel).starts
        np.testing.assert_array_equal(Observed.of(found).moments, Observed.of(panel).moments)


def test_only_the_model_without_wealth_does_without_it(panel, with_wealth, without_wealth):
    for bare in (panel.drop(columns="wealth"), panel.assign(wealth=np.nan)):
        found, whole = (predicted_moments(each, without_wealth, paths=600) for each in (bare, panel))
        assert found["finding.w.all"] == whole["finding.w.all"]
        assert np.isnan(found["wealth.ee.mean"])
        with pytest.raises(InputError, match="has no wealth"):
            predicted_moments(bare, with_wealth)


@pytest.mark.parametrize("factor", [1 / 170, 12])
def test_wages_off_the_grid_are_refused_with_the_cure(panel, without_wealth, factor):
    with pytest.raises(InputError, match=r"wage_h lies off the wage grid.*monthly wages.*price_level"):
        predicted_moments(panel.assign(wage_h=panel.wage_h * factor), without_wealth)


def test_an_ignored_weight_is_named(tmp_path, panel):
    panel.assign(Weight=2).to_csv(tmp_path / "panel.csv", index=False)
    with pytest.warns(DataWarning, match="Weight is ignored"):
        read_panel(DataFile(tmp_path / "panel.csv"))
    with pytest.warns(DataWarning, match="wpfinwgt is ignored"):
        checked_panel(panel.assign(wpfinwgt=2), "The panel")


@pytest.mark.parametrize(("header", "row"), [('"x"', '"{}" {}'), ('"","x"', '"{}",{}')])
def test_r_s_row_names_are_not_numbers(tmp_path, numbers, with_wealth, header, row):
    def written(cells):
        (path := tmp_path / "from_r.txt").write_text(
            "\n".join([header, *(row.format(*pair) for pair in enumerate(cells, 1))]) + "\n"
        )
        return DataFile(path)

    assert read_parameters(written(numbers), True) == with_wealth
    assert read_free(written([8, 91, 92, 93, *range(1, 9), *range(12, 30)])) == BY_TYPE


def test_the_authors_files_are_known_by_git_s_checksums(shared):
    listed = pd.read_csv(shared / "papers/added_worker/git_blobs.csv")
    assert dict(zip(listed.file.str.partition("/")[2], listed.git_blob, strict=True)) == GIT_BLOBS
    archive = (shared / "papers/added_worker/data/sipp96t1.zip").read_bytes()
    assert is_the_authors("sipp96t1.zip", archive)
    assert not is_the_authors("sipp96t1.zip", archive[:-1])


def test_the_printed_numbers_are_the_paper_s(shared):
    ours = pd.read_csv(load_paper("added_worker").folder / "reference/published.csv")
    paper = pd.read_csv(shared / "papers/added_worker/published.csv")
    assert ours[["key", "printed"]].values.tolist() == paper[["key", "value"]].values.tolist()
    noise = pd.read_csv(load_paper("added_worker").folder / "reference/noise.csv")
    assert set(ours.key[ours.key.str.match("fit|policy|gender")]) <= set(noise.key)
