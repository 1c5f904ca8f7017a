"""Spread the example's couples over raw LISS files, and get them back."""

import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest

import repl_core
from repl_core import Context, DataFile, DataWarning, InputError, read_labels, read_table, write_stata
from repl_togetherness.data import diary
from repl_togetherness.data.background import person_years
from repl_togetherness.data.example_files import write_surveys
from repl_togetherness.data.items import items_of
from repl_togetherness.data.panel import PANEL_COLUMNS, YEARS
from repl_togetherness.data.raw_panel import _mark_changes
from repl_togetherness.inputs import WAVES

PANEL = "data/panel_all_AEJ_Accepted.dta"
AS_RENAMED = {"family": 5, "work": 6, "time_use": 34}


@pytest.fixture(scope="module")
def raw(example_panel, tmp_path_factory):
    """2009 is zipped, 2010 is not, and 2012 has the authors' names. Months after April are missing."""
    write_surveys(example_panel, folder := tmp_path_factory.mktemp("raw"))
    for file in list(folder.iterdir()):
        is_late_month = file.name.startswith("avars") and file.name[10:12] > "04"
        if not is_late_month and "09" in file.name:
            with zipfile.ZipFile(file.with_suffix(".zip"), "w") as archive:
                archive.write(file, file.name)
                archive.writestr(f"{file.stem}.sav", "the same for SPSS")
        if is_late_month or "09" in file.name or "13f" in file.name:
            file.unlink()
    (folder / "cf10c_EN_1.0p.dta").rename(folder / "cf10c_1.0p_EN.dta")
    for module, number in AS_RENAMED.items():
        (folder / f"{WAVES[module, 2012]}_EN_1.0p.dta").rename(folder / f"Raw2012_{number}.dta")
    return folder


@pytest.fixture(scope="module")
def built(raw, tmp_path_factory):
    repl_core.run("togetherness", raw, out=(out := tmp_path_factory.mktemp("built")), only="panel", jobs=1)
    return out


def test_raw_files_give_back_the_panel(built, example_panel):
    assert "200905–200912" in (built / "report.html").read_text(encoding="utf-8")
    names = ["nohouse_encr", "year", *(name + suffix for name in PANEL_COLUMNS for suffix in "HW")]
    assert np.array_equal(read_table(built / PANEL, names), example_panel[names], equal_nan=True)
    left = pd.read_csv(built / "tables/raw_couples.csv", index_col=0)
    assert left.iloc[-1].tolist() == (2 * example_panel["year"].value_counts().sort_index()).tolist()


def test_the_rebuilt_panel_labels_the_columns_and_codes_that_the_authors_do(built, paper):
    ours, theirs = read_labels(built / PANEL), read_labels(paper / PANEL)
    assert set(ours.columns) == set(theirs.columns) and all(ours.columns.values())
    assert len(set(ours.columns.values())) == len(ours.columns)
    assert {name: set(codes) for name, codes in ours.values.items()} == {
        name: set(codes) for name, codes in theirs.values.items()
    }


def test_a_missing_wave_is_named(raw, tmp_path):
    data = shutil.copytree(raw, tmp_path / "data", ignore=shutil.ignore_patterns("cw10c*"))
    with pytest.raises(InputError, match=r"needs LISS cw10c\.$"):
        repl_core.run("togetherness", data, out=tmp_path / "out", only="panel", jobs=1)


def background(folder, *months):
    """Write one person's months, each given by how it differs from a usual one."""
    usual = dict.fromkeys(["nomem_encr", "nohouse_encr", "partner", *items_of("avars")], 1.0)
    files = {}
    for wave, differences in enumerate(months, start=200901):
        path = folder / f"avars_{wave}_en_2.0p.dta"
        write_stata(pd.DataFrame([usual | {"wave": wave} | differences]), path)
        files[path.stem] = DataFile(path)
    with pytest.warns(DataWarning, match="missing for"):
        return person_years(files, Context())


