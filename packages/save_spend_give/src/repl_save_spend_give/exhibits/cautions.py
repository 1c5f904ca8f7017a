"""What a reader must be told about a numerical solution."""

from repl_save_spend_give.exhibits.layout import Results
from repl_save_spend_give.settings import GameSettings

SETTLED = 1e-3  # the largest residual of a fixed point that passes without remark
TOP_MASS = 1e-3
FINE_GRID = 41
_FIXED_POINTS = {"values": "generations", "distribution": "cohorts"}


def cautions(results: Results, settings: GameSettings, name: str = "The model") -> list[str]:
    notes = [
        f"{name}: the fixed point of the {what} has not settled (residual {residual:.2g}). Raise {setting}."
        for what, setting in _FIXED_POINTS.items()
        if (residual := results.get(f"residual.{what}", 0)) > SETTLED
    ]
    if (top := results.get("entry.top_mass", 0)) > TOP_MASS:
        notes.append(
            f"{name}: {top:.1%} of new parents are on the top wealth node, and wealth above it is lost. "
            "Raise wealth_max."
        )
    if settings.wealth_points > FINE_GRID / 2 * settings.steps_per_year + 1:
        notes.append(
            f"{name}: {settings.wealth_points} wealth points are many for {settings.steps_per_year} step(s) "
            "a year. Wealth then jumps several nodes a step, and results can turn on rounding. Raise "
            "steps_per_year."
        )
    if settings.deals and abs(results.get("probe.value_parent", 1)) < 1e-6:
        notes.append(
            f"{name}: values are so small at gamma={settings.gamma:g} that the least gain that counts in a "
            "bargain, 1e−12, may turn deals down."
        )
    return notes


def grid_caution(settings: GameSettings) -> list[str]:
    """A note for every exhibit on the worth of a house."""
    if settings.wealth_points >= FINE_GRID or not settings.houses:
        return []
    return [
        f"The grid of {settings.wealth_points} wealth points flatters owning: it adds artificial risk to "
        f"liquid wealth but not to a house. Compare with the economy without a child, and use {FINE_GRID} "
        "points or more to draw conclusions."
    ]
