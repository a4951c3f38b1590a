"""The control rule and the forecast's record, which two reports draw. Fish are in thousands."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cvchinook.plots.marks import percent_axis, year_axis
from cvchinook.plots.theme import GREY, INK, PALETTE

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from cvchinook.management.control_rule import ControlRule

FORECAST_COLOUR = PALETTE[0]


def draw_rule(axes: Axes, rule: ControlRule, reach: float = 0) -> None:
    """Draw the allowable rate against abundance, past the last corner and up to ``reach`` fish."""
    end = max(1.25 * max(rule.corners), reach)
    abundance = np.union1d(np.linspace(0, end, 600), list(rule.corners))
    axes.plot(abundance / 1000, rule.rate(abundance), color=INK, label="Control rule")
    for fish, label, style in reference_points(rule):
        axes.axvline(fish, color=GREY, linestyle=style, linewidth=1, label=label)
    axes.set(xlim=(0, end / 1000), ylim=(0, rule.maximum_rate + 0.08))
    axes.set(xlabel="Sacramento Index (thousands of fish)", ylabel="Allowable exploitation rate")
    percent_axis(axes)


def reference_points(rule: ControlRule) -> list[tuple[float, str, str]]:
    """Return each reference point in thousands of fish, with its label and line style."""
    return [
        (rule.minimum_stock / 1000, "Minimum stock size", ":"),
        (rule.objective / 1000, "Escapement objective", "--"),
    ]


def draw_record(axes: Axes, forecasts: pd.DataFrame) -> None:
    """Draw one-year-ahead forecasts and the index that followed, on a logarithmic scale."""
    from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

    fish, colour = forecasts / 1000, FORECAST_COLOUR
    label = "95% prediction interval"
    axes.vlines(fish.index, fish["lower"], fish["upper"], colour, lw=5, alpha=0.3, label=label)
    axes.plot(fish["median"], "_", color=colour, ms=9, mew=2.2, label="Median forecast")
    axes.plot(fish["observed"], "o-", color=INK, linewidth=0.8, label="Index after the season")
    axes.set(yscale="log", ylabel="Sacramento Index (thousands of fish)")
    axes.set_xlim(fish.index[0] - 1, fish.index[-1] + 1)
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    year_axis(axes, "Year")
