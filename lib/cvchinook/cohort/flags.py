"""The one way to put a caution on an estimate, and what each caution means."""

from dataclasses import dataclass

import numpy as np

from cvchinook.cohort.labels import BY_BROOD, BY_BROOD_AND_AGE, BY_RUN_YEAR
from cvchinook.cohort.stock import Mask, Stock

INCOMPLETE = "incomplete brood"
INCLUDES_INCOMPLETE = "includes an incomplete brood"
LACKS_OLDEST = "lacks its oldest brood"
NO_RIVER = "a return year has no river recoveries"
SITE_ABSENT = "a main return site is absent in a year"
UNEXPANDED = "many tags lack an expansion"
NO_RELEASE = "lacks an untagged brood"
PART_YEAR = "ocean year began before the recoveries"
NO_SCALES = "a river has no scales"
OVER_COUNT = "tags imply more fish than were counted"
NOT_CHOSEN = "count holds hatchery fish that were not chosen"
SCANT_SPAWNERS = "far fewer spawners than the catch implies"
PART_LACKS_RETURNS = "a pooled release lacks returns"
NO_CARCASSES = "a return year has no spawning-ground tags"
BIRTHDAY_MATTERS = "depends on the assumed birthday"
HOME_IN_DOUBT = "most spawners are in another basin"
PROJECTED = "projected"
FROM_JACKS = "only age 2 seen"
FROM_YOUNGEST = "most of the brood is unseen"
ALL_MATURE = "all assumed to mature"
FEW_TAGS = "few tags"
FEW_SCALES = "few scales"
FEW_KNOWN_SCALES = "few known-age scales"
SMALL_RUN = "small run"
UNDERSIZED = "mostly undersized"
UNCLIPPED = "unclipped tags"
LATE_RELEASE = "released as yearlings"
LIMITS_CARRIED = "size limits carried forward"
ONE_TAG = "one tag weighs heavily"
HOMING = "homing fish caught at sea"
BIRTHDAY = "birthday does not fit the run"
UNLIKE_STOCKS = "pools unlike stocks"
MARK_SELECTIVE = "mark-selective fishing"
LENGTHS_DIFFER = "landed fish are shorter than assumed"
SIMULATED = "simulated"

#: The flags that point to missing fish, and their meanings.
MISSING_FISH = {
    INCOMPLETE: "Some of its returns are missing or still at sea, and are not projected. Rates "
    "are too high and early survival is too low.",
    INCLUDES_INCOMPLETE: "One of the broods in this run is incomplete.",
    FROM_JACKS: "The rest of the brood is projected from its two-year-olds, which say little: "
    "early survival can be out severalfold.",
    FROM_YOUNGEST: "The ages seen so far usually give under a quarter of this stock's returns, so "
    "the projected size of the brood says little.",
    NO_CARCASSES: "The spawning grounds may not have been searched, so straying is too low.",
    LACKS_OLDEST: "The run includes a brood outside those reconstructed.",
    NO_RIVER: "No fish of the stock was recorded in fresh water in a year when the brood was due.",
    SITE_ABSENT: "A site that usually has a fifth or more of the spawners reported almost none "
    "in a year when the brood was due, so its returns are probably too low.",
    UNEXPANDED: "Over a tenth of the brood's tags have no expansion, so its counts are too low.",
    NO_RELEASE: "One of the broods in this run has no tagged release.",
    PART_YEAR: "Some of the catch of these fish was made before the recoveries begin.",
    NO_SCALES: "A site's fish were counted but have no ages, so they are left out of that year.",
    OVER_COUNT: "A year's tags imply more hatchery fish than the count of both origins, so its "
    "natural-origin spawners are taken as none.",
    NOT_CHOSEN: "Hatchery fish of a brood or hatchery that was left out are still in a year's "
    "count of both origins, so its natural-origin spawners are too high.",
    SCANT_SPAWNERS: "A year in which the brood was due has under a fifth of the stock's usual "
    "spawners per fish caught at sea. If their tags went unreported, fishing rates are too high.",
    PART_LACKS_RETURNS: "A fifth of the brood's ocean catch is from releases that were almost "
    "never found in a river, so its fishing rates are too high.",
}
MEANINGS = MISSING_FISH | {
    PROJECTED: "Some returns are still at sea, or were not sampled. They are projected from the "
    "maturation rates of recent broods, and the interval allows for that.",
    BIRTHDAY_MATTERS: "The birthday is our default, and one a month earlier or later moves this "
    "rate by over 0.05 in the median brood.",
    HOME_IN_DOUBT: "Home is taken to be the hatchery's basin, but the fish may be released and "
    "meant to return elsewhere.",
    ALL_MATURE: "Every fish still at sea at the oldest age is taken to mature.",
    FEW_TAGS: "The estimate rests on fewer than 20 tags.",
    FEW_SCALES: "The estimate rests on fewer than 20 scales.",
    FEW_KNOWN_SCALES: "The aging correction rests on fewer than 20 scales at an age.",
    SMALL_RUN: "The natural-origin run is so small that chance deaths, which the interval leaves "
    "out, move the rate.",
    UNDERSIZED: "Most fish contacted at this age are too small to keep, so the impact depends "
    "heavily on the assumed lengths.",
    UNCLIPPED: "The brood has no clipped tags. Only electronic sampling finds it.",
    LATE_RELEASE: "Many fish were released months after ocean age 2 began. Early survival is "
    "projected back to that day, and is too high.",
    LIMITS_CARRIED: "The table of size limits ends before a year in which these fish were caught, "
    "so each season's latest limit is used.",
    ONE_TAG: "A single tag stands for over a quarter of the fish behind the estimate.",
    HOMING: "Spawners seem to have been caught in salt water after the birthday. They count as "
    "immature, so maturation is too low, and ocean impact at the next age is too high.",
    BIRTHDAY: "The spawners are found long after the birthday, or before it, so fish are put at "
    "the wrong age.",
    UNLIKE_STOCKS: "The brood holds stocks that return at different ages, so its rates depend on "
    "how many of each were released.",
    MARK_SELECTIVE: "Over a tenth of the catch was in fisheries that release unclipped fish, so "
    "the borrowed fishing rates are too high.",
    LENGTHS_DIFFER: "The table of lengths does not fit the measured catch, so the deaths of "
    "undersized fish are probably too low.",
    SIMULATED: "The files are simulated.",
}

