"""A small economy of occupations and industries: its crosswalks, OES workbooks, scores and accounts."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from repl_core import Dataset

# Minor groups, each with a made-up chance that its jobs can be done at home.
_GROUPS = {
    "11-1": ("Top Executives", 0.9),
    "13-2": ("Financial Specialists", 0.85),
    "15-2": ("Mathematical Science Occupations", 0.95),
    "17-2": ("Engineers", 0.6),
    "25-1": ("Postsecondary Teachers", 0.8),
    "27-1": ("Art and Design Workers", 0.55),
    "29-1": ("Health Diagnosing and Treating Practitioners", 0.15),
    "35-2": ("Cooks and Food Preparation Workers", 0.02),
    "39-5": ("Personal Appearance Workers", 0.1),
    "41-2": ("Retail Sales Workers", 0.2),
    "43-3": ("Financial Clerks", 0.5),
    "47-2": ("Construction Trades Workers", 0.05),
    "51-2": ("Assemblers and Fabricators", 0.03),
    "53-3": ("Motor Vehicle Operators", 0.02),
}
_NAICS = ("236100", "311100", "445100", "484000", "522100", "541100", "611100", "622100", "722500", "999100")
_ESSENTIAL = ("311100", "445100", "484000", "622100")
# Census industries that the 2012 and 2017 lists share: five in C, five in S, and one of government.
INDUSTRIES = (770, 1070, 6170, 6870, 7270, 5170, 7860, 7970, 8680, 8980, 9470)


def occupations(random: np.random.Generator) -> pd.DataFrame:
    """Two broad groups in each minor group, with two detailed occupations each."""
    rows = [
        (f"{minor}0{broad}{detail}", title, chance)
        for minor, (title, chance) in _GROUPS.items()
        for broad in (1, 2)
        for detail in (1, 2)
    ]
    economy = pd.DataFrame(rows, columns=["soc", "title", "chance"])
    return economy.assign(
        census=10 * (economy.index + 1),
        wage=(30_000 + 55_000 * economy["chance"]) * random.lognormal(0, 0.2, len(economy)),
        teleworkable=(random.random(len(economy)) < economy["chance"]).astype(int),
    )


def save(folder: Path, name: str, table: pd.DataFrame, notes: Sequence[str] = ()) -> None:
    """Write a table in the format of its name, below any lines of notes."""
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix not in (".dta", ".xlsx"):
        table.to_csv(path, index=False, lineterminator="\n")
        return
    if notes:
        above = [[note] + [""] * (table.shape[1] - 1) for note in notes[1:]]
        cells = pd.DataFrame([*above, list(table), *table.to_numpy().tolist()])
        table = cells.set_axis([notes[0], *(" " * at for at in range(1, cells.shape[1]))], axis=1)
    file = Dataset(
        path.stem, "Made-up numbers", table, formats=("dta",) if path.suffix == ".dta" else ("xlsx",)
    )
    (content,) = file.render().values()
    path.write_bytes(content)


def write(folder: Path, economy: pd.DataFrame, random: np.random.Generator) -> None:
    _write_codes(folder, economy)
    _write_scores(folder, economy, random)
    _write_workbooks(folder, economy, random)
    _write_accounts(folder, random)


def _write_codes(folder: Path, economy: pd.DataFrame) -> None:
    soc = economy["soc"]
    for year in (2010, 2018):
        save(folder, f"occupations/yr{year}_census_to_soc.csv", economy[["census", "soc"]])
    save(folder, "occupations/soc_2000_to_2010_crosswalk.csv", pd.DataFrame({"soc2000": soc, "soc2010": soc}))
    save(folder, "occupations/oes99_to_soc98.xlsx", pd.DataFrame({"oes99code": soc, "soccode": soc}))
    titles: dict[str, str] = {}
    for code, title in zip(soc, economy["title"], strict=True):
        titles |= {
            f"{code[:3]}0000": title,
            f"{code[:4]}000": title,
            f"{code[:6]}0": f"{title}, group {code[5]}",
        }
        titles[code] = f"{title}, job {code[5:]}"
    (folder / "occupations/soc2010.txt").write_text(
        "".join(f"{code} {title}\n" for code, title in titles.items())
    )
    save(folder, "industries/ind2012codes.csv", pd.DataFrame({"ind2012": INDUSTRIES}))
    save(folder, "industries/essential_industries.csv", pd.DataFrame({"naicscode": _ESSENTIAL}))


def _write_scores(folder: Path, economy: pd.DataFrame, random: np.random.Generator) -> None:
    soc, score = economy["soc"], economy["teleworkable"]
    broad = (
        score.groupby(soc.str[:6] + "0").mean().rename_axis("BroadGroupCode").reset_index(name="Teleworkable")
    )
    tables = {
        "occupations_workathome": pd.DataFrame({"onetsoccode": soc + ".00", "teleworkable": score}),
        "onet_teleworkable_blscodes": pd.DataFrame({"OCC_CODE": soc, "teleworkable": score}),
        "Teleworkable_BNJDopinion": broad,
        "teleworkable_opinion_edited": broad.round(),
    }
    for name, table in tables.items():
        save(folder, f"DingelNeiman/{name}.csv", table)
    critical = (
        economy[["soc"]]
        .set_axis(["soc2010"], axis=1)
        .assign(
            occ_group="detailed",
            critical=random.choice(["X", ""], len(soc)),
            employment=random.integers(1, 99, len(soc)) * 1000,
        )
    )
    save(folder, "CriticalInfrastructure/soc2010_critical.csv", critical.iloc[2:])  # one group has no score


def _write_workbooks(folder: Path, economy: pd.DataFrame, random: np.random.Generator) -> None:
    jobs = pd.DataFrame({"naics": _NAICS}).merge(economy, "cross")
    for year in (2017, 2018):
        jobs["tot_emp"] = 10 * (1000 * random.lognormal(0, 1.2, len(jobs))).round()
        jobs["bill"] = jobs["tot_emp"] * jobs["wage"] * random.lognormal(0, 0.15, len(jobs))
        for digits in (0, 2, 3, 4):
            industry = jobs["naics"].str[:digits].str.ljust(2 if digits == 2 else 6, "0")
            table = _estimates(jobs.assign(naics=industry), random).drop(columns=[] if digits else "naics")
            save(folder, f"OES/nat{digits}d{year}.xlsx", table.rename(columns=str.upper))
    old = _estimates(jobs.assign(naics="20"), random).query("occ_group == 'detailed'").assign(occ_group="")
    old = old.rename(columns={"naics": "sic", "occ_group": "group"})
    for year in (1999, 2000):
        save(folder, f"OES/nat2d{year}.xlsx", old, ["Simulated estimates", "** marks a suppressed estimate"])


def _estimates(jobs: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """List every level, as the BLS does, and suppress a few detailed estimates."""
    parts = []
    for level, kept in (("total", 0), ("major", 3), ("minor", 4), ("broad", 6), ("detailed", 7)):
        code = jobs["soc"].str[:kept].str.ljust(7, "0").replace("0000000", "00-0000").rename("occ_code")
        parts.append(jobs.groupby(["naics", code])[["tot_emp", "bill"]].sum().assign(occ_group=level))
    table = pd.concat(parts).sort_index().reset_index()
    wage = table.pop("bill") / table["tot_emp"]
    is_suppressed = (table["occ_group"] == "detailed") & (random.random(len(table)) < 0.03)
    employment = table["tot_emp"].astype(object).mask(is_suppressed, "**")
    return table.assign(tot_emp=employment, h_mean=(wage / 2080).round(2), a_mean=wage.round(-1))


def _write_accounts(folder: Path, random: np.random.Generator) -> None:
    sector = {"Private industries": np.nan, "Farms": 0, "Machinery": 0, "Retail trade": 1, "Transport": 2}
    years = [str(year) for year in range(1947, 2020)]
    drift = np.array([0.03, 0.02, 0.025, 0.04, 0.03])[:, None]
    price = 10 * np.exp(random.normal(drift, 0.012, (len(sector), len(years))).cumsum(axis=1))
    value = price * np.exp(random.normal(0.025, 0.02, price.shape).cumsum(axis=1))
    value[0] = value[1:].sum(axis=0)
    stubs = pd.DataFrame(
        {"line": range(1, len(sector) + 1), "title": list(sector), "sector": sector.values()}
    )
    for stem, numbers in (("value_added", value), ("price_indexes", price)):
        table = pd.DataFrame(numbers.round(3), columns=years)
        for first, last in (("1947", "1997"), ("1998", "2019")):
            save(folder, f"BEA/{stem}_{first}_{last}.xlsx", stubs.join(table.loc[:, first:last]))
