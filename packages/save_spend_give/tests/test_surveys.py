"""The survey side: rules on rows made by hand, known laws, and spoilt files."""

import numpy as np
import pandas as pd
import pytest

import repl_save_spend_give as api
from repl_core import DataFile, DataWarning, InputError, write_stata
from repl_save_spend_give.data.example.public import GOMPERTZ, INFLATION
from repl_save_spend_give.data.hrs.estates import with_estates
from repl_save_spend_give.data.hrs.helpers import impute, weekly_hours
from repl_save_spend_give.data.hrs.rand import interviews as read_interviews
from repl_save_spend_give.data.hrs.samples import hrs_samples as build_samples
from repl_save_spend_give.data.life_tables import life_tables as read_life_tables
from repl_save_spend_give.data.prices import Prices
from repl_save_spend_give.data.prices import prices as read_prices
from repl_save_spend_give.data.scf import scf_households as read_scf
from repl_save_spend_give.exhibits.facts import FACTS
from repl_save_spend_give.exhibits.hrs import hrs
from repl_save_spend_give.exhibits.public_data import life_table
from repl_save_spend_give.model.survey.hrs import hrs_moments
from repl_save_spend_give.model.survey.regressions import CONTROLS, fit_regressions
from repl_save_spend_give.model.survey.scf import scf_moments

RAND, NAN = "randhrs1992_2014v2.dta", np.nan


def samples_of(folder, estate_variables=("T173", "T174", "T175")):
    interviews = read_interviews(DataFile(folder / RAND), DataFile(folder / "randhrsfamr1992_2014v1.dta"))
    patterns = ("H??G_HP.dta", "X??G_HP.dta", "X??T_R.dta", "**/*.dct", "**/*.da")
    files = [{path.stem.lower(): DataFile(path) for path in folder.glob(pattern)} for pattern in patterns]
    return build_samples(
        interviews, read_prices(DataFile(folder / "CPI.csv"), 2010), *files, estate_variables, 21
    )


def edit(file, change):
    write_stata(change(pd.read_stata(file)), file)


@pytest.fixture(scope="module")
def samples(example):
    return samples_of(example)


def test_hours_follow_the_first_question_that_has_an_answer():
    rows = pd.DataFrame(
        [
            [2, 15, 7, 1, 2],
            [6, 98, 3, NAN, 2],
            [21, NAN, 9, 1, 2],
            [19, 0, 3, 1, 2],
            [22, NAN, NAN, NAN, NAN],
            [90, 5, NAN, NAN, 98],
            [20, 96, NAN, NAN, 1],
            [20, 96, NAN, NAN, 1],
        ],
        columns=["relation", "month", "week", "daily", "day"],
    )
    found = weekly_hours(rows.assign(paid=[1, 1, 1, NAN, NAN, 5, 1, 5])).query("not idle")
    assert found["kind"].tolist() == ["spouse", "child", "formal", "formal", "child", "formal", "other"]
    assert found["hours"].tolist() == pytest.approx([7, 6, 14, NAN, NAN, 7, 7], nan_ok=True)


def test_missing_hours_come_from_the_cell_then_the_class_then_everyone():
    rows = [("child", 1, 10)] * 5 + [("child", 4, 40)] + [("spouse", 0, 120)]
    rows += [("child", 2, NAN), ("child", 4, NAN), ("formal", 4, NAN)]
    helpers = pd.DataFrame(rows, columns=["kind", "adl", "hours"]).assign(person=1, wave=6, is_exit=False)
    assert impute(helpers).query("imputed")["hours"].tolist() == [10, 15, 30]


def test_an_estate_is_the_value_then_the_bracket_then_the_last_wealth():
    rows = [
        (20_000, NAN, NAN, 20, "exact"),
        (999_995, NAN, NAN, 999.995, "exact"),
        (99_999_998, 10_000, 20_000, 20, "bracket"),
        (999_999, 30_000, 50_000, 40, "bracket"),
        (-8, 2e6, 99_999_996, 2000, "bracket"),
        (NAN, 0, 99_999_996, 0, "wealth"),
    ]
    dead = pd.DataFrame(rows, columns=["value", "low", "high", "expected", "from"])
    found = with_estates(
        dead.assign(death_year=2010, nw=-5.0, equity=30.0), Prices(pd.Series({2010: 1.0}), 2010, "")
    )
    assert (
        found["estate"].tolist() == dead["expected"].tolist()
        and found["source"].tolist() == dead["from"].tolist()
    )
    assert found["housing"].tolist() == [20, 30, 20, 30, 30, 0]


def test_a_household_counts_once_and_nursing_home_residents_count(samples):
    assert not samples.households.duplicated(["wave", "household"]).any()
    assert samples.households["couple"].any() and samples.households["nh"].any()
    assert samples.care["wave"].min() == 6 > samples.core["wave"].min()  # no helper files before 2002


