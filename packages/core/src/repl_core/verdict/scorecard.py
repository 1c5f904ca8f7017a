"""Hold results against reference values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

SOURCES = {
    "published": "printed figures, under our own tolerances: they guard against regressions only",
    "original-code": "computed with the authors' programs",
    "independent": "computed separately from the method's description; not the paper's",
}


@dataclass(frozen=True)
class Expected:
    key: str
    value: float
    tolerance: float
    source: str


@dataclass(frozen=True)
class Comparison:
    expected: Expected
    ours: float | None

    @property
    def holds(self) -> bool:
        return self.ours is not None and abs(self.ours - self.expected.value) <= self.expected.tolerance

    def __str__(self) -> str:
        expected, ours = self.expected, "absent" if self.ours is None else f"{self.ours:.10g}"
        wanted = f"{expected.value:.10g} ± {expected.tolerance:g}"
        return f"{expected.key}: {ours}, expected {wanted} ({expected.source})"


@dataclass(frozen=True)
class Scorecard:
    comparisons: list[Comparison]

    @classmethod
    def of(cls, expected: Iterable[Expected], results: Mapping[str, float]) -> "Scorecard":
        return cls([Comparison(entry, results.get(entry.key)) for entry in expected])

    @property
    def misses(self) -> list[Comparison]:
        return [comparison for comparison in self.comparisons if not comparison.holds]

    @property
    def by_source(self) -> dict[str, tuple[int, int]]:
        """How many values of each source were compared, and how many miss."""
        sources = [comparison.expected.source for comparison in self.comparisons]
        missed = [comparison.expected.source for comparison in self.misses]
        order = [source for source in dict.fromkeys([*SOURCES, *sources]) if source in sources]
        return {source: (sources.count(source), missed.count(source)) for source in order}

    def __str__(self) -> str:
        if not self.comparisons:
            return "No reference values apply to these inputs and settings."
        total = len(self.comparisons)
        return f"{total - len(self.misses):,} of {total:,} reference values hold."
