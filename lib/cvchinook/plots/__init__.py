"""One theme and a few marks. Takes results, returns figures."""

from cvchinook.plots.marks import intervals, panels, percent_axis, shared_legend, year_axis
from cvchinook.plots.theme import COLOURS, GREY, INK, PALETTE, use_theme

__all__ = [
    "COLOURS",
    "GREY",
    "INK",
    "PALETTE",
    "intervals",
    "panels",
    "percent_axis",
    "shared_legend",
    "use_theme",
    "year_axis",
]
