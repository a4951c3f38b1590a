"""Summarize the fate of each brood: its abundance, catch, returns and straying."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cvchinook.cohort import half_tags
from cvchinook.cohort.cohorts import by_age, ratio
from cvchinook.cohort.groups import Group, HatcheryGroup
from cvchinook.cohort.labels import BY_BROOD, BY_BROOD_AND_AGE, Arrays
from cvchinook.cohort.quantities import group_quantities, spawner_reduction
from cvchinook.cohort.stock import (
    AWAY,
    BASIN,
    ESCAPEMENT,
    GROUNDS,
    HATCHERY,
    HOME,
    LAST_COMMON_AGE,
    RIVER_CATCH,
    Array,
)

_FATES = {
    "river_catch": RIVER_CATCH,
    "hatchery_escapement": HATCHERY,
    "natural_area_escapement": GROUNDS,
}


def report_with_outcomes(groups: Mapping[str, Group]) -> dict[str, Arrays]:
    """Return every group's `group_quantities` and abundance, and the fates of tagged groups."""
    report = {}
    for name, group in groups.items():
        abundance = np.where(group.coverage.rates, group.cohorts.birthday_abundance, np.nan)
        report[name] = group_quantities(group) | {"ocean_abundance": (BY_BROOD_AND_AGE, abundance)}
        if isinstance(group, HatcheryGroup):
            report[name] |= fish_by_fate(group) | brood_totals(group) | straying(group)
    return report


def fish_by_fate(group: HatcheryGroup) -> Arrays:
    """Return the ocean catch, and the returns divided by fate, in fish, (draw, brood, age)."""
    fish, where, sampled = group.fish, group.where, group.coverage.returns
    fished = sampled | (fish.tags.ocean_tags(**where) > 0)
    counts = {"ocean_catch": np.where(fished, by_age(fish.landed(**where)), np.nan)}
    for name, fate in _FATES.items():
        counts[name] = np.where(sampled, fish.returns(fate=fate, **where), np.nan)
    return {name: (BY_BROOD_AND_AGE, values) for name, values in counts.items()}


def brood_totals(group: HatcheryGroup) -> Arrays:
    """Return each brood's smolt-to-adult return and its exploitation rate, (draw, brood).

    The smolt-to-adult return is the number of adults that entered the river, divided by the number
    of fish released. The exploitation rate counts deaths in adult equivalents, which means that
    each death is weighted by the probability that the fish would otherwise have returned. The adult
    equivalents add up to the returns that fishing prevented, so the rate is 1 − escapement/unfished
    returns. Projected returns are assumed to have the same river harvest rate as the brood's
    observed returns.
    """
    stock, returns = group.stock, group.cohorts.returns
    escaping = ratio(group.escapement.sum(axis=-1), group.returns.sum(axis=-1), undefined=1.0)
    unfished = group.cohorts.unfished_returns().sum(axis=-1)
    totals = {"exploitation_rate": spawner_reduction(returns.sum(axis=-1) * escaping, unfished)}
    if group.released is not None:
        adults = returns[..., np.isin(stock.ages, stock.spawner_ages)].sum(axis=-1)
        totals["smolt_to_adult_return"] = ratio(adults, group.released)
    return _by_brood(group, totals)


def straying(group: HatcheryGroup) -> Arrays:
    """Return the measures of straying for each brood, (draw, brood).

    A stray is a hatchery fish that spawns in a natural area, whether in its home basin or not.
    Catch per stray is the number of fish landed at sea for each stray (Davison and Satterthwaite
    2017, equation 12).
    """
    strays = _spawners(group, fate=GROUNDS)
    values = {
        "natural_area_share": ratio(strays, strays + _spawners(group, fate=HATCHERY)),
        "catch_per_stray": ratio(group.fish.landed(**group.where).sum(axis=-1), strays),
    }
    if BASIN in group.fish.tags.by:
        away, home = (_spawners(group, fate=ESCAPEMENT, basin=each) for each in (AWAY, HOME))
        values["out_of_basin_share"] = ratio(away, away + home)
    return _by_brood(group, values)


def _spawners(group: HatcheryGroup, **place: Any) -> Array:
    """Return each brood's spawners in the selected places, in fish, (draw, brood).

    The draws include one half tag for the whole brood, instead of the usual one for each age.
    """
    fish, river = group.fish, group.fish.tags.river
    tags = river.strata["tags"].to_numpy(float)[:, None]
    spawners = fish.tags.by_age({**group.where, **place})(fish.returns_by_stratum * (tags > 0))
    spawners = spawners.sum(axis=-1)
    rng = fish.sampler.stream("tags")
    if rng is None or not fish.conventions.draw_half_tags:
        return spawners
    there = fish.tags.by_age(place)
    if not there(tags).any():
        there = fish.tags.by_age({})
    fish_per_tag = there(river.expected).sum() / max(there(tags).sum(), 1)
    return spawners + half_tags.for_a_share(fish_per_tag, spawners.shape, rng)


def _by_brood(group: Group, values: Mapping[str, Array]) -> Arrays:
    """Keep only the broods sampled at every age to 4, because future fishing is not projected."""
    coverage = group.coverage
    main_ages = np.array(group.stock.ages) <= min(LAST_COMMON_AGE, coverage.oldest_age)
    seen = coverage.sampled[:, main_ages].all(axis=1) & ~coverage.blank[:, 0]
    return {name: (BY_BROOD, np.where(seen, each, np.nan)) for name, each in values.items()}
