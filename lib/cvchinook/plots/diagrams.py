"""The primer's two drawings. They show no data."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cvchinook.plots.marks import panels
from cvchinook.plots.theme import COLOURS, GREY, INK, PALETTE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SEA, _SOFT = "#e8f1f5", "#595959"


def life_cycle() -> Figure:
    """Draw the fates of one cohort."""
    figure, axes = panels(height=3.3)
    axes.set(xlim=(-0.45, 3.55), ylim=(-1.35, 1.3))
    axes.axis("off")
    axes.axhspan(-0.42, 0.42, xmin=0.235, color=_SEA, linewidth=0)

    def box(x: float, y: float, text: str) -> None:
        style = {"boxstyle": "round,pad=0.45", "facecolor": "white", "edgecolor": GREY}
        axes.text(x, y, text, ha="center", va="center", bbox=style)

    def arrow(start: tuple[float, float], end: tuple[float, float], color: str) -> None:
        axes.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": color, "lw": 1.6})

    box(0, 0, "Young fish,\nsome tagged,\ngo to sea")
    for x, age in enumerate((2, 3, 4), start=1):
        box(x, 0, f"At sea,\nage {age}")
        arrow((x - 0.66, 0), (x - 0.2, 0), INK)
        arrow((x - 0.08, 0.27), (x - 0.22, 0.8), PALETTE[1])
        axes.text(x - 0.24, 0.85, "Killed by\nfishing", ha="center", color=PALETTE[1])
        arrow((x + 0.08, 0.27), (x + 0.22, 0.8), GREY)
        axes.text(x + 0.24, 0.85, "Other\ndeaths", ha="center", color=_SOFT)
        arrow((x, -0.27), (x, -0.78), PALETTE[0])
        axes.text(x + 0.04, -0.6, "all mature" if age == 4 else "some mature", color=PALETTE[0])
        box(x, -1.03, f"Spawn\nat age {age}")
    axes.plot([3, 0], [-1.03, -1.03], color=GREY, linewidth=1.6, zorder=1)
    arrow((0, -1.06), (0, -0.36), GREY)
    axes.text(0.4, -1.2, "next brood", ha="center", color=_SOFT)
    return figure


def basin() -> Figure:
    """Sketch the Sacramento basin's rivers and hatcheries, in their order along the river."""
    figure, axes = panels(height=4.4)
    axes.set(xlim=(0, 10), ylim=(0, 10))
    axes.axis("off")
    axes.fill([0, 1.4, 1.3, 2.0, 2.6, 2.9, 0], [10, 10, 7, 3.5, 1, 0, 0], color=_SEA)
    rivers = {  # the course of each, and the place of its name
        "Sacramento\nRiver": (
            [4.8, 4.8, 5.0, 5.3, 5.3, 4.8, 2.6],
            [9.4, 8, 6.8, 3.6, 2.3, 1, 1],
            3.7,
            4.9,
        ),
        "Clear Creek": ([3.8, 4.8], [9.2, 8.6], 2.9, 8.5),
        "Battle Creek": ([6.6, 4.8], [8.2, 8], 6.7, 8.1),
        "Mill and Deer creeks": ([6.6, 5.08], [6.7, 6], 6.7, 6.6),
        "Feather River": ([6.3, 6.0, 5.3], [5.3, 4.1, 3.2], 6.25, 4.55),
        "Yuba River": ([7.4, 6.0], [3.9, 4.1], 7.5, 3.7),
        "American River": ([7.4, 5.3], [2.7, 2.3], 7.5, 2.6),
    }
    for name, (x, y, *place) in rivers.items():
        axes.plot(x, y, color=COLOURS["natural"], linewidth=3 if len(x) > 3 else 1.4)
        axes.text(*place, name, color=COLOURS["natural"], style="italic")
    hatcheries = {
        "Livingston Stone (winter run)": (4.8, 9.4, 0.15, 0),
        "Coleman": (5.7, 8.1, -0.35, 0.35),
        "Feather": (6.3, 5.3, 0.15, 0),
        "Nimbus": (6.5, 2.53, -0.35, -0.65),
    }
    for name, (across, up, right, above) in hatcheries.items():
        axes.plot(across, up, "s", color=COLOURS["hatchery"], markersize=8)
        axes.text(across + right, up + above, name)
    axes.plot([4.96, 4.8], [7.05, 1], "o", color=INK)
    axes.text(4.8, 6.95, "Red Bluff", ha="right")
    axes.text(5.0, 0.75, "Delta")
    axes.text(2.9, 1.2, "San Francisco Bay", color=_SOFT)
    axes.text(0.2, 3, "Pacific\nOcean", color=_SOFT)
    axes.text(0.05, 8.3, "↑ To Cape\nFalcon,\nOregon", color=_SOFT)
    return figure
