"""Declare a paper's settings, and read them from `--set`, a TOML file or Python."""

import dataclasses
import math
import numbers
import re
import tomllib
import types
import typing
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, TypeVar

from repl_core.errors import InputError, unknown_name

T = TypeVar("T")
_TRUTH = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}
_WORDS = {int: "a whole number", float: "a number", bool: "true or false", str: "text", Path: "a path"}
_BOUNDS = {"min": "at least", "max": "at most", "above": "above", "below": "below"}


def setting(
    default: T,
    about: str,
    *,
    min: float | None = None,
    max: float | None = None,
    above: float | None = None,
    below: float | None = None,
) -> T:
    """Declare a field of a settings dataclass. The bounds apply to every number in its value.

    The field's type may be bool, int, float, str, Path (hashed by content), a Literal, a tuple of one of
    these (`a,b,c` or `none`), a union of them with or without None, or a Mapping (`name.key=value`).
    """
    metadata = {"about": about, "min": min, "max": max, "above": above, "below": below}
    if isinstance(default, dict):
        return dataclasses.field(default_factory=default.copy, metadata=metadata, hash=False)  # type: ignore[return-value]
    return dataclasses.field(default=default, metadata=metadata)


def check_settings(settings: Any) -> None:
    """Give each field its declared type and refuse a value out of bounds. Call it in `__post_init__`."""
    hints = typing.get_type_hints(type(settings))
    for entry in dataclasses.fields(settings):
        given = getattr(settings, entry.name)
        try:
            value = _convert(given, hints[entry.name])
        except (ValueError, OverflowError):
            expected = _describe(hints[entry.name])
            raise InputError(f"The setting {entry.name} must be {expected}, not '{show(given)}'.") from None
        _check_bounds(entry.name, value, entry.metadata)
        object.__setattr__(settings, entry.name, value)


def make_settings(kind: type[T], given: Mapping[str, object]) -> T:
    """Build a paper's settings from values or their text, by name; `name.key` addresses a Mapping."""
    hints = typing.get_type_hints(kind)
    values: dict[str, Any] = {}
    for full_name, value in _flatten(given).items():
        name, dot, key = full_name.partition(".")
        if name not in hints:
            raise unknown_name("setting", name, hints)
        if _is_mapping(hints[name]) != bool(dot):
            usage = f"{name}=VALUE" if dot else f"{name}.NAME=VALUE"
            raise InputError(f"The setting {full_name} is written {usage}.")
        values[name] = {**values.get(name, {}), key: value} if dot else value
    # Typed first, so that the paper's own checks in __post_init__ see values and not text.
    typed = object.__new__(kind)
    for entry in dataclasses.fields(kind):  # type: ignore[arg-type]
        object.__setattr__(typed, entry.name, values.get(entry.name, default_of(entry)))
    check_settings(typed)
    return kind(**vars(typed))


def default_of(entry: dataclasses.Field[Any]) -> Any:
    return entry.default if entry.default_factory is dataclasses.MISSING else entry.default_factory()


def parse_assignments(assignments: Iterable[str]) -> dict[str, object]:
    """Split `NAME=VALUE` arguments."""
    given: dict[str, object] = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"'{assignment}' is not of the form NAME=VALUE.")
        given[name.strip()] = value.strip()
    return given


def read_config(path: Path) -> dict[str, object]:
    """Read settings from a TOML file."""
    from repl_core.readers.text import read_text

    try:
        return _flatten(tomllib.loads(read_text(path)))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f"{path}: is not valid TOML: {error}. Write one `name = value` a line, with text in straight "
            "quotes, decimals with a point and lists as [1, 1.25]."
        ) from error


def show(value: object) -> str:
    """Write a value as `--set` takes it."""
    if isinstance(value, Mapping):
        return ", ".join(f"{key}={show(item)}" for key, item in value.items()) or "none"
    if isinstance(value, tuple | list):
        return ",".join(map(show, value)) or "none"
    if isinstance(value, bool) or value is None:
        return str(value).lower()
    return repr(value).removesuffix(".0") if type(value) is float else str(value)


def as_assignments(settings: Any) -> dict[str, str]:
    """Write every setting as `--set` takes it."""
    values = {entry.name: getattr(settings, entry.name) for entry in dataclasses.fields(settings)}
    return {name: show(value) for name, value in _flatten(values).items()}


def _flatten(given: Mapping[str, object], prefix: str = "") -> dict[str, object]:
    flat: dict[str, object] = {}
    for name, value in given.items():
        flat |= _flatten(value, f"{prefix}{name}.") if isinstance(value, Mapping) else {prefix + name: value}
    return flat


def _is_mapping(hint: Any) -> bool:
    return typing.get_origin(hint) in (Mapping, dict)


def _convert(value: Any, hint: Any) -> Any:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    word = value.strip().lower() if isinstance(value, str) else None
    if origin in (typing.Union, types.UnionType):
        if type(None) in arguments and (value is None or word in ("none", "")):
            return None
        for option in arguments:
            try:
                return _convert(value, option)
            except ValueError:
                continue
    elif origin is Literal:
        for choice in arguments:
            if str(choice).lower() == str(value).strip().lower():
                return choice
    elif origin is tuple:
        if isinstance(value, str):
            value = [] if word in ("none", "") else value.split(",")
        return tuple(
            _convert(item, arguments[0]) for item in (value if isinstance(value, Iterable) else [value])
        )
    elif _is_mapping(hint) and isinstance(value, Mapping):
        return {key: _convert(value[key], arguments[1]) for key in sorted(value)}
    else:
        return _convert_scalar(value, hint)
    raise ValueError(value)


def _convert_scalar(value: Any, kind: Any) -> Any:
    if kind is bool and str(value).strip().lower() in _TRUTH:
        return _TRUTH[str(value).strip().lower()]
    if kind in (int, float) and isinstance(value, str | numbers.Real) and not isinstance(value, bool):
        if kind is int and re.fullmatch(r"\s*[+-]?\d+\s*", str(value)):
            return int(str(value))
        if math.isfinite(number := float(value)) and (kind is float or number.is_integer()):
            return kind(number)
    if kind is str and isinstance(value, str | int):
        return str(value).strip()
    if kind is Path and isinstance(value, str | Path):
        return Path(value).expanduser()
    raise ValueError(value)


def _describe(hint: Any) -> str:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is Literal:
        return " or ".join(map(str, arguments))
    if origin is tuple:
        return f"a comma-separated list, each {_describe(arguments[0])}"
    if _is_mapping(hint):
        return f"{_describe(arguments[1])} for each name"
    return " or ".join(map(_describe, arguments)) if arguments else _WORDS.get(hint, "none")


def _check_bounds(name: str, value: Any, bounds: Mapping[str, Any]) -> None:
    items = value.values() if isinstance(value, Mapping) else value if isinstance(value, tuple) else [value]
    for number in (item for item in items if isinstance(item, int | float)):
        for bound, words in _BOUNDS.items():
            if (limit := bounds.get(bound)) is None:
                continue
            holds = {
                "min": number >= limit,
                "max": number <= limit,
                "above": number > limit,
                "below": number < limit,
            }
            if not holds[bound]:
                raise InputError(f"The setting {name} must be {words} {show(limit)}, not {show(number)}.")
