"""One theme, a few marks and the book's figures. Takes results, returns figures."""

from cvchinook.plots.estimates import by_year
from cvchinook.plots.marks import (
    band,
    intervals,
    panels,
    percent_axis,
    shared_legend,
    stacked_bars,
    year_axis,
)
from cvchinook.plots.theme import COLOURS, GREY, INK, PALETTE, use_theme

__all__ = [
    "COLOURS",
    "GREY",
    "INK",
    "PALETTE",
    "band",
    "by_year",
    "intervals",
    "panels",
    "percent_axis",
    "shared_legend",
    "stacked_bars",
    "use_theme",
    "year_axis",
]