def test_a_year_takes_the_most_frequent_answer_and_the_largest_on_a_tie(tmp_path):
    answers = zip([5, 5, 9, 9, 1], [3, 3, 7, np.nan, np.nan], strict=True)
    found = background(tmp_path, *({"nettoink_f": net, "brutoink": gross} for net, gross in answers))
    assert found.value[["y_nmhat", "y_gm"]].to_numpy().tolist() == [[9, 3]]


@pytest.mark.parametrize(
    "odd", [{"positie": 5}, {"burgstat": 2}, {"gebjaar": 2}, {"aantalhh": 10}, {"nohouse_encr": 2}]
)
def test_one_odd_month_of_four_removes_the_year(tmp_path, odd):
    found = background(tmp_path, {}, {}, {}, odd)
    assert found.value.empty
    assert found.exhibits[0].frame[2009].iloc[[0, -1]].tolist() == [1, 0]


def test_a_month_saved_twice_is_refused(tmp_path):
    with pytest.raises(InputError, match="nomem_encr 1 in the wave 200901"):
        background(tmp_path, {}, {"wave": 200901})


def test_changes_of_partner():
    panel = pd.DataFrame(
        {"nohouse_encr": np.repeat([1.0, 2], 3), "year": YEARS * 2, "man": [1, 2, 3, 4, 5, 5]}
    )
    assert sorted(_mark_changes(panel, "man", 0.1)["nohouse_encr"]) == [1, 1.1, 1.2, 2, 2, 2.1]


@pytest.fixture(scope="module")
def raw_diary():
    """One person, who does the 14 activities in turn and then sleeps. Four slots of day 2 are special."""
    cells = np.full(6240, "", object)

    def fill(day, slot, **fields):
        for name, text in fields.items():
            cells[diary.DAY_STARTS[day] + diary.SLOT_WIDTH * slot + diary.FIELDS[name]] = text

    for slot in range(diary.SLOTS):
        fill(0, slot, category_1=f"activity {slot if slot < 14 else 2}")
    together, care = {"partner": "Nee", "children": "Ja"}, "activity 12"
    fill(1, 0, category_1=care, detail_1=diary.CHILDCARE, **together)
    fill(1, 1, category_1=care, detail_1=diary.CHILDCARE, category_2="activity 1", partner="Nee")
    fill(1, 2, category_2="activity 1", detail_2="other", **together)
    fill(1, 3, category_2=care, detail_2=diary.CHILDCARE)
    return pd.DataFrame([cells], columns=[f"v{at}" for at in range(len(cells))]).assign(v0=800_000)


@pytest.mark.parametrize(
    "name",
    [
        "LISS_TimeUse2013.csv",
        "with_row_numbers.csv",
        pytest.param("ht13a_NL_2.0p.dta", marks=pytest.mark.slow),
    ],
)
def test_diary_days(raw_diary, tmp_path, name):
    if name.endswith("csv"):
        raw_diary.to_csv(tmp_path / name, index="row" in name)
    else:
        answers = raw_diary.iloc[0, 1:]
        codes = (answers != "").map({True: 7.0, False: np.nan}).to_frame().T
        labels = {column: {7: text} for column, text in answers.items() if text}
        write_stata(pd.concat([raw_diary[["v0"]], codes], axis=1), tmp_path / name, value_labels=labels)
    results = diary.diary_days(DataFile(tmp_path / name)).results
    expected = {"day1.1_total": 1310, "day1.35_total": 10, "day2.40_total": 25, "day2.40_all": 10}
    expected |= {"day2.10_partner": 15, "day2.10_all": 0, "day2.3800_total": 25, "day2.3800_all": 20}
    assert {key: results[f"diary_days.{key}"] for key in expected} == expected


def test_a_diary_cut_short_is_refused(raw_diary, tmp_path):
    raw_diary.iloc[:, :3000].to_csv(tmp_path / "diary.csv", index=False)
    with pytest.raises(InputError, match="3,000 columns"):
        diary.diary_days(DataFile(tmp_path / "diary.csv"))
