"""Commands that look at finished runs: `verify` and `diff`."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click

from repl_core.cli.common import FOLDER, command, echo_rows, heading
from repl_core.errors import InputError


@command("verify")
@click.argument("out", type=FOLDER)
@click.option("--against", type=FOLDER, metavar="FILE", help="A key,value,tolerance,source file of your own.")
def verify(out: Path, against: Path | None) -> int:
    """Hold a run against reference values. Exit 1 on a miss, an absent key or an altered file."""
    from repl_core.store.record import altered_files, read_expected, read_record, read_results
    from repl_core.verdict.scorecard import Scorecard

    altered = altered_files(out) if against is None or (out / "run.json").exists() else []
    for message in altered:
        click.echo(f"ALTERED {message}")
    if against is None:
        record, against = read_record(out), out / "reference.csv"
        if against.name not in record.get("files", ()):
            if altered:
                return 1
            raise InputError(
                f"Nothing to verify: no reference values of {record['paper']} apply to the inputs and "
                f"settings of {out}. Give your own with --against FILE."
            )
    scorecard = Scorecard.of(read_expected(against), read_results(out))
    for miss in scorecard.misses:
        click.echo(f"MISS {miss}")
    click.echo(f"{scorecard} This checks the software; claims.csv and printed.csv judge the paper.")
    return 1 if scorecard.misses or altered else 0


@command("diff")
@click.argument("out1", type=FOLDER)
@click.argument("out2", type=FOLDER)
@click.option(
    "--tolerance",
    default=1e-9,
    show_default=True,
    type=click.FloatRange(0),
    help="Results this close, absolutely or relatively, are equal.",
)
@click.option(
    "--all", "show_all", is_flag=True, help="List every result that differs, not the 25 that differ most."
)
def diff(out1: Path, out2: Path, tolerance: float, show_all: bool) -> None:
    """Say which results, inputs and settings differ between two runs."""
    from repl_core.store.record import read_record, read_results

    one, other = read_record(out1), read_record(out2)
    if one["paper"] != other["paper"]:
        raise InputError(f"{out1} is a run of {one['paper']}, and {out2} of {other['paper']}.")
    _section("Settings", _changes(one["settings"], other["settings"]))
    _section("Inputs", _changed_inputs(one["inputs"], other["inputs"]))
    _section("Software", _changes(one["versions"], other["versions"]))
    before, after = read_results(out1), read_results(out2)
    shared = [key for key in before if key in after]
    moved = [
        key
        for key in shared
        if not math.isclose(before[key], after[key], rel_tol=tolerance, abs_tol=tolerance)
    ]
    moved.sort(key=lambda key: -abs(after[key] - before[key]) / (abs(after[key]) + abs(before[key])))
    most = None if show_all else 25
    rows = [
        (key, f"{before[key]:.6g} -> {after[key]:.6g} ({after[key] - before[key]:+.3g})") for key in moved
    ]
    _section(f"Results ({len(moved):,} of {len(shared):,} differ)", rows, most)
    for out, own, others in ((out1, before, after), (out2, after, before)):
        if alone := [(key, f"{value:.6g}") for key, value in own.items() if key not in others]:
            _section(f"Results only in {out} ({len(alone):,})", alone, most)


def _section(title: str, rows: list[tuple[str, str]], most: int | None = None) -> None:
    heading(title if rows else f"{title}: the same")
    echo_rows(rows[:most])
    if most is not None and len(rows) > most:
        click.echo(f"  and {len(rows) - most:,} more (--all lists them)")


def _changes(one: Mapping[str, Any], other: Mapping[str, Any]) -> list[tuple[str, str]]:
    names = [name for name in {**one, **other} if one.get(name) != other.get(name)]
    return [(name, f"{one.get(name, '(absent)')} -> {other.get(name, '(absent)')}") for name in names]


def _changed_inputs(one: list[dict[str, str]], other: list[dict[str, str]]) -> list[tuple[str, str]]:
    """Compare files by content: one that was only moved, renamed or packed is the same input."""
    rows = []
    for side, own, others in (("first", one, other), ("second", other, one)):
        known = {(row["input"], row["sha256"]) for row in others}
        rows += [
            (row["input"], f"{row['file']} ({row['sha256'][:12]}) only in the {side} run")
            for row in own
            if (row["input"], row["sha256"]) not in known
        ]
    return sorted(rows, key=lambda row: row[0])
