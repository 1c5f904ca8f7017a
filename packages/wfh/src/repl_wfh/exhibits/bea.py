"""Sector prices and quantities."""

import pandas as pd

from repl_core import Figure, Output, Table, step
from repl_wfh.exhibits.drawing import Canvas
from repl_wfh.exhibits.labels import SECTOR_NOTE, SECTORS, label
from repl_wfh.exhibits.layout import dataset, keyed, with_matches
from repl_wfh.model.prices import Accounts, sector_accounts


@step(keys=["bea"])
def bea_build(accounts: Accounts) -> Output:
    """The two sectors' prices and quantities, 1963-2019."""
    table, title = sector_accounts(accounts), "Prices and quantities of the two sectors"
    page = pd.concat({SECTORS[s]: table.xs(s, level="sector").rename(columns=label) for s in "CS"}, axis=1)
    notes = (
        f"Törnqvist indexes of the BEA's industry accounts. Value added is in {accounts.units}.",
        SECTOR_NOTE,
    )
    page, digits = page.rename_axis("Year"), {"": 1, label("P"): 3}
    figure = Figure("sector_prices", title, table.reset_index(), _draw, size=(9.0, 3.3), notes=notes)
    years = Table("sector_accounts", title, page, digits=digits, notes=notes, appendix=True)
    output = Output(None, keyed("bea", table), [figure, years], [dataset("bea", title, table)])
    return with_matches(output, "bea", "BEA accounts", *accounts.matches)


def _draw(figure: Canvas, points: pd.DataFrame) -> None:
    wide = points.pivot(index="year", columns="sector")
    prices, quantities, share = figure.subplots(1, 3)
    for axes, name, title in ((prices, "P", "Price"), (quantities, "Q", "Quantity")):
        for sector in "CS":
            axes.plot(wide[name][sector] / wide[name][sector].iloc[0], label=SECTORS[sector])
        axes.set(title=title, xlabel="Year", ylabel="1963 = 1")
    prices.legend()
    share.plot(100 * wide["Y"]["S"] / wide["Y"].sum(axis=1), color="C1")
    share.set(title="Share of sector S", xlabel="Year", ylabel="% of private value added")