RETURN_COUNTS = (
    *("returns", "spawners", "escapement"),
    *("river_catch", "hatchery_escapement", "natural_area_escapement"),
)
#: Quantities that count the fish of one year, and so rest on no later one.
_COUNTS = (*RETURN_COUNTS, "ocean_catch")
STRAYING = ("out_of_basin_share", "natural_area_share", "catch_per_stray")
#: Quantities that rest on every return of a tagged brood.
OF_TAGGED_BROOD = ("early_survival", "smolt_to_adult_return", "exploitation_rate", *STRAYING)
_OF_WHOLE_BROOD = (*OF_TAGGED_BROOD, "recruits", "productivity", "potential_spawners")


@dataclass(frozen=True)
class Flag:
    """A caution on some estimates.

    It applies, in the cells where ``where`` is true, to each quantity that has all of its
    ``dims``: only to ``quantities`` if any are named, and never to those ``apart_from``.
    """

    text: str
    dims: tuple[str, ...]
    where: Mask
    quantities: tuple[str, ...] = ()
    apart_from: tuple[str, ...] = ()

    def cells(self, quantity: str, dims: tuple[str, ...], shape: tuple[int, ...]) -> Mask:
        """Return which cells of a quantity carry the flag."""
        named = quantity in self.quantities or not self.quantities
        if not named or quantity in self.apart_from or not set(self.dims) <= set(dims):
            return np.zeros(shape, bool)
        others = [axis for axis, dim in enumerate(dims) if dim not in self.dims]
        in_order = self.where.transpose([self.dims.index(dim) for dim in dims if dim in self.dims])
        spread = np.expand_dims(in_order, others)
        return np.broadcast_to(spread[tuple(map(slice, shape))], shape)  # some ages go unreported


def from_age(cells: Mask) -> Mask:
    """Tell, by (brood, age), whether any of a brood's cells is true at that age or later."""
    return np.logical_or.accumulate(cells[:, ::-1], axis=1)[:, ::-1]


def in_run_years(stock: Stock, cells: Mask) -> Mask:
    """Tell which run years have spawners in any of some (brood, age) cells."""
    return stock.by_run_year(cells[None].astype(float), stock.spawner_ages)[0] > 0


def on_rates(stock: Stock, text: str, cells: Mask, runs: Mask) -> list[Flag]:
    """Flag the rates of some (brood, age) cells, and of the years in which ``runs`` cells spawn."""
    return [
        Flag(text, BY_BROOD_AND_AGE, cells, apart_from=_COUNTS),
        Flag(text, BY_RUN_YEAR, in_run_years(stock, runs), apart_from=_COUNTS),
        Flag(text, BY_BROOD, cells[:, 0], _OF_WHOLE_BROOD),
    ]


def resting_on(stock: Stock, text: str, doubtful: Mask, *, counts: bool = True) -> list[Flag]:
    """Flag every estimate that rests on some doubtful (brood, age) cells.

    A rate rests on its brood's fish at that age and after, and a run year on its broods'. Without
    ``counts``, the numbers that returned are not themselves in doubt.
    """
    if not doubtful.any():
        return []
    onward = from_age(doubtful)
    rates = on_rates(stock, text, onward, onward)
    on_counts = [
        Flag(text, BY_BROOD_AND_AGE, doubtful, _COUNTS),
        Flag(text, BY_RUN_YEAR, in_run_years(stock, doubtful), _COUNTS),
    ]
    return rates + on_counts if counts else rates
