"""The habitat behind each micron of an otolith, and the life history that they add up to."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cvchinook.otolith.isoscape import AMERICAN, DELTA, HATCHERY, OCEAN, SACRAMENTO, Isoscape
from cvchinook.otolith.transect import Transect

MAINSTEM = "Mainstem only"

#: Radii (µm) within which the mother's yolk, and then hatchery feed, set the ratio.
YOLK_RADIUS = 200
RELEASE_RADIUS = 350
#: A spot blurs 40 µm, so the natal water's own ratio shows within two spots of the yolk.
NATAL_RADIUS = YOLK_RADIUS + 80


def assign_habitats(transect: Transect, isoscape: Isoscape) -> pd.Categorical:
    """Return the habitat at each micron: its ratio's range, amended by the order of a journey."""
    return pd.Categorical.from_codes(_codes(transect, isoscape), isoscape.habitats)


def _codes(transect: Transect, isoscape: Isoscape) -> np.ndarray:
    code = isoscape.habitats.index
    hatchery, sacramento, american = code(HATCHERY), code(SACRAMENTO), code(AMERICAN)
    delta, ocean = code(DELTA), code(OCEAN)
    radius, reared = transect.radius, transect.origin == "hatchery"
    habitat = isoscape.match(transect.ratio)
    unreleased = reared & (radius < RELEASE_RADIUS)
    habitat[unreleased] = hatchery
    marine = habitat == ocean
    # Yolk and hatchery feed are marine, and look like places that the fish has yet to reach.
    upstream = radius < radius[habitat == sacramento].max(initial=-1)
    habitat[upstream & (marine | (habitat == delta))] = hatchery if reared else sacramento
    # A marine ratio before the voltage rises is the American River, and so is the climb to it.
    fresh = marine & (radius > YOLK_RADIUS) & (radius <= transect.breakpoint)
    if fresh.any():
        habitat[fresh | ((habitat == delta) & (radius < radius[fresh][0]))] = american
    habitat[np.logical_or.accumulate(habitat == ocean)] = ocean
    return habitat


def habitat_use(
    transects: Mapping[str, Transect], isoscape: Isoscape, delta_span: float = 120
) -> pd.DataFrame:
    """Return each fish's journey.

    Returns
    -------
    pandas.DataFrame
        By fish: ``origin``, ``year``, ``life_history``, ``delta_span`` (µm from the first Delta
        micron to the last), and under each habitat's name the radius (µm) at which the fish
        entered it, or NaN.
    """
    habitats = isoscape.habitats
    entry = np.full((len(transects), len(habitats)), np.nan)
    spans = np.zeros(len(transects))
    for row, transect in enumerate(transects.values()):
        codes = _codes(transect, isoscape)
        visited, first = np.unique(codes, return_index=True)
        entry[row, visited] = transect.radius[first]
        in_delta = transect.radius[codes == habitats.index(DELTA)]
        spans[row] = np.ptp(in_delta) if in_delta.size else 0
    fish = pd.DataFrame(entry, pd.Index(list(transects), name="fish"), habitats).assign(
        origin=[transect.origin for transect in transects.values()],
        year=[transect.year for transect in transects.values()],
        delta_span=spans,
    )
    return fish.assign(life_history=life_histories(fish, isoscape, delta_span))


def begins_elsewhere(fish: pd.DataFrame, isoscape: Isoscape) -> pd.Series:
    """Mark the natural-origin fish of `habitat_use` that may not have hatched in the Sacramento.

    Such a fish never shows the Sacramento's ratio, or is in a tributary as soon as its yolk is
    spent. The ratio falls through the Sacramento's range on its way from the yolk's to a lower one,
    so a Sacramento ratio at that radius is no evidence of time in the river.
    """
    early = (fish[isoscape.tributaries] < NATAL_RADIUS).any(axis=1)
    return (fish["origin"] == "natural") & (early | fish[SACRAMENTO].isna())


def life_histories(fish: pd.DataFrame, isoscape: Isoscape, delta_span: float) -> pd.Categorical:
    """Name each fish of `habitat_use` for the first that fits: Delta, American, a tributary.

    A span of ``delta_span`` µm makes a Delta resident, except in a hatchery fish that shows no
    Sacramento ratio, whose time in the hatchery cannot be told from time in the Delta.
    """
    released = (fish["origin"] != "hatchery") | fish[SACRAMENTO].notna()
    fits = {DELTA: released & (fish["delta_span"] >= delta_span)}
    fits |= {name: fish[name].notna() for name in (AMERICAN, *isoscape.tributaries)}
    names = np.select(list(fits.values()), list(fits), MAINSTEM)
    return pd.Categorical(names, [MAINSTEM, *isoscape.tributaries, AMERICAN, DELTA])
