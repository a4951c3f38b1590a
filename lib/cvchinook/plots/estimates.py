"""Any quantity of a reconstruction, by year."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING

import pandas as pd

from cvchinook.errors import InputError
from cvchinook.estimates import quantity_name
from cvchinook.plots.marks import intervals, panels, percent_axis, shared_legend, year_axis
from cvchinook.plots.theme import COLOURS, PALETTE, theme

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PROPORTIONS = ("_rate", "_share", "_survival", "_return", "srr", "srr_current_year", "pC", "pS")
_SPREAD_YEARS = 0.5  # the series of one year stand side by side within this
_LEGEND_LETTERS = 80  # fit across the page
_YEARS = ("brood_year", "run_year")


def by_year(
    estimates: pd.DataFrame,
    label: str = "",
    *,
    panel: str = "",
    series: str = "{group} origin",
    columns: int = 1,
    sharey: bool = True,
    center: str = "mean",
) -> Figure:
    """Draw rows of ``estimates.csv`` by year, with 95% intervals. Flagged ones are hollow.

    Parameters
    ----------
    label
        Of the vertical axes.
    panel, series
        Templates that name each row's panel and its series, such as ``"Age {age}"``. They can use
        any column, and ``{name}`` for the quantity's name.
    center
        The column that gives the points.
    """
    records = estimates.assign(name=estimates["quantity"].map(quantity_name)).to_dict("records")

    def filled(template: str) -> list[str]:
        texts = (template.format(**row) for row in records)
        return [text if text[1:2].isupper() else text[:1].upper() + text[1:] for text in texts]

    rows = estimates.assign(panel=filled(panel), series=filled(series))
    others = cycle(PALETTE)
    colors = {
        name: COLOURS.get(name.lower().removesuffix(" origin")) or next(others)
        for name in rows["series"].unique()
    }
    year = next((name for name in _YEARS if rows[name].notna().any()), _YEARS[0])
    count = max(rows["panel"].nunique(), 1)
    down = -(-count // columns)
    height = max(3.4, 1.2 + 1.6 * down)
    figure, grid = panels(down, columns, height=height, sharex=True, sharey=sharey, squeeze=False)
    for axes, (title, own) in zip(grid.flat, rows.groupby("panel", sort=False), strict=False):
        _draw_series(axes, own, year, colors, center)
        axes.set_title(title)
    for axes in grid.flat[count:]:
        axes.remove()
    for axes in grid.flat[max(count - columns, 0) : count]:
        year_axis(axes, year.replace("_", " ").capitalize(), most=12 // columns)
        axes.tick_params(labelbottom=True)
    if label:
        figure.supylabel(label, size="medium")
    shared_legend(figure, columns=4 if len("".join(list(colors)[:4])) <= _LEGEND_LETTERS else 2)
    return figure


def _draw_series(
    axes: Axes, rows: pd.DataFrame, year: str, colors: dict[str, str], center: str
) -> None:
    present = [name for name in colors if name in set(rows["series"])]
    for place, name in enumerate(present):
        shift = _SPREAD_YEARS * ((place + 0.5) / len(present) - 0.5)
        own = rows[rows["series"] == name]
        intervals(axes, own, year, colour=colors[name], label=name, shift=shift, centre=center)
    axes.update_datalim([(rows[year].min(), 0)])
    axes.autoscale_view()
    if rows["quantity"].iloc[0].endswith(_PROPORTIONS):
        percent_axis(axes)
    else:
        axes.yaxis.set_major_formatter("{x:,.10g}")


def estimates_figure(estimates: pd.DataFrame, quantity: str, title: str) -> Figure:
    """Draw rows of ``estimates.csv`` that hold one quantity, with a panel for each age."""
    import matplotlib.pyplot as plt

    if estimates.empty:
        raise InputError(f"There is no estimate of {quantity} to draw for that choice.")
    is_count = not quantity.endswith((*_PROPORTIONS, "productivity", "CPS", "catch_per_stray"))
    with plt.rc_context(theme() | {"text.parse_math": False}):
        figure = by_year(
            estimates.sort_values("age", kind="stable"),
            "Fish" if is_count else "",
            panel="{name}, age {age}" if estimates["age"].notna().any() else "{name}",
            series="{group}",
            sharey=False,
            center="estimate",
        )
        figure.suptitle(title, x=0.01, ha="left")
    if "inline" in plt.get_backend():
        plt.close(figure)  # or a notebook would show it twice: as open, and as returned
    return figure
