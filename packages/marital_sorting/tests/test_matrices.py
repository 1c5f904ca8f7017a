"""The authors' text matrices."""

import numpy as np
import pytest

from repl_core import DataFile, InputError
from repl_marital_sorting.data.matrices import given_matrices, market_of
from repl_marital_sorting.exhibits.estimates import spec3
from repl_marital_sorting.exhibits.gains import table3
from repl_marital_sorting.model.estimation import estimate_in_turn
from repl_marital_sorting.model.market import Counts


def copied(counts):
    return Counts(*(array.copy() for array in vars(counts).values()))


def test_written_matrices_give_back_the_counts(write_matrices, small_counts):
    assert (small_counts.heads == 0).any()  # so that some shares are 0/0
    market = market_of(given_matrices(write_matrices(small_counts)), "regional")
    for name, counts in vars(small_counts).items():
        np.testing.assert_allclose(getattr(market.observed, name), counts, atol=1e-8)
        np.testing.assert_allclose(getattr(market.counts, name), counts, atol=1e-3)
    shares = market.population.supply / market.population.supply.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(shares, small_counts.heads / small_counts.heads.sum(axis=1, keepdims=True))


@pytest.mark.parametrize(
    ("stem", "text", "message"),
    [
        ("m_pre3", "1 0 0 0 0 0\n" * 5, r"M_pre3\.txt: has 5 rows"),
        ("cnt_prereg2", "5 5 5 5 5\n" * 2, r"cnt_prereg2\.txt, line 1: has 5 numbers"),
        (
            "cnt_prereg2",
            "5 5 5 5 5 5\n5 -5 5 5 5 5",
            r"cnt_prereg2\.txt, row 2, column 2: the value is negative",
        ),
        ("f_pre1", "1 0 0 0 0 0\n" * 6, r"F_pre1\.txt: column 1 adds up to 6.*transposed"),
        ("s_f10", "30\n" * 6, r"s_f10\.txt, row 1, column 1: the value is above 1"),
        ("s_m1", ".\n" + ".3\n" * 5, r"s_m1\.txt, row 1, column 1: the value is missing"),
        ("o_m1", ".99\n" * 6, r"o_m1\.txt.*add up to more than 1"),
        ("qual_prereg4", "1 0 0 0 0 0\n" * 2, r"Qual_prereg4\.txt, row 1, column 2.*has people"),
    ],
)
def test_a_bad_matrix_is_named(write_matrices, uk_counts, stem, text, message):
    files = write_matrices(uk_counts)
    files[stem].path.write_text(text)
    with pytest.raises(InputError, match=message):
        given_matrices(files)


def test_a_missing_matrix_is_named(write_matrices, uk_counts):
    files = write_matrices(uk_counts)
    del files["o_f11"]
    with pytest.raises(InputError, match=r"lack o_f11\.txt"):
        given_matrices(files)


def test_a_type_with_no_singles_is_named(write_matrices, uk_counts):
    counts = copied(uk_counts)
    counts.single[:, 8] = 0
    with pytest.raises(InputError, match=r"black_low \(women\) is single"):
        given_matrices(write_matrices(counts))


def test_a_matrix_resaved_by_a_spreadsheet_reads_the_same(write_matrices, uk_counts, tmp_path):
    files = write_matrices(uk_counts)
    clean = given_matrices(files)
    lines = [
        ";".join(line.replace(".", ",").split()) for line in files["m_pre7"].path.read_text().splitlines()
    ]
    (path := tmp_path / "M_pre7.csv").write_text("\r\n".join(lines), encoding="utf-16")
    np.testing.assert_array_equal(given_matrices(files | {"m_pre7": DataFile(path)}).of_men, clean.of_men)


def test_a_pair_that_rests_on_the_floors_is_counted_and_explained_but_never_printed(
    write_matrices, uk_counts
):
    counts = copied(uk_counts)
    counts.husbands[:, 4, 2] = counts.wives[:, 4, 2] = 0
    market = market_of(given_matrices(write_matrices(counts)), 0.92525766)
    third = spec3(market, estimate_in_turn(market, 3), estimate_in_turn(market, 2))
    assert third.results["spec3.n_parameters"] == 61
    assert np.isnan(third.results["spec3.surplus.asian_low.black_low"])
    assert "asian_low man with black_low woman" in third.notes[0]
    found = table3(market, third.value).results
    assert (
        np.isnan(found["table3.qualification.asian.black"])
        and found["table3.qualification.black.asian.se"] > 0
    )
