"""The forecasting chapter's figures of simulated scenarios."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from cvchinook.plots.marks import band, panels, percent_axis, shared_legend
from cvchinook.plots.theme import GREY, INK, PALETTE

if TYPE_CHECKING:
    from collections.abc import Mapping

    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: The dissertation's names for the forecasts and the scenarios, each with its meaning.
FORECASTS = {
    "perfect": "Perfect forecast",
    "aggregated": "Model 1, adults together",
    "age-specific": "Model 2, each age",
}
SCENARIOS = {
    "Baseline": "Baseline",
    "NoMat": "Fixed maturation (NoMat)",
    "VarMat": "More variable maturation (VarMat)",
    "HighMat": "Rising maturation (HighMat)",
    "VarS1": "More variable recruitment (VarS1)",
}
_COLORS = dict(zip(FORECASTS, (GREY, *PALETTE[:2]), strict=True))
_ROWS = np.arange(len(SCENARIOS))


def _by_scenario(rows: int, columns: int, height: float) -> tuple[Figure, Any]:
    figure, grid = panels(rows, columns, height=height, sharey=True)
    grid.flat[0].set_yticks(_ROWS, list(SCENARIOS.values()))
    grid.flat[0].invert_yaxis()
    return figure, grid.flat


def _spread(axes: Axes, values: list[Any], shift: float, color: str, label: str = "") -> None:
    """Draw each scenario's median and its central 50% and 95% of replicates."""
    low, first, middle, third, high = np.quantile(values, [0.025, 0.25, 0.5, 0.75, 0.975], axis=1)
    axes.hlines(_ROWS + shift, low, high, color, linewidth=1.1)
    axes.hlines(_ROWS + shift, first, third, color, linewidth=5, label=label)
    axes.plot(middle, _ROWS + shift, "o", color=INK, markersize=3)


def paired_bars(table: pd.DataFrame, titles: Mapping[str, str]) -> Figure:
    """Draw two columns of a table by scenario and forecast, for Models 1 and 2."""
    figure, grid = _by_scenario(1, 2, 3.2)
    for axes, (column, title) in zip(grid, titles.items(), strict=True):
        for name, shift in (("aggregated", -0.18), ("age-specific", 0.18)):
            widths = table[column].xs(name, level=1)
            axes.barh(_ROWS + shift, widths, 0.34, color=_COLORS[name], label=FORECASTS[name])
        axes.set_title(title)
    shared_legend(figure)
    return figure


def outcomes(by_scenario: Mapping[str, xr.Dataset]) -> Figure:
    """Draw four outcomes of each forecast, over replicates."""
    shown = {
        "escapement": ("a) Mean escapement", "Thousands of fish", 1000),
        "harvest": ("b) Mean harvest", "Thousands of fish", 1000),
        "below_minimum": ("c) Below the minimum", "Years in 30", 1),
        "de_minimis": ("d) De minimis fishery", "Years in 30", 1),
    }
    figure, grid = _by_scenario(2, 2, 6)
    for axes, (quantity, (title, unit, scale)) in zip(grid, shown.items(), strict=True):
        for name, shift in zip(FORECASTS, (-0.24, 0, 0.24), strict=True):
            values = [each[quantity].sel(forecast=name) / scale for each in by_scenario.values()]
            _spread(axes, values, shift, _COLORS[name], FORECASTS[name])
        axes.set(title=title, xlabel=unit)
        axes.locator_params("x", integer=True, nbins=6)
    shared_legend(figure)
    return figure


def value_of_information(values: Mapping[str, pd.DataFrame]) -> Figure:
    """Draw the value of the ages over replicates. A long lower tail is cut, and labeled."""
    figure, (fish, rate) = _by_scenario(1, 2, 3.2)
    thousands = [each["escapement"] / 1000 for each in values.values()]
    _spread(fish, thousands, 0, GREY)
    _spread(rate, [100 * each["rate"] for each in values.values()], 0, GREY)
    lows, highs = np.quantile(thousands, [0.025, 0.975], axis=1)
    left, right = max(lows.min(), -2.5 * abs(highs).max()), highs.max()
    margin = 0.05 * (right - left) or 1
    fish.set_xlim(left - margin, right + margin)
    for row in np.flatnonzero(lows < left):
        fish.text(left, row - 0.12, f"to −{-lows[row]:,.0f}", size="small")
    fish.set(title="Potential escapement", xlabel="Error saved (thousands of fish)")
    rate.set(title="Allowable rate", xlabel="Error saved (percentage points)")
    for axes in (fish, rate):
        axes.axvline(0, color=INK, linewidth=0.8)
    return figure


def by_natural_share(values: pd.DataFrame, used: float) -> Figure:
    """Draw the value of the ages, relative to the mean run, against the natural share."""
    relative = values.div(values["Mean run"], axis=0)
    figure, axes = panels(height=3.2)
    band(axes, values.index, (relative["Lower"], relative["Upper"]), "95% of replicates")
    axes.plot(relative["Median"], "o-", color=INK, label="Median")
    axes.axhline(0, color=GREY, linewidth=1)
    axes.axvline(used, color=GREY, linestyle=":", label="Proportion used above")
    axes.set(
        xlabel="Proportion of spawners that reproduce naturally",
        ylabel="Error saved (% of the run)",
    )
    percent_axis(axes)
    percent_axis(axes, "x")
    shared_legend(figure)
    return figure
