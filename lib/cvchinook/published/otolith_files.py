"""How many of the per-fish results that the authors released agree with ours."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from cvchinook.otolith import Isoscape, assign_habitats, habitat_use, place_increments
from cvchinook.otolith.transect import Transect
from cvchinook.reading import Column, read_table
from cvchinook.sources import DataSource
from cvchinook.studies.otolith.files import FISH

_SAME_RADIUS = 0.001  # µm
_THEIR_NAMES = {
    "Sacramento River": "Sacramento",
    "Lassen Tributaries": "Lassen",
    "American River": "American",
}


def corrected_twice(increments: pd.DataFrame) -> pd.DataFrame:
    """Apply the angle once in advance, as the released tables do. For verification only."""
    return increments.assign(
        distance=increments["distance"] * np.cos(np.radians(increments["angle"]))
    )


def _released(source: DataSource, name: str, *numbers: str, habitat: bool = False) -> pd.DataFrame:
    columns = [FISH, *(Column(number, "number", blank=True) for number in numbers)]
    table = read_table(source.file(name, f"{name}.csv"), columns + [Column("habitat")] * habitat)
    return table.replace({"habitat": _THEIR_NAMES})


def with_released_breakpoints(
    source: DataSource, transects: Mapping[str, Transect]
) -> dict[str, Transect]:
    """Return the transects with the authors' breakpoints in place of ours."""
    theirs = _released(source, "breakpoints", "SrVbreak").set_index("fish")["SrVbreak"]
    return {
        fish: replace(transect, breakpoint=theirs.get(fish, np.nan))
        for fish, transect in transects.items()
    }


def matches_with_files(
    source: DataSource,
    transects: Mapping[str, Transect],
    increments: pd.DataFrame,
    isoscape: Isoscape,
) -> Iterator[tuple[str, float]]:
    """Yield the number of rows of each released file that we match."""
    given = with_released_breakpoints(source, transects)
    gaps = [transects[fish].breakpoint - given[fish].breakpoint for fish in given]
    yield "file/breakpoints", (np.abs(gaps) < _SAME_RADIUS).sum()

    theirs = _released(source, "Ocean_entry_size", "Enter_Size")
    for key, chosen in (("file/entry", transects), ("file/entry/given", given)):
        ours = theirs["fish"].map(habitat_use(chosen, isoscape)["Ocean"])
        yield key, (ours == theirs["Enter_Size"]).sum()

    name = "Interpolated Microchemistry with Habitat 2007"
    theirs = _released(source, name, "Distance_um", habitat=True)
    ours = pd.concat(
        {
            fish: pd.Series(assign_habitats(given[fish], isoscape), given[fish].radius)
            for fish in theirs["fish"].unique()
        }
    ).reindex(pd.MultiIndex.from_frame(theirs[["fish", "Distance_um"]]))
    yield "file/microns", (ours.to_numpy() == theirs["habitat"].to_numpy()).sum()

    name = "Microstructure data with chemistry"
    theirs = _released(source, name, "Inc_no", "Inc_distance", habitat=True)
    ours = place_increments(corrected_twice(increments), given, isoscape).astype({"habitat": str})
    both = theirs.rename(columns={"Inc_no": "day"}).merge(ours, on=["fish", "day", "habitat"])
    same = both[(both["Inc_distance"] - both["radius"]).abs() < _SAME_RADIUS]
    yield "file/increments", len(same.drop_duplicates(["fish", "day", "radius"]))
