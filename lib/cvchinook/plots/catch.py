"""Where and when a stock is caught at sea."""

from __future__ import annotations

import calendar
from typing import TYPE_CHECKING

import numpy as np

from cvchinook.plots.marks import panels, year_axis

if TYPE_CHECKING:
    from collections.abc import Sequence

    import pandas as pd
    from matplotlib.figure import Figure


def catch_by_area(catch: pd.DataFrame, areas: Sequence[str]) -> Figure:
    """Shade the fish ``landed`` in each ``area``, from the top down, by ``year`` and ``month``."""
    from matplotlib.colors import PowerNorm

    years = range(catch["year"].min(), catch["year"].max() + 1)
    height = 1.7 + 0.3 * len(areas)
    figure, (left, right) = panels(1, 2, height=height, sharey=True, width_ratios=[3, 2])
    for axes, column, steps, label in (
        (left, "year", years, "Fish landed in the year"),
        (right, "month", range(1, 13), "Fish landed, all years"),
    ):
        fish = catch.pivot_table("landed", "area", column, "sum")
        fish = fish.reindex(index=areas, columns=steps)
        edges = np.arange(steps.start, steps.stop + 1) - 0.5, np.arange(len(areas) + 1) - 0.5
        mesh = axes.pcolormesh(*edges, fish, cmap="YlGnBu", norm=PowerNorm(0.5, vmin=0))
        top = 10 ** np.floor(np.log10(mesh.norm.vmax))
        ticks = [tick for tick in top * np.array([0, 0.2, 1, 4]) if tick <= mesh.norm.vmax]
        figure.colorbar(mesh, location="bottom", label=label, format="{x:,.10g}", ticks=ticks)
        axes.grid(visible=False)
    year_axis(left, most=5)
    right.set_xticks(range(1, 13), [name[0] for name in calendar.month_name[1:]])
    left.set_yticks(range(len(areas)), areas)
    left.set(ylim=(len(areas) - 0.5, -0.5), title="By year")
    right.set(title="By month")
    return figure
