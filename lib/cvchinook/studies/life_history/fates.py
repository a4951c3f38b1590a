"""What became of each fall-run hatchery's broods, in the model's terms."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cvchinook.cohort import (
    CORRECTED,
    Fish,
    Flag,
    Group,
    HatcheryGroup,
    Result,
    flags,
    hatchery_cohorts,
    ratio,
    resample,
)
from cvchinook.cohort.bootstrap import Seed
from cvchinook.cohort.cautions import FEW
from cvchinook.cohort.cohorts import by_age
from cvchinook.cohort.labels import BY_BROOD, Arrays
from cvchinook.cohort.stock import GROUNDS, Mask
from cvchinook.hatchery import fate_metrics
from cvchinook.hatchery.life_history import AGES
from cvchinook.studies.fall_run import HATCHERIES, FallRunInputs, expand_tags

_HOME_RIVERS = {"Coleman": "BATTLE CREEK", "Feather": "FEATHER RIVER", "Nimbus": "AMERICAN RIVER"}


def estimate_fates(inputs: FallRunInputs, *, draws: int = 1000, seed: Seed = 0) -> Result:
    """Estimate pC, pS and CPS by brood, in a group for each hatchery.

    Catch is the fish landed at sea, returns are all that entered the river, and strays are those
    that spawned in a natural area. Each group also has the ``stray_rate`` and the
    ``age_3_harvest_rate``, which place a brood on the model's curves. A brood has estimates once
    it has returned at age 4.
    """
    names, grown = HATCHERIES.values(), np.isin(inputs.stock.broods, inputs.broods)

    def steps(fish: Fish) -> dict[str, Group]:
        return {name: hatchery_cohorts(fish, hatchery=name) for name in names}

    def report(groups: Mapping[str, Group]) -> dict[str, Arrays]:
        return {name: _fates(group, grown) for name, group in groups.items()}

    fish = expand_tags(inputs, CORRECTED)
    result = resample(steps, fish, draws=draws, seed=seed, report=report)
    return replace(result, flags={name: _flags(inputs, fish, name) for name in names})


def _fates(group: Group, grown: Mask) -> Arrays:
    assert isinstance(group, HatcheryGroup)
    catch = by_age(group.fish.landed(**group.where))
    returns = group.returns.sum(axis=-1)
    strays = group.fish.returns(fate=GROUNDS, **group.where).sum(axis=-1)
    harvest_rate = ratio(catch, group.cohorts.birthday_abundance)
    values = fate_metrics(catch.sum(axis=-1), returns, strays) | {
        "stray_rate": ratio(strays, returns),
        "age_3_harvest_rate": harvest_rate[..., group.stock.ages.index(3)],
    }
    return {name: (BY_BROOD, np.where(grown, each, np.nan)) for name, each in values.items()}


def _flags(inputs: FallRunInputs, fish: Fish, name: str) -> list[Flag]:
    """Every one of these quantities rests on the whole brood, and most on its strays."""
    stock = inputs.stock
    years = np.add.outer(stock.broods, AGES)
    absent = [year for hatchery, year in inputs.gaps if hatchery == name]
    strays = fish.tags.river_tags(hatchery=name, fate=GROUNDS).sum(axis=1)
    return [
        Flag(flags.INCOMPLETE, BY_BROOD, ~np.isin(years[:, -1], inputs.run_years)),
        Flag(
            "hatchery returns absent",
            BY_BROOD,
            np.asarray(np.isin(years[:, :-1], absent).any(axis=1)),
        ),
        Flag(flags.FEW_TAGS, BY_BROOD, strays < FEW),
        Flag("home river has few tags", BY_BROOD, np.isin(years[:, 1], _unsearched(inputs, name))),
    ]


def _unsearched(inputs: FallRunInputs, name: str) -> list[int]:
    """Return the years with few tags from a hatchery's own river, if it has any count of fish."""
    river, tags = _HOME_RIVERS[name], inputs.tags
    if river not in set(inputs.counts["place"]):
        return []
    there = (tags["fate"] == GROUNDS) & tags["place"].str.startswith(river, na=False)
    found = tags.loc[there, "run_year"].value_counts()
    return [year for year in inputs.run_years if found.get(year, 0) < FEW]
