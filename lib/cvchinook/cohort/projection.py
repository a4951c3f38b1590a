"""Project unobserved returns from the maturation rates of nearby broods.

If M fish returned at the last age observed, and nearby broods matured at a rate m at that age, then
M (1 − m)/m fish stayed at sea. If the return at a young age is missing, but N fish were at sea
after it, then N m/(1 − m) returned. In both cases m is an assumption, so it is never reported as an
estimate for the brood itself.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cvchinook.cohort.cohorts import Cohorts, ratio
from cvchinook.cohort.coverage import Coverage
from cvchinook.cohort.flags import from_age
from cvchinook.cohort.stock import LAST_COMMON_AGE, Array, Mask

RECENT_BROODS = 5  # the number of broods whose mean gives the maturation rate
SPREAD_BROODS = 10  # the number of broods that give its variation among broods
FEWEST_BROODS = 3
#: A rate of 0 or 1 has no finite log odds, so before the variance is calculated, each rate is moved
#: this proportion of the way toward the mean.
_TOWARDS_MEAN = 0.1


@dataclass(frozen=True)
class Gap:
    """One unobserved return. Every attribute holds indices on the brood axis or the age axis.

    Attributes
    ----------
    brood, age
        The brood and age of the missing return.
    assumed_age
        The age whose maturation rate is assumed. It is the previous age if the return is projected
        from younger fish, and the return's own age if it is calculated from older fish.
    others
        The reference broods that supply that rate, with the nearest in time first.
    """

    brood: int
    age: int
    assumed_age: int
    others: NDArray[np.int_]


def find_gaps(coverage: Coverage, returned: Mask) -> tuple[list[Gap], Coverage]:
    """Find the unobserved returns that can be projected.

    Parameters
    ----------
    coverage
        Which returns were sampled.
    returned
        Whether any fish was observed to return at each (brood, age).

    Returns
    -------
    gaps : list of Gap
        The returns that can be projected, with the oldest age first.
    coverage : Coverage
        The coverage once those returns have been projected.
    """
    stock, sampled = coverage.stock, coverage.sampled
    unseen = ~sampled & coverage.recognised
    # Each mask is (brood, age). `within` marks the returns after the first sampled year.
    within = stock.return_years > stock.return_years[sampled].min(initial=np.iinfo(int).max)
    gaps, filled = [], np.zeros_like(unseen)
    # Whether a return was sampled or projected. The loop runs from the oldest age to the youngest,
    # and extends this to mean that all of the brood's later returns were too.
    known = ~unseen
    for age in reversed(range(coverage.recognised.sum() - 1)):
        # The broods whose next return was sampled, and whose later returns are all known.
        followed = sampled[:, age + 1] & known[:, age + 1]
        # The reference broods, for which the maturation rate at this age can be estimated.
        sound = np.flatnonzero(sampled[:, age] & followed & returned.any(axis=1))
        # The broods whose missing return at the next age can be projected from this one.
        from_younger = sampled[:, age] & unseen[:, age + 1] & ~known[:, age + 1]
        # The broods whose missing return at this age can be calculated from their older fish.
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
    # A return that is missing from the middle of the series, and that could not be projected,
    # leaves its brood without rates at that age and at all younger ages.
    lost_between_years = unseen & ~known & within & from_age(sampled)
    blank = ~known & from_age(lost_between_years)
    return gaps, replace(coverage, projected=filled, known=known, blank=blank)


def _gives_a_rate(seen: Mask, from_older: bool) -> bool:
    """Return whether the reference broods give a maturation rate m that the projection can use.

    ``seen`` tells whether any of their fish returned at each age, starting at the assumed age.
    """
    # A projection from older fish divides by 1 − m, so m must be below 1: some reference fish must
    # have returned at a later age (`seen[1:]`). A projection from younger fish divides by m, so m
    # must be above 0: some must have returned at the assumed age (`seen[0]`). The exception is when
    # none returned at that age or later, in which case the projection is simply zero.
    return bool(seen[1:].any() if from_older else seen[0] or not seen.any())


def project(
    cohorts: Cohorts,
    gaps: list[Gap],
    survival: Array,
    work_back: Callable[[Array], Cohorts],
    rng: np.random.Generator | None,
) -> Cohorts:
    """Add the projected returns to the cohorts, and reconstruct them again.

    A projection is never smaller than the number of fish already observed.

    Parameters
    ----------
    cohorts
        The cohorts as reconstructed from the observed fish alone.
    gaps
        The returns to project, from `find_gaps`.
    survival
        The probability that an unobserved fish survives each ocean year,
        (draw or 1, brood or 1, age).
    work_back
        The function that reconstructed ``cohorts`` from their returns.
    rng
        The generator for each brood's random deviation from the assumed maturation rate. If it is
        None, the assumed rate is used exactly.

    Returns
    -------
    Cohorts
        The cohorts, including the projected fish.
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
    """Return m/(1 − m) for a new brood, (draw,), from the reference rates, (draw, brood).

    In a draw, the log odds vary as they would in a prediction interval for a new brood. Their
    spread is the standard deviation among the reference broods, increased to allow for the error in
    estimating both the mean and that standard deviation.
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
    """Approximate the ratio of Student's 95% interval to the normal one, for 3 broods or more.

    Student's t has ``broods`` − 1 degrees of freedom here. We widen a normal draw by this ratio,
    instead of drawing from t, because the exponential of a t variate has no finite mean.
    """
    return 1 + 1.2 / (broods - 2)


def _mean(values: Array) -> Array:
    """Return the mean over the last axis of the values that are finite."""
    finite = np.isfinite(values)
    return ratio(np.where(finite, values, 0.0).sum(axis=-1), finite.sum(axis=-1))
