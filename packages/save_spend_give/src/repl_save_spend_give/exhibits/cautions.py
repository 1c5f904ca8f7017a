"""What a reader must be told about a numerical solution."""

from repl_save_spend_give.exhibits.layout import Results

SETTLED = 1e-3  # the largest residual of a fixed point that passes without remark
TOP_MASS = 1e-3
CONVERGED = 0.1  # the largest numerical error, relative to the statistic, that passes without remark
ERROR = "Numerical error"
_FIXED_POINTS = {"values": "generations", "distribution": "cohorts"}


def cautions(results: Results, name: str = "The model") -> list[str]:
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
    return notes


def unsettled(results: Results, errors: Results, key: str) -> str:
    """The mark of a statistic that the grid does not pin down."""
    return "not converged" if errors.get(key, 0) > CONVERGED * abs(results[key]) + 1e-9 else ""
