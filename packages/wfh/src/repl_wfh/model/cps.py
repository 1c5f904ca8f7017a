"""Hours and earnings by month and occupation, from the Current Population Survey (CPS).

As in the ACS, people are added up by cell as they are read.
"""

from typing import Any

import pandas as pd

from repl_wfh.model.cells import Cells

CODES = ["year", "month", "occ"]
FIRST_YEAR_OF_NEW_CODES = 2020
WEIGHT_OF = {
    "earnweek": "earnwt",
    "wksworkorg": "earnwt",
    "ahrsworkt": "wtfinl",
    "uhrsworkt": "wtfinl",
    "employed": "wtfinl",
}
_PLACES = {"onsite": 1, "remote": 2}  # codes of covidtelew
_NO_EARNINGS = 9999.99
_EMPLOYED = (10, 12)


def terms(people: pd.DataFrame) -> pd.DataFrame:
    """What each person of working age, outside the March supplement, adds to the sums of their cell."""
    people = people[people["age"].between(16, 65) & (people["asecflag"] != 1)]
    pay = people["earnweek"]
    values = {
        "earnweek": pay.where((pay > 0) & ((pay - _NO_EARNINGS).abs() > 0.005)),
        "wksworkorg": people["wksworkorg"].mask(people["wksworkorg"].isin((0, 98))),
        "ahrsworkt": people["ahrsworkt"].mask(people["ahrsworkt"] == 999),
        "uhrsworkt": people["uhrsworkt"].mask(people["uhrsworkt"].isin((997, 999))),
        "employed": people["empstat"].isin(_EMPLOYED),
    }
    added: dict[str, Any] = {"rows": 1.0, "weight": people["wtfinl"].fillna(0)}
    for name, value in values.items():
        weight = people[WEIGHT_OF[name]]
        added[f"wgt_{name}"] = weight = weight.where(value.notna() & (weight > 0), 0)
        added[name] = (weight * value).fillna(0)
    added |= {
        "n_earnweek": 1.0 * (added["wgt_earnweek"] > 0),
        "n_ahrsworkt": 1.0 * values["ahrsworkt"].notna(),
    }
    for place, code in _PLACES.items():
        there = people["covidtelew"] == code
        added |= {place: added["ahrsworkt"] * there, f"wgt_{place}": added["wgt_ahrsworkt"] * there}
    return people[CODES].assign(**added)


def monthly_table(sums: pd.DataFrame) -> pd.DataFrame:
    """Means and their weights. On-site and remote hours are the two parts of the mean of actual hours."""
    cells, columns = Cells(sums, ["year", "month", "minor"]), dict[str, pd.Series]()
    for name in WEIGHT_OF:
        weight = cells.total(f"wgt_{name}")
        columns |= {name: cells.total(name) / weight, f"wgt_{name}": weight.where(weight > 0)}
    for place in _PLACES:
        part = cells.total(place) / columns["wgt_ahrsworkt"]
        columns[f"{place}_ahrsworkt"] = part.where(cells.total(f"wgt_{place}") > 0)
    earners, with_hours = cells.total("n_earnweek"), cells.total("n_ahrsworkt")
    return pd.DataFrame(columns).assign(
        n_earnweek=earners.where(earners > 0),
        n_ahrsworkt=with_hours.groupby("minor").transform("sum"),  # the original does not split it by month
        n_ahrsworkt_month=with_hours,
    )
