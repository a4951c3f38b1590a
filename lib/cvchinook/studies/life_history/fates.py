"""What became of each fall-run hatchery's broods, in the model's terms."""

from collections.abc import Iterator

import numpy as np

from cvchinook.cohort import (
    CORRECTED,
    Flag,
    Observed,
    Recoveries,
    Result,
    Sampler,
    bootstrap,
    ratio,
)
from cvchinook.cohort.bootstrap import Replicates, Seed
from cvchinook.cohort.cohorts import by_age
from cvchinook.cohort.summary import BY_BROOD, FEW_TAGS
from cvchinook.hatchery import fate_metrics
from cvchinook.hatchery.life_history import AGES
from cvchinook.studies import fall_run

_STRAYS = "spawning ground"


def estimate_fates(inputs: fall_run.Inputs, *, draws: int = 1000, seed: Seed = 0) -> Result:
    """Estimate pC, pS and CPS by brood, in a group for each hatchery.

    Catch is the fish landed at sea, returns are all that entered the river, and strays are those
    that spawned in a natural area. Each group also has the ``stray_rate`` and the
    ``age_3_harvest_rate``, which place a brood on the model's curves. A brood has estimates once
    it has returned at age 4.
    """
    stock, tags = inputs.stock, fall_run.recoveries(inputs, CORRECTED)
    grown, age_3 = np.isin(stock.broods, inputs.broods), stock.ages.index(3)
    hatcheries = fall_run.HATCHERIES.values()

    def replicate(sampler: Sampler) -> Replicates:
        expanded, groups = tags.expand(sampler), {}
        for name in hatcheries:
            catch = by_age(expanded.landed(hatchery=name))
            returns = expanded.returns(hatchery=name).sum(axis=-1)
            strays = expanded.returns(hatchery=name, fate=_STRAYS).sum(axis=-1)
            at_sea = expanded.cohorts(hatchery=name).birthday_abundance
            values = fate_metrics(catch.sum(axis=-1), returns, strays) | {
                "stray_rate": ratio(strays, returns),
                "age_3_harvest_rate": ratio(catch, at_sea)[..., age_3],
            }
            groups[name] = {
                key: (BY_BROOD, np.where(grown, each, np.nan)) for key, each in values.items()
            }
        return groups

    flags = {name: list(_flags(inputs, tags, name)) for name in hatcheries}
    return bootstrap(replicate, stock.coords, draws=draws, seed=seed, flags=flags)


def _flags(inputs: fall_run.Inputs, tags: Recoveries, name: str) -> Iterator[Flag]:
    observed = Observed(inputs.stock, inputs.run_years)
    years = np.add.outer(inputs.stock.broods, AGES)
    yield observed.flag("incomplete brood", BY_BROOD, ~np.isin(years[:, -1], inputs.run_years))
    absent = [year for hatchery, year in inputs.gaps if hatchery == name]
    gaps = np.isin(years[:, :-1], absent).sum(axis=1)
    yield observed.flag("hatchery returns absent", BY_BROOD, gaps > 0)
    strays = tags.river.strata.query("hatchery == @name and fate == @_STRAYS")
    found = strays.groupby("brood_year")["tags"].sum().reindex(inputs.stock.broods, fill_value=0)
    yield observed.flag("few tags", BY_BROOD, found.to_numpy() < FEW_TAGS)
