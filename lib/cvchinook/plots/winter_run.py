"""The winter-run chapter's own figure."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cvchinook.estimates import flagged
from cvchinook.plots.marks import panels, shared_legend, stacked_bars, year_axis
from cvchinook.plots.theme import GREY, PALETTE

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_AGES = {"Age 2": PALETTE[3], "Age 3": "#c9c9c9", "Age 4": PALETTE[1]}
_SHARES = {"age_share": "as observed", "unfished_age_share": "without fishing"}


def age_composition(estimates: pd.DataFrame) -> Figure:
    """Draw each origin's ages by run year, with and without fishing. Flagged years are marked."""
    figure, grid = panels(2, 2, height=5, sharex=True, sharey=True)
    for row, origin in zip(grid, ("hatchery", "natural"), strict=True):
        for axes, (quantity, words) in zip(row, _SHARES.items(), strict=True):
            rows = estimates[(estimates["label"] == origin) & (estimates["quantity"] == quantity)]
            shares = rows.pivot_table("estimate", "run_year", "age").add_prefix("Age ")
            stacked_bars(axes, shares, _AGES, shares.index.astype(int), linewidth=0)
            if len(doubtful := rows.loc[flagged(rows), "run_year"].unique()):
                hollow = {"color": GREY, "markerfacecolor": "white", "label": "Flagged"}
                axes.plot(doubtful.astype(int), [1.05] * len(doubtful), "o", **hollow)
            axes.set(title=f"{origin.capitalize()} origin, {words}", ylim=(0, 1.1))
        row[0].set_ylabel("Proportion of the run")
    for axes in grid[-1]:
        year_axis(axes, "Run year", most=6)
    shared_legend(figure)
    return figure
