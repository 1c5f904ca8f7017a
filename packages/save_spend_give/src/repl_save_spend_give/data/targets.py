"""The moments that a calibration aims at."""

import pandas as pd

from repl_core import Column, DataFile, InputError, read_table, step
from repl_core.errors import unknown_name
from repl_save_spend_give.model.moments import STATISTICS

TARGET_COLUMNS = (Column("key", "text", labelled=True), Column("value"))


@step(role="internal")
def targets(targets_file: DataFile) -> dict[str, float]:
    """Moments to calibrate to."""
    return checked_targets(read_table(targets_file, TARGET_COLUMNS), str(targets_file))


def checked_targets(rows: pd.DataFrame, where: str) -> dict[str, float]:
    """By statistic. A key may keep the prefix that it has in a `results.csv`."""
    targets: dict[str, float] = {}
    for key, value in zip(rows["key"], rows["value"], strict=True):
        prefix, _, rest = (name := key.strip().lower()).partition(".")
        name = rest if prefix in ("model", "hrs", "scf") else name
        if (prefix, name) == ("hrs", "transfers.gifts_per_year"):  # the HRS asks for all money given
            name = "transfers.to_kid_per_year"
        if name not in STATISTICS:
            error = str(unknown_name("statistic", name[:80], STATISTICS)).partition(" Choose from")[0]
            raise InputError(
                f"{where}: {error} The keys are those that the target model writes to results.csv."
            )
        if name in targets:
            raise InputError(f"{where}: the key {key} is repeated. Keep one.")
        if value == 0:
            raise InputError(
                f"{where}: the value of {key} is 0, but errors are taken relative to the target."
            )
        targets[name] = float(value)
    return targets