def test_the_clustered_errors_are_the_sandwich_formula(samples):
    rows = samples.decedents.assign(log_income=lambda rows: np.log1p(rows["income"]), const=1.0)
    x, y, w = (
        rows[["parent", *CONTROLS, "const"]].to_numpy(),
        np.arcsinh(rows["estate"]),
        rows["weight"].to_numpy(),
    )
    bread = np.linalg.inv(x.T * w @ x)
    coef = bread @ (x.T * w) @ y
    scores = (
        pd.DataFrame(x * (w * (y - x @ coef).to_numpy())[:, None])
        .groupby(rows["person"] // 1000)
        .sum()
        .to_numpy()
    )
    factor = len(scores) / (len(scores) - 1) * (len(x) - 1) / (len(x) - x.shape[1])
    fit = fit_regressions(samples)["k8"]
    assert fit.coef.to_numpy() == pytest.approx(coef)
    assert fit.se.to_numpy() == pytest.approx(np.sqrt(factor * np.diag(bread @ scores.T @ scores @ bread)))


def test_the_examples_prices_and_mortality_are_recovered(example):
    assert read_prices(DataFile(example / "CPI.csv"), 2010).deflators[1992] == pytest.approx(
        np.exp(18 * INFLATION), 1e-5
    )
    files = (DataFile(example / f"PerLifeTables_{sex}_Hist_TR2020.csv") for sex in "FM")
    found = life_table(read_life_tables(*files, 2010), 2010).results
    assert (found["life_table.male.level"], found["life_table.male.slope"]) == pytest.approx(
        GOMPERTZ["M"], rel=1e-4
    )


def test_the_pareto_index_is_recovered_with_weights():
    """Large values are oversampled, as in the SCF, and the weights undo that."""
    wealth = 1 + np.random.default_rng(0).pareto(1.0, 200_000)
    found = api.pareto_tail(pd.DataFrame({"wealth": wealth, "w": wealth**-0.5}), "wealth", "w")
    assert found["alpha"].tolist() == pytest.approx([1.5] * 3, abs=0.03)
    assert found.loc[10, "threshold"] == pytest.approx(10 ** (1 / 1.5), rel=0.02)


def test_the_scf_extracts_give_what_the_stacked_table_gives(data):
    for year, rows in pd.read_csv(data / "SCF_10pct.csv").groupby("year"):
        write_stata(rows.drop(columns="year").rename(columns={"weight": "wgt"}), data / f"rscfp{year}.dta")
    extracts, prices = (
        {path.stem: DataFile(path) for path in data.glob("rscfp*")},
        read_prices(DataFile(data / "CPI.csv"), 2010),
    )
    both = (
        read_scf(extracts, None, prices, 2021),
        read_scf(None, DataFile(data / "SCF_10pct.csv"), prices, 2021),
    )
    one, other = (scf_moments(rows, 1998, 2010) for rows in both)
    assert len(one) > 80 and one == pytest.approx(other)


def scf_extract(folder, name, factor):
    """Three households, five rows each, with the real median of 2019."""
    rows = pd.DataFrame(
        {"YY1": [1, 2, 3], "AGE": 66, "HOUSES": [0, 1, 1], "WGT": 9.0, "NETWORTH": [1e3, 121_760, 9e5]}
    )
    rows = rows.loc[rows.index.repeat(5)]
    rows.assign(NETWORTH=factor * rows["NETWORTH"]).to_csv(folder / name, index=False)
    return {name.lower().removesuffix(".csv"): DataFile(folder / name)}


@pytest.mark.parametrize("factor", [1, 1.1592])
def test_an_scf_extract_tells_its_dollar_year_and_each_edition_gives_the_same(tmp_path, factor):
    prices = Prices(pd.Series({2019: 0.85, 2022: 0.75}), 2010, "CPI.csv")
    with pytest.warns(DataWarning, match="all their years are used"):
        found = scf_moments(
            read_scf(scf_extract(tmp_path, "SCFP2019.csv", factor), None, prices, None), 1998, 2010
        )
    assert found["wealth65.all.p50"] == pytest.approx(0.85 * 121.76, rel=1e-4)
    assert (found["count"], found["households"]) == (15, 3)


def test_an_extract_in_unknown_dollars_or_given_twice_is_refused(tmp_path):
    prices, odd = (
        Prices(pd.Series({2019: 0.85}), 2010, "CPI.csv"),
        scf_extract(tmp_path, "SCFP2019.csv", 1.07),
    )
    with pytest.raises(InputError, match=r"SCFP2019\.csv.*scf_dollar_year"):
        read_scf(odd, None, prices, None)
    assert read_scf(odd, None, prices, 2019)["nw"].median() == pytest.approx(0.85 * 1.07 * 121.76)
    with pytest.raises(InputError, match="same survey"):
        read_scf(odd | scf_extract(tmp_path, "rscfp2019.csv", 1), None, prices, 2019)


def test_the_outside_facts_from_the_scf_are_those_of_its_extract(shared):
    folder = shared / "papers/save_spend_give"
    prices, extract = (
        read_prices(DataFile(folder / "data/real/CPI.csv"), 2010),
        folder / "served/SCFP2019.csv.gz",
    )
    found = scf_moments(read_scf({"scfp2019": DataFile(extract)}, None, prices, None), 2019, 2019)
    for key, words, outside, _ in (fact for fact in FACTS if fact[3] == "SCF 2019"):
        assert f"{found[key] * (100 if words.endswith('%') else 1):,.0f}" == outside


def test_a_fixed_width_wave_with_its_dictionary_in_another_folder_reads_as_its_stata_file(data, samples):
    rows = pd.read_stata(data / "H10G_HP.dta")
    (data / "H10G_HP.dta").unlink(), (data / "h10da").mkdir(), (data / "h10sta").mkdir()
    cells = rows.map(lambda x: x if isinstance(x, str) else "" if pd.isna(x) else f"{x:.0f}")
    (data / "h10da/H10G_HP.da").write_text(
        "".join("".join(f"{x:>8}" for x in row) + "\n" for row in cells.to_numpy())
    )
    with pytest.raises(InputError, match=r"needs H10G_HP\.dct"):
        samples_of(data)
    fields = "".join(f"_column({8 * at + 1}) long {name} %8f\n" for at, name in enumerate(rows))
    (data / "h10sta/H10G_HP.dct").write_text(f"dictionary using c:\\hrs\\H10G_HP.da {{\n{fields}}}\n")
    pd.testing.assert_frame_equal(samples_of(data).helpers, samples.helpers)


def test_the_rows_that_the_rules_lose_are_counted(data, samples):
    interviewed = pd.read_stata(data / RAND)["r10iwstat"].eq(1).sum()
    edit(data / RAND, lambda rows: rows.assign(h10atotb=np.nan))
    assert samples_of(data).exits["incomplete"] == samples.exits["incomplete"] + interviewed
    helpers = sum(len(pd.read_stata(file)) for file in data.glob("*G_HP.dta"))
    assert samples.exits["idle_helpers"] == helpers - len(samples.helpers) > 0


@pytest.mark.parametrize(
    ("file", "pattern", "named"),
    [
        (RAND, "atotb", "hWatotb"),
        (RAND, "wt", "rWwtcrnh or rWwtresp"),
        ("randhrsfamr1992_2014v1.dta", "tcamt", "hWtcamt"),
        ("H06G_HP.dta", "G073", "KG073"),
        ("X10T_R.dta", "T174", "WT174"),
    ],
)
def test_a_file_that_lacks_a_variable_is_refused_by_name(data, file, pattern, named):
    edit(data / file, lambda rows: rows.drop(columns=rows.filter(like=pattern).columns))
    with pytest.raises(InputError, match=f"{file}.*{named}"):
        samples_of(data)


def test_later_names_and_capitals_change_nothing(data, samples):
    edit(data / RAND, lambda rows: rows.rename(columns=lambda name: name.replace("adla", "adl5a").upper()))
    for file in data.glob("X??T_R.dta"):
        edit(file, lambda rows: rows.rename(columns=lambda name: name.replace("T17", "Z9").lower()))
    pd.testing.assert_frame_equal(samples_of(data, ("Z93", "Z94", "Z95")).decedents, samples.decedents)


def test_a_wave_without_a_helper_file_has_unknown_hours(data):
    (data / "H08G_HP.dta").unlink(), (data / "X08G_HP.dta").unlink()
    with pytest.warns(DataWarning, match="2008"):
        found = samples_of(data)
    assert 9 not in set(found.care["wave"])
    assert found.decedents["child_care"].isna().equals(found.decedents["exit_wave"] == 9)


def test_a_price_index_that_is_too_short_is_refused(data):
    pd.read_csv(data / "CPI.csv").query("DATE < '2014-06'").to_csv(data / "CPI.csv", index=False)
    with pytest.raises(InputError, match=r"CPI\.csv: lacks some month of 2014"):
        samples_of(data)


@pytest.mark.parametrize(
    ("change", "absent"),
    [
        (lambda rows: rows.head(3), "hrs.reg.table9.n"),
        (lambda rows: rows.assign(**dict.fromkeys(rows.filter(like="cpl"), 1.0)), "hrs.bequest.total.mean"),
        (lambda rows: rows.drop(columns=["raedyrs", "rabyear"]), "hrs.trajectory.college.k1.mean"),
    ],
)
def test_odd_but_valid_data_leave_keys_out_and_draw_the_rest(data, change, absent):
    edit(data / RAND, change)
    with pytest.warns(DataWarning):
        output = hrs(found := samples_of(data), hrs_moments(found), 2010)
    assert absent not in output.results and output.results["hrs.count.interviews"] > 0
    assert all(exhibit.to_latex() for exhibit in output.exhibits if hasattr(exhibit, "frame"))
    assert all(
        exhibit.render().png
        for exhibit in output.exhibits
        if exhibit.name in ("hrs_pareto", "hrs_trajectories")
    )
