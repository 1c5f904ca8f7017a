"""Restaurant bookings by city, before and after the bans."""

import re
from functools import partial

import pandas as pd

from repl_core import COLOURS, DataFile, Figure, InputError, Output, Table, step
from repl_core.errors import listed, warn
from repl_wfh.exhibits.drawing import Axes, Canvas, date_axis
from repl_wfh.exhibits.labels import label
from repl_wfh.exhibits.layout import dataset, keyed, with_matches
from repl_wfh.model.bookings import FIRST_DEATH, TRAVEL_BAN, declines, last_baseline_day
from repl_wfh.model.matching import match

_LAST_DAY_DRAWN = "2020-04-30"
_DAYS = {
    "mean_before_feb29": "the days of February",
    "day_before_travel_ban": "the eve of the travel ban",
    "day_before_city_ban": "the eve of the city's ban",
}
_EVENTS = {"First US death": FIRST_DEATH, "Travel ban": TRAVEL_BAN}


@step(keys=["opentable"])
def opentable_build(
    bookings_file: DataFile, bookings: pd.DataFrame, cities: pd.DataFrame, fix_february_28: bool
) -> Output:
    """Restaurant bookings by city."""
    names = cities.index.to_series()
    found = names.isin(bookings.columns)
    if not found.any():
        raise InputError(
            f"{bookings_file}: has no row of type city for any listed city ({listed(names, 3)})."
        )
    if not found.all():
        warn(f"{bookings_file.name} has no row for {listed(names[~found])}, which the tables leave out.")
    change = bookings[names[found]]
    table = declines(change, cities[found], fix_february_28)
    listing = table.index.to_series()
    matches = [match("opentable", "Listed cities to OpenTable", names, found)]
    for name, days in _DAYS.items():
        matches.append(
            match(f"opentable_{name}", f"Cities to a value on {days}", listing, table[name].notna())
        )
        if len(lost := listing[table[name].isna()]):
            warn(
                f"{bookings_file.name} has no value on {days} for {listed(lost)}, which that mean leaves out."
            )
    mean = table.drop(columns="population_rank").mean().to_frame("all").T
    title = "The fall in restaurant bookings before the bans"
    rule = (
        "corrected" if fix_february_28 else "as we believe the original has it; fix_february_28 adds the 28th"
    )
    notes = [
        "Seated diners at OpenTable's restaurants: percent change on the year before. The last two columns "
        "are in points, from the February mean. The travel ban is that of 14 March.",
        f"The February mean is over 18-{last_baseline_day(fix_february_28).day} February ({rule}).",
    ]
    frame = pd.concat([table[mean.columns], mean.rename(index={"all": "Mean of the cities"})])
    frame = frame.rename(columns=label).rename_axis("City, by population")
    page = Table("bookings", title, frame, digits=1, notes=notes)
    figures = _figures(change.loc[:_LAST_DAY_DRAWN, table.index], cities["city_ban"])
    results = keyed("opentable", table.set_axis(_keys(table.index))) | keyed("opentable", mean)
    output = Output(None, results, [page, *figures], [dataset("opentable", title, table)])
    return with_matches(output, "opentable", "OpenTable", *matches)


def _keys(cities: pd.Index) -> list[str]:
    keys = {"all": "the mean of the cities"}
    for city in cities:
        if (other := keys.setdefault(key := re.sub(r"[\W_]+", "_", city.lower()), city)) != city:
            raise InputError(
                f"city_data, column city: {city} and {other} would share the key '{key}'. Rename one."
            )
    return list(keys)[1:]


def _figures(change: pd.DataFrame, bans: pd.Series) -> list[Figure]:
    """All cities together, then the ten largest and the ten smallest. Files are named by rank."""
    points = change.rename_axis(index="date", columns="city").stack().rename("change").reset_index()
    together = partial(_draw_all, bans=bans[change.columns])
    figures = [Figure("bookings_by_city", "Restaurant bookings by city", points, together, size=(7.5, 4.2))]
    ranked = list(enumerate(change.columns, 1))
    for folder, chosen in (("top10", ranked[:10]), ("bottom10", ranked[-10:])):
        figures += [
            Figure(
                f"{folder}/rank_{rank:02}",
                f"Restaurant bookings in {city}",
                points[points["city"] == city].reset_index(drop=True),
                partial(_draw_city, ban=bans[city]),
                size=(5.5, 3.4),
                appendix=True,
            )
            for rank, city in chosen
        ]
    return figures


def _draw_all(figure: Canvas, points: pd.DataFrame, bans: pd.Series) -> None:
    axes, change = _axes(figure), points.pivot(index="date", columns="city", values="change")
    for at, city in enumerate(change):
        axes.plot(change[city], color="#B5B5B5", lw=0.6, label="_" if at else "Each city")
    axes.plot(change.mean(axis=1), color=COLOURS[0], lw=2.2, label="Mean of the cities")
    eves = bans.dropna() - pd.Timedelta(days=1)
    values = [change[city].get(eve, float("nan")) for city, eve in eves.items()]
    axes.plot(eves.to_numpy(), values, "o", color=COLOURS[1], label="Day before the city's ban")
    _mark(axes, _EVENTS)
    axes.legend(loc="upper right")


def _draw_city(figure: Canvas, points: pd.DataFrame, ban: pd.Timestamp) -> None:
    axes = _axes(figure)
    axes.scatter(points["date"], points["change"], s=12)
    _mark(axes, _EVENTS if pd.isna(ban) else _EVENTS | {"City ban": ban})


def _axes(figure: Canvas) -> Axes:
    axes = figure.subplots(subplot_kw={"ylabel": "Diners, % change on 2019"})
    date_axis(axes)
    return axes


def _mark(axes: Axes, events: dict[str, pd.Timestamp]) -> None:
    """A falling series leaves room below the early events, and above a late one."""
    for name, day in events.items():
        axes.axvline(day, color="#444444", lw=0.8, ls="--")
        height, side, shift = (0.03, "bottom", -9) if name in _EVENTS else (0.97, "top", 3)
        place = (day, height), (shift, 0), ("data", "axes fraction"), "offset points"
        axes.annotate(name, *place, rotation=90, va=side, fontsize=8)
