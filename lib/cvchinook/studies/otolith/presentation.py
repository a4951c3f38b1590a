"""The chapter's tables as it shows them, and the fish that it follows by hand."""

from collections.abc import Mapping
from difflib import get_close_matches

import numpy as np
import pandas as pd

from cvchinook.errors import InputError
from cvchinook.otolith import Isoscape
from cvchinook.otolith.habitat import begins_elsewhere
from cvchinook.otolith.transect import Transect
from cvchinook.studies.otolith.inputs import OtolithInputs, hydrology

#: The flag on life-history proportions when `natal_warning` has something to say.
NATAL_FLAG = "natal river in doubt"
#: Some fry leave the natal river at once: 3% of the study's natural-origin fish do.
_MOST_BEGINNING_ELSEWHERE = 0.1


def tributary_spots(spots: pd.DataFrame, isoscape: Isoscape) -> pd.Series:
    """Count, by fish, the laser spots whose ratio is that of a tributary."""
    codes = [isoscape.habitats.index(name) for name in isoscape.tributaries]
    matched = pd.Series(isoscape.match(spots["ratio"].to_numpy()), spots.index)
    return matched.isin(codes).groupby(spots["fish"]).sum()


def fish_to_follow(inputs: OtolithInputs, isoscape: Isoscape, wanted: str) -> str:
    """Return the fish asked for or else a well-counted one with a clear stay in a tributary."""
    spots = tributary_spots(inputs.spots, isoscape)
    if wanted and wanted not in spots.index:
        close = ", ".join(get_close_matches(wanted, list(spots.index), n=3, cutoff=0))
        raise InputError(f"Parameter fish: {wanted!r} has no usable spots. Try {close}.")
    days = inputs.increments["fish"].value_counts().reindex(spots.index, fill_value=0)
    voltage = inputs.spots.sort_values("radius").groupby("fish")["voltage"]
    merits = {
        "counted": days > 0,
        "spots": spots.clip(upper=3),
        "rises": voltage.last() > 1.5 * voltage.median(),
        "days": days,
    }
    return wanted or str(pd.DataFrame(merits).sort_values(list(merits)).index[-1])


def samples_table(inputs: OtolithInputs, with_flows: bool) -> pd.DataFrame:
    """Return Table I-1. The flows are those of the study's own years."""
    fish = inputs.spots.groupby("fish")[["year", "origin"]].first()
    kinds = {"spots": fish, "increments": fish[fish.index.isin(inputs.increments["fish"])]}
    table = pd.DataFrame(index=sorted(set(fish["year"]))).rename_axis("Year of return")
    for kind, rows in kinds.items():
        for origin in sorted(set(fish["origin"]), reverse=True):
            sizes = rows.loc[rows["origin"] == origin, "year"].value_counts()
            table[f"{origin.capitalize()}, {kind}"] = sizes.reindex(table.index, fill_value=0)
    if not with_flows:
        return table
    flows = hydrology().rename(columns=lambda name: name.replace("_", " ").capitalize())
    table["Young in"] = [f"{year - 3}–{(year - 2) % 100:02}" for year in table.index]
    return table.join(flows)


def by_origin(rows: pd.DataFrame, *others: str) -> pd.DataFrame:
    """Return the count, mean and SD of a column ``value``, by other columns and by origin."""
    rows = rows.dropna(subset="value").sort_values("origin", ascending=False)
    rows = rows.assign(origin=rows["origin"].str.capitalize())
    summary = rows.groupby([*others, "origin"], sort=False)["value"].agg(["count", "mean", "std"])
    return summary.set_axis(["Fish", "Mean", "SD"], axis=1)


def residence_table(
    stays: pd.DataFrame, journeys: pd.DataFrame, isoscape: Isoscape
) -> pd.DataFrame:
    """Return the days spent in each habitat, and the radius at which fish entered it."""
    released = journeys["Sacramento"].notna() | (journeys["origin"] == "natural")
    entries = journeys.assign(Delta=journeys["Delta"].where(released))
    entries = entries.melt("origin", isoscape.habitats[1:], "habitat")
    entries = entries[(entries["habitat"] != "Sacramento") | (entries["origin"] == "hatchery")]
    table = pd.concat([by_origin(stays, "habitat"), by_origin(entries, "habitat")], axis=1)
    table.columns = [
        "Fish counted",
        "Days",
        "SD of days",
        "Fish entering",
        "Radius",
        "SD of radius",
    ]
    order = [(name, origin) for name in isoscape.habitats for origin in ("Natural", "Hatchery")]
    return table.reindex(order).dropna(how="all").rename_axis(["Habitat", "Origin"])


def natal_warning(journeys: pd.DataFrame, isoscape: Isoscape) -> str:
    """Return a warning if many natural-origin fish do not begin in the natal river, or else "".

    Parameters
    ----------
    journeys
        The fish, from `habitat_use`.
    """
    elsewhere = begins_elsewhere(journeys, isoscape)[journeys["origin"] == "natural"]
    if elsewhere.sum() <= _MOST_BEGINNING_ELSEWHERE * len(elsewhere):
        return ""
    return (
        f"The non-natal proportion may be too high, because {elsewhere.sum():,} of "
        f"{len(elsewhere):,} natural-origin fish do not begin in the natal river, which the "
        "isoscape calls Sacramento. If they hatched in another stream, their time there is wrongly "
        "counted as non-natal rearing. Leave them out, or give that stream's range to the row "
        "Sacramento of isoscape.csv."
    )


def doubts(
    inputs: OtolithInputs,
    transects: Mapping[str, Transect],
    journeys: pd.DataFrame,
    days: pd.DataFrame,
    ages: pd.DataFrame,
    records: pd.DataFrame,
) -> dict[str, list[str]]:
    """Return the fish that were left out, changed or only partly used, by the reason."""
    placed = days["fish"].value_counts().reindex(journeys.index, fill_value=0)
    measured = inputs.increments["fish"].value_counts().reindex(journeys.index, fill_value=0)
    breakpoints = pd.Series({name: each.breakpoint for name, each in transects.items()})
    # The ocean threshold has no bearing on which habitats are tributaries.
    elsewhere = begins_elsewhere(journeys, Isoscape(inputs.freshwater, np.inf))
    at_sea, aged = journeys["Ocean"].notna(), journeys.index.isin(ages.index)
    found = {
        "No spot in the ocean: life history kept, no size or age at entry": ~at_sea,
        "Too few voltages: the American River cannot be detected": breakpoints.isna(),
        "Natural origin but never in the Sacramento: yolk may be read as habitat": (
            journeys["Sacramento"].isna() & (journeys["origin"] == "natural")
        ),
        "Does not begin in the natal river: it left as a fry, or hatched elsewhere": elsewhere,
        "Increments beyond the ends of the transect: those are left out": measured > placed,
        "Count ends before day 150: no age at entry": (measured > 0) & at_sea & ~aged,
        "Age at entry extrapolated by two days or more": ages["added"] >= 2,
        "Increments, but none in the growth model": (
            (measured > 0) & ~journeys.index.isin(records["fish"])
        ),
    }
    notes = inputs.notes | {note: list(which.index[which]) for note, which in found.items()}
    return {note: names for note, names in notes.items() if names}
