"""Join the otolith files, and account for every record that cannot be used."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cvchinook.errors import InputError
from cvchinook.otolith.transect import FEWEST_SPOTS
from cvchinook.paths import DATA
from cvchinook.reading import refuse
from cvchinook.sources import DataSource
from cvchinook.studies.otolith import files

#: The ocean threshold of Table I-2, and the one that gives the text's sizes and ages at entry.
STATED_THRESHOLD, INFERRED_THRESHOLD = 0.7082, 0.70785

#: Fish that the authors' results count as hatchery fish, although their list omits them.
REASSIGNED = {
    f"{prefix}{number}": "Unclipped, but counted as hatchery origin for its chemistry"
    for prefix, numbers in {
        "WR15-": (80413, 80508, 80535, 80542, 80640, 80693, 80695, 80703, 80707, 80709, 80717),
        "WR18_": (5430, 7538, 7566, 80610),
        "EE19_": (5089, 5323, 5706, 7876, 80178),
    }.items()
    for number in numbers
}


@dataclass(frozen=True)
class OtolithInputs:
    """The checked tables.

    Attributes
    ----------
    spots
        ``fish``, ``year``, ``origin``, ``radius`` (µm), ``ratio`` and ``voltage``.
    increments
        ``fish``, ``day``, ``distance`` (µm) and ``angle`` (degrees). It may be empty.
    set_breakpoints
        Radii (µm) that replace computed breakpoints, by fish.
    freshwater
        The isoscape: each habitat's lowest ratio.
    audit
        How many ``rows`` of each ``file`` met each ``fate``.
    notes
        The names of the fish that were left out or changed, by reason.
    """

    spots: pd.DataFrame
    increments: pd.DataFrame
    set_breakpoints: dict[str, float]
    freshwater: dict[str, float]
    audit: pd.DataFrame
    notes: dict[str, list[str]]


def load(source: DataSource) -> OtolithInputs:
    """Read the study's, the example's or a user's files."""
    spots, increments = files.read_spots(source), files.read_increments(source)
    listed, set_breakpoints = files.read_hatchery_fish(source), files.read_set_breakpoints(source)
    spots["origin"], notes = _origins(spots, listed)
    negative_voltage = spots["voltage"] < 0
    removed = spots["voltage_note"].str.lower() == "remove"
    spots["voltage"] = spots["voltage"].mask(negative_voltage | removed)

    failures = {
        "left out: the ratio is blank": spots["ratio"].isna(),
        "left out: the ratio is zero or negative": spots["ratio"] <= 0,
        "left out: the radius is blank": spots["radius"].isna(),
        "left out: the radius is negative": spots["radius"] < 0,
    }
    failed = np.any(list(failures.values()), axis=0)
    radii = np.floor(spots["radius"]).mask(failed)
    radii = radii.groupby(spots["fish"].to_numpy()).transform("nunique")
    sparse = (radii < FEWEST_SPOTS).to_numpy()
    if sparse.all():
        cause = f"no fish has spots at {FEWEST_SPOTS} or more radii"
        raise InputError(f"{spots.attrs.get('file', source.folder)}: {cause}.")
    usable = set(spots["fish"][~sparse])
    orphaned = ~increments["fish"].isin(usable)
    repeated = increments.duplicated(["fish", "day"])
    named = {*set_breakpoints, *(() if listed is None else listed)}
    notes |= {
        f"Fewer than {FEWEST_SPOTS} spots: left out": set(spots["fish"][sparse]),
        "A failed spot is left out: the fish is kept": set(spots["fish"][failed & ~sparse]),
        "Increments but no usable spots: left out": set(increments["fish"][orphaned]),
        "In a list of hatchery fish or breakpoints, but without spots": named - set(spots["fish"]),
        "A day's number is repeated: both increments kept": set(increments["fish"][repeated]),
        "Breakpoint set in the files, not computed": usable & set(set_breakpoints),
    }
    fates = {
        "spots": np.select(
            [*failures.values(), sparse, negative_voltage, spots["voltage"].isna()],
            [
                *failures,
                "left out: the fish has too few",
                "ratio used; voltage negative",
                "ratio used; voltage missing or marked remove",
            ],
            "ratio and voltage used",
        ),
        "increments": np.where(
            orphaned, "left out: the fish has no usable spots", "matched to spots"
        ),
    }
    audit = [
        (file, fate, rows)
        for file, column in fates.items()
        for fate, rows in pd.Series(column).value_counts().items()
    ]
    return OtolithInputs(
        spots[~sparse & ~failed].drop(columns="voltage_note").reset_index(drop=True),
        increments[~orphaned].reset_index(drop=True),
        set_breakpoints,
        files.read_isoscape(source),
        pd.DataFrame(audit, columns=["file", "fate", "rows"]),
        {reason: sorted(fish) for reason, fish in notes.items() if fish},
    )


def _origins(spots: pd.DataFrame, listed: pd.Series | None) -> tuple[np.ndarray, dict[str, set]]:
    """Take each origin from the spots, or failing that from the list of hatchery fish."""
    stated, fish = spots["origin"], spots["fish"]
    if listed is None:
        cause = "give hatchery or natural here, or list the hatchery fish in hatchery_fish.csv"
        refuse(spots, stated.isna(), "origin", cause)
        return stated.to_numpy(), {}
    in_list = fish.isin(listed)
    refuse(spots, in_list & (stated == "natural"), "origin", "it is in the list of hatchery fish")
    reassigned = fish.isin(list(REASSIGNED)) & stated.isna() & ~in_list
    notes: dict[str, set] = {}
    for name in set(fish[reassigned]):
        notes.setdefault(REASSIGNED[name], set()).add(name)
    return np.where(in_list | reassigned | (stated == "hatchery"), "hatchery", "natural"), notes


def hydrology() -> pd.DataFrame:
    """Return Table I-1's flows at Bend Bridge (cubic feet a second), by year of return.

    They describe September to March of the year of migration, for fish that return at age 3.
    """
    path = DATA / "published" / "otolith-hydrology.csv"
    return pd.read_csv(path, index_col="year", encoding="utf-8")
