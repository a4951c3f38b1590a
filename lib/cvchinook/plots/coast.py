"""The coast at a glance: survival and maturation, one row a stock."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from cvchinook.plots.marks import percent_axis, shared_legend
from cvchinook.plots.theme import GREY, PALETTE

_NORTH_TO_SOUTH = {
    "AK": "Alaska",
    "BC": "British Columbia",
    "WA": "Washington",
    "ID": "Idaho",
    "OR": "Oregon",
    "CA": "California",
}
_ROW_INCHES = 0.125
_LOWEST_SURVIVAL = 1e-4


def overview_words(
    overview: pd.DataFrame,
    estimates: pd.DataFrame,
    years: range,
    fewest_broods: int,
    simulated: bool,
) -> tuple[str, str]:
    """Return the title and the caption of `overview_figure`."""
    title = f"Hatchery Chinook, from tags recovered in {years[0]}–{years[-1]}"
    shown = len(overview.groupby(["hatchery", "run"]))
    done = len(estimates.groupby(["hatchery", "run"]))
    caption = (
        "Points are medians over broods, and bars span the middle half. Hollow points rest on "
        "flagged broods, such as those with gaps in river sampling.\nSurvival is on a log scale, "
        f"drawn no lower than {_LOWEST_SURVIVAL:.2%}. Shown: the {shown} of {done} reconstructed "
        f"stocks that have {fewest_broods} or more complete broods.\nNo size limits are applied."
    )
    return f"SIMULATED DATA. {title}" if simulated else title, caption


def overview_figure(overview: pd.DataFrame, title: str, caption: str) -> Figure:
    """Draw each stock's ``median`` and its ``low`` to ``high`` range, grouped by state.

    ``overview`` has a row for each ``hatchery``, ``run``, ``quantity`` and ``age``. Those
    that are ``doubtful`` are drawn hollow.
    """
    overview = overview.assign(state=overview["state"].astype("str").fillna(""))
    rows, headings = _rows(overview)
    overview = overview.merge(rows[["hatchery", "run", "row"]])
    last = rows["row"].max()
    figure = Figure(figsize=(10, 2.2 + _ROW_INCHES * last), layout="constrained")
    panels = figure.subplots(1, 4, sharey=True, width_ratios=[1.7, 1, 1, 1])
    runs = overview["run"].value_counts().index
    colours = {run: PALETTE[at % len(PALETTE)] for at, run in enumerate(runs)}

    survival = overview[overview["quantity"] == "early_survival"].copy()
    spread = ["low", "median", "high"]
    survival[spread] = survival[spread].clip(lower=_LOWEST_SURVIVAL)
    panels[0].set_xscale("log")
    panels[0].set_xlim(_LOWEST_SURVIVAL * 0.7, max(0.2, survival["high"].max() * 1.3))
    panels[0].xaxis.set_major_locator(LogLocator())
    panels[0].xaxis.set_minor_formatter(NullFormatter())
    _draw(panels[0], survival, colours, "Survival from release to age 2")
    maturation = overview[overview["quantity"] == "maturation_rate"]
    for age, axes in enumerate(panels[1:], 2):
        axes.set(xlim=(-0.05, 1.05), xticks=[0, 0.5, 1])
        _draw(axes, maturation[maturation["age"] == age], colours, f"Maturing at age {age}")

    names = rows["hatchery"].str.slice(0, 40).str.replace("$", r"\$", regex=False)
    panels[0].set_yticks([*rows["row"], *headings], [*names, *headings.values()], fontsize=7)
    for label in panels[0].get_yticklabels()[len(rows) :]:
        label.set(fontweight="bold", fontsize=8.5)
    for axes in panels:
        for row in headings:
            axes.axhline(row, color=GREY, linewidth=0.6)
    panels[0].set_ylim(last + 1, -1)
    figure.suptitle(title, fontweight="bold")
    shared_legend(figure, columns=8)
    figure.legends[0].set_title(caption)
    figure.legends[0].get_title().set(fontsize=8, multialignment="center")
    return figure


def _rows(overview: pd.DataFrame) -> tuple[pd.DataFrame, dict[int, str]]:
    """Number the stocks by state and then by survival, leaving a row for each state's name."""
    survival = overview["median"].where(overview["quantity"] == "early_survival")
    stocks = survival.groupby([overview[key] for key in ("state", "hatchery", "run")]).max()
    rows = stocks.reset_index()
    order = {state: at for at, state in enumerate(_NORTH_TO_SOUTH)}
    rows["order"] = rows["state"].map(order)
    rows = rows.sort_values(["order", "state", "median"], ascending=[True, True, False])
    is_first = ~rows["state"].duplicated()
    rows["row"] = np.arange(len(rows)) + 2 * is_first.cumsum() - 1
    headings = {
        each.row - 1: _NORTH_TO_SOUTH.get(each.state, each.state or "State not given")
        for each in rows[is_first].itertuples()
    }
    return rows, headings


def _draw(axes: Axes, rates: pd.DataFrame, colours: dict[str, str], title: str) -> None:
    for run, colour in colours.items():
        for doubtful in (False, True):
            own = rates[(rates["run"] == run) & (rates["doubtful"] == doubtful)]
            width, fill = (0.5, "white") if doubtful else (1.3, colour)
            axes.hlines(own["row"], own["low"], own["high"], color=colour, linewidth=width)
            label = None if doubtful else f"{run} run"
            style: dict[str, Any] = {
                "markersize": 3.8,
                "markerfacecolor": fill,
                "markeredgewidth": 0.7,
            }
            axes.plot(own["median"], own["row"], "o", color=colour, label=label, **style)
    percent_axis(axes, "x")
    axes.tick_params(labeltop=True)
    axes.set_title(title, fontsize=9.5)
