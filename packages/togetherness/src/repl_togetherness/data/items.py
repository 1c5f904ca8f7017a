"""Which LISS item is which column of the panel."""

from functools import cache
from pathlib import Path

from repl_core import Column, read_table


@cache
def items_of(module: str, year: int | None = None) -> dict[str, str]:
    """The panel's name for each item of a module: those read in one year, or in any."""
    columns = [Column(name, "text") for name in ("module", "item", "name", "years")]
    items = read_table(Path(__file__).with_name("liss_items.csv"), columns)
    chosen = items[(items["module"] == module) & items["years"].str.contains(str(year or ""))]
    return dict(zip(chosen["item"], chosen["name"], strict=True))
