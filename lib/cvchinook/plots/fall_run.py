"""The fall-run chapter's own figures."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cvchinook.plots.marks import band, intervals, panels, shared_legend, year_axis
from cvchinook.plots.ricker import draw_ricker
from cvchinook.plots.theme import GREY, INK, PALETTE

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from cvchinook.management.ricker import Ricker

_CURRENT = "potential_escapement_current_year"


def sizes(
    catch: pd.DataFrame, mean: float, sd: float, pooled: pd.DataFrame, by_brood: pd.DataFrame
) -> Figure:
    """Draw one month's lengths under their fitted curve, and the mean length in every month."""
    from scipy.stats import norm

    figure, (left, right) = panels(1, 2)
    bins = np.arange(np.floor(mean - 3.5 * sd), mean + 4 * sd, 0.5)
    left.hist(catch["inches"], bins, color="#c9c9c9", label="Measured")
    cohort = (1 / norm.sf(catch["size_limit"], mean, sd)).sum()
    left.plot(
        bins, 0.5 * cohort * norm.pdf(bins, mean, sd), color=PALETTE[1], label="All contacted"
    )
    left.set(title="One month", xlabel="Total length (inches)", ylabel="Fish")

    def in_years(rows: pd.DataFrame) -> pd.Series:
        return rows["age"] - (rows["month"] >= 9) + (rows["month"] - 0.5) / 12

    sound, middle = by_brood[by_brood["sound"]], pooled["length_mean"]
    ends = middle - pooled["length_sd"], middle + pooled["length_sd"]
    band(right, in_years(pooled), ends, "± 1 SD")
    right.plot(in_years(sound), sound["length_mean"], ".", color=PALETTE[0], label="One brood")
    right.plot(in_years(pooled), middle, color=INK, label="Pooled mean")
    right.set(title="Every month", ylabel="Total length (inches)")
    right.set_xlabel("Years since January of the brood year")
    shared_legend(figure, columns=5)
    return figure


def beside_index(totals: pd.DataFrame, index: pd.DataFrame) -> Figure:
    """Draw corrected abundance and potential escapement, the published ones, and the index."""
    figure, axes = panels(height=4.2)
    totals = totals.assign(**{name: totals[name] / 1000 for name in ("mean", "lower", "upper")})
    for quantity, label, color in (
        ("ocean_abundance", "At sea on 1 September", PALETTE[0]),
        (_CURRENT, "Potential escapement", PALETTE[1]),
    ):
        for name, rows in totals[totals["quantity"] == quantity].groupby("conventions"):
            style = "-" if name == "corrected" else ":"
            axes.plot(rows["run_year"].to_numpy(int), rows["mean"], style, color=color)
            if name == "corrected":
                intervals(axes, rows, "run_year", colour=color, label=label)
    axes.plot(index["index"] / 1000, "s--", color=INK, label="Sacramento Index")
    if (totals["conventions"] == "published").any():
        axes.plot([], [], ":", color=GREY, label="As published")
    axes.set(ylabel="Adults (thousands)", ylim=(0, None))
    year_axis(axes, "Run year", most=12)
    shared_legend(figure)
    return figure


def add_index(figure: Figure, values: pd.Series, label: str) -> None:
    """Add one of the index's series to a figure by run year, within its years."""
    axes = figure.axes[0]
    first, last = axes.get_xlim()
    axes.plot(values[(values.index > first) & (values.index < last)], "D", color=INK, label=label)
    figure.legends.clear()
    shared_legend(figure)


def corrections(steps: pd.DataFrame) -> Figure:
    """Draw three totals as each correction is added to those above it."""
    titles = {
        "ocean_abundance": "At sea on\n1 September",
        _CURRENT: "Potential\nescapement",
        "srr_current_year": "Spawner\nreduction",
    }
    figure, grid = panels(1, 3, height=4.6, sharey=True)
    place = np.arange(len(steps) + 1)
    for axes, (quantity, title) in zip(grid, titles.items(), strict=True):
        is_rate = quantity.startswith("srr")
        values = steps[quantity].to_numpy() * (100 if is_rate else 0.001)
        change = np.diff(values)
        for rows, color, label in ((change > 0, 0, "Raises it"), (change <= 0, 1, "Lowers it")):
            if rows.any():
                bars = place[1:-1][rows], change[rows], 0.6, values[:-1][rows]
                axes.barh(*bars, color=PALETTE[color], linewidth=0, label=label)
        axes.vlines(values, place[:-1] - 0.3, place[1:] + 0.3, color=GREY, linewidth=0.8)
        axes.plot(values[[0, -1]], place[[0, -1]], "o", color=INK)
        axes.use_sticky_edges = False
        axes.margins(x=0.12)
        axes.set(title=title, xlabel="% of the run" if is_rate else "Thousands of adults")
    grid[0].set_yticks(place, [*steps.index, "Corrected"])
    grid[0].invert_yaxis()
    shared_legend(figure)
    return figure


def variance_grid(shares: pd.DataFrame) -> Figure:
    """Draw a table of shares as a shaded grid."""
    figure, axes = panels(height=4)
    axes.imshow(shares, cmap="Greens", vmin=0, vmax=1, aspect="auto")
    for (row, column), share in np.ndenumerate(shares):
        color = "white" if share > 0.6 else INK
        axes.text(column, row, f"{share:.0%}", ha="center", va="center", color=color)
    titles = [name.replace(" ", "\n", 1).replace(", ", ",\n") for name in shares]
    axes.set_xticks(range(shares.shape[1]), titles)
    axes.set_yticks(range(len(shares)), shares.index)
    axes.tick_params(labeltop=True, labelbottom=False)
    axes.grid(False)
    axes.spines[:].set_visible(False)
    return figure


def recruitment(broods: pd.DataFrame, curves: list[tuple[Ricker, Ricker]]) -> Figure:
    """Draw the curve on spawners alone, and the one with hatchery survival as a covariate."""
    figure, grid = panels(1, 2, height=4)
    covariates = {"Spawners alone": None, "With hatchery survival": broods["log_survival"]}
    for axes, (title, covariate), fits in zip(grid, covariates.items(), curves, strict=True):
        draw_ricker(axes, *fits, broods, covariate)
        axes.axline((0, 0), slope=1, color=INK, linestyle=":", label="Replacement")
        axes.set(title=title, xlabel="Adult spawners in the rivers (thousands)")
    grid[0].set_ylabel("Natural-origin recruits (thousands)")
    shared_legend(figure, columns=5)
    return figure
