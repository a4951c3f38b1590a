"""The hatchery fish's returns, divided between the sexes."""

import numpy as np
import pandas as pd

from cvchinook.cohort import Fish, Sampler, Stock, ratio
from cvchinook.cohort.natural import SEXES
from cvchinook.cohort.stock import GROUNDS, HATCHERY, RIVER_CATCH, Array


def count_carcasses(carcasses: pd.DataFrame, stock: Stock) -> Array:
    """Count the tagged carcasses by (sex, run year, age)."""
    cells = pd.MultiIndex.from_product([SEXES, stock.run_years, stock.ages])
    counts = carcasses.groupby(["sex", "run_year", "age"]).size().reindex(cells, fill_value=0)
    return counts.to_numpy(float).reshape(len(SEXES), -1, len(stock.ages))


def returns_by_sex(fish: Fish, carcasses: Array, female_share: Array) -> dict[str, Array]:
    """Return each sex's hatchery-origin returns, (draw, brood, age).

    A year's fish on the spawning grounds take its ``female_share``, and each sex takes the ages
    of its tagged ``carcasses``. Other fish have their recorded sex, or else the sex ratio of the
    carcasses of their brood and age.
    """
    stock, conventions = fish.stock, fish.conventions
    on_grounds = stock.by_run_year(fish.returns(fate=GROUNDS))
    sampler = fish.sampler if conventions.draw_every_tag else Sampler()
    age_shares = np.nan_to_num(sampler.shares("tags", carcasses))
    sexed = (HATCHERY, RIVER_CATCH) if conventions.recorded_river_sex else (HATCHERY,)
    recorded = {sex: fish.returns(fate=sexed, sex=sex) for sex in SEXES}
    unsexed = (fish.returns(fate=(HATCHERY, RIVER_CATCH)) - sum(recorded.values())).clip(0)
    found = stock.by_brood(carcasses)  # (sex, brood, age)
    share_of_run = {"male": 1 - female_share, "female": female_share}
    returns = {}
    for place, sex in enumerate(SEXES):
        spawners = (on_grounds * share_of_run[sex])[..., None] * age_shares[:, place]
        share_of_brood = ratio(found[place], found.sum(axis=0), undefined=0.5)
        returns[sex] = stock.by_brood(spawners) + recorded[sex] + unsexed * share_of_brood
    return returns
