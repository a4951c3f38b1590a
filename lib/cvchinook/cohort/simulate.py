"""Run cohorts forward with known rates, and sample them as a tagging program would."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from cvchinook.cohort.cohorts import Cohorts, monthly_survival, ratio
from cvchinook.cohort.coverage import Coverage
from cvchinook.cohort.fishing import (
    FISHING_COLUMNS,
    deaths_per_contact,
    legal_share,
    with_fishing_rules,
)
from cvchinook.cohort.groups import Group
from cvchinook.cohort.stock import (
    AWAY,
    ESCAPEMENT,
    HOME,
    MONTHS,
    OCEAN,
    RIVER_CATCH,
    UNKNOWN,
    YOUNGEST_AGE,
    Array,
    Stock,
)


@dataclass(frozen=True)
class Simulated:
    """The true history of some simulated broods.

    Attributes
    ----------
    cohorts
        Their abundance, impact and returns, as a single draw, with the natural survival that each
        brood actually experienced.
    fates
        The number of ``fish`` with each ``fate``, in the columns that `expand` takes.
    """

    cohorts: Cohorts
    fates: pd.DataFrame

    def __add__(self, other: "Simulated") -> "Simulated":
        """Pool two groups of fish."""
        fates = pd.concat([self.fates, other.fates], ignore_index=True)
        return Simulated(_with_realised_survival(self.cohorts + other.cohorts), fates)

    def as_group(self, stock: Stock, released: Array | None = None) -> Group:
        """Return the true values as a `Group` in which every return was sampled."""
        spawners = self.fates[~self.fates["fate"].isin([OCEAN, RIVER_CATCH])]
        brood = spawners["brood_year"] - stock.broods[0]
        age = spawners["run_year"] - spawners["brood_year"] - YOUNGEST_AGE
        escapement = np.zeros_like(self.cohorts.returns)
        np.add.at(escapement, (0, brood, age), spawners["fish"])
        return Group(
            stock=stock,
            cohorts=self.cohorts,
            returns=self.cohorts.returns,
            escapement=escapement,
            maturation_rate=self.cohorts.maturation_rate,
            coverage=Coverage.of(stock, stock.run_years),
            released=released,
        )


def _with_realised_survival(cohorts: Cohorts) -> Cohorts:
    """Replace the expected natural survival with the survival that the fish experienced.

    A projection without fishing then uses the same survival as the simulated cohorts did.
    """
    survivors = np.zeros_like(cohorts.abundance)
    survivors[..., :-1] = cohorts.abundance[..., 1:]
    survivors[..., MONTHS - 1 :: MONTHS] += cohorts.returns
    monthly = ratio(survivors, cohorts.abundance - cohorts.impact, undefined=1.0)
    annual = monthly.reshape(*cohorts.returns.shape, MONTHS).prod(axis=-1)
    return replace(cohorts, survival=annual ** (1 / MONTHS))


def _binomial(rng: np.random.Generator | None, fish: Any, chance: Any) -> Array:
    """Draw a binomial number of the ``fish``, or return its mean if ``rng`` is None."""
    if rng is None:
        return fish * chance
    return np.asarray(rng.binomial(np.asarray(fish, int), np.clip(chance, 0, 1)), float)


def simulate_cohorts(
    stock: Stock,
    recruits: Array,
    maturation_rate: Array,
    seasons: pd.DataFrame,
    river_fates: Mapping[str, float],
    rng: np.random.Generator | None = None,
) -> Simulated:
    """Simulate broods forward in time from ocean age 2, month by month.

    Parameters
    ----------
    stock
        The stock's calendar, mortality rates and fishing rules.
    recruits
        The number of fish at the start of ocean age 2, (brood,).
    maturation_rate
        The proportion that matures, (brood, age). It should be 1 at the oldest age.
    seasons
        One row for each ``year``, ``month``, ``fishery``, ``area`` and ocean ``age`` that is
        fished, with its ``contact_rate``, the proportion of fish at sea brought to a boat.
    river_fates
        The proportion of the returning fish that has each river fate. The proportions sum to 1.
    rng
        The random number generator. If it is None, every count takes its expected value.

    Returns
    -------
    Simulated
        The true cohorts, and the fates of their fish.
    """
    catches = _exposure(stock, seasons)
    brood, step = catches["brood"].to_numpy(), catches["step"].to_numpy()
    killing = (catches["contact_rate"] * catches["deaths_per_contact"]).to_numpy()
    landing = (catches["contact_rate"] * catches["legal"]).to_numpy()
    survival = monthly_survival(stock.annual_mortality)
    abundance, impact = np.zeros((2, len(stock.broods), stock.months))
    returns = np.zeros((len(stock.broods), len(stock.ages)))
    landed = np.zeros(len(catches))
    at_sea = np.asarray(recruits, float)
    for month in range(stock.months):
        age, month_of_year = divmod(month, MONTHS)
        abundance[:, month] = at_sea
        rows = np.flatnonzero(step == month)
        risk = np.bincount(brood[rows], killing[rows], len(at_sea))
        if (risk >= 1).any():
            raise ValueError("these contact rates would kill every fish")
        impact[:, month] = _binomial(rng, at_sea, risk)
        landed[rows] = _multinomial(rng, impact[:, month], risk, brood[rows], landing[rows])
        at_sea = _binomial(rng, at_sea - impact[:, month], survival[age])
        if month_of_year == MONTHS - 1:
            returns[:, age] = _binomial(rng, at_sea, maturation_rate[:, age])
            at_sea = at_sea - returns[:, age]
    ocean = catches[["brood_year", "year", "month", "fishery", "area"]]
    ocean = ocean.assign(fate=OCEAN, run_year=ocean["year"], fish=landed)
    fates = pd.concat([ocean, *_river(stock, returns, river_fates, rng)], ignore_index=True)
    cohorts = Cohorts(abundance[None], impact[None], returns[None], survival[None, None])
    return Simulated(
        _with_realised_survival(cohorts), fates[fates["fish"] > 0].reset_index(drop=True)
    )


def _exposure(stock: Stock, seasons: pd.DataFrame) -> pd.DataFrame:
    """Return the seasons that fish these broods, with legal proportion and deaths per contact."""
    brood_year = seasons["year"] - seasons["age"] + (seasons["month"] >= stock.birthday_month)
    catches = seasons.assign(brood_year=brood_year)
    catches = catches[brood_year.isin(stock.broods) & seasons["age"].isin(stock.ages)]
    catches = with_fishing_rules(stock, catches.reset_index(drop=True))
    limit, mean, sd, release_mortality = catches[FISHING_COLUMNS].to_numpy(float).T
    legal = legal_share(limit, mean, sd)
    return catches.assign(
        brood=catches["brood_year"] - stock.broods[0],
        step=stock.month_index(catches["brood_year"], catches["year"], catches["month"]),
        legal=legal,
        deaths_per_contact=deaths_per_contact(legal, release_mortality, stock.drop_off_mortality),
    )


def _multinomial(
    rng: np.random.Generator | None, fish: Array, total: Any, owner: Any, chance: Array
) -> Array:
    """Divide each brood's ``fish`` among its rows, by a sequence of binomial draws.

    ``owner`` is the brood of each row. A fish goes to a row with probability ``chance``/``total``,
    and any fish that are left over go to no row.
    """
    fish, total, dealt = fish.copy(), total.astype(float), np.zeros(len(owner))
    waiting = np.arange(len(owner))
    while len(waiting):
        owners, first = np.unique(owner[waiting], return_index=True)
        rows, waiting = waiting[first], np.delete(waiting, first)
        dealt[rows] = _binomial(
            rng, fish[owners], ratio(chance[rows], total[owners], undefined=0.0)
        )
        fish[owners] -= dealt[rows]
        total[owners] -= chance[rows]
    return dealt


def _river(
    stock: Stock, returns: Array, shares: Mapping[str, float], rng: np.random.Generator | None
) -> list[pd.DataFrame]:
    brood, age = np.indices(returns.shape).reshape(2, -1)
    cells = pd.DataFrame({"brood_year": stock.broods[0] + brood})
    cells["run_year"] = cells["brood_year"] + YOUNGEST_AGE + age
    chances = np.array(list(shares.values()))
    if rng is None:
        fish = np.outer(returns.ravel(), chances)
    else:
        fish = rng.multinomial(returns.ravel().astype(int), chances).astype(float)
    return [cells.assign(fate=fate, fish=fish[:, i]) for i, fate in enumerate(shares)]


def with_strays(simulated: Simulated, share: float, rng: np.random.Generator | None) -> Simulated:
    """Move a proportion of the escapement out of its basin, and add a ``basin`` to the fates."""
    fates = simulated.fates
    spawners = fates[fates["fate"].isin(ESCAPEMENT)]
    away = _binomial(rng, spawners["fish"].to_numpy(), share)
    parts = [
        fates.drop(spawners.index).assign(basin=UNKNOWN),
        spawners.assign(basin=HOME, fish=spawners["fish"] - away),
        spawners.assign(basin=AWAY, fish=away),
    ]
    return replace(simulated, fates=pd.concat(parts, ignore_index=True))


def sample_tags(
    fates: pd.DataFrame,
    sampling_rate: Mapping[str, float],
    tagged_share: float,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Sample the simulated fish, and return one row for each tag found, as `expand` takes them.

    A fish yields a tag with probability ``tagged_share`` times the ``sampling_rate`` of its fate.
    """
    rate = fates["fate"].map(sampling_rate).to_numpy(float)
    found = _binomial(rng, fates["fish"].to_numpy(), rate * tagged_share).astype(int)
    tags = fates.drop(columns="fish").assign(expansion=1 / rate, tagged_share=tagged_share)
    return tags.loc[tags.index.repeat(found)].reset_index(drop=True)


def misread(ages: Any, misreading: Array, rng: np.random.Generator) -> Any:
    """Draw the age read for each true age, from a confusion matrix, (read age, true age)."""
    true = np.minimum(np.asarray(ages) - YOUNGEST_AGE, len(misreading) - 1)
    return YOUNGEST_AGE + rng.multinomial(1, misreading.T[true]).argmax(axis=-1)
