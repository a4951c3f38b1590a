"""The life-history chapter's figures of its model."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

import numpy as np

from cvchinook.plots.marks import panels, percent_axis, shared_legend
from cvchinook.plots.theme import GREY, INK, PALETTE

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.contour import ContourSet
    from matplotlib.figure import Figure

MEANINGS = {
    "pHOS": "Hatchery proportion of natural-area spawners",
    "pHOG": "Hatchery proportion of natural-area eggs",
    "pHOC": "Hatchery proportion of the ocean catch",
    "pC": "Catch over catch plus returns",
    "pS": "Strays over catch plus returns",
    "CPS": "Hatchery fish caught for each stray",
}
_LINES = {"pHOS": (1, "-"), "pHOC": (0, "-"), "pS": (1, "--"), "pC": (0, "--")}


def parameter_axis(axes: Axes, values: xr.DataArray, which: Literal["x", "y"] = "x") -> None:
    """Label an axis with a swept parameter: a ratio on a log scale, or a share in percent."""
    name, axis = str(values.name), axes.xaxis if which == "x" else axes.yaxis
    if name.endswith("ratio"):
        axes.set(**{f"{which}scale": "log"})
        axis.set_ticks([0.1, 0.5, 1, 2, 8], ["0.1", "0.5", "1", "2", "8"])
        axis.set_ticks([], minor=True)
    else:
        percent_axis(axes, which)
    axis.set_label_text(name.replace("_", " ").capitalize())
    axes.set(**{f"{which}lim": values.to_numpy()[[0, -1]]})


def single_effects(sweeps: Mapping[str, xr.Dataset], marked: Mapping[str, float]) -> Figure:
    """Draw four metrics against each of four parameters, with a line at its ``marked`` value."""
    figure, grid = panels(2, 2, height=5.8, sharey=True)
    for axes, letter, (name, sweep) in zip(grid.flat, "abcd", sweeps.items(), strict=True):
        for metric, (color, dashes) in _LINES.items():
            label = f"{metric}: {MEANINGS[metric].lower()}"
            axes.plot(sweep[name], sweep[metric], dashes, color=PALETTE[color], label=label)
        axes.axvline(marked[name], color=GREY, linewidth=1)
        axes.set(title=f"({letter})", ylim=(0, 1))
        parameter_axis(axes, sweep[name])
        percent_axis(axes)
    figure.supylabel("Proportion, in the model", size="medium")
    shared_legend(figure, columns=2)
    return figure


def contours(surfaces: Sequence[xr.DataArray], marked: Mapping[str, float]) -> Figure:
    """Draw a panel for each metric, given over (vertical, horizontal) parameters."""
    from matplotlib.ticker import MaxNLocator

    rows = -(-len(surfaces) // 3)
    figure, grid = panels(rows, 3, height=2.6 * rows)
    for axes, letter, surface in zip(grid.flat, "abcdefg", surfaces, strict=False):
        (y, x), values = map(str, surface.dims), surface.to_numpy().round(12)
        if logged := surface.name == "CPS":
            values = np.log(np.where(values > 0, values, np.nan))
        parameter_axis(axes, surface[x])
        parameter_axis(axes, surface[y], "y")
        known = values[np.isfinite(values)]
        if known.size and np.ptp(known) > 0:
            levels = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(known.min(), known.max())
            low, high = (-3, 7) if logged else (0, 1)
            field = surface[x], surface[y], values, levels
            axes.contourf(*field, cmap="Purples", vmin=low, vmax=high, alpha=0.55)
            _label_lines(axes, axes.contour(*field, colors=INK, linewidths=0.7, linestyles="-"))
        else:
            text = f"{known[0]:.2f} throughout" if known.size else "Undefined"
            axes.text(0.5, 0.6, text, ha="center", transform=axes.transAxes)
        axes.plot(marked[x], marked[y], "o", color=PALETTE[1])
        axes.set_title(f"({letter}) {'ln CPS' if logged else surface.name}")
        axes.grid(False)
    for axes in grid.flat[len(surfaces) :]:
        axes.remove()
    return figure


def _label_lines(axes: Axes, lines: ContourSet) -> None:
    """Label each line near its middle, clear of the frame and the other labels."""
    to_panel = axes.transData + axes.transAxes.inverted()
    taken: list[np.ndarray] = []
    for level, path in zip(lines.levels, lines.get_paths(), strict=True):
        points = to_panel.transform(path.vertices)
        free = (np.abs(points - 0.5) < [0.42, 0.46]).all(axis=1)
        for place in taken:
            free &= (np.abs(points - place) > [0.17, 0.1]).any(axis=1)
        if free.any():
            taken.append(points[free][free.sum() // 3])
            x, y = taken[-1]
            box = {"facecolor": "white", "pad": 0.6, "linewidth": 0, "alpha": 0.85}
            text = f"{level:.3g}".replace("-", "−")
            axes.text(
                x, y, text, transform=axes.transAxes, size=7.5, ha="center", va="center", bbox=box
            )
