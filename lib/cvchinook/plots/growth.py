"""The otolith chapter's figures of growth, and of its models' residuals."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cvchinook.plots.marks import as_typed, band, panels, shared_legend
from cvchinook.plots.otolith import RADIUS
from cvchinook.plots.theme import COLOURS, GREY, INK, PALETTE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from cvchinook.stats.gamm import Gamm

_WIDTH = "Daily width (µm)"
_STAGES = {
    "Hatchery and mainstem": ["Hatchery", "Sacramento"],
    "Delta": ["Delta"],
    "Ocean": ["Ocean"],
}


def quantile_plot(axes: Axes, residuals: np.ndarray, title: str, unit: str) -> None:
    """Draw residuals against the quantiles of a normal distribution."""
    from scipy.stats import probplot

    (normal, ordered), (slope, center, _) = probplot(residuals)
    axes.plot(normal, ordered, ".", color=GREY, markersize=3)
    axes.axline((0, center), slope=slope, color=INK, linewidth=1)
    axes.set(title=title, xlabel="Normal quantile (SDs)", ylabel=f"Residual ({unit})")


def term_by_term(terms: pd.DataFrame) -> Figure:
    """Draw one fish's ``width`` by radius, and its expected width as each term is added."""
    figure, axes = panels(height=3.4)
    axes.plot(terms["width"], ".-", color="#bbbbbb", linewidth=0.6, label="Measured")
    running = terms[["smooth", "factors", "offset"]].cumsum(axis=1)
    labels = ("The smooth", "With the factors", "With the fish's offset")
    for name, label, color in zip(running, labels, (INK, *PALETTE[:2]), strict=True):
        axes.plot(running[name], color=color, label=label)
    axes.set(xlabel=RADIUS, ylabel=_WIDTH)
    shared_legend(figure)
    return figure


def effects(model: Gamm, radii: pd.Series) -> Figure:
    """Draw the factors' effects, and the smooth over some radii."""
    figure, (left, right) = panels(1, 2, height=3.2)
    table = model.coefficients.drop("Intercept")
    for row, (estimate, error, p_value) in enumerate(table.to_numpy()):
        left.errorbar(
            estimate, row, xerr=error, fmt="o", color=INK if p_value < 0.05 else "#b0b0b0"
        )
    left.set_yticks(range(len(table)), map(as_typed, table.index))
    left.axvline(0, color=INK, linewidth=0.8)
    left.set(title="Factors", xlabel="Effect on daily width (µm)", ylim=(len(table), -1))
    radius = np.linspace(radii.min(), radii.max(), 200)
    right.plot(radius, model.baseline(radius), color=INK)
    right.set(title="The smooth", xlabel=RADIUS, ylabel=_WIDTH)
    return figure


def widths(records: pd.DataFrame) -> Figure:
    """Draw the mean and quartiles of width by day, in three stages of the journey."""
    figure, grid = panels(1, 3, height=3.2, sharey=True, width_ratios=[3, 2, 2])
    for axes, (title, stage) in zip(grid, _STAGES.items(), strict=True):
        for origin, rows in records[records["habitat"].isin(stage)].groupby("origin"):
            by_day = rows.groupby("day")["width"]
            daily = pd.concat([by_day.mean(), *map(by_day.quantile, (0.25, 0.75))], axis=1)
            daily = daily[rows.groupby("day")["fish"].nunique() >= 10]
            daily = daily.reindex(range(records["day"].max() + 1))
            mean, *quartiles = daily.to_numpy().T
            band(axes, daily.index, quartiles, color=COLOURS[origin])
            label = f"{origin.capitalize()} origin"
            axes.plot(daily.index, mean, color=COLOURS[origin], linewidth=1.2, label=label)
        if not np.isfinite(axes.dataLim.bounds).all():
            axes.text(0.5, 0.5, "Too few fish", ha="center", transform=axes.transAxes)
            axes.set_xticks([])
        axes.set(title=title, xlabel="Age (days)")
    grid[0].set_ylabel(_WIDTH)
    shared_legend(figure)
    return figure


def residuals(model: Gamm, lagged: pd.DataFrame) -> Figure:
    """Draw the checks of a model. ``lagged`` has two columns of autocorrelations, by lag."""
    figure, grid = panels(1, 3, height=2.9)
    quantile_plot(grid[0], model.innovations, "Normal?", "SDs")
    grid[1].plot(model.fitted, model.innovations, ",", color=GREY)
    grid[1].set(title="Equally spread?", xlabel="Fitted width (µm)", ylabel="Residual (SDs)")
    for (name, values), color in zip(lagged.items(), (GREY, INK), strict=True):
        grid[2].plot(values, "o-", color=color, label=name)
    grid[2].set(title="Independent?", xlabel="Increments apart", ylabel="Correlation")
    grid[2].legend()
    return figure
