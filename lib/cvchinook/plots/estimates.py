"""Any quantity of a reconstruction, by year."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING

import pandas as pd

from cvchinook.errors import InputError
from cvchinook.plots.marks import panels, percent_axis, shared_legend, year_axis
from cvchinook.plots.theme import COLOURS, GREY, PALETTE, theme

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NAMES = {
    "srr": "Spawner reduction",
    "srr_current_year": "Spawner reduction, current year",
    "productivity": "Recruits per spawner",
    "pC": "pC",
    "pS": "pS",
    "CPS": "Catch per stray",
}
_PROPORTIONS = ("_rate", "_share", "_survival", "srr", "srr_current_year", "pC", "pS")
_SPREAD_YEARS = 0.5  # the groups of one year stand side by side within this


def estimates_figure(estimates: pd.DataFrame, quantity: str, title: str) -> Figure:
    """Draw rows of ``estimates.csv`` that hold one quantity, with a panel for each age."""
    import matplotlib.pyplot as plt

    if estimates.empty:
        raise InputError(f"There is no estimate of {quantity} to draw for that choice.")
    name = _NAMES.get(quantity, quantity.replace("_", " ").capitalize())
    year = "brood_year" if estimates["brood_year"].notna().any() else "run_year"
    others = cycle(PALETTE)
    colours = {group: COLOURS.get(group) or next(others) for group in estimates["group"].unique()}
    ages = list(estimates.groupby("age", dropna=False))
    with plt.rc_context(theme() | {"text.parse_math": False}):
        height = max(3.4, 1 + 1.6 * len(ages))
        figure, axes = panels(len(ages), height=height, sharex=True, squeeze=False)
        for panel, (age, rows) in zip(axes[:, 0], ages, strict=True):
            _draw_groups(panel, rows, year, colours)
            panel.set_title(name if pd.isna(age) else f"{name}, age {age}")
            if quantity.endswith(_PROPORTIONS):
                percent_axis(panel)
            elif quantity not in _NAMES:
                panel.set_ylabel("Fish")
                panel.yaxis.set_major_formatter("{x:,g}")
        year_axis(axes[-1, 0], year.replace("_", " ").capitalize())
        figure.suptitle(title, x=0.01, ha="left")
        shared_legend(figure)
    if "inline" in plt.get_backend():
        plt.close(figure)  # or a notebook would show it twice: as open, and as returned
    return figure


def _draw_groups(panel: Axes, rows: pd.DataFrame, year: str, colours: dict[str, str]) -> None:
    for place, (group, colour) in enumerate(colours.items()):
        own = rows[rows["group"] == group]
        x = own[year].to_numpy(float) + _SPREAD_YEARS * ((place + 0.5) / len(colours) - 0.5)
        flagged = ~own["flag"].isin(["", "simulated"]).to_numpy()
        estimate = own["estimate"].to_numpy()
        panel.vlines(x, own["lower"], own["upper"], color=colour, linewidth=1.3)
        label = group[:1].upper() + group[1:]
        panel.plot(x[~flagged], estimate[~flagged], "o", color=colour, label=label)
        panel.plot(x[flagged], estimate[flagged], "o", color=colour, markerfacecolor="white")
    if not rows["flag"].isin(["", "simulated"]).all():
        panel.plot([], [], "o", color=GREY, markerfacecolor="white", label="Flagged")
    panel.update_datalim([(rows[year].min(), 0)])
    panel.autoscale_view()
