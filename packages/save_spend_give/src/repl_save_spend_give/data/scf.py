"""The Survey of Consumer Finances: the Federal Reserve's summary extracts, or one table of all years."""

import pandas as pd

from repl_core import Column, DataFile, InputError, OneOf, read_table, step
from repl_save_spend_give.data.prices import Prices

_COLUMNS = (
    Column("age", min=0, max=130, missing=True),
    Column("networth", missing=True),
    Column("houses", missing=True),
    Column("weight", aliases=("wgt",), missing=True),
)


@step(role="internal", needs=[OneOf("scf_extracts", "scf_sample")])
def scf_households(
    scf_extracts: dict[str, DataFile] | None,
    scf_sample: DataFile | None,
    prices: Prices,
    scf_dollar_year: int,
) -> pd.DataFrame:
    """The SCF's households with a positive weight."""
    if scf_extracts:
        rows = pd.concat(
            [read_table(file, _COLUMNS).assign(year=int(stem[-4:])) for stem, file in scf_extracts.items()],
            ignore_index=True,
        )
    else:
        assert scf_sample is not None
        rows = read_table(scf_sample, (Column("year", "integer", min=1900, max=2200), *_COLUMNS))
    if (rows := rows[rows["weight"] > 0]).empty:
        raise InputError(f"{scf_sample or 'The SCF extracts'}: no row has a positive weight.")
    return rows[["year", "age", "weight"]].assign(
        nw=prices.thousands(rows["networth"], scf_dollar_year),
        owner=(rows["houses"] > 0).astype(float).where(rows["houses"].notna()),
    )
