"""Figures 1 to 3, of who works at each pair of wages; and the figure of the added worker effect."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from repl_added_worker.exhibits import labels
from repl_added_worker.model.names import MODELS
from repl_core import COLOURS, Figure, Output, step

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

_STATUS = [words.capitalize() for words in labels.STATUSES.values()]
_PIXELS = 600
_NOTE = (
    "The paper's figure is a sketch without scales. This one is computed, for type 4 of the first sample, "
    "with the wife given all her husband's parameters and no value of leisure."
    " Curves are interpolated between the grid's wages, and waver by a few dollars."
)
_EXPERIMENTS = {
    "layoff_h": "His layoff rate is one point higher",
    "transfer_h": "His income without a job is $100 higher",
}


@step
def figures(curves: tuple[pd.DataFrame, pd.DataFrame], price_level: float) -> Output:
    """Figures 1 to 3."""
    by_wage, by_wealth = curves
    by_wage = by_wage[
        by_wage.spouse_wage <= 1.6 * np.nanmax([*by_wage.iloc[0], by_wage.spouse_wage.median() / 4])
    ]
    parts = (
        (
            "Who works, by both wage offers, at the borrowing limit",
            by_wage.iloc[:, :3],
            _draw_plane,
            (6.5, 4.4),
        ),
        ("Reservation wages and wealth", by_wealth, _draw_by_wealth, (6.5, 3.8)),
        ("Changes of status when his transfer rises by $100", by_wage, _draw_changes, (6.5, 4.4)),
    )
    notes = [f"{_NOTE} {labels.dollars(price_level)}"]
    return Output(
        exhibits=[
            Figure(f"figure_{n}", *part[:3], f"Figure {n}", part[3], notes) for n, part in enumerate(parts, 1)
        ]
    )


def added_worker_figure(results: Mapping[str, float], notes: Sequence[str]) -> Figure:
    effects = {
        name: {
            words: results.get(f"policy.{model}.{name}.nonemployment_w") for model, words in MODELS.items()
        }
        for name in _EXPERIMENTS
    }
    data = pd.DataFrame(effects, dtype=float).dropna(how="all").rename_axis("sample").reset_index()
    return Figure(
        "added_worker_effect",
        "The added worker effect",
        data,
        _draw_effects,
        size=(5.6, 1.6 + 0.5 * len(data)),
        notes=notes,
    )


def _draw_effects(canvas: "matplotlib.figure.Figure", data: pd.DataFrame) -> None:
    axes, rows = canvas.subplots(), np.arange(len(data))
    for shift, (name, words) in zip((-0.19, 0.19), _EXPERIMENTS.items(), strict=True):
        bars = axes.barh(rows + shift, data[name], 0.36, label=words)
        axes.bar_label(bars, fmt=lambda effect: f"{effect:+z.2f}".replace("-", "−"), padding=2, fontsize=8)
    axes.axvline(0, color="#444444", linewidth=0.7)
    axes.set_yticks(rows, data["sample"].str.replace(", ", ",\n"))
    axes.set(xlabel="Change in her nonemployment (points)", ylim=(len(data) - 0.5, -0.5))
    axes.margins(x=0.15)
    axes.use_sticky_edges = False
    axes.grid(False)
    canvas.legend(loc="outside lower center")


def _statuses(data: pd.DataFrame, suffix: str = "") -> np.ndarray:
    """The status at each pixel of the wage plane: a spouse works above his or her curve."""
    wages = np.linspace(data.spouse_wage.min(), data.spouse_wage.max(), _PIXELS)
    his, hers = (
        np.interp(wages, data.spouse_wage, data[f"{whose}_reservation_wage{suffix}"])
        for whose in ("his", "her")
    )
    she_works, he_works = wages[:, None] >= hers, wages >= his[:, None]
    # Where only the better job is taken, the two curves coincide, and rounding must not part them.
    only_one = (abs(hers / wages - 1) < 0.01) & (abs(his / wages - 1) < 0.01)[:, None]
    return np.where(only_one, 1 + (wages >= wages[:, None]), 2 * he_works + she_works)


def _paint(
    canvas: "matplotlib.figure.Figure",
    data: pd.DataFrame,
    codes: np.ndarray,
    kinds: Mapping[int, tuple[str, str]],
    alpha: float,
) -> "matplotlib.axes.Axes":
    """Colour the wage plane by the kind that each code stands for, and draw both curves on it."""
    from matplotlib.colors import to_rgb

    axes, ends, image = (
        canvas.subplots(),
        (data.spouse_wage.min(), data.spouse_wage.max()),
        np.ones((*codes.shape, 3)),
    )
    for code, (words, colour) in kinds.items():
        image[codes == code] = tint = 1 - alpha * (1 - np.array(to_rgb(colour)))
        axes.fill_between([], [], color=tuple(tint), linewidth=0, label=words)
    axes.imshow((255 * image).astype(np.uint8), origin="lower", extent=(*ends, *ends), interpolation="none")
    axes.plot(data.his_reservation_wage, data.spouse_wage, color=COLOURS[0], label="His reservation wage")
    axes.plot(data.spouse_wage, data.her_reservation_wage, color=COLOURS[1], label="Her reservation wage")
    axes.set(xlabel="His wage ($ a month)", ylabel="Her wage ($ a month)", xlim=ends, ylim=ends)
    axes.grid(False)
    return axes


def _draw_plane(canvas: "matplotlib.figure.Figure", data: pd.DataFrame) -> None:
    kinds = dict(enumerate(zip(_STATUS, (COLOURS[6], COLOURS[1], COLOURS[0], COLOURS[2]), strict=True)))
    _paint(canvas, data, _statuses(data), kinds, 0.3).legend(loc="upper left", bbox_to_anchor=(1.02, 1))


def _draw_changes(canvas: "matplotlib.figure.Figure", data: pd.DataFrame) -> None:
    codes = 4 * _statuses(data) + _statuses(data, "_after")
    moves = [code for code in range(16) if code // 4 != code % 4 and (codes == code).mean() > 5e-4]
    colours = (*COLOURS[2:], *COLOURS)
    kinds = {
        code: (f"{_STATUS[code // 4]} →\n{_STATUS[code % 4].lower()}", colours[at])
        for at, code in enumerate(moves)
    }
    axes = _paint(canvas, data, codes, kinds, 0.55)
    axes.plot(
        data.his_reservation_wage_after, data.spouse_wage, "--", color=COLOURS[0], label="His, afterwards"
    )
    axes.plot(
        data.spouse_wage, data.her_reservation_wage_after, "--", color=COLOURS[1], label="Hers, afterwards"
    )
    axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1))


def _draw_by_wealth(canvas: "matplotlib.figure.Figure", data: pd.DataFrame) -> None:
    axes = canvas.subplots()
    axes.plot(data.wealth / 1000, data.lowest_common_wage, label="Lowest common wage at which both work")
    axes.plot(
        data.wealth / 1000, data.her_reservation_wage, "--", label="Her reservation wage when he has no job"
    )
    axes.set(xlabel="Wealth ($ thousands)", ylabel="Wage ($ a month)")
    canvas.legend(loc="outside lower center", ncols=2)
