"""Step 4: reconstruct untagged fish from their spawners, with hatchery fish as a proxy.

Untagged fish cannot be recognized in the catch, so their impact rates are assumed to equal those of
tagged hatchery fish. In the code, the hatchery group is the *lender* of those rates, and the
untagged group is the *borrower*.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from cvchinook.cohort import cautions
from cvchinook.cohort.cohorts import Cohorts, annual_survival, by_age, ratio
from cvchinook.cohort.flags import Flag
from cvchinook.cohort.groups import Group, HatcheryGroup
from cvchinook.cohort.natural import Spawners
from cvchinook.cohort.projection import find_gaps, project
from cvchinook.cohort.stock import MONTHS, Array

_LEAST_VARIANCE = 1e-12


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BorrowingGroup(Group):
    """A group whose impact rates are taken from the hatchery group ``lender``."""

    lender: HatcheryGroup
    spawners: Spawners | None

    def flags(self) -> list[Flag]:
        """Return the flags on the group's estimates, including those on the lender's tags."""
        own = [] if self.spawners is None else self.spawners.flags()
        lent = cautions.lent(self.lender.coverage, self.coverage)
        return [*super().flags(), *lent, *self.lender.tag_flags, *own]

    def _heading(self) -> str:
        return "cohorts reconstructed with borrowed fishing rates"


def borrow(
    hatchery: HatcheryGroup,
    spawners: Spawners | Array,
    rate: Array | None = None,
    *,
    own_chance: bool = True,
) -> BorrowingGroup:
    """Reconstruct untagged cohorts by applying the hatchery fish's impact rates to them.

    Abundance is calculated backward in time as N(t) = (N(t+1) + M(t))/(s (1 − i(t))), where M is
    the returns, s the monthly natural survival and i the monthly impact rate (dissertation chapter
    2, section 2.3.2). In each draw, a brood uses the rates of the hatchery brood of the same year.
    It also uses that brood's river harvest rate, unless the stock has ``natural_river_catch`` off.

    Parameters
    ----------
    hatchery
        The tagged group, from `hatchery_cohorts`.
    spawners
        The result of `natural_spawners`, or numbers of spawners, (draw or 1, brood, age).
    rate
        Monthly impact rates, as proportions, (draw, brood, month). By default they are the hatchery
        brood's own rates, pooled over the stock's ``shared_contact_ages`` if it has any.
    own_chance
        Whether the draws allow for two groups that face the same risk losing different proportions
        by chance. It applies only under ``draw_tagged_share``. Turn it off if the spawners are
        themselves a part of the hatchery group.

    Returns
    -------
    BorrowingGroup
        The reconstructed cohorts.
    """
    fish, stock = hatchery.fish, hatchery.stock
    aged = spawners if isinstance(spawners, Spawners) else None
    escapement = spawners.by_brood if isinstance(spawners, Spawners) else spawners
    returns = escapement
    if stock.natural_river_catch:
        escaping = ratio(hatchery.escapement, hatchery.returns, undefined=1.0)
        returns = escapement / np.where(escaping > 0, escaping, 1.0)

    rate = hatchery.lent_rate if rate is None else rate
    cohorts = Cohorts.from_rates(rate, returns, fish.survival)
    rng = fish.sampler.stream("tags")
    if own_chance and rng is not None and fish.conventions.draw_tagged_share:
        rate = _varied_by_chance(rate, hatchery.cohorts, cohorts, rng)
        cohorts = Cohorts.from_rates(rate, returns, fish.survival)
    coverage = hatchery.coverage if aged is None else aged.coverage
    if fish.conventions.project_broods:
        returned = fish.tags.river_tags(**hatchery.where) > 0 if aged is None else aged.returned
        gaps, coverage = find_gaps(coverage, returned)
        work_back = partial(Cohorts.from_rates, rate, survival=fish.survival)
        if gaps:
            cohorts = project(cohorts, gaps, annual_survival(rate, fish.survival), work_back, rng)
    return BorrowingGroup(
        stock=stock,
        cohorts=cohorts,
        returns=returns,
        escapement=escapement,
        maturation_rate=cohorts.maturation_rate,
        coverage=coverage,
        lender=hatchery,
        spawners=aged,
    )


def _varied_by_chance(
    rate: Array, lender: Cohorts, borrower: Cohorts, rng: np.random.Generator
) -> Array:
    """Multiply each ocean year's fishing hazard, −ln(1 − i), by a gamma variate with mean 1.

    The variate's variance is 1/I(lender) + 1/I(borrower), which is the sum of the relative
    variances of the two groups' impacts I if those are Poisson counts.
    """
    variance = ratio(1, by_age(lender.impact), 0.0) + ratio(1, by_age(borrower.impact), 0.0)
    # The variance is capped at 1, because a group that loses any fish loses at least one.
    variance = np.clip(variance, _LEAST_VARIANCE, 1)
    multiplier = rng.gamma(1 / variance, variance)
    varied = rate.copy(order="F")
    for month in np.flatnonzero(rate.any(axis=(0, 1))):
        escaping = 1 - rate[..., month].clip(max=1)
        varied[..., month] = 1 - escaping ** multiplier[..., month // MONTHS]
    return varied
