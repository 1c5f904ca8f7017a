"""From survey files to the sample."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from repl_core import DataFile, DataWarning, InputError
from repl_marital_sorting.data.survey.persons import link_partners
from repl_marital_sorting.data.survey.sample import sample
from repl_marital_sorting.data.survey.waves import find_waves


def final(survey, single_age=28):
    return sample(survey, single_age).remaining["final"]


@pytest.mark.parametrize(
    ("stem", "year", "quarter"),
    [
        ("qlfsjm96", 1996, 1),
        ("qlfsod00", 2000, 4),
        ("qlfsaj01", 2001, 2),
        ("qlfs04", 2004, 0),
        ("qlfs11", 2011, 0),
        ("qlfsjs15", 2015, 3),
    ],
)
def test_every_period_gives_back_the_households_that_were_drawn(
    survey_of, wave, small_counts, stem, year, quarter
):
    counts = sample(survey_of("repaired", **{stem: wave(year, quarter)}), 28).counts
    for name, drawn in vars(small_counts).items():
        np.testing.assert_array_equal(getattr(counts, name), drawn)


def test_order_case_other_names_repeats_and_later_interviews_change_nothing(survey_of, wave):
    records = wave(2009)
    messy = pd.concat([records, records[:50], records.assign(thiswv=2, hhld=11)]).sample(
        frac=1, random_state=0
    )
    messy = messy.rename(columns={"relhoh": "relh06", "mardy": "mardy6", "age": "fage"}).rename(
        columns=str.upper
    )
    pd.testing.assert_frame_equal(survey_of(qlfs09=messy).eligible, survey_of(qlfs09=records).eligible)


def test_quarters_stack_into_a_year_and_a_yearly_file_wins(survey_of, wave):
    records = wave(2011)
    early = records["week"] < 3
    quarters = {
        "qlfsjm11": records[early].drop(columns="etheweul"),
        "qlfsaj11": records[~early].drop(columns="ethuk14"),
    }
    whole = final(survey_of("repaired", qlfs11=records))
    assert final(survey_of("repaired", **quarters)) == whole
    with pytest.warns(DataWarning, match="Not used: qlfsjm11.dta"):
        assert final(survey_of("repaired", qlfs11=records, qlfsjm11=records.assign(quota=9))) == whole
    # Under the authors' rule the first household's quarter chooses the variable for the whole year.
    assert final(survey_of(**quarters)) == final(survey_of(qlfs11=records[~early])) < whole


def test_the_published_rules_drop_early_waves_and_most_of_2002(survey_of, wave):
    south = wave(2002, 3).assign(urescom=12)
    with pytest.warns(DataWarning, match="before 2002Q2"), pytest.warns(DataWarning, match="known region"):
        survey = survey_of(qlfsod99=wave(1999, 4), qlfsjs02=south)
    with pytest.raises(InputError, match="Nobody in the survey passes"):
        final(survey)
    assert final(survey_of("repaired", qlfsjs02=south)) > 0


def test_2001q1_needs_its_ethnicity_file(survey_of, wave):
    records, later = wave(2001, 1), wave(2009)
    factors = {"quota": 1e9, "week": 1e7, "w1yr": 1e6, "qrtr": 1e5, "add": 1e3, "wavfnd": 100, "hhld": 1}
    serial = sum(records[name].astype(float) * factor for name, factor in factors.items())
    extra = records[["refweeky", "persno"]].assign(serial=serial, ethnic_or=1.0)
    with pytest.warns(DataWarning, match="eth01q1.dta"):
        without = final(survey_of("repaired", qlfsjm01=records, qlfs09=later))
    assert final(survey_of("repaired", extra, qlfsjm01=records, qlfs09=later)) == 2 * without


@pytest.mark.parametrize("variable", ["thiswv", "govtof", "mardy", "hiqual11", "etheweul", "cry01"])
def test_a_missing_variable_is_named_with_its_wave(survey_of, wave, variable):
    with pytest.raises(InputError, match=rf"qlfs11\.dta: the wave 2011 lacks the variable {variable}"):
        survey_of(qlfs11=wave(2011).drop(columns=variable))


def test_the_age_threshold_moves_only_singles(survey_of, wave):
    survey = survey_of(qlfs09=wave(2009).assign(age=26))
    strict, loose = (sample(survey, age).counts for age in (28, 20))
    assert strict.single.sum() == 0 < loose.single.sum()
    np.testing.assert_array_equal(strict.husbands, loose.husbands)


def test_partners_are_linked_by_household_and_then_by_family():
    columns = ["serial", "persno", "sex", "relhoh", "famunit", "relhfu", "mardy"]
    records = [
        (1, 1, 2, 1, 1, 2, 1),  # the head's wife, listed first
        (1, 2, 1, 0, 1, 1, 1),
        (1, 3, 1, 3, 2, 1, 1),  # their son and his wife
        (1, 4, 2, 6, 2, 2, 1),
        (2, 1, 1, 0, 1, 1, 1),  # two men who cohabit
        (2, 2, 1, 2, 1, 2, 1),
        (3, 1, 1, 0, 1, 1, 1),  # a head whose next record is in another household
        (4, 1, 2, 1, 1, 2, 1),
    ]
    partner, cohabiting = link_partners(pd.DataFrame(records, columns=columns))
    assert partner.tolist() == [1, 0, 3, 2, -1, -1, -1, -1]
    assert np.flatnonzero(cohabiting).tolist() == [4]


@pytest.mark.filterwarnings("ignore::repl_core.DataWarning")
@given(
    st.sets(
        st.builds("qlfs{}{:02}".format, st.sampled_from(["", "jm", "od", "xx"]), st.integers(0, 99)),
        max_size=8,
    )
)
def test_any_file_names_give_waves_of_the_papers_years(stems):
    for found in find_waves({stem: DataFile(Path(f"{stem}.dta")) for stem in stems}):
        assert 1996 <= found.year <= 2015
        assert (found.quarter == 0) == (2004 <= found.year <= 2012)
