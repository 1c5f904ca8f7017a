"""Judge a paper's claims."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from repl_core.declare.verdict import Claim
from repl_core.verdict.cells import Cell

VERDICTS = ("reproduced", "close", "not_reproduced", "supported", "not_supported", "not_checked")
COLUMNS = ("claim", "key", "paper", "ours", "verdict", "reason")


@dataclass(frozen=True)
class Finding:
    """A claim beside our result. `cell` is its printed number, and `obstacle` why it is not checked."""

    claim: Claim
    ours: float | None
    cell: Cell | None = None
    obstacle: str = ""
    error: float | None = None

    @property
    def verdict(self) -> str:
        if self.obstacle or self.ours is None:
            return "not_checked"
        if self.cell is None:
            return "supported" if self.claim.holds_for(self.ours) else "not_supported"
        if self.cell.grade in ("matches", "within_noise"):
            return "reproduced"
        is_close = abs(self.ours - self.cell.printed) <= abs(self.cell.printed) / 4
        return "close" if is_close else "not_reproduced"

    @property
    def words(self) -> str:
        return self.verdict.replace("_", " ")

    @property
    def shown(self) -> str:
        """Our value for print, with any numerical error."""
        return self.claim.show(self.ours) + (f" ± {self.claim.show(self.error)}" if self.error else "")

    @property
    def paper(self) -> str:
        """What the paper says, for print."""
        if self.cell:
            return _without_false_precision(self.claim, self.cell).show(self.cell.printed)
        if self.claim.direction and not self.claim.unchecked:
            return f"{self.claim.direction} {self.claim.than * self.claim.scale:g}"
        return "–"

    @property
    def reason(self) -> str:
        claim, cell, said = self.claim, self.cell, []
        if claim.unchecked and claim.direction and self.ours is not None:
            holds = "holds" if claim.holds_for(self.ours) else "does not hold"
            is_near = abs(self.ours - claim.than) < (self.error or 0)
            said = [self.obstacle, f"In ours it {'is within the numerical error' if is_near else holds}."]
            return " ".join(filter(None, [*said, claim.caveat]))
        if self.verdict == "not_checked" or self.ours is None:
            return self.obstacle
        if cell and cell.grade == "within_noise":
            said.append(f"Within simulation noise (s.d. {claim.show(cell.noise)}).")
        if cell and cell.tells_little:
            said.append("The noise is over half the printed number, so this tells us little.")
        if cell and claim.direction and not (self.verdict == "reproduced" and claim.holds_for(self.ours)):
            said.append(
                f"Its direction {'holds' if claim.holds_for(self.ours) else 'does not hold'} in ours."
            )
        return " ".join(filter(None, [*said, cell.reason if cell else "", claim.caveat]))

    def survives(self, value: float | None) -> bool | None:
        """Tell whether the conclusion stands at another value: by its direction, or else by its size."""
        if value is not None and self.claim.direction:
            return self.claim.holds_for(value)
        if value is None or self.cell is None:
            return None
        return Finding(self.claim, value, replace(self.cell, ours=value)).verdict != "not_reproduced"

    def row(self) -> dict[str, object]:
        paper = self.cell.printed if self.cell else None
        whose = f"As printed by {self.cell.whose}. " if self.cell and self.cell.whose else ""
        cells = (
            self.claim.text,
            self.claim.key,
            paper,
            self.ours,
            self.verdict,
            (whose + self.reason).strip(),
        )
        return dict(zip(COLUMNS, cells, strict=True))


def _without_false_precision(claim: Claim, cell: Cell) -> Claim:
    digits = next((d for d in range(claim.digits) if cell.rounding * abs(claim.scale) >= 0.499 / 10**d), None)
    return claim if digits is None else replace(claim, digits=digits)


def summary(findings: Sequence[Finding]) -> str:
    """Say in a sentence how the claims fare."""
    counts = Counter(finding.verdict for finding in findings)
    if counts["not_checked"] == len(findings):
        return "No claim of the paper was checked in this run."
    parts = [f"{counts[verdict]} {verdict.replace('_', ' ')}" for verdict in VERDICTS if counts[verdict]]
    return f"Of {len(findings)} claim{'s' * (len(findings) > 1)}: {', '.join(parts)}."
