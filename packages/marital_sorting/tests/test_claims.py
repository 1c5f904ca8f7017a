"""When the printed numbers apply, and what the claims and faults rest on."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import repl_core
from repl_core import write_stata
from repl_core.plugins import load_paper
from repl_marital_sorting.claims import PRINTED, is_the_papers_sample
from repl_marital_sorting.model.sorting import by_own_type, ethnic_shares, own_share_slopes


def test_only_the_whole_survey_with_the_authors_sex_ratio_is_the_papers():
    theirs = {"sample.quarters": 55, "sample.sex_ratio": 0.92526}
    assert is_the_papers_sample(theirs) and not is_the_papers_sample({})
    for other in ({"sample.quarters": 54}, {"sample.sex_ratio": 0.926}):
        assert not is_the_papers_sample(theirs | other)


def test_the_slope_is_that_of_a_regression_over_people(uk_counts):
    black = by_own_type(uk_counts)[:, :, 2:4].astype(int)
    people = np.column_stack(
        [black.sum(axis=(1, 2, 3)) - (within := black[..., 2:4].sum(axis=(1, 2, 3))), within]
    )
    share = np.repeat(ethnic_shares(uk_counts.heads)[:, 1], 2).repeat(people.ravel())
    line = np.polyfit(share, np.tile([0, 1], 11).repeat(people.ravel()), 1)
    assert own_share_slopes(uk_counts, uk_counts.heads)[1] == pytest.approx(line[0])


@pytest.mark.usefixtures("no_drawing")
@pytest.mark.parametrize("recognised", [False, True])
def test_claims_and_figure_3_are_graded_on_a_recognised_survey_alone(tmp_path, wave, monkeypatch, recognised):
    (tmp_path / "data").mkdir()
    write_stata(wave(2009), tmp_path / "data/qlfs09.dta")
    if recognised:
        paper = replace(
            load_paper("marital_sorting"), printed=(replace(PRINTED[0], recognise=lambda _: True),)
        )
        monkeypatch.setattr("repl_core.api.load_paper", lambda _: paper)
    repl_core.run(
        "marital_sorting",
        data=tmp_path / "data",
        out=(out := tmp_path / "out"),
        only=["fig3", "fig4"],
        jobs=1,
    )
    verdicts, printed = pd.read_csv(out / "claims.csv")["verdict"], pd.read_csv(out / "printed.csv")
    assert (verdicts[:2] != "not_checked").tolist() == [recognised] * 2
    assert len(printed) == 22 * recognised and all(
        "picture by a model" in whose for whose in printed["whose"]
    )
