"""Checks on the tags behind a brood's numbers of fish, and behind its straying."""

import numpy as np

from cvchinook.assessment.checks.tally import Finding, Tally
from cvchinook.cohort import Flag, flags, ratio
from cvchinook.cohort.cautions import FEW
from cvchinook.cohort.labels import BY_BROOD, BY_BROOD_AND_AGE
from cvchinook.cohort.stock import AWAY, BASIN, GROUNDS, HATCHERY, HOME, RIVER_CATCH, Array, Mask

_MANY_UNPLACED = _MANY_UNSEEN = 0.1
_LARGE_PART = 0.2
_MOSTLY_UNSEEN = 0.75


def _found(tally: Tally, column: str, value: str) -> Mask:
    if column not in tally.tags:
        return np.zeros(len(tally.tags), bool)
    return (tally.tags[column] == value).to_numpy()


def doubtful_outcomes(tally: Tally, sampled: list[int]) -> list[Flag]:
    """Flag the outcomes that rest on few tags, or on a brood that is still young."""
    return [*_few_outcome_tags(tally).flags, *_young_broods(tally, sampled).flags]


def undefined_outcomes(tally: Tally, sampled: list[int]) -> list[Flag]:
    """Name the outcomes that the records cannot give."""
    return [_unplaced_spawners(tally), _unfinished_broods(tally, sampled)]


def _few_outcome_tags(tally: Tally) -> Finding:
    """Flag each count that has few tags, and each share with few on either side."""
    at_sea, escaped = tally.total(tally.at_sea), tally.total(tally.escaped)
    river_catch, hatchery, grounds = (
        tally.total(_found(tally, "fate", each)) for each in (RIVER_CATCH, HATCHERY, GROUNDS)
    )
    home, away = (tally.total(_found(tally, BASIN, each)) for each in (HOME, AWAY))
    by_age = {
        "ocean_abundance": tally.from_age(np.ones_like(tally.fish)),
        "ocean_catch": at_sea,
        "river_catch": river_catch,
        "hatchery_escapement": hatchery,
        "natural_area_escapement": grounds,
    }
    is_adult = np.isin(tally.stock.ages, tally.stock.spawner_ages)
    sides: dict[str, list[Array]] = {
        "smolt_to_adult_return": [(escaped + river_catch)[:, is_adult]],
        "exploitation_rate": [at_sea + river_catch, escaped],
        "out_of_basin_share": [home, away],
        "natural_area_share": [hatchery, grounds],
        "catch_per_stray": [at_sea, grounds],
    }
    found = [Flag(flags.FEW_TAGS, BY_BROOD_AND_AGE, n < FEW, (name,)) for name, n in by_age.items()]
    for name, counts in sides.items():
        fewest = np.min([each.sum(axis=1) for each in counts], axis=0)
        found.append(Flag(flags.FEW_TAGS, BY_BROOD, fewest < FEW, (name,)))
    return Finding(found)


def unsearched_grounds(tally: Tally) -> Finding:
    """Flag straying where a fifth of a brood came back in years with no spawning-ground tag."""
    stock = tally.stock
    years = tally.tags.loc[_found(tally, "fate", GROUNDS), "run_year"].unique()
    unsearched = ~np.isin(stock.return_years, years)
    spawners = tally.total(tally.fish * tally.escaped)
    broods = (spawners * unsearched).sum(axis=1) > _LARGE_PART * spawners.sum(axis=1)
    return Finding(
        [
            Flag(flags.NO_CARCASSES, BY_BROOD, broods, flags.STRAYING),
            Flag(flags.NO_CARCASSES, BY_BROOD_AND_AGE, unsearched, ("natural_area_escapement",)),
        ]
    )


def _unplaced_spawners(tally: Tally) -> Flag:
    """Mark the broods of whose spawners over a tenth have no known basin, for `Result.without`."""
    spawners = tally.fish * tally.escaped
    placed = _found(tally, BASIN, HOME) | _found(tally, BASIN, AWAY)
    unplaced, every = (tally.total(each).sum(axis=1) for each in (spawners * ~placed, spawners))
    many = unplaced > _MANY_UNPLACED * every
    return Flag("no known basin", BY_BROOD, many, ("out_of_basin_share",))


def _unseen_share(tally: Tally, sampled: list[int]) -> Array:
    """Return the share of the stock's returns that come at the ages when each brood was unseen."""
    usual = tally.total(tally.fish * ~tally.at_sea).sum(axis=0)
    unseen = np.isin(tally.stock.return_years, sampled, invert=True)
    return ratio(unseen @ usual, usual.sum(), undefined=0.0)


def _unfinished_broods(tally: Tally, sampled: list[int]) -> Flag:
    """Mark the broods unseen at ages that give a tenth of the returns, for `Result.without`."""
    totals = tuple(name for name in flags.OF_TAGGED_BROOD if name != "early_survival")
    return Flag("still at sea", BY_BROOD, _unseen_share(tally, sampled) > _MANY_UNSEEN, totals)


def _young_broods(tally: Tally, sampled: list[int]) -> Finding:
    """Flag the size of the broods unseen at ages that give three quarters of the returns."""
    young = _unseen_share(tally, sampled) > _MOSTLY_UNSEEN
    return Finding(
        [Flag(flags.FROM_YOUNGEST, BY_BROOD, young, ("early_survival", "ocean_abundance"))]
    )
