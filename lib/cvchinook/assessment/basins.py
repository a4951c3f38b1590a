"""Which spawners came back to their hatchery's basin, and where the others went."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cvchinook.assessment.checks import Finding
from cvchinook.cohort import Conventions, Flag, Stock
from cvchinook.cohort.flags import HOME_IN_DOUBT
from cvchinook.cohort.stock import AWAY, BASIN, ESCAPEMENT, HOME, UNKNOWN
from cvchinook.rmis import places
from cvchinook.rmis.layouts import by_value, plain_name
from cvchinook.rmis.notes import Advised, first_few


@dataclass(frozen=True)
class Homes:
    """Where each hatchery's fish are at home.

    Attributes
    ----------
    starts
        By hatchery, the starts of its basin's location codes.
    source
        What those are, in words.
    """

    starts: dict[str, tuple[str, ...]]
    source: str

    @classmethod
    def of(cls, releases: pd.DataFrame, stated: tuple[str, ...]) -> "Homes":
        """Take the stated basin for every hatchery, or else the basin in each one's code."""
        hatcheries = releases["hatchery"].fillna("")
        if stated:
            starts = tuple(map(plain_name, stated))
            return cls(dict.fromkeys(hatcheries, starts), "the one that the stock file states")
        codes = releases["hatchery_location_code"].groupby(hatcheries).last().dropna()
        basins = {name: basin for name, code in codes.items() if (basin := places.basin_of(code))}
        units = " or ".join(sorted({unit for _, unit in basins.values()}))
        return cls(
            {str(name): (start,) for name, (start, _) in basins.items()},
            f"the {units} in the hatchery's location code",
        )

    def basins(self, tags: pd.DataFrame) -> pd.Series:
        """Tell whether each spawner was found at ``home`` or ``away``, or that is ``unknown``."""
        keys = ["hatchery", "recovery_location_code"]
        spawners = tags.loc[tags["fate"].isin(ESCAPEMENT), keys].fillna("")
        pairs = spawners.groupby(keys)
        found = [self._basin(*pair) for pair in pairs.size().index]
        basin = pd.Series(found, dtype=str).take(pairs.ngroup()).set_axis(spawners.index)
        return basin.reindex(tags.index, fill_value=UNKNOWN)

    def _basin(self, hatchery: str, code: str) -> str:
        place = _in_any_water(code)
        starts = tuple(map(_in_any_water, self.starts.get(hatchery, ())))
        if place.startswith(starts):
            return HOME
        too_broad = any(start.startswith(place) for start in starts)
        return UNKNOWN if too_broad or not starts else AWAY

    def finding(self, tags: pd.DataFrame) -> Finding:
        """Say what counts as home, given tags with their ``basin``, and flag it if in doubt."""
        if not self.starts:
            note = (
                "The hatchery's location code does not identify a basin, so straying outside the "
                "home basin is not estimated."
            )
            return Finding(notes=[Advised(note, "To estimate it, set home_basin in a stock file.")])
        at_home, away = tags[BASIN] == HOME, tags[BASIN] == AWAY
        names = tags.loc[at_home, "place"].value_counts().index.map(places.readable).tolist()
        note = f"The home basin is taken to be {self.source}."
        note += f" It includes {first_few(names)}." if names else ""
        if away.sum() <= at_home.sum():
            return Finding(notes=[note])
        advice = "If the fish are meant to return to another basin, set home_basin in a stock file."
        note = Advised(f"{note} Most spawners are found outside it.", advice)
        return Finding([Flag(HOME_IN_DOUBT, (), np.array(True), ("out_of_basin_share",))], [note])


def _in_any_water(code: str) -> str:
    """Drop a code's second letter, since a hatchery by the sea takes fish from both waters."""
    code = plain_name(code)
    return code[:1] + code[2:]


def spawners_by_place(stock: Stock, tags: pd.DataFrame, conventions: Conventions) -> pd.DataFrame:
    """Return the ``tags`` and ``fish`` of each ``place``, ``fate`` and ``basin``, most first."""
    found = tags[tags["fate"].isin(ESCAPEMENT) & tags["brood_year"].isin(stock.broods)]
    fish = found["expansion"] / found["tagged_share"]
    if conventions.tags_within_count:
        fish = fish * found.get("count_scaling", 1.0)
    place = by_value(found["place"], places.readable).astype(str)
    keys = {
        "place": place.fillna(found["recovery_location_code"]).fillna("Place not stated"),
        "fate": found["fate"],
        BASIN: found.get(BASIN, UNKNOWN),
    }
    table = pd.DataFrame(keys).assign(tags=np.ones(len(found), int), fish=fish)
    table = table.groupby(list(keys), as_index=False).sum()
    return table.sort_values("fish", ascending=False, kind="stable", ignore_index=True)
