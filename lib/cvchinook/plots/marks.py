"""Layouts and marks that several chapters share."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from cvchinook.estimates import flagged
from cvchinook.plots.theme import GREY

if TYPE_CHECKING:
    from collections.abc import Mapping

    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.container import BarContainer
    from matplotlib.figure import Figure
    from numpy.typing import ArrayLike

_FLAGGED = "Flagged"
_WIDTH_INCHES = 8
_MARGIN_INCHES = 0.1


def panels(
    rows: int = 1, columns: int = 1, *, height: float = 3.6, **options: Any
) -> tuple[Figure, Any]:
    """Return a figure as wide as the page, ``height`` inches tall, and its axes."""
    import matplotlib.pyplot as plt

    return plt.subplots(rows, columns, figsize=(_WIDTH_INCHES, height), **options)


def intervals(
    axes: Axes,
    table: pd.DataFrame,
    x: str,
    *,
    colour: str,
    label: str | None = None,
    shift: float = 0.0,
    centre: str = "mean",
    marker: str = "o",
) -> None:
    """Draw estimates as points with bars from ``lower`` to ``upper``, ``shift`` to the right.

    A row with a ``flag`` is hollow, and its bar is pale.
    """
    position = table[x].to_numpy(float) + shift
    doubtful = flagged(table).to_numpy() if "flag" in table else np.zeros(len(table), bool)
    for rows, opacity, style in (
        (~doubtful, 1.0, {"label": label}),
        (doubtful, 0.45, {"markerfacecolor": "white"}),
    ):
        ends = table["lower"][rows], table["upper"][rows]
        axes.vlines(position[rows], *ends, color=colour, linewidth=1.3, alpha=opacity)
        axes.plot(position[rows], table[centre][rows], marker, color=colour, **style)
    if doubtful.any() and marker != "x":
        axes.plot([], [], "o", color=GREY, markerfacecolor="white", label=_FLAGGED)


def band(axes: Axes, x: ArrayLike, ends: Any, label: str | None = None, color: str = GREY) -> None:
    """Shade between a lower and an upper line."""
    lower, upper = ends
    axes.fill_between(np.asarray(x), lower, upper, color=color, alpha=0.2, lw=0, label=label)


def stacked_bars(
    axes: Axes, shares: pd.DataFrame, colors: Mapping[Any, str], x: ArrayLike, **style: Any
) -> BarContainer:
    """Stack the columns of ``shares`` that ``colors`` names, and return the top bars."""
    below = np.zeros(len(shares))
    for name, color in colors.items():
        heights = shares[name].fillna(0).to_numpy()
        bars = axes.bar(
            np.asarray(x), heights, bottom=below, color=color, label=as_typed(name), **style
        )
        below = below + heights
    percent_axis(axes)
    axes.grid(visible=False, axis="x")
    return bars


def as_typed(text: object) -> str:
    """Return users' text so that Matplotlib finds no mathematics in it."""
    return str(text).replace("$", r"\$")


def year_axis(axes: Axes, label: str = "", most: int = 8) -> None:
    """Label the horizontal axis with at most ``most`` whole years."""
    from matplotlib.ticker import MaxNLocator, StrMethodFormatter

    axes.xaxis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 4, 5, 10]))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:.0f}"))
    axes.set_xlabel(label)


def percent_axis(axes: Axes, which: Literal["x", "y"] = "y") -> None:
    """Show an axis of proportions as percentages."""
    from matplotlib.ticker import FuncFormatter

    axis = axes.yaxis if which == "y" else axes.xaxis
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(100 * value, 6):g}%"))


def shared_legend(figure: Figure, columns: int = 4) -> None:
    """Put one legend under all panels, with each label once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if _FLAGGED in entries:
        entries[_FLAGGED] = entries.pop(_FLAGGED)  # it goes last
    figure.legend(entries.values(), list(entries), loc="outside lower center", ncols=columns)


def png(figure: Figure, dots_per_inch: float) -> bytes:
    """Return a figure as a PNG image, trimmed to what it shows. Its layout is then fixed.

    ``bbox_inches="tight"`` gives the same, but draws the figure twice.
    """
    import matplotlib

    figure.set_dpi(dots_per_inch)
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    with matplotlib.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        image = io.BytesIO()
        extent = figure.get_tightbbox().padded(_MARGIN_INCHES)
        figure.savefig(image, format="png", dpi=dots_per_inch, bbox_inches=extent)
    return image.getvalue()
