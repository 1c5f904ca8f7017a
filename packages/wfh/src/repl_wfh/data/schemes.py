"""The five schemes of occupation codes: which codes each has, and the 2010 SOC occupations behind them."""

from functools import cached_property

import pandas as pd

from repl_core import InputError
from repl_core.errors import listed
from repl_wfh.data import code_lists
from repl_wfh.model.job_scores import members

_SOC = r"\d\d-?\d[\dXY]{3}|\d\d-?[XY]{4}"
FORMS = {
    "onet": (r"\d\d-?\d{4}\.\d\d", "15-1132.00"),
    "soc2010": (_SOC, "15-1132"),
    "soc2018": (_SOC, "15-1252"),
    "census2010": (r"\d{1,4}", "1020"),
    "census2018": (r"\d{1,4}", "1021"),
}
_RIVALS = {
    "onet": ("soc2018",),
    "soc2010": ("soc2018", "soc2000"),
    "soc2018": ("soc2010", "soc2000"),
    "census2010": ("census2018",),
    "census2018": ("census2010",),
}
_CODES_TO_TELL = 10


def _bare(codes: pd.Series) -> pd.Series:
    return codes.str.replace("-", "")


class Scheme:
    """One scheme, which may also be `soc2000` for the sake of recognising it."""

    def __init__(self, name: str) -> None:
        self.name, self._year = name, 2010 if name == "onet" else int(name[-4:])

    @cached_property
    def _origins(self) -> pd.DataFrame:
        """Each detailed `code` with the `soc2010` codes that it came from, and its `share` of each."""
        if self._year == 2000:
            pairs = code_lists.pairs("soc2000", "code", "soc2010").apply(_bare)
        else:
            pairs = code_lists.pairs("soc2018", "soc2010", "code").apply(_bare)
        if self._year == 2010:
            pairs = pairs.assign(code=pairs["soc2010"]).drop_duplicates()
        return pairs.assign(share=1 / pairs.groupby("soc2010")["code"].transform("size"))

    @cached_property
    def detailed(self) -> list[str]:
        return self._origins["code"].unique().tolist()

    @cached_property
    def _census(self) -> dict[int, str]:
        rows = code_lists.census(self._year).query("soc != 'none'") if self._year != 2000 else None
        return {} if rows is None else dict(zip(rows["census"], _bare(rows["soc"]), strict=True))

    def members(self, code: str) -> list[str]:
        """A code's detailed occupations. A wildcard of the Census list leaves out those listed apart."""
        if self.name.startswith("census") and not (code := self._census.get(int(code), "")):
            return []
        is_rest = code[-1] in "XY" and code in self._census.values()
        beside = [other for other in self._census.values() if other[:2] == code[:2]] if is_rest else ()
        return members(code[:6], self.detailed, beside)

    def origins(self, code: str) -> pd.Series:
        """The share of each 2010 occupation's workers who have this code. A split one is split equally."""
        rows = self._origins[self._origins["code"].isin(self.members(code))]
        return rows.groupby("soc2010")["share"].sum()

    def plain(self, codes: pd.Series) -> pd.Series:
        """Return the codes without hyphens, or refuse them if they are another scheme's."""
        codes = codes.str.upper()
        form, example = FORMS[self.name]
        distinct = codes.dropna().drop_duplicates()
        if len(wrong := distinct[~distinct.str.fullmatch(form)]):
            fitting = [name for name, (other, _) in FORMS.items() if wrong[:1].str.fullmatch(other).all()]
            raise InputError(
                f"The code '{wrong.iloc[0][:30]}' is not of the scheme {self.name}, whose codes are like "
                f"{example}." + (f" It looks like {' or '.join(fitting)}." if fitting else "")
            )
        self._require_own(distinct)
        return _bare(codes)

    def knows(self, codes: pd.Series) -> pd.Series:
        return _bare(codes).map(lambda code: bool(self.members(code))).astype(bool)

    def _require_own(self, codes: pd.Series) -> None:
        """Most codes are the same from one edition to the next, so only the others tell."""
        if (own := self.knows(codes)).all():
            return
        for name in _RIVALS[self.name]:
            rival = Scheme(name).knows(codes)
            if (rival & ~own).sum() > (own & ~rival).sum():
                raise InputError(
                    f"The codes look like {name}, not {self.name}: only that has "
                    f"{listed(codes[rival & ~own], 3)}."
                )
        if len(codes) >= _CODES_TO_TELL and own.mean() < 0.5:
            raise InputError(
                f"Only {own.sum():,} of {len(codes):,} distinct codes are of the scheme {self.name} (not "
                f"{listed(codes[~own], 3)}). They must be of another."
            )
