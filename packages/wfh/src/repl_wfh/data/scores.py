"""The lists that flag jobs and industries: teleworkable, essential and critical."""

import pandas as pd

from repl_core import Column, DataFile, OneOf, Output, read_table, step
from repl_wfh.data import code_lists, reconstructed
from repl_wfh.data.checks import SOC_CODE, SUPPRESSED, one_row_each, require_codes
from repl_wfh.model.occupations import BROAD, DETAILED, soc_group

_SCORE = Column("teleworkable", missing=True, min=0, max=1)


@step(role="internal")
def onet(onet_file: DataFile) -> pd.DataFrame:
    """Whether each O*NET job can be done at home."""
    rows = one_row_each(
        read_table(onet_file, [Column("onetsoccode", "text"), _SCORE]), ["onetsoccode"], onet_file
    )
    codes = rows["onetsoccode"]
    require_codes(codes, onet_file, SOC_CODE + r"[.,][0-9]{2}", "11-1011.00")
    return rows[["teleworkable"]].assign(
        job=codes.str.replace("-", "").str.replace(",", "."),
        soc=codes.str[:7],
        is_main=codes.str.endswith("00"),
    )


def _scores(file: DataFile, code: str, digits: int) -> pd.Series:
    rows = read_table(file, [Column(code, "text"), _SCORE])
    require_codes(rows[code], file)
    rows = one_row_each(rows.assign(**{code: soc_group(rows[code], digits).astype(int)}), [code], file)
    return rows.set_index(code)["teleworkable"]


@step(role="internal")
def onet_scores(onet_oes_file: DataFile) -> pd.Series:
    """The O*NET scores by OES code."""
    return _scores(onet_oes_file, "OCC_CODE", DETAILED)


@step(role="internal")
def manual_scores(manual_file: DataFile) -> pd.Series:
    """Dingel and Neiman's own judgement of each broad group."""
    return _scores(manual_file, "BroadGroupCode", BROAD)


@step(role="internal", needs=[OneOf("edited_file", "manual_file")])
def edited_scores(edited_file: DataFile | None, manual_file: DataFile | None) -> Output[pd.Series]:
    """Those judgements, with each ½ set as the authors set it."""
    if edited_file:
        return Output(manual_scores(edited_file))
    assert manual_file is not None
    note = (
        f"teleworkable_opinion_edited is absent, so we reconstructed it from {manual_file.name}, with the "
        "scores of ½ set as in the authors' appendix."
    )
    return Output(reconstructed.without_halves(manual_scores(manual_file)), notes=[note])


@step(role="internal")
def essential_codes(essential_file: DataFile | None) -> pd.Series:
    """The essential industries, as text, since the OES has codes like 3250A1."""
    if essential_file is None:
        return pd.Series(code_lists.codes("essential"), name="naicscode")
    return read_table(essential_file, [Column("naicscode", "text")])["naicscode"].drop_duplicates()


@step(role="internal")
def critical_rows(critical_file: DataFile) -> pd.DataFrame:
    """The detailed occupations, and whether each is critical."""
    columns = [
        Column("soc2010", "text"),
        Column("occ_group", "text"),
        Column("critical", "text", missing=True, choices=("X", "x")),
        Column("employment", missing=True, missing_marks=SUPPRESSED, min=0),
    ]
    rows = read_table(critical_file, columns)
    rows = rows[rows["occ_group"].str.lower() == "detailed"]
    require_codes(rows["soc2010"], critical_file)
    return rows[["employment"]].assign(
        broad=soc_group(rows["soc2010"], BROAD), critical=rows["critical"].notna()
    )
