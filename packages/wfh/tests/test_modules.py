"""Whole modules on the example's files: against plain pandas, with files missing, and with odd ones."""

import numpy as np
import pytest

from repl_core import InputError, read_labels, read_table
from repl_wfh.exhibits.labels import describe


def noted(done, words):
    return any(words in note for note in done.notes)


def test_acs_is_a_weighted_mean_of_its_sample_and_reports_what_did_not_match(example, run, tmp_path):
    done, people = run(example, "acs"), read_table(example / "ACS/acs_raw.dta")
    people["pay"] = people.incwage * people.cpi99 / people.cpi99[people.year == 2018].iloc[0]
    sample = people.query("year >= 2013 and wkswork2 >= 3 and pay >= 1000")
    cell = sample.query("2015 <= year <= 2017 and occ <= 40 and ind in (5170, 7860, 7970, 8680, 8980)")
    for name, values in (("meanwage", cell.pay), ("pct_workfromhome", 100 * (cell.tranwork == 70))):
        assert done.results[f"acs.2015_2017.111.S.{name}"] == pytest.approx(
            np.average(values, weights=cell.perwt)
        )
    government = sample.query("ind == 9470")
    assert done.results["acs.rows"] == len(sample)
    assert done.results["unmatched.acs_sector.rows"] == len(government)
    assert done.results["unmatched.acs_sector.weight"] == government.perwt.sum()
    assert noted(done, "our reconstruction and is unverified")
    assert read_labels(tmp_path / "out/data/acs.dta").columns["meanwage"] == "Mean annual pay ($)"
    assert read_table(tmp_path / "out/data/acs.xlsx")["occupation"][0] == "Top Executives"


def test_an_own_sector_map_replaces_ours(data, run):
    (data / "census2017_to_sector.csv").write_text("ind2017,sector\n9470,1\n770,0\n")
    done = run(data, "industries_build")
    assert [done.results[f"industries.census2012.{code}"] for code in (9470, 770)] == [1, 0]
    assert not noted(done, "reconstruction")


def test_todays_acs_is_found_with_its_home_code_and_may_drop_the_armed_forces(data, edit, run):
    before = run(data, "acs_major").results
    edit(
        "acs_raw.dta",
        lambda t: t.replace({"tranwork": {70: 80}}).assign(empstatd=np.where(t.ind == 9470, 14, 10)),
    )
    (data / "acs_raw.dta").rename(data / "my extract.dta")
    after = run(data, "acs_major", fix_armed_forces=True).results
    assert after["acs.major.11.pct_workfromhome"] == pytest.approx(before["acs.major.11.pct_workfromhome"])
    assert after["acs.rows"] == before["acs.rows"] - before["unmatched.acs_sector.rows"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda table: table[table.year != 2018], "has no cpi99 for 2018"),
        (lambda table: table.assign(occ=table.occ + 3), "column occ: unknown code scheme"),
    ],
)
@pytest.mark.slow
def test_an_unusable_acs_is_named_with_the_cause(data, edit, run, change, cause):
    edit("acs_raw.dta", change)
    with pytest.raises(InputError, match=f"acs_raw.dta.*{cause}"):
        run(data, "acs")


def test_atus_release_is_a_weighted_mean_of_the_module(example, run):
    results, module = run(example, "atus").results, read_table(example / "ATUS/lvresp_1718.dat")
    does = 100 * np.average(module.LEJF_11 == 1, weights=module.LUFINLWGT)
    assert results["atus.bls.total.1.pct_does"] == pytest.approx(does)
    assert results["atus.bls.sex.1.workers"] + results["atus.bls.sex.2.workers"] == pytest.approx(
        module.LUFINLWGT.sum() / 730e3
    )
    quarters = [results[f"atus.bls.earnings.{quarter}.workers"] for quarter in range(1, 5)]
    assert max(quarters) < 1.2 * min(quarters)


def test_shed_gives_every_year_the_same_weight_and_does_without_its_crosswalk(data, run):
    (data / "occ_crosswalk.csv").unlink()
    done, years = run(data, "shed"), [read_table(data / f"SHED{year}.dta") for year in range(2015, 2018)]
    means = [np.average(year.C4B == 3, weights=year.weight3b) for year in years]
    assert done.results["shed.all.ccmin"] == pytest.approx(np.mean(means))
    assert "occ_crosswalk.csv" in done.skipped["shed_occupations"]


