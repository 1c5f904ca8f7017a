"""What a paper concludes, what it printed, and where its original code is at fault."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Claim:
    """A conclusion of the paper, and the result that bears on it.

    It is judged by its number where a `Printed` cell has its key, and otherwise by its direction.

    Attributes
    ----------
    text : the conclusion, in a plain sentence of ours.
    source : where the paper states it, and how we know.
    key, label : the result, and what it measures with its unit, in a few words. A result `KEY.error` is
        shown beside it as its numerical error.
    direction, than : the conclusion holds if the result is `above` or `below` this number.
    scale, digits : the result is shown multiplied by `scale`, with so many decimals.
    unchecked : the reason why it can never be checked against the paper, as in a reconstruction.
    caveat : what a reader must know beside the verdict.
    """

    text: str
    source: str
    key: str
    label: str
    direction: Literal["above", "below"] | None = None
    than: float = 0.0
    scale: float = 1.0
    digits: int = 2
    unchecked: str = ""
    caveat: str = ""

    def holds_for(self, value: float) -> bool:
        return value > self.than if self.direction == "above" else value < self.than

    def show(self, value: float | None) -> str:
        return "–" if value is None else f"{value * self.scale:z,.{self.digits}f}".replace("-", "−")


@dataclass(frozen=True)
class Printed:
    """The data and settings behind a publication, and the numbers that it printed from them.

    A number is graded, and a claim judged, only where the step that makes it used those data and settings.

    Attributes
    ----------
    source : where we saw the numbers.
    cells : a file in the package with `exhibit,key,printed,rounding`. Optional columns are `read_back` (1
        where our value is an input of the authors', or arithmetic on such) and `reason` (why it differs,
        if that is known). None where only claims are to be judged.
    inputs, settings, any_settings : as in `Reference`. Several editions of a file may be listed.
    noise : a `key,noise` file of measured standard deviations, for simulated results.
    whose : who printed them, if not the paper.
    recognise : for files with no checksum in `inputs`, such as a licensed survey's: given the run's
        results, tells whether they are the real ones.
    recognised : the inputs that `recognise` speaks for, if not all.
    """

    source: str
    cells: str | None = None
    inputs: str | None = None
    settings: Mapping[str, str] = field(default_factory=dict)
    any_settings: tuple[str, ...] = ()
    noise: str | None = None
    whose: str = ""
    recognise: Callable[[Mapping[str, float]], bool] | None = None
    recognised: tuple[str, ...] = ()


@dataclass(frozen=True)
class Fault:
    """A fault of the original code, and what corrects it.

    Attributes
    ----------
    name : the setting that corrects it; or, with `keys`, any name.
    about : what the original does wrong, in a sentence.
    value : the setting's value that corrects it.
    keys : for a correction that is written beside the original: the original's key and the corrected one.
        One `*` in each stands for the same text.
    """

    name: str
    about: str
    value: object = True
    keys: tuple[str, str] | None = None

    def pairs(self, results: Iterable[str]) -> dict[str, str]:
        """Map the original's keys among these results to the corrected ones."""
        if self.keys is None:
            return {}
        known, (start, star, end) = dict.fromkeys(results), self.keys[0].partition("*")
        fitting = [key for key in known if key.startswith(start) and key.endswith(end)] if star else [start]
        pairs = {key: self.keys[1].replace("*", key[len(start) : len(key) - len(end)]) for key in fitting}
        return {key: corrected for key, corrected in pairs.items() if key in known and corrected in known}


def corrections(faults: Iterable[Fault]) -> dict[str, object]:
    """Return the settings that correct these faults, as `--corrected` sets them."""
    return {fault.name: fault.value for fault in faults if fault.keys is None}


def audit_variants(faults: Iterable[Fault]) -> dict[str, dict[str, object]]:
    """Return the settings of an audit's variants: `published`, each fault corrected alone, and `all`."""
    together = corrections(faults)
    return {"published": {}, **{name: {name: value} for name, value in together.items()}, "all": together}
