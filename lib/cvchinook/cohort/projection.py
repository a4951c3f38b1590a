"""The returns that nobody has seen, projected from the maturation rates of recent broods.

If M fish returned at the last age seen, and recent broods matured at a rate m at that age, then
M (1 − m)/m fish stayed at sea. Where a young age is missing but N fish were at sea after it,
N m/(1 − m) returned. Either way m is an assumption, so it is never reported as the brood's own.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cvchinook.cohort.cohorts import Cohorts, ratio
from cvchinook.cohort.coverage import Coverage
from cvchinook.cohort.flags import from_age
from cvchinook.cohort.stock import LAST_COMMON_AGE, Array, Mask

RECENT_BROODS = 5  # give the rate
SPREAD_BROODS = 10  # give its variation between broods
FEWEST_BROODS = 3
#: A brood with no fish on one side has no log odds, so each rate is moved this far to the mean.
_TOWARDS_MEAN = 0.1


@dataclass(frozen=True)
class Gap:
    """One unseen return. All are places on the brood and age axes.

    Attributes
    ----------
    brood, age
        The return.
    assumed_age
        The age whose maturation is assumed: the one before the return, or else its own.
    others
        The broods that give that rate, the nearest in time first.
    """

    brood: int
    age: int
    assumed_age: int
    others: NDArray[np.int_]


def find_gaps(coverage: Coverage, returned: Mask) -> tuple[list[Gap], Coverage]:
    """Return the gaps that can be filled, oldest age first, and the coverage once they are.

    ``returned`` tells at which (brood, age) any fish was seen to return.
    """
    stock, sampled = coverage.stock, coverage.sampled
    unseen = ~sampled & coverage.recognised
    within = stock.return_years > stock.return_years[sampled].min(initial=np.iinfo(int).max)
    gaps, filled = [], np.zeros_like(unseen)
    known = ~unseen  # whether the fish at sea at each age are all seen or projected
    for age in reversed(range(coverage.recognised.sum() - 1)):
        followed = sampled[:, age + 1] & known[:, age + 1]
        sound = np.flatnonzero(sampled[:, age] & followed & returned.any(axis=1))
        from_younger = sampled[:, age] & unseen[:, age + 1] & ~known[:, age + 1]
        from_older = (
            unseen[:, age] & within[:, age] & followed & (stock.ages[age] < LAST_COMMON_AGE)
        )
        for brood in np.flatnonzero(from_younger | from_older):
            others = sound[np.argsort(np.abs(sound - brood), kind="stable")][:SPREAD_BROODS]
            seen = np.asarray(returned[others[:RECENT_BROODS], age:].any(axis=0))
            if len(others) < FEWEST_BROODS or not _gives_a_rate(seen, from_older[brood]):
                continue
            gap = Gap(int(brood), age + int(from_younger[brood]), age, others)
            gaps.append(gap)
            known[brood, gap.age] = filled[brood, gap.age] = True
        known[:, age] &= known[:, age + 1]
    lost_between_years = unseen & ~known & within & from_age(sampled)
    blank = ~known & from_age(lost_between_years)
    return gaps, replace(coverage, projected=filled, known=known, blank=blank)


def _gives_a_rate(seen: Mask, from_older: bool) -> bool:
    """Tell whether recent broods, ``seen`` at each age from the assumed one, give a rate to use.

    The projection divides by the rate, or from older fish by one less the rate. But where no
    recent fish lived to the age, none need be projected.
    """
    return bool(seen[1:].any() if from_older else seen[0] or not seen.any())


def project(
    cohorts: Cohorts,
    gaps: list[Gap],
    survival: Array,
    work_back: Callable[[Array], Cohorts],
    rng: np.random.Generator | None,
) -> Cohorts:
    """Return the cohorts with their gaps filled. No projection is less than the fish seen.

    Parameters
    ----------
    survival
        The chance that an unseen fish lives through each ocean year, (draw or 1, brood or 1, age).
    work_back
        The function from returns to cohorts that gave ``cohorts``.
    rng
        Draws each brood's departure from the recent rate. Without it there is none.
    """
    if not gaps:
        return cohorts
    at_sea = cohorts.birthday_abundance.copy()
    returns = cohorts.returns + np.zeros_like(at_sea)
    survival = np.broadcast_to(survival, at_sea.shape)
    for gap in gaps:
        matured, staying = returns[..., gap.assumed_age], at_sea[..., gap.assumed_age + 1]
        rates = ratio(matured[:, gap.others], matured[:, gap.others] + staying[:, gap.others])
        odds = _odds_of_maturing(rates, rng)
        if gap.age == gap.assumed_age:
            unseen = staying[:, gap.brood] * odds - matured[:, gap.brood]
        else:
            stayed = ratio(matured[:, gap.brood], odds) - staying[:, gap.brood]
            unseen = stayed * survival[:, gap.brood, gap.age]
        unseen = np.where(np.isfinite(unseen), unseen, 0.0).clip(min=0)
        returns[:, gap.brood, gap.age] += unseen
        for age in reversed(range(gap.age + 1)):
            unseen = unseen / survival[:, gap.brood, age]
            at_sea[:, gap.brood, age] += unseen
    return work_back(returns)


def _odds_of_maturing(rates: Array, rng: np.random.Generator | None) -> Array:
    """Return m/(1 − m) for one more brood, (draw,), from other broods' rates, (draw, brood).

    A draw's log odds vary as a prediction interval for a new brood does: by the broods' standard
    deviation, widened for the error in their mean and in that deviation itself.
    """
    mean = _mean(rates[:, :RECENT_BROODS])
    odds = ratio(mean, 1 - mean, undefined=np.inf)
    if rng is None:
        return odds
    moved = rates + _TOWARDS_MEAN * (_mean(rates)[:, None] - rates)
    with np.errstate(divide="ignore", invalid="ignore"):  # where every rate is 0, or every one 1
        log_odds = np.log(moved / (1 - moved))
        variance = _mean((log_odds - _mean(log_odds)[:, None]) ** 2)
    broods = rates.shape[1]
    variance = (
        np.nan_to_num(variance) * broods / (broods - 1) * (1 + 1 / min(broods, RECENT_BROODS))
    )
    return odds * np.exp(student_over_normal(broods) * rng.normal(0, np.sqrt(variance)))


def student_over_normal(broods: int) -> float:
    """Return about how much wider Student's 95% interval is than the normal one, from 3 broods.

    A normal draw is widened by this, since the exponential of Student's t has no mean.
    """
    return 1 + 1.2 / (broods - 2)


def _mean(values: Array) -> Array:
    """Return the mean over the last axis of the values that are finite."""
    finite = np.isfinite(values)
    return ratio(np.where(finite, values, 0.0).sum(axis=-1), finite.sum(axis=-1))
