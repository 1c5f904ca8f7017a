"""The survey as the archive is documented to serve it. No real wave was seen: these are simulated ones."""

import numpy as np
import pandas as pd
import pytest

from repl_core import DataWarning, InputError
from repl_marital_sorting.data.survey.sample import sample

PARTS = ["quota", "week", "w1yr", "qrtr", "add", "wavfnd", "hhld"]
CODES = {
    "govtof2": [1, 2, *range(4, 13)],
    "govtor": [2, 4, 7, 9, 11, 12, 13, 15, 16, 17, 18],
    "gor9d": [*(f"E1200000{at}" for at in range(1, 10)), "W99999999", "S99999999"],
}


def table(survey):
    return sample(survey, 28).table


def with_one_number(records):
    return records.assign(hserialp=records.groupby(PARTS).ngroup() + 1.0).drop(columns=PARTS)


@pytest.mark.parametrize(("stem", "suffix"), [("lfsp_od13_end_user", "sav"), ("lfsp_od13_eul_pwt18", "tab")])
def test_the_archives_names_and_formats_give_the_same_sample(survey_of, wave, stem, suffix):
    records = wave(2013, 4)
    records.loc[::7, "cry12"] = -8  # no answer, which must not become "born abroad"
    served = survey_of(suffix=suffix, **{stem: records.rename(columns=str.upper)})
    np.testing.assert_array_equal(table(served), table(survey_of(qlfsod13=records)))


def test_two_editions_of_a_quarter_are_refused(survey_of, wave):
    with pytest.raises(InputError, match="are the same wave"):
        survey_of(qlfsod13=wave(2013, 4)[:9], lfsp_od13_eul=wave(2013, 4)[:9])


@pytest.mark.parametrize("variable", CODES)
def test_any_variable_for_the_region_will_do(survey_of, wave, variable):
    records = wave(2013, 4)
    regions = records["govtof"].map(dict(zip(CODES["govtof2"], CODES[variable], strict=True)))
    other = records.drop(columns=["govtof", "urescom"]).assign(**{variable: regions})
    np.testing.assert_array_equal(table(survey_of(qlfsod13=other)), table(survey_of(qlfsod13=records)))


def test_one_household_number_may_start_again_in_each_quarter(survey_of, wave):
    records = wave(2011)
    early = records["week"] < 3
    quarters = {
        "lfsp_jm11_eul": with_one_number(records[early]),
        "lfsp_aj11_eul": with_one_number(records[~early]),
    }
    with pytest.warns(DataWarning, match="2011 lacks qrtr"):
        served = survey_of(**quarters)
    np.testing.assert_array_equal(table(served), table(survey_of(qlfs11=records)))
    assert served.waves["quarters"].sum() == 2


@pytest.mark.parametrize("absent", [["doby", "dobm"], ["dobm"]])
def test_without_birth_dates_cohorts_come_from_age_and_are_said_to_be_approximate(survey_of, wave, absent):
    records, rng = wave(2013, 4), np.random.default_rng(0)
    month = rng.integers(1, 13, len(records))
    records = records.assign(refweekm=month, doby=1975, age=2013 - 1975 - (records["dobm"] > month))
    with pytest.warns(DataWarning, match="Cohorts are approximate in 2013Q4"):
        approximate = survey_of(qlfsod13=records.drop(columns=absent)).eligible["cohort"]
    error = approximate - survey_of(qlfsod13=records).eligible["cohort"]
    assert error.abs().max() == 1 and abs(error.mean()) < 0.1 and (error == 0).mean() > 0.7


def test_a_wave_that_adds_nobody_is_named_with_the_cause(survey_of, wave):
    records = wave(2013, 4)
    short = records.assign(doby=records["doby"] % 100)
    with pytest.warns(DataWarning, match=r"2013Q4 \(qlfsod13.dta\) adds nobody.*two digits"):
        survey = survey_of(qlfsod13=short, qlfs09=wave(2009))
    assert sample(survey, 28).waves["final"].astype(bool).to_dict() == {"2009": True, "2013Q4": False}
    pd.testing.assert_frame_equal(
        survey_of("repaired", qlfsod13=short).eligible, survey_of("repaired", qlfsod13=records).eligible
    )
