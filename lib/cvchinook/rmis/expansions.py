"""Expansions that are worked out from the stock's other tags."""

import pandas as pd

from cvchinook.cohort.stock import OCEAN

#: A missing ocean expansion is the mean of the first of these groups that holds two or more.
_SIMILAR = (
    ("year", "month", "place"),
    ("year", "month", "sampling_site"),
    ("year", "month", "area"),
    ("year", "place"),
    ("year", "area"),
    ("month", "area"),
)
_ALASKA = "ADFG"


def imputed_expansions(tags: pd.DataFrame) -> pd.Series:
    """Return the expansions, with each ``imputed`` one taken from similar tags (Chen et al. 2024).

    Similar tags are from the same fishery group. Where there are none, and in Alaska's sport
    fishery, the expansion is 1.
    """
    if not tags["imputed"].any():
        return tags["expansion"]
    ocean = tags[tags["fate"] == OCEAN]
    reported = ocean["expansion"].mask(ocean["imputed"])
    alaska_sport = (ocean["reporting_agency"] == _ALASKA) & (ocean["group"] == "sport")
    filled = reported.mask(ocean["imputed"] & alaska_sport, 1.0)
    for keys in _SIMILAR:
        similar = reported.groupby([ocean[key] for key in ("group", *keys)])
        filled = filled.fillna(similar.transform("mean").where(similar.transform("count") >= 2))
    return tags["expansion"].mask(tags["imputed"], filled.fillna(1.0))


def count_scaling(tags: pd.DataFrame, adjustments: pd.DataFrame) -> pd.Series:
    """Return the factor that brings each ``place`` and ``year`` to ``value`` of its ``count``."""
    scaling = pd.Series(1.0, tags.index)
    for stated in adjustments.dropna(subset="count").to_dict("records"):
        these = (tags["place"] == stated["place"]) & (tags["run_year"] == stated["year"])
        if implied := (tags["expansion"] / tags["tagged_share"])[these].sum():
            scaling[these] = stated["value"] * stated["count"] / implied
    return scaling
