"""Daily increments turn radii into days: residence times and the age at ocean entry."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cvchinook.otolith.habitat import assign_habitats
from cvchinook.otolith.isoscape import DELTA, HATCHERY, OCEAN, SACRAMENTO, Isoscape
from cvchinook.otolith.transect import Transect

#: A fish is aged at ocean entry only if its increments were counted this far.
FEWEST_DAYS = 150
_RECENT_DAYS = 11


def place_increments(
    increments: pd.DataFrame, transects: Mapping[str, Transect], isoscape: Isoscape
) -> pd.DataFrame:
    """Put each increment on its fish's transect, and leave out those beyond the ends.

    Parameters
    ----------
    increments
        ``fish``, ``day`` (since first feeding), ``distance`` (µm from the core) and ``angle``
        (degrees between the line of counting and the transect), each fish's in order of day.

    Returns
    -------
    pandas.DataFrame
        ``fish``, ``day``, ``radius`` and ``width`` (µm along the transect), ``habitat`` (of
        the nearest micron), ``origin`` and ``year``. A width that would be negative is missing.
    """
    days = increments[["fish", "day"]].reset_index(drop=True)
    radius = (increments["distance"] * np.cos(np.radians(increments["angle"]))).to_numpy()
    width = pd.Series(radius).groupby(days["fish"]).diff()
    codes, year = np.full(len(days), -1), np.zeros(len(days), dtype=int)
    origin = np.full(len(days), "", dtype=object)
    for fish, rows in days.groupby("fish").indices.items():
        if transect := transects.get(fish):
            first, last = transect.radius[[0, -1]]
            nearest = np.clip(np.floor(radius[rows] + 0.5), first, last).astype(int)
            gap = nearest - radius[rows]
            habitat = assign_habitats(transect, isoscape).codes[nearest - first]
            codes[rows] = np.where((gap > -1) & (gap < 2), habitat, -1)
            origin[rows], year[rows] = transect.origin, transect.year
    return days.assign(
        radius=radius,
        width=width.where(width >= 0),
        habitat=pd.Categorical.from_codes(codes, isoscape.habitats),
        origin=origin,
        year=year,
    )[codes >= 0]


def release_unseen(days: pd.DataFrame) -> pd.Series:
    """Mark, by fish, the hatchery fish that have no increment in the Sacramento."""
    seen = (days["habitat"] == SACRAMENTO).groupby(days["fish"]).any()
    return ~seen & (days.groupby("fish")["origin"].first() == "hatchery")


def residence_times(days: pd.DataFrame) -> pd.DataFrame:
    """Return the days from each fish's first increment in a habitat to its last.

    The result has ``origin`` and a column for each freshwater habitat. A fish that never shows
    the Sacramento or the Delta spent 0 days there, but a tributary that it never entered is
    missing. So are the hatchery and the Delta for a fish whose release is unseen. A span includes
    any side trip within it.
    """
    visits = days.groupby(["fish", days["habitat"].astype(str)])["day"]
    habitats = list(days["habitat"].cat.categories)
    first = visits.min().unstack().reindex(columns=habitats).astype(float)
    last = visits.max().unstack().reindex(columns=habitats).astype(float)
    first[SACRAMENTO] = np.fmax(first[SACRAMENTO], last[HATCHERY])
    first[HATCHERY] = 0
    spans = (last - first).clip(lower=0).fillna({SACRAMENTO: 0, DELTA: 0}).drop(columns=OCEAN)
    spans.loc[release_unseen(days), [HATCHERY, DELTA]] = np.nan
    return spans.assign(origin=days.groupby("fish")["origin"].first())


def ocean_entry_ages(days: pd.DataFrame, entry_radius: pd.Series) -> pd.DataFrame:
    """Return the day on which each well-counted fish reached its radius at ocean entry.

    Where the count ends short of that radius, the gap is crossed at the mean of the last 11
    widths. The result has, by fish, ``origin``, ``year``, ``age`` and the days ``added``.
    """
    counted = days[days.groupby("fish")["day"].transform("max") >= FEWEST_DAYS]
    entry = entry_radius.reindex(counted["fish"]).to_numpy()
    counted = counted.assign(gap=(counted["radius"] - entry).abs())
    by_fish = counted.dropna(subset="gap").groupby("fish")
    nearest = counted.loc[by_fish["gap"].idxmin()].set_index("fish")
    pace = by_fish.tail(_RECENT_DAYS).groupby("fish")["width"].mean()
    added = (nearest["gap"] / pace.where(pace > 0)).round()
    return nearest[["origin", "year"]].assign(age=nearest["day"] + added, added=added).dropna()
