"""The otolith chapter's figures of journeys and habitats."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from cvchinook.otolith import MAINSTEM, NON_NATAL, yearly_counts
from cvchinook.plots.marks import as_typed, panels, percent_axis, shared_legend, stacked_bars
from cvchinook.plots.theme import COLOURS, GREY, INK, PALETTE

if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence

    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from cvchinook.otolith import Isoscape
    from cvchinook.otolith.transect import Transect

_RATIO, RADIUS = "⁸⁷Sr/⁸⁶Sr", "Otolith radius (µm)"


def habitat_colors(isoscape: Isoscape) -> dict[str, str]:
    """Return a color for each habitat and life history."""
    green, vermilion, pink, sky, *_, mustard = PALETTE
    spare = cycle([green, mustard, "#393b79", "#8c6d31", "#843c39", "#7b4173"])
    return dict(zip(isoscape.tributaries, spare, strict=False)) | {
        "Hatchery": INK,
        "Sacramento": GREY,
        MAINSTEM: GREY,
        "American": vermilion,
        "Delta": pink,
        "Ocean": sky,
        NON_NATAL: INK,
    }


def _mark_ranges(axes: Axes, isoscape: Isoscape) -> None:
    for bound in list(isoscape.bounds.values())[1:]:
        axes.axhline(bound, color=INK, linewidth=0.6, linestyle=":")
    axes.ticklabel_format(axis="y", useOffset=False)
    axes.grid(visible=False)


def one_fish(
    spots: pd.DataFrame, ratio: pd.Series, habitat: pd.Series, breakpoint: float, isoscape: Isoscape
) -> Figure:
    """Draw one otolith's ratio by radius, colored by habitat, above its voltage."""
    figure, (upper, lower) = panels(2, 1, height=5, sharex=True, height_ratios=[2, 1])
    for name in habitat.unique():
        color = habitat_colors(isoscape)[name]
        upper.plot(ratio.where(habitat == name), color=color, linewidth=4, label=as_typed(name))
    upper.plot(spots["radius"], spots["ratio"], "o", color=INK, markersize=3, label="Laser spot")
    upper.set(title=as_typed(f"Fish {spots['fish'].iloc[0]}"), ylabel=_RATIO)
    _mark_ranges(upper, isoscape)
    lower.plot(spots["radius"], spots["voltage"], "o", color=INK, markersize=3)
    lower.set(xlabel=RADIUS, ylabel="Strontium (volts)")
    if np.isfinite(breakpoint):
        for axes in (upper, lower):
            axes.axvline(breakpoint, color=INK, linewidth=1, label="Breakpoint")
    shared_legend(figure)
    return figure


def profiles(
    groups: Mapping[str, pd.DataFrame],
    transects: Mapping[str, Transect],
    isoscape: Isoscape,
    color_by: str,
) -> Figure:
    """Draw a panel for each group of fish, colored by ``origin`` or by ``life_history``."""
    from matplotlib.collections import LineCollection

    count = len(groups)
    rows, columns = (count + 1) // 2, min(count, 2)
    figure, grid = panels(
        rows, columns, height=1 + 1.8 * rows, sharex=True, sharey=True, squeeze=False
    )
    colors = COLOURS | habitat_colors(isoscape)
    for axes, (title, group) in zip(grid.flat, groups.items(), strict=False):
        for name, fish in sorted(group.groupby(color_by), key=lambda part: -len(part[1])):
            lines = [
                np.c_[transects[each].radius, transects[each].ratio][::4] for each in fish.index
            ]
            opacity = min(0.7, 2.2 / np.sqrt(len(lines) + 1))
            axes.add_collection(LineCollection(lines, colors=colors[name], lw=0.7, alpha=opacity))
            axes.plot([], [], color=colors[name], label=f"{name.capitalize()} origin")
        axes.set_title(as_typed(title))
        _mark_ranges(axes, isoscape)
    grid.flat[0].autoscale_view()
    grid.flat[0].set_xlim(0, min(1000, grid.flat[0].get_xlim()[1]))
    for axes in grid.flat[count:]:
        axes.remove()
    for axes in grid.flat[count - columns : count]:
        axes.set_xlabel(RADIUS)
        axes.tick_params(labelbottom=True)
    figure.supylabel(_RATIO, size="medium")
    if color_by == "origin":
        shared_legend(figure)
    return figure


