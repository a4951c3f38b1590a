"""The book's look: Okabe and Ito's color-blind-safe palette on a quiet grid."""

from typing import Any

INK = "#222222"
GREY = "#8a8a8a"

#: Colors with one meaning throughout the book.
COLOURS = {"hatchery": "#E69F00", "natural": "#0072B2", "total": INK}

#: For every other distinction. It leaves out the two origins' colors.
PALETTE = ["#009E73", "#D55E00", "#CC79A7", "#56B4E9", INK, GREY, "#B8A900"]


_TEXT = ".15"
_FONT_POINTS, _SMALL_FONT_POINTS = 10.2, 9.35


def theme() -> dict[Any, Any]:
    """Return the theme as Matplotlib settings."""
    from matplotlib.rcsetup import cycler

    return {
        "axes.axisbelow": True,
        "axes.edgecolor": "#bbbbbb",
        "axes.grid": True,
        "axes.labelcolor": _TEXT,
        "axes.labelsize": _FONT_POINTS,
        "axes.linewidth": 1.25,
        "axes.prop_cycle": cycler(color=PALETTE),
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlelocation": "left",
        "axes.titlesize": _FONT_POINTS,
        "axes.titleweight": "bold",
        "figure.constrained_layout.use": True,
        "figure.figsize": (8, 3.6),
        "font.family": "DejaVu Sans",
        "font.size": _FONT_POINTS,
        "grid.color": "#ececec",
        "grid.linewidth": 1.0,
        "legend.fontsize": _SMALL_FONT_POINTS,
        "legend.frameon": False,
        "legend.title_fontsize": _FONT_POINTS,
        "lines.markersize": 4.5,
        "lines.solid_capstyle": "round",
        "patch.edgecolor": "white",
        "patch.force_edgecolor": True,
        "text.color": _TEXT,
        "xtick.bottom": False,
        "xtick.color": _TEXT,
        "xtick.labelsize": _SMALL_FONT_POINTS,
        "xtick.major.size": 6.0,
        "xtick.major.width": 1.25,
        "xtick.minor.size": 4.0,
        "xtick.minor.width": 1.0,
        "ytick.color": _TEXT,
        "ytick.labelsize": _SMALL_FONT_POINTS,
        "ytick.left": False,
        "ytick.major.size": 6.0,
        "ytick.major.width": 1.25,
        "ytick.minor.size": 4.0,
        "ytick.minor.width": 1.0,
    }


def use_theme() -> None:
    """Apply the theme to every later figure."""
    import matplotlib

    matplotlib.rcParams.update(theme())
