"""Mature fish that are still at sea in September, as in the results of Chen et al. (2024).

The pipeline has them leave the day before the birthday. These functions restate its rates for the
later departure. Counted cohorts keep their abundance either way.
"""

from dataclasses import replace

import numpy as np

from cvchinook.cohort import Cohorts, HatcheryGroup, Spawners, borrow, ratio
from cvchinook.cohort.borrowing import BorrowingGroup
from cvchinook.cohort.stock import MONTHS, Array


def exposed(cohorts: Cohorts) -> Array:
    """Return abundance with the mature fish added to the birthday month, (draw, brood, month)."""
    fish = cohorts.abundance.copy(order="F")
    fish[..., MONTHS::MONTHS] += cohorts.returns[..., :-1]
    return fish


def impact_rate(cohorts: Cohorts) -> Array:
    """Return each month's impact over the fish `exposed`, (draw, brood, month)."""
    return ratio(cohorts.impact, exposed(cohorts), undefined=0.0)


def last_months_survival(rate: Array, survival: Array) -> Array:
    """Return the share of mature fish that survive their last month at sea, (draw, brood, age)."""
    fished = np.zeros((*rate.shape[:2], survival.shape[-1]), order="F")
    fished[..., :-1] = rate[..., MONTHS::MONTHS]
    return _next_age(survival) * np.where(fished < 1, 1 - fished, 1)


def maturation_rate(cohorts: Cohorts, returns: Array, *, before_natural_deaths: bool) -> Array:
    """Return M/(M + the fish left after the birthday month's fishing), (draw, brood, age)."""
    staying = np.zeros_like(cohorts.birthday_abundance)
    staying[..., :-1] = cohorts.abundance[..., MONTHS + 1 :: MONTHS]
    if before_natural_deaths:
        staying = staying / _next_age(cohorts.survival)
    return ratio(returns, returns + staying)


def restated(hatchery: HatcheryGroup) -> HatcheryGroup:
    """Return a hatchery group with the maturation rates of the later departure."""
    rate = maturation_rate(hatchery.cohorts, hatchery.returns, before_natural_deaths=True)
    return replace(hatchery, maturation_rate=rate)


def borrow_late(
    hatchery: HatcheryGroup,
    spawners: Spawners | Array,
    rate: Array,
    *,
    before_natural_deaths: bool = False,
    own_chance: bool = True,
) -> BorrowingGroup:
    """Borrow as `borrow` does, for spawners that are the survivors of one more month at sea."""
    escapement = spawners.by_brood if isinstance(spawners, Spawners) else spawners
    surviving = last_months_survival(rate, hatchery.cohorts.survival)
    group = borrow(hatchery, escapement / surviving, rate, own_chance=own_chance)
    if isinstance(spawners, Spawners):
        group = replace(group, coverage=spawners.coverage, spawners=spawners)
    returns = group.returns * surviving
    maturation = maturation_rate(
        group.cohorts, returns, before_natural_deaths=before_natural_deaths
    )
    return replace(group, returns=returns, escapement=escapement, maturation_rate=maturation)


def _next_age(survival: Array) -> Array:
    return np.concatenate([survival[..., 1:], survival[..., -1:]], axis=-1)
