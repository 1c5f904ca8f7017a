"""Speed of the togetherness package: `./run python benchmarks/togetherness.py [PART...]`.

Parts: literal, audit, groups, conflicts, sizes. All but the last need REPL_TEST_DATA.
"""

import sys
import tempfile
import time
import warnings
from functools import partial

import measure
import numpy as np
import pandas as pd
from togetherness_literal import LiteralTest

import repl_togetherness as togetherness
from repl_togetherness.model.conflicts import conflict, largest_subset
from repl_togetherness.model.garp import Verdict
from repl_togetherness.model.households import groups_of
from repl_togetherness.model.method import Method
from repl_togetherness.model.power import verdicts_of_draws
from repl_togetherness.model.prices import Cell, grid
from repl_togetherness.model.random_choices import random_choices

CELLS = grid([1, 1.25, 1.5])


def baseline() -> pd.DataFrame:
    return pd.read_csv(measure.reference_data("togetherness") / "checkpoints" / "prepared_baseline.csv")


def literal(every: int = 6, draws: int = 20) -> None:
    """The paper's program against the search, on the first draws of every sixth group of Table 7."""
    stream = np.random.RandomState(5489)
    stacks = [random_choices(group.households, 100, stream, False) for group in groups_of(baseline())]
    sample = [stack.data_sets(np.arange(draws)) for stack in stacks[::every]]

    def search(stacks: list) -> np.ndarray:
        return np.hstack([verdicts_of_draws(stack, CELLS, Method()) for stack in stacks])

    ours = search(sample) == Verdict.PASS
    cost, whole = (measure.of_call(partial(search, some), repeats=5).cpu for some in (sample, stacks))
    test = LiteralTest()
    theirs = [test.verdicts(stack.data_sets(at), [Cell(), *CELLS]) for stack in sample for at in range(draws)]
    assert (np.transpose(theirs) == ours).all(), "the two methods disagree"
    print(f"{len(theirs)} draws from groups of {[stack.size for stack in sample]}; all verdicts agree")
    print(f"search: {cost:.4f} CPU s; on all {100 * len(stacks)} draws: {whole:.3f} CPU s")
    for name, tally in (
        ("as the original loops", test.everything),
        ("only the programs needed", test.needed),
    ):
        programs, building, solving = tally
        print(
            f"{name}: {programs:.0f} programs, {building + solving:.1f} CPU s "
            f"({(building + solving) / cost:.0f} times the search), of which SCIP {solving:.1f} s "
            f"({solving / cost:.0f} times)"
        )


def audit() -> None:
    """An audit against a default run, each on the real data in an empty folder."""
    togetherness.power(baseline().head(5), draws=1)
    data = measure.reference_data("togetherness") / "data"
    for command in ("run", "audit"):
        with tempfile.TemporaryDirectory() as out:
            print(
                f"{command}:",
                measure.of_repl(command, "togetherness", "--data", data, "--out", out, "--jobs", 1),
            )


def groups() -> None:
    """Verdicts and power with 100 draws, on copies of the baseline's groups."""
    table = baseline()
    togetherness.power(table.head(5), draws=1)
    for copies in (1, 10):
        many = pd.concat([table.assign(group=table["group"] + 100 * n) for n in range(copies)])
        print(f"{many['group'].nunique()} groups:", measure.of_call(partial(togetherness.power, many)))


def conflicts() -> None:
    """The baseline's failing groups, and then households drawn from it into one group, which fails badly."""
    table = baseline()
    togetherness.power(table.head(5), draws=1)
    pooled = {
        f"{size} households": table.sample(size, random_state=0).assign(group=1, cpi=1)
        for size in (25, 50, 75, 100)
    }
    for name, rows in ({"the baseline": table} | pooled).items():
        verdicts = togetherness.check_groups(rows).groups["tcr"]
        failing = [group.households for group in groups_of(rows) if verdicts[int(group.label)] == "fail"]
        for question in (conflict, largest_subset):
            started = time.process_time()
            found = sum(len(question(group, CELLS, Method()).members) for group in failing)
            print(
                f"{name}, {question.__name__}: {found} households, {time.process_time() - started:.2f} CPU s"
            )


def sizes() -> None:
    """One simulated group that passes, which is the hard case: a failure is usually seen at once."""
    togetherness.power(togetherness.simulate_households(1, 3), draws=1)
    questions = (
        togetherness.check_groups,
        togetherness.power,
        togetherness.joint_childcare_shares,
        togetherness.resource_shares,
        togetherness.joint_childcare_hours,
    )
    for size in (25, 50, 100, 200):
        table = togetherness.simulate_households(1, size, taste_spread=0.1)
        verdicts = togetherness.check_groups(table).groups.iloc[0]
        print(f"{size} households (CR {verdicts['cr']}, T-CR {verdicts['tcr']}), CPU s:")
        for question in questions:
            with warnings.catch_warnings(record=True) as undecided:
                started = time.process_time()
                question(table, time_limit=20)
                print(
                    f"  {question.__name__}: {time.process_time() - started:.2f}",
                    "undecided" * bool(undecided),
                )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (literal, audit, groups, conflicts, sizes)}
    for name in sys.argv[1:] or parts:
        print(f"== {name}")
        parts[name]()
