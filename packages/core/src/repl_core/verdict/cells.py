"""The one rule by which every printed number is graded."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

GRADES = {
    "matches": "match",
    "within_noise": "within noise",
    "differs": "differ",
    "read_back": "read back",
    "not_computed": "not computed",
}
COLUMNS = ("exhibit", "key", "printed", "ours", "rounding", "noise", "grade", "whose", "reason")


@dataclass(frozen=True)
class Cell:
    """A printed number beside ours. `whose` is empty for the paper's own."""

    exhibit: str
    key: str
    printed: float
    ours: float | None
    rounding: float
    noise: float = 0.0
    is_read_back: bool = False
    whose: str = ""
    known_cause: str = ""

    @property
    def grade(self) -> str:
        if self.ours is None:
            return "not_computed"
        if self.is_read_back:
            return "read_back"
        # Decimal fractions are not exact in binary, and a gap of just half a digit must count.
        gap = abs(self.ours - self.printed) - 1e-12 * abs(self.printed)
        if gap <= self.rounding:
            return "matches"
        return "within_noise" if gap <= self.rounding + 2 * self.noise else "differs"

    @property
    def digits(self) -> int:
        """The decimals that were printed, as far as the rounding and the number show."""
        shown = len(f"{self.printed:.8f}".rstrip("0").partition(".")[2])
        return max(shown, next((d for d in range(9) if self.rounding >= 0.499 / 10**d), 0))

    @property
    def reason(self) -> str:
        return self.known_cause if self.grade == "differs" else ""

    @property
    def tells_little(self) -> bool:
        """Noise of over half the printed size would let almost any model pass."""
        return self.grade in ("matches", "within_noise") and self.noise > abs(self.printed) / 2


@dataclass(frozen=True)
class Tally:
    """How the cells of an exhibit, or of a whole publication, are graded."""

    cells: list[Cell]

    @property
    def counts(self) -> Counter[str]:
        return Counter(cell.grade for cell in self.cells)

    @property
    def telling_little(self) -> int:
        return sum(cell.tells_little for cell in self.cells)

    @property
    def reasons(self) -> list[str]:
        return list(dict.fromkeys(cell.reason for cell in self.cells if cell.reason))

    def __str__(self) -> str:
        counts = self.counts
        parts = [f"{counts[grade]:,} {words}" for grade, words in GRADES.items() if counts[grade]]
        weak = f"; {self.telling_little:,} of the agreements are too noisy to tell much"
        return ", ".join(parts) + weak * bool(self.telling_little)


def tallies(cells: Iterable[Cell], by: str) -> dict[str, Tally]:
    """Gather cells by `whose` or `exhibit`."""
    gathered: dict[str, Tally] = {}
    for cell in cells:
        gathered.setdefault(getattr(cell, by), Tally([])).cells.append(cell)
    return gathered
