"""The built-in lists in `lists/`. Each file starts with its source and its layout."""

from importlib import resources

import pandas as pd

from repl_wfh.model.occupations import BROAD, MAJOR, MINOR, Titles


def lines(name: str) -> list[str]:
    text = (resources.files("repl_wfh.data") / "lists" / f"{name}.txt").read_text(encoding="utf-8")
    return [line for line in text.splitlines() if not line.startswith("#")]


def codes(name: str) -> list[str]:
    return " ".join(lines(name)).split()


def pairs(name: str, first: str, second: str) -> pd.DataFrame:
    return pd.DataFrame([entry.split(":") for entry in codes(name)], columns=[first, second])


def census(year: int) -> pd.DataFrame:
    """The `census` occupation codes of 2010 or 2018, each with the `soc` code of the same year."""
    return pairs(f"census{year}", "census", "soc").astype({"census": int})


def titles() -> Titles:
    named = dict(line.split(" ", 1) for line in lines("soc2010"))

    def level(name: str, digits: int) -> pd.Series:
        own = {int(code): title for code, title in named.items() if len(code) == digits}
        return pd.Series(own, name="title").rename_axis(name)

    return Titles(level("major", MAJOR), level("minor", MINOR), level("broad", BROAD))
