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
    INCOMPLETE: "Some of the brood's returns were not sampled or are still in the ocean, and they "
    "are not projected. Its maturation and fishing rates are therefore too high, and its early "
    "survival is too low.",
    INCLUDES_INCOMPLETE: "One of the broods that returned in this run year is incomplete.",
    FROM_JACKS: "Only the brood's two-year-olds have been observed, and the older ages are "
    "projected from them. They are a poor predictor, so early survival can be wrong by a factor "
    "of several.",
    FROM_YOUNGEST: "The ages observed so far usually make up less than a quarter of this stock's "
    "returns, so the projected size of the brood is very uncertain.",
    NO_CARCASSES: "No tags were recovered from spawning grounds in a year when the brood "
    "returned. The grounds may not have been surveyed, in which case straying is underestimated.",
    LACKS_OLDEST: "The run year includes a brood that is outside the range of broods "
    "reconstructed.",
    NO_RIVER: "No fish of the stock was recorded in fresh water in a year when the brood was due "
    "to return.",
    SITE_ABSENT: "A site that usually receives a fifth or more of the spawners reported almost "
    "none in a year when the brood was due to return, so the brood's returns are probably too low.",
    UNEXPANDED: "More than a tenth of the brood's recovered tags have no expansion for the "
    "sampling rate, so its estimated numbers of fish are too low.",
    NO_RELEASE: "One of the broods in this run year had no tagged release, so its fish are not "
    "counted.",
    PART_YEAR: "These fish were already exposed to fishing before the recovery records begin, so "
    "part of their catch is missing.",
    NO_SCALES: "The fish at one site were counted, but there are no scales from which to age "
    "them, so they are left out of that year.",
    OVER_COUNT: "In one year, the tags imply more hatchery fish than the total count of both "
    "origins. The number of natural-origin spawners in that year is therefore set to zero.",
    NOT_CHOSEN: "A year's count of both origins includes hatchery fish from a brood or hatchery "
    "that was not selected. Those fish cannot be subtracted, so the number of natural-origin "
    "spawners is too high.",
    SCANT_SPAWNERS: "In a year when the brood was due to return, the number of spawners per fish "
    "caught in the ocean was less than a fifth of the stock's usual value. (A group of releases "
    "is also flagged if its returns per fish caught are less than a tenth of the other groups'.) "
    "If the spawners' tags were not reported, the fishing rates are too high.",
    PART_LACKS_RETURNS: "More than a fifth of the brood's ocean catch came from releases that "
    "were almost never recovered in a river, so the brood's fishing rates are too high.",
}
MEANINGS = MISSING_FISH | {
    PROJECTED: "Some of the brood's returns are still in the ocean or were not sampled. They are "
    "projected from the maturation rates of recent broods, and the interval includes the "
    "uncertainty of that projection.",
    BIRTHDAY_MATTERS: "The birthday is the default for this run. Moving it by one month changes "
    "this rate by more than 5 percentage points in the median brood.",
    HOME_IN_DOUBT: "Most spawners were found outside the basin that is assumed to be their home. "
    "The fish may have been released in another basin and intended to return there.",
    ALL_MATURE: "Every fish that is still in the ocean at the oldest age is assumed to mature, so "
    "this rate is an assumption and not an estimate.",
    FEW_TAGS: "Fewer than 20 tags were recovered for this estimate or for one of its parts, such "
    "as the fish that matured or the fish that remained in the ocean.",
    FEW_SCALES: "Fewer than 20 scales were read at this age, or at all older ages combined.",
    FEW_KNOWN_SCALES: "The correction for aging error is based on fewer than 20 scales of known "
    "age, either at this age or at all older ages combined.",
    SMALL_RUN: "The natural-origin run is so small that random variation in the number of deaths "
    "affects the rate. The interval does not include that variation.",
    UNDERSIZED: "Most of the fish that are brought to a boat at this age are below the size "
    "limit, so the estimated impact depends heavily on the assumed lengths.",
    UNCLIPPED: "The brood's tagged fish did not have their adipose fins clipped, so they are "
    "found only where the catch or escapement is sampled electronically.",
    LATE_RELEASE: "A quarter or more of the brood was released at least three months after ocean "
    "age 2 began. Abundance is calculated back to the start of that age as if the fish had been "
    "in the ocean, so early survival is too high.",
    LIMITS_CARRIED: "Some of these fish were caught after the last year in the table of size "
    "limits, so the most recent limit for each month, fishery and area is used.",
    ONE_TAG: "A single tag represents more than a quarter of the fish on which the estimate is "
    "based.",
    HOMING: "Some fish that were on their way to spawn appear to have been caught in salt water "
    "after the birthday. They are counted as immature, so the maturation rate is too low, and the "
    "ocean impact rate at the next age is too high.",
    BIRTHDAY: "The spawners are found either long after the assumed birthday or before it, so "
    "some fish are assigned to the wrong age.",
    UNLIKE_STOCKS: "The brood combines stocks that return at different ages, so its rates depend "
    "on how many fish of each stock were released.",
    MARK_SELECTIVE: "More than a tenth of the catch was taken in fisheries that release unclipped "
    "fish. The hatchery fish's fishing rates, which are applied to natural-origin fish as a "
    "proxy, are therefore too high for them.",
    LENGTHS_DIFFER: "The landed fish were much shorter than the table of length at age predicts, "
    "so the deaths of fish below the size limit are probably underestimated.",
    SIMULATED: "The input files are simulated, so the estimate does not describe a real stock.",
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
