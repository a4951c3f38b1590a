"""The escapement-objective chapter's own figures."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cvchinook.plots.marks import band, panels, percent_axis, shared_legend
from cvchinook.plots.ricker import draw_ricker
from cvchinook.plots.theme import GREY, INK, PALETTE

if TYPE_CHECKING:
    from collections.abc import Mapping

    import pandas as pd
    from matplotlib.figure import Figure
    from numpy.typing import NDArray

    from cvchinook.management.objective import Area, Logistic, OutcomeError
    from cvchinook.management.ricker import Ricker

    Floats = NDArray[np.float64]

_ADULTS = "Total adult escapement (thousands)"
_UNITS = {
    "upper river": ("females", 1e6, "Fry equivalents (millions)"),
    "basin": ("spawners", 1, "Fry index"),
}


def production(areas: Mapping[str, Area], refits: Mapping[str, Ricker]) -> Figure:
    """Draw each area's juveniles against its spawners."""
    figure, grid = panels(1, 2)
    for axes, (name, area) in zip(grid, areas.items(), strict=True):
        (spawners, unit, label), years = _UNITS[name], area.broods.index
        draw_ricker(axes, area.curve, refits[name], area.broods, area.broods.get("flow"), unit)
        axes.set(title=f"{name.capitalize()}, {years.min()}–{years.max()}", ylabel=label)
        axes.set_xlabel(f"Natural-area {spawners} (thousands)")
    shared_legend(figure)
    return figure


def chance_of_success(
    total: pd.Series, success: pd.Series, model: Logistic, refits: Logistic, marked: float
) -> Figure:
    """Draw a logistic fit and its band through the years, and a line at ``marked`` adults."""
    grid = np.linspace(0, 1.03 * total.max(), 400)
    figure, axes = panels(height=3.4)
    ends = np.array([refits.probability(each).interval() for each in grid]).T
    band(axes, grid / 1000, ends, "95% bootstrap band")
    axes.plot(grid / 1000, model.probability(grid).estimate, color=INK, label="Fitted probability")
    axes.plot(total / 1000, success, "o", color=PALETTE[0], label="A year")
    if marked < grid[-1]:
        axes.axvline(marked / 1000, color=PALETTE[1], label=f"{marked:,} adults")
    axes.set(xlabel=_ADULTS, ylabel="Probability of meeting all goals")
    percent_axis(axes)
    shared_legend(figure)
    return figure


def goals(
    models: Mapping[str, Logistic],
    intervals: Mapping[str, Floats],
    fractions: Floats,
    probability: float,
    current: tuple[float, float],
    top: float,
) -> Figure:
    """Draw the adults needed in each area against the fraction of peak production wanted.

    ``intervals`` are shaped (fraction, end). ``current`` is the objective's range, and ``top``
    the most adults to show.
    """
    figure, grid = panels(1, 2, height=4.4, sharey=True)
    for axes, (name, model) in zip(grid, models.items(), strict=True):
        band(axes, fractions, np.minimum(intervals[name], top).T / 1000, "95% bootstrap band")
        band(axes, [0, 1.03], np.array(current) / 1000, "Current objective", PALETTE[0])
        goal, fitted = model.needed_for(probability), np.isfinite(model.slope)
        low, high = np.minimum([goal.lower, goal.upper], top)[:, ~fitted] / 1000
        hollow = {"facecolor": "white", "edgecolor": GREY, "label": "No fit: somewhere in here"}
        axes.bar(fractions[~fitted], high - low, 0.022, low, **hollow)
        for chance, marker in ((0.9, "^"), (0.1, "v")):
            adults = model.needed_for(chance).lower[fitted] / 1000
            axes.plot(
                fractions[fitted], adults, marker, color=GREY, ms=3, label=f"X = {chance:.0%}"
            )
        label = f"X = {100 * probability:g}%"
        axes.plot(fractions[fitted], goal.lower[fitted] / 1000, "o", color=INK, label=label)
        axes.set(title=f"Production of the {name}", xlim=(0, 1.03))
        axes.set_xlabel("Fraction of peak production, Y")
        percent_axis(axes, "x")
    grid[0].set(ylabel=_ADULTS, ylim=(0, top / 1000))
    shared_legend(figure, columns=3)
    return figure


def outcome_error(periods: Mapping[str, tuple[pd.DataFrame, OutcomeError]]) -> Figure:
    """Draw each period's ratios under their fit, and its realized against expected escapement."""
    from scipy.stats import lognorm

    figure, grid = panels(len(periods), 2, height=3.2 * len(periods), squeeze=False)
    ratios = np.linspace(0, 1.25 * max(each["ratio"].max() for each, _ in periods.values()), 200)
    for (left, right), (years, (seasons, fit)) in zip(grid, periods.items(), strict=True):
        left.hist(seasons["ratio"], np.linspace(0, ratios[-1], 11), density=True, color="#d0d0d0")
        if fit.log_sd > 1e-9:
            density = lognorm.pdf(ratios, fit.log_sd, scale=np.exp(fit.log_mean))
            left.plot(ratios, density, color=INK, label="Fitted lognormal")
        left.axvline(1, color=GREY, linestyle="--", label="No error")
        left.set(title=years, xlabel="Expected / realized (ratio)", ylabel="Probability density")
        fish = seasons / 1000
        right.axline((0, 0), slope=1, color=GREY, linestyle="--")
        right.plot(fish["expected"], fish["realised"], "o", color=INK, label="All adults")
        right.plot(fish["expected"], fish["hatcheries"], "x", color=GREY, label="At hatcheries")
        right.set(title=years, xlabel="Expected adults (thousands)", ylabel="Realized (thousands)")
    shared_legend(figure)
    return figure
