from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from repl_core import InputError, Paper, check_settings, setting
from repl_core.declare.settings import as_assignments, make_settings, read_config


@dataclass(frozen=True)
class Settings:
    draws: int = setting(1, "", min=0)
    grid: tuple[float, ...] = setting((1.0,), "", above=0)
    ratio: float | Literal["pooled"] = setting(1.0, "")
    weekly: bool = setting(False, "")
    region: str | None = setting(None, "")

    def __post_init__(self):
        check_settings(self)


def test_text_becomes_the_declared_type():
    given = {"draws": "1e3", "grid": "1, 1.25", "ratio": "Pooled", "weekly": "yes", "region": "Wales"}
    assert make_settings(Settings, given) == Settings(1000, (1.0, 1.25), "pooled", True, "Wales")


@pytest.mark.parametrize(
    "given",
    [
        {"draws": "1.5"},
        {"draws": True},
        {"draws": "-1"},
        {"grid": "1,0"},
        {"ratio": "nan"},
        {"ratio": "0,9"},
        {"weekly": "2"},
        {"draws.x": "1"},
    ],
)
def test_a_bad_value_names_its_setting(given):
    with pytest.raises(InputError, match=f"The setting {next(iter(given))}"):
        make_settings(Settings, given)


@given(
    st.integers(0),
    st.lists(st.floats(1e-9, 1e300)),
    st.floats(allow_nan=False, allow_infinity=False),
    st.booleans(),
)
def test_recorded_settings_give_the_same_settings(draws, grid, ratio, weekly):
    settings = Settings(draws, grid, ratio, weekly)
    assert make_settings(Settings, as_assignments(settings)) == settings


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.filterwarnings("ignore::repl_core.DataWarning")
def test_a_settings_file_however_it_was_saved(tmp_path, encoding, end):
    (tmp_path / "s.toml").write_bytes(f'region = "Rhône"{end}grid = [1, 2]{end}'.encode(encoding))
    assert make_settings(Settings, read_config(tmp_path / "s.toml")) == Settings(grid=(1, 2), region="Rhône")


def test_a_decimal_comma_in_a_settings_file_is_explained(tmp_path):
    (tmp_path / "s.toml").write_text("ratio = 0,9\n")
    with pytest.raises(InputError, match=r"s.toml.*line 1.*decimals with a point"):
        read_config(tmp_path / "s.toml")


def test_a_named_set_of_settings_is_found_unless_a_file_has_its_name(tmp_path, monkeypatch):
    (tmp_path / "shipper/configs").mkdir(parents=True)
    (tmp_path / "shipper/__init__.py").touch()
    (shipped := tmp_path / "shipper/configs/many.toml").write_text("draws = 9")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.chdir(tmp_path)
    paper = Paper(*["shipper"] * 6, Settings, (), ())
    assert paper.config_file(Path("many")) == shipped
    Path("many").touch()
    assert paper.config_file(Path("many")) == Path("many")
