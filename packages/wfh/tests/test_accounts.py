"""The BEA's tables, whose units and base years differ from one file to the next."""

import numpy as np
import pytest

from repl_core import InputError
from repl_wfh.data import bea_tables
from repl_wfh.data.bea import accounts

pytestmark = pytest.mark.filterwarnings("ignore::repl_core.DataWarning")
VALUES, PRICES = "Value Added by Industry", "Chain-Type Price Indexes for Value Added by Industry"


@pytest.fixture
def table(file):
    """A series that grows by 2% a year and is `level` in `year`: as exported if it has a heading."""

    def write(name, years, level, year, heading=""):
        cells = ",".join(str(level * 1.02 ** (each - year)) for each in years)
        top = f"{heading}\nBureau of Economic Analysis\nLine," if heading else "line,title"
        rows = "".join(
            f"1,{title},{cells}\n" for title in ("Private industries", "  Farms [1]", "Retail Trade")
        )
        return file(f"{name}.csv", f"{top},{','.join(map(str, years))}\n{rows}")

    return write


@pytest.fixture
def joined(table):
    def call(values=((5, ""), (5, "")), prices=((2012, ""), (2012, "")), first=1998, settings=(None,) * 3):
        spans = range(1963, 1998), range(first, 2024)
        files = [
            table(f"v{at}", years, level, 1997, units and f"{VALUES}\n[{units} of dollars]")
            for at, (years, (level, units)) in enumerate(zip(spans, values, strict=True))
        ] + [
            table(f"p{at}", years, 100, base, said and f"{PRICES}\n[{said}=100]")
            for at, (years, (base, said)) in enumerate(zip(spans, prices, strict=True))
        ]
        return accounts(*files, *settings).value

    return call


@pytest.mark.parametrize(
    "values",
    [
        ((5000, "Millions"), (5, "Billions")),
        ((5000, "Millions"), (5000, "Millions")),
        ((5000, "Millions"), (5, "")),
        ((5, ""), (5000, "Millions")),
        ((5000, ""), (5, "")),
    ],
)
def test_values_come_out_in_billions(joined, values):
    found = joined(values)
    np.testing.assert_allclose(found.value[[1997, 1998]], [[5, 5.1]] * 2)
    assert found.sector[2019].to_dict() == {"Farms": 0, "Retail trade": 1}


def test_a_setting_overrides_a_wrong_heading(joined):
    values = (5000, "Billions"), (5, "Billions")
    with pytest.raises(InputError, match="bea_early_units"):
        joined(values)
    assert joined(values, settings=("millions", None, None)).value.at["Farms", 1997] == pytest.approx(5)


@pytest.mark.parametrize(
    "case",
    [
        {"prices": ((2012, ""), (2017, "")), "first": 1997},
        {"prices": ((2012, 2012), (2017, 2017))},
        {"prices": ((2012, 2012), (2017, ""))},
        {"prices": ((2012, ""), (2017, "")), "settings": (None, None, 2012)},
    ],
)
def test_prices_do_not_jump_where_the_files_meet(joined, case):
    np.testing.assert_allclose(joined(**case).price.pct_change(axis=1).iloc[:, 1:], 0.02)


def test_a_base_year_that_no_file_tells_is_asked_for(joined):
    with pytest.raises(InputError, match="bea_base_year"):
        joined(prices=((2012, ""), (2017, "")))


def test_an_export_is_recognised_by_its_title_and_years(table):
    titles = (VALUES, PRICES, f"Real {VALUES}", f"{VALUES} as a Percentage of Gross Domestic Product")
    files = [table(f"Table {at}", range(1997, 2024), 1, 1997, title) for at, title in enumerate(titles)]
    assert [bea_tables.is_late_values(each) for each in files] == [True, False, False, False]
    assert [bea_tables.is_late_prices(each) for each in files] == [False, True, False, False]
    assert not bea_tables.is_early_values(files[0])
