"""The book's look: Okabe and Ito's color-blind-safe palette on a quiet grid."""

from typing import Any

INK = "#222222"
GREY = "#8a8a8a"

#: Colors with one meaning throughout the book.
COLOURS = {"hatchery": "#E69F00", "natural": "#0072B2", "total": INK}

#: For every other distinction. It leaves out the two origins' colors.
PALETTE = ["#009E73", "#D55E00", "#CC79A7", "#56B4E9", INK, GREY, "#B8A900"]

_FONT_SCALE = 0.85
#: Where the book departs from seaborn's "whitegrid" style.
_OWN_SETTINGS = {
    "axes.edgecolor": "#bbbbbb",
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "figure.constrained_layout.use": True,
    "figure.figsize": (8, 3.6),
    "font.family": "DejaVu Sans",
    "grid.color": "#ececec",
    "legend.frameon": False,
    "lines.markersize": 4.5,
}


def theme() -> dict[Any, Any]:
    """Return the theme as Matplotlib settings: seaborn's, with the book's palette and layout."""
    import seaborn as sns
    from matplotlib.rcsetup import cycler

    settings = sns.axes_style("whitegrid") | sns.plotting_context("notebook", _FONT_SCALE)
    return dict(settings) | _OWN_SETTINGS | {"axes.prop_cycle": cycler(color=PALETTE)}


def use_theme() -> None:
    """Apply the theme to every later figure."""
    import seaborn as sns

    sns.set_theme(rc=theme(), palette=PALETTE)
