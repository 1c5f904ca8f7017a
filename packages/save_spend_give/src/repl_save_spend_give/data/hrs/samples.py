"""Join the HRS files into the samples of the living and of single decedents."""

import pandas as pd

from repl_core import DataFile, step
from repl_core.errors import listed, warn
from repl_save_spend_give.data.hrs.estates import with_estates
from repl_save_spend_give.data.hrs.helpers import impute, read_helpers, with_care
from repl_save_spend_give.data.hrs.rand import year_of
from repl_save_spend_give.data.hrs.sections import last_interview_before, read_section, sections_of, wave_of
from repl_save_spend_give.data.prices import Prices
from repl_save_spend_give.model.summaries import LAST_INTERVIEWS
from repl_save_spend_give.model.survey.samples import Samples


@step(role="internal")
def hrs_samples(
    interviews: pd.DataFrame,
    prices: Prices,
    core_helper_files: dict[str, DataFile] | None,
    exit_helper_files: dict[str, DataFile] | None,
    estate_files: dict[str, DataFile] | None,
    hrs_dictionaries: dict[str, DataFile] | None,
    hrs_fixed_width: dict[str, DataFile] | None,
    estate_variables: tuple[str, ...],
    disabled_hours: float,
) -> Samples:
    """The HRS samples, with hours of help and estates."""
    kinds = {"hg_hp": core_helper_files, "xg_hp": exit_helper_files, "xt_r": estate_files}
    core, after_death, estates = (
        sections_of(kind, files, hrs_dictionaries or {}, hrs_fixed_width or {})
        for kind, files in kinds.items()
    )
    exits = read_section(estates, dict(zip(("value", "low", "high"), estate_variables, strict=True)))
    lost = {
        "incomplete": int((~interviews["complete"]).sum()),
        "repeated_exits": int(exits.duplicated("person").sum()),
    }
    interviews = _in_base_dollars(interviews.query("complete").reset_index(drop=True), prices)
    helpers = read_helpers(core, after_death, interviews)
    lost["idle_helpers"], helpers = int(helpers["idle"].sum()), impute(helpers.query("not idle"))
    decedents, counts = _single_decedents(exits.drop_duplicates("person", ignore_index=True), interviews)
    core_waves, exit_waves = (list(map(wave_of, files)) for files in (core, after_death))
    if unknown := sorted(set(decedents["exit_wave"]) - set(exit_waves)):
        warn(f"There is no exit helper file for {listed(year_of(pd.Series(unknown)))}: that care is unknown.")
    decedents = with_care(decedents, "exit_wave", helpers.query("is_exit"), exit_waves, disabled_hours)
    living = with_care(interviews, "wave", helpers.query("not is_exit"), core_waves, disabled_hours)
    return Samples(
        _with_next_wave(living.assign(head=_heads(living))),
        _with_last_waves(with_estates(decedents, prices), interviews),
        helpers,
        counts | lost,
    )


def _in_base_dollars(interviews: pd.DataFrame, prices: Prices) -> pd.DataFrame:
    """Income is that of the year before the interview."""
    stocks = {
        name: prices.thousands(interviews[name], interviews["year"]) for name in ("nw", "equity", "gifts")
    }
    return interviews.assign(**stocks, income=prices.thousands(interviews["income"], interviews["year"] - 1))


def _heads(interviews: pd.DataFrame) -> pd.Series:
    """Both spouses carry the household's wealth and gifts. The older stands for it, and then the lower id."""
    ranked = interviews.query("weight > 0").sort_values(["age", "person"], ascending=[False, True])
    return interviews.index.to_series().isin(ranked.drop_duplicates(["wave", "household"]).index)


def _in_wave(people: pd.Series, waves: pd.Series, interviews: pd.DataFrame) -> pd.DataFrame:
    """Each person's interview in the given wave, or NaN."""
    known = interviews.set_index(["person", "wave"])[["nw", "equity", "owner", "nh", "couple"]]
    return known.reindex(pd.MultiIndex.from_arrays([people, waves])).set_axis(people.index)


def _with_next_wave(now: pd.DataFrame) -> pd.DataFrame:
    then = _in_wave(now["person"], now["wave"] + 1, now)
    return now.assign(
        followed=then["nw"].notna(),
        next_nw=then["nw"],
        sold=1 - then["owner"],
        nh_entry=(1 - now["nh"]) * then["nh"],
        widowed=now["couple"] * (1 - then["couple"]),
    )


def _single_decedents(exits: pd.DataFrame, interviews: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, int]]:
    """The last interview supplies the person's variables, and the last positive weight the weight."""
    linked = (
        last_interview_before(exits, interviews).join(exits[["value", "low", "high"]]).dropna(subset="wave")
    )
    single = linked.query("couple == 0")
    weights = last_interview_before(exits, interviews.query("weight > 0"))["weight"]
    decedents = single.assign(weight=weights.reindex(single.index)).query("age >= 65 and weight > 0")
    death_year = decedents["death_year"].fillna(year_of(decedents["exit_wave"]))
    decedents = decedents.assign(
        death_year=death_year, death_age=(death_year - decedents["birth_year"]).clip(65)
    )
    return decedents.reset_index(drop=True), {
        "exit": len(exits),
        "linked": len(linked),
        "single": len(single),
    }


def _with_last_waves(decedents: pd.DataFrame, interviews: pd.DataFrame) -> pd.DataFrame:
    for k in LAST_INTERVIEWS:
        then = _in_wave(decedents["person"], decedents["exit_wave"] - k, interviews)
        decedents = decedents.join(then[["nw", "equity", "owner"]].add_suffix(str(k)))
    return decedents