def test_cps_hours_split_by_telework(data, run):
    (data / "cps4.dta").rename(data / "cps_00006.dta")
    done = run(data, "cps")
    cell = read_table(data / "cps_00006.dta").query(
        "year == 2020 and month == 5 and occ <= 40 and age <= 65 and ahrsworkt < 999"
    )
    parts = sum(done.results[f"cps.2020_05.111.{place}_ahrsworkt"] for place in ("remote", "onsite"))
    assert parts == pytest.approx(np.average(cell.ahrsworkt, weights=cell.wtfinl))
    assert "cps.2020_02.111.remote_ahrsworkt" not in done.results
    counts = done.results.filter(regex=r"\.111\.n_ahrsworkt_month")
    assert counts["cps.2020_05.111.n_ahrsworkt_month"] == len(cell)
    assert done.results["cps.2020_05.111.n_ahrsworkt"] == counts.sum()
    assert done.results["cps.2020_05.111.n_earnweek"] == (cell.earnwt > 0).sum()


def test_oes_is_read_below_its_notes_and_under_the_blss_own_names(data, run):
    (data / "nat2d2018.xlsx").rename(data / "natsector_M2018_dl.xlsx")
    results = run(data, "oes_years").results
    sheet = read_table(data / "nat0d2018.xlsx")
    assert results["oes.year.2018.total.employment"] == float(
        sheet.TOT_EMP[sheet.OCC_GROUP == "total"].item()
    )
    assert results["oes.year.1999.total.employment"] == results["oes.year.2000.total.employment"] > 0


def test_a_target_without_any_of_its_files_names_them(data, run):
    for path in data.glob("pu2014*"):
        path.unlink()
    with pytest.raises(InputError, match=r"Cannot make sipp: needs .*2014 SIPP"):
        run(data, "sipp")


def test_the_merges_and_microdata_agree_with_their_sources(example, run, tmp_path):
    plain = run(example, "merges", "sipp_flexibility", "microdata").results
    acs, homes = (
        read_table(tmp_path / f"out/data/microdata/{name}.csv") for name in ("acs", "sipp_households")
    )
    cell = acs.query("year == 2017 and minor == 111 and sector == 'S'")
    assert [len(acs), len(homes), 100 * np.average(cell.at_home, weights=cell.weight)] == pytest.approx(
        plain[["acs.rows", "sipp.hh.rows", "acs.2017.111.S.pct_workfromhome"]].tolist()
    )
    assert plain["sipp.liquid_gap"] < 0  # as the example is built
    assert plain["sipp.records"] == 12 * plain["sipp.person.rows"]
    assert (
        describe("sipp3.hh.111.S.meanwage")
        == "SIPP, households, occupation 11-1, sector S: Mean annual pay ($)"
    )
    assert plain["merged3d.111.S.sipp_median_netliquid"] == plain["sipp3.person.111.S.median_netliquid"]
    assert sum(value for key, value in plain.items() if key.endswith("C.oes_occshare")) == pytest.approx(1)
    hours = [plain[f"cps_summary.2020_05.{kind}.tothours"] for kind in ("E", "CIF", "SIF", "CIR", "SIR")]
    assert sum(hours) == pytest.approx(plain["cps_summary.2020_05.A.tothours"])
    assert plain["merged5d.11101.critical"] == 1 and plain["sipp.hh.rows"] > plain["sipp.hh.units"]


@pytest.mark.slow
def test_the_corrections_reach_the_merges(example, run):
    fixed = run(example, "merge_5d", fix_missing_critical=True, fix_sipp_duplicates=True).results
    assert "merged5d.11101.critical" not in fixed and fixed["sipp.hh.rows"] == fixed["sipp.hh.units"]


@pytest.mark.slow
def test_surveys_with_nobody_in_the_sample_give_no_means_and_no_crash(data, edit, run):
    for name, age in (
        ("acs_raw.dta", "age"),
        ("cps4.dta", "age"),
        ("pu2014w1.dta", "tage"),
        ("pu2014w2.dta", "tage"),
    ):
        edit(name, lambda table, age=age: table.assign(**{age: 5}))
    for year in range(2013, 2019):
        edit(f"SHED{year}.dta", lambda table: table.assign(ppage=5))
    edit("lvresp_1718.dat", lambda table: table.assign(TUCASEID=range(len(table))))
    edit("covid_counties.csv", lambda table: table.assign(cases=0))
    results = run(data).results
    assert results[["acs.rows", "sipp.n", "atus.n", "shed.rows", "acs.2017.111.C.nworkers_wt"]].eq(0).all()
    assert results.filter(regex=r"^(acs|sipp3)\..*meanwage|^google\.work").empty


@pytest.mark.slow
def test_one_state_without_orders_or_rural_shares_gives_what_it_can(data, edit, run):
    (data / "PctUrbanRural_County.xlsx").unlink()
    edit("state_policies.csv", lambda table: table[:1].assign(shelter_in_place=""))
    done = run(data, "google")
    assert {"google.work.levels.coef", "google.work.diff.coef_se"} <= set(done.results.index)
    assert not {"levels.coef_se", "levels.shelter_in_place", "rural.n"} & {
        k.removeprefix("google.work.") for k in done.results.index
    }
    assert noted(done, "policy dates lacks") and noted(done, "rural models are skipped")
