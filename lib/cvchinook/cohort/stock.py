"""A stock's assumptions and fishing rules, and the calendar of broods, ages and months."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cvchinook.errors import InputError

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

MONTHS = 12
YOUNGEST_AGE = 2
#: Nearly all of a Central Valley brood has returned by this age.
LAST_COMMON_AGE = 4

OCEAN = "ocean"
RIVER_CATCH = "river catch"
HATCHERY = "hatchery"
GROUNDS = "spawning ground"
#: Where a tag can be found, and the two places whose fish have escaped fishing.
FATES = (OCEAN, RIVER_CATCH, HATCHERY, GROUNDS)
ESCAPEMENT = (HATCHERY, GROUNDS)

#: Optional columns of the tags: each tag's group of releases, and the basin in which it was found.
RELEASE_GROUP, BASIN = "release_group", "basin"
HOME, AWAY, UNKNOWN = "home", "away", "unknown"


@dataclass(frozen=True, kw_only=True, eq=False)
class Stock:
    """A stock's calendar, mortality assumptions and fishing rules.

    Each table holds rules, whose key columns say which fish a row applies to. The keys are any of
    ``year``, ``month``, ``fishery``, ``area``, ``brood_year`` and ``age`` (ocean age). A blank key
    matches everything, and if several rows match, the one with the most keys is used.

    Attributes
    ----------
    birthday_month
        The month (1 to 12) on whose first day ocean age increases, after the spawners have left.
    broods
        The brood years to reconstruct, as a ``range``.
    oldest_age
        The last age at which fish return.
    natural_mortality
        Annual natural mortality at ocean age 2, 3 and so on. The last value holds thereafter,
        so a single rate holds at every age.
    drop_off_mortality
        Deaths of fish that are hooked but never brought to the boat, per fish contacted.
    size_limits
        Rules for ``size_limit``, total length in inches. Without one, every fish is legal.
    length_at_age
        Rules for ``length_mean`` and ``length_sd``, total length in inches.
    release_mortality
        Rules for ``release_mortality``, the proportion of released fish that die.
    minimum_legal_share
        The smallest legal proportion allowed, so that one tag cannot imply unbounded contacts.
    youngest_spawner_age
        The youngest age that spawner reduction counts.
    river_catch_escapes
        Whether spawner reduction counts fish caught in the river as escapement.
    oldest_reported_age
        The oldest age that has rates. Older fish still count in their cohorts, but a brood is
        considered complete without them.
    brood_lengths
        Lengths fitted to single broods, which replace ``length_at_age`` under ``cohort_sizes``.
    shared_contact_ages
        Ocean ages whose tags are pooled for the impact rates applied to natural-origin fish.
    natural_river_catch
        Whether natural-origin fish are caught in the river, at the hatchery fish's rate.
    closed_years
        Calendar years with no ocean fishing, in which the catch is known to be zero.
    simulated
        Marks every display and estimate as simulated.
    """

    name: str
    birthday_month: int
    broods: range
    oldest_age: int = 5
    natural_mortality: tuple[float, ...] = (0.5, 0.2)
    drop_off_mortality: float = 0.05
    size_limits: pd.DataFrame | None = None
    length_at_age: pd.DataFrame | None = None
    release_mortality: pd.DataFrame | None = None
    minimum_legal_share: float = 0.01
    youngest_spawner_age: int = 3
    river_catch_escapes: bool = False
    oldest_reported_age: int | None = None
    brood_lengths: pd.DataFrame | None = None
    shared_contact_ages: tuple[int, ...] = ()
    natural_river_catch: bool = True
    closed_years: tuple[int, ...] = ()
    simulated: bool = False

    def __post_init__(self) -> None:
        def require(holds: object, rule: str) -> None:
            if not holds:
                raise InputError(f"Stock {self.name!r}: {rule}.")

        if isinstance(self.natural_mortality, Real):
            object.__setattr__(self, "natural_mortality", (self.natural_mortality,))
        require(self.birthday_month in range(1, MONTHS + 1), "birthday_month must be 1 to 12")
        require(
            self.broods and self.broods.step == 1, "broods must be one or more consecutive years"
        )
        require(self.oldest_age in range(3, 11), "oldest_age must be 3 to 10")
        require(
            len(self.natural_mortality) and all(0 <= rate < 1 for rate in self.natural_mortality),
            "natural_mortality must be rates from 0 to below 1",
        )
        require(0 <= self.drop_off_mortality <= 1, "drop_off_mortality must be 0 to 1")
        require(0 <= self.minimum_legal_share <= 1, "minimum_legal_share must be 0 to 1")
        require(
            self.youngest_spawner_age in self.ages, "youngest_spawner_age must be 2 to oldest_age"
        )
        require(
            self.oldest_reported_age in (None, *self.spawner_ages),
            "oldest_reported_age must be youngest_spawner_age to oldest_age",
        )
        shared = self.shared_contact_ages
        require(
            len(set(shared).intersection(self.ages)) == len(shared),
            "shared_contact_ages must be different ages from 2 to oldest_age",
        )

    @property
    def ages(self) -> range:
        """Ocean ages. A fish's ocean age is the age that it will be at its next chance to spawn."""
        return range(YOUNGEST_AGE, self.oldest_age + 1)

    @property
    def reported_ages(self) -> range:
        """The ages that have estimates."""
        return range(YOUNGEST_AGE, (self.oldest_reported_age or self.oldest_age) + 1)

    @property
    def spawner_ages(self) -> range:
        """The ages that spawner reduction counts."""
        return range(self.youngest_spawner_age, self.oldest_age + 1)

    @property
    def return_years(self) -> NDArray[np.int_]:
        """The run year of each (brood, age)."""
        return np.add.outer(self.broods, self.ages)

    @property
    def months(self) -> int:
        """The length of the month axis."""
        return MONTHS * len(self.ages)

    @property
    def run_years(self) -> range:
        """Every year in which one of the broods can return."""
        return range(self.broods[0] + YOUNGEST_AGE, self.broods[-1] + self.oldest_age + 1)

    @property
    def coords(self) -> dict[str, range]:
        """The labels of the yearly arrays' dimensions."""
        return {"brood_year": self.broods, "age": self.ages, "run_year": self.run_years}

    @property
    def reported_coords(self) -> dict[str, range]:
        """The labels of a result's dimensions."""
        return self.coords | {"age": self.reported_ages}

    @property
    def annual_mortality(self) -> Array:
        """Annual natural mortality at each ocean age."""
        last = len(self.natural_mortality) - 1
        return np.array([self.natural_mortality[min(i, last)] for i in range(len(self.ages))])

    def month_index(self, brood_year: Any, year: Any, month: Any) -> Any:
        """Return the index of a calendar month, counted from the start of a brood's ocean age 2."""
        return MONTHS * (year - brood_year - 1) + month - self.birthday_month

    def ocean_age(self, brood_year: Any, year: Any, month: Any) -> Any:
        """Return a brood's ocean age in a calendar month."""
        return YOUNGEST_AGE + self.month_index(brood_year, year, month) // MONTHS

    def age_by_run_year(self, values: Array) -> Array:
        """Rearrange (draw, brood, age) as (draw, run year, age), with zeros for other broods."""
        result = np.zeros((len(values), len(self.run_years), len(self.ages)), order="F")
        for age in range(len(self.ages)):
            result[:, age : age + len(self.broods), age] = values[..., age]
        return result

    def by_run_year(self, values: Array, ages: Iterable[int] | None = None) -> Array:
        """Sum (draw, brood, age) over the ages that return together, giving (draw, run year)."""
        total = np.zeros((len(values), len(self.run_years)), order="F")
        wanted = list(self.ages if ages is None else ages)
        for place, age in enumerate(self.ages):
            if age in wanted:
                total[:, place : place + len(self.broods)] += values[..., place]
        return total

    def by_brood(self, values: Array) -> Array:
        """Rearrange (draw, run year, age) as (draw, brood, age). Ages not given are zero."""
        result = np.zeros((len(values), len(self.broods), len(self.ages)), order="F")
        for age in range(min(values.shape[-1], len(self.ages))):
            result[..., age] = values[:, age : age + len(self.broods), age]
        return result
