"""How a function is declared to be a step, and how its signature is read."""

import inspect
import typing
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Annotated, Any, Literal, TypeVar, overload

from repl_core.errors import unknown_name

F = TypeVar("F", bound=Callable[..., Any])
Role = Literal["default", "named", "internal"]


class OneOf(tuple[str, ...]):
    """Alternatives in order of preference. The step gets the first available, and None for the others."""

    def __new__(cls, *names: str) -> "OneOf":
        return super().__new__(cls, names)

    def __getnewargs__(self) -> tuple[str, ...]:
        return tuple(self)


@dataclass(frozen=True)
class AllSettings:
    """Pass the settings as one object. Those in `but`, or not in `only`, arrive at their defaults."""

    but: tuple[str, ...] = ()
    only: tuple[str, ...] | None = None


@dataclass(frozen=True)
class Step:
    """One function, and what it is called with. `step` makes this record from a signature.

    The function gets each of `needs`, `optional` and `settings` as a keyword argument, and a `Context`
    if it has an argument `context`. It returns an `Output`, or just the value for later steps.
    A step that takes a file should only read and check it: such steps run first, and are what
    `repl check` runs.

    Attributes
    ----------
    function : `module:name`, relative to the plugin's package.
    needs : inputs and steps without which it cannot run. A step's argument is that step's value.
    optional : inputs and steps that it uses where they are available, and gets as None otherwise.
    role : a `default` target, a target run only when `named`, or an `internal` step run when needed.
    when : given the settings, returns the reason why the step does not apply, or None if it does.
    keys : the prefixes of its result keys, where these are not its name.
    default_with : an input whose presence makes a `named` target a default one.
    """

    name: str
    function: str
    about: str
    needs: tuple[str | OneOf, ...] = ()
    optional: tuple[str | OneOf, ...] = ()
    settings: tuple[str, ...] | AllSettings = ()
    role: Role = "default"
    when: Callable[[Any], str | None] | None = None
    keys: tuple[str, ...] = ()
    default_with: str | None = None

    @property
    def arguments(self) -> list[str]:
        """Every input and step that it may take."""
        return [name for need in (*self.needs, *self.optional) for name in alternatives(need)]


def alternatives(need: str | OneOf) -> tuple[str, ...]:
    return (need,) if isinstance(need, str) else need


@overload
def step(function: F, /) -> F: ...
@overload
def step(
    *,
    name: str = ...,
    role: Role = ...,
    when: Callable[[Any], str | None] = ...,
    keys: Sequence[str] = ...,
    default_with: str = ...,
    needs: Sequence[str | OneOf] = ...,
    optional: Sequence[str | OneOf] = ...,
) -> Callable[[F], F]: ...
def step(function: Any = None, /, **options: Any) -> Any:
    """Declare a function to be a step. It stays a plain function.

    Its name is the step's, and the first line of its docstring says what it makes. Each argument is named
    for an input, a step or a setting, or is `context`. An input or step whose type allows None is optional.
    `settings: Settings` takes every setting, and `Annotated[Settings, AllSettings(...)]` takes some. A name
    that is both a step's and a setting's means the setting where it has the setting's type.

    Parameters
    ----------
    name : the step's name, where the function cannot bear it.
    role, when, keys, default_with : as in `Step`.
    needs, optional : only what a signature cannot say: a `OneOf` among the arguments, or the names that
        arrive in `**files`.

    Examples
    --------
    >>> @step(when=lambda settings: None if settings.draws else "draws is 0")
    ... def power(verdicts: Verdicts, draws: int, context: Context) -> Output[Power]:
    ...     '''Each group's power.'''
    """

    def declare(function: Any) -> Any:
        function.repl_step = options
        return function

    return declare if function is None else declare(function)


def marked_in(module: ModuleType) -> Iterator[tuple[str, Any]]:
    """Yield the steps that a module defines, by name, in the order written."""
    for function in vars(module).values():
        options = vars(function).get("repl_step") if inspect.isfunction(function) else None
        if options is not None and function.__module__ == module.__name__:
            yield options.get("name", function.__name__), function


def read_signature(
    name: str, function: Any, package: str, sources: Collection[str], setting_types: Mapping[str, Any]
) -> Step:
    """Describe a decorated function, given the names of the paper's inputs and steps, and its settings."""
    options = dict(function.repl_step)
    needs, optional = list(options.pop("needs", ())), list(options.pop("optional", ()))
    stated = {each for need in (*needs, *optional) for each in alternatives(need)}
    single: list[str] = []
    whole: AllSettings | None = None
    for argument in inspect.signature(function, eval_str=True).parameters.values():
        word, hint, notes = argument.name, argument.annotation, []
        if typing.get_origin(hint) is Annotated:
            hint, *notes = typing.get_args(hint)
        is_source = word in sources and word != name
        if word in stated or word == "context" or argument.kind is argument.VAR_KEYWORD:
            continue
        if word == "settings":
            whole = next((note for note in notes if isinstance(note, AllSettings)), AllSettings())
        elif word in setting_types and (not is_source or hint == setting_types[word]):
            single.append(word)
        elif is_source:
            (optional if type(None) in typing.get_args(hint) else needs).append(word)
        else:
            error = unknown_name("input, step or setting", word, [*sources, *setting_types])
            raise ValueError(f"step {name} in {function.__module__}: {error}")
    if whole and single:
        raise ValueError(f"step {name} takes `settings`, so it cannot take {single[0]} as well")
    if not (about := (inspect.getdoc(function) or "").partition("\n")[0].removesuffix(".")):
        raise ValueError(f"step {name} needs a docstring that says what it makes")
    place = f"{function.__module__.removeprefix(package + '.')}:{function.__name__}"
    options |= {"name": name, "keys": tuple(options.get("keys", ()))}
    settings = whole or tuple(single)
    return Step(
        function=place,
        about=about,
        needs=tuple(needs),
        optional=tuple(optional),
        settings=settings,
        **options,
    )
