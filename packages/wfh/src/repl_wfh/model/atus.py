"""Who can and who does work at home, in the 2017-18 leave module of the American Time Use Survey."""

import numpy as np
import pandas as pd

from repl_core.stats import weighted_quantile
from repl_wfh.model.cells import Cells, indicator, worker_columns

_DAYS_IN_TWO_YEARS = 730
_YES, _NO = 1, 2
_YES_OR_NO = {_YES: 1, _NO: 0}
_FULL_TIME = 1


def daily_weight(module: pd.DataFrame) -> pd.Series:
    return module["lufinlwgt"] / _DAYS_IN_TWO_YEARS


def workers(module: pd.DataFrame) -> pd.DataFrame:
    """Add `weight`, `can` work at home, does (`at_home`), and the `earnings` of full-timers with one job."""
    can = module["lujf_10"].map(_YES_OR_NO).astype(float)
    one_full_time_job = (module["trdpftpt"] == _FULL_TIME) & (module["temjot"] == _NO)
    return module.assign(
        weight=daily_weight(module),
        can=can,
        at_home=module["lejf_11"].map(_YES_OR_NO).astype(float).mask(can == 0, 0),
        earnings=(52 * module["trernwa"] / 100).where(one_full_time_job),
    )


def has_both_answers(rows: pd.DataFrame) -> pd.Series:
    return rows["can"].notna() & rows["at_home"].notna()


def occupation_table(rows: pd.DataFrame, grid: pd.Index) -> pd.DataFrame:
    """The two counts of workers are not on the same rows, as in the original."""
    cells = Cells(rows, ["minor", "sector"], "weight", grid)
    counts = {"nworkers_wt": cells.total(has_both_answers(rows)), "nworkers_unw": cells.count()}
    return pd.DataFrame(worker_columns(cells, rows) | counts | {"pct_canwfh": 100 * cells.mean("can")})


def release_table(rows: pd.DataFrame) -> pd.DataFrame:
    """The table of the BLS's own release, by group and level. Counts are in thousands."""
    pay, tables = rows["lejf_12"], {}
    for group, level in _release_groups(rows).items():
        cells = Cells(rows.assign(level=level), ["level"], "weight")
        tables[group] = pd.DataFrame(
            {
                "workers": cells.total() / 1000,
                "can": cells.total("can") / 1000,
                "does": cells.total("at_home") / 1000,
                "pct_can": 100 * cells.mean("can"),
                "pct_does": 100 * cells.mean("at_home"),
                **{
                    f"pct_{name}": 100 * cells.mean(indicator(pay == code, pay.notna()))
                    for code, name in enumerate(("paid", "unpaid", "both"), 1)
                },
            }
        )
    return pd.concat(tables, names=["group", "level"])


def _release_groups(rows: pd.DataFrame) -> dict[str, pd.Series]:
    age, employer = rows["teage"], rows["teio1cow"]
    return {
        "total": pd.Series(1, rows.index),
        "age": _bands(age, {lowest: lowest for lowest in (15, 25, 35, 45, 55, 65)}),
        "sex": rows["tesex"],
        "race": rows["ptdtrace"].map({1: 1, 2: 2, 4: 3}),
        "hispanic": rows["pehspnon"].map(_YES_OR_NO),
        "education": _bands(rows["peeduca"], {0: 1, 39: 2, 40: 3, 43: 4}).where(age >= 25),
        "child": rows["trhhchild"].map(_YES_OR_NO),
        "youngest": _bands(rows["tryhhchild"], {0: 1, 13: 2, 18: np.nan}),
        "occupation": rows["trmjocc1"],
        "industry": rows["trmjind1"],
        "employer": employer.map({4: 1, 5: 1, 1: 2, 2: 2, 3: 2}),
        "private": employer.map({4: 1, 5: 2}),
        "public": employer.map({1: 1, 2: 2, 3: 3}),
        "fulltime": rows["trdpftpt"].map(_YES_OR_NO).where(rows["temjot"] == _NO),
        "earnings": _earnings_quartile(rows),
        "flexible": rows["lejf_1"].map(_YES_OR_NO),
    }


def _bands(values: pd.Series, levels: dict[int, float]) -> pd.Series:
    """`levels` has each band's level under its lower end."""
    return pd.cut(values, [*levels, np.inf], right=False, labels=False).map(dict(enumerate(levels.values())))


def _earnings_quartile(rows: pd.DataFrame) -> pd.Series:
    """The cuts are those of all full-timers of a year; people with several jobs leave only afterwards."""
    quartile = pd.Series(np.nan, rows.index)
    for _, year in rows[(rows["trdpftpt"] == _FULL_TIME) & rows["trernwa"].notna()].groupby("tuyear"):
        cuts = [weighted_quantile(year["trernwa"], p, year["weight"]) for p in (0.25, 0.5, 0.75)]
        quartile[year.index] = 1 + np.searchsorted(cuts, year["trernwa"], side="left")
    return quartile.mask(rows["temjot"] == _YES)