def life_histories(by_origin: Mapping[str, pd.DataFrame], isoscape: Isoscape) -> Figure:
    """Draw each origin's share of each life history, by year."""
    years = sorted({year for group in by_origin.values() for year in group["year"]})
    figure, grid = panels(len(by_origin), 1, height=1 + 2.1 * len(by_origin), squeeze=False)
    for axes, (origin, group) in zip(grid.flat, by_origin.items(), strict=True):
        counts = yearly_counts(group).reindex(years, fill_value=0)
        sizes, places = counts.sum(axis=1), np.arange(len(years))
        colors = {name: habitat_colors(isoscape)[name] for name in list(counts)[1:]}
        colors[MAINSTEM] = "#d4d4d4"
        bars = stacked_bars(axes, counts.div(sizes, axis=0), colors, places, width=0.7, linewidth=0)
        axes.bar_label(bars, sizes, padding=2, size="small")
        axes.set_xticks(places, years, rotation=90 * (len(years) > 14))
        axes.set(title=f"{origin.capitalize()} origin", ylabel="Proportion of fish", ylim=(0, 1.12))
    axes.set_xlabel("Year of return")
    shared_legend(figure)
    return figure


def sensitivity(
    shares: Sequence[pd.DataFrame], radii: pd.DataFrame, isoscape: Isoscape, delta_span: float
) -> Figure:
    """Draw life-history shares by Delta span and by threshold, and entry radii by threshold."""
    figure, grid = panels(1, 3, height=3.9)
    for axes, table in zip(grid, shares, strict=False):
        for name in table.columns.drop(MAINSTEM):
            axes.plot(table[name], color=habitat_colors(isoscape)[name], label=as_typed(name))
        axes.set_ylim(0, 1.08 * max(0.01, *(each[NON_NATAL].max() for each in shares)))
        axes.set_ylabel("Proportion of fish")
        percent_axis(axes)
    for origin in radii:
        grid[2].plot(radii[origin], color=COLOURS[origin], label=f"{origin.capitalize()} origin")
    grid[0].axvline(delta_span, color=INK, linewidth=0.8)
    grid[0].set(title="The Delta rule", xlabel="Delta span (µm)")
    grid[1].set_title("The threshold")
    grid[2].set(title="Size at ocean entry", ylabel="Mean radius (µm)")
    for axes in grid[1:]:
        axes.axvline(isoscape.ocean_threshold, color=INK, linewidth=0.8)
        axes.set(xlabel=f"Ocean threshold ({_RATIO})", xticks=[0.707, 0.708, 0.709])
    shared_legend(figure, columns=3)
    return figure


def boxes(
    traits: Mapping[str, pd.DataFrame], x: str, levels: Sequence[object], label: str
) -> Figure:
    """Draw a panel for each trait: box plots of its ``value`` by origin and by the column ``x``."""
    widths = [1 + rows[x].nunique() for rows in traits.values()]
    figure, grid = panels(1, len(traits), width_ratios=widths, squeeze=False)
    for axes, (name, rows) in zip(grid.flat, traits.items(), strict=True):
        present = [level for level in levels if level in set(rows[x])]
        origins = sorted(set(rows["origin"]), reverse=True)
        for place, origin in enumerate(origins):
            shift = 0.4 * (place - (len(origins) - 1) / 2)
            line = {"color": COLOURS[origin], "linewidth": 1.2}
            style = {f"{part}props": line for part in ("box", "whisker", "median")}
            style["flierprops"] = {"markeredgecolor": line["color"], "markersize": 2}
            for level, values in rows[rows["origin"] == origin].groupby(x)["value"]:
                position = [present.index(level) + shift]
                axes.boxplot(values, positions=position, widths=0.32, showcaps=False, **style)
            axes.plot([], [], label=f"{origin.capitalize()} origin", **line)
        axes.set_xticks(
            range(len(present)), map(as_typed, present), rotation=90 * (sum(widths) > 16)
        )
        axes.set(xlim=(-0.6, len(present) - 0.4), xlabel=label, ylabel=name)
        axes.grid(visible=False, axis="x")
    shared_legend(figure)
    return figure
