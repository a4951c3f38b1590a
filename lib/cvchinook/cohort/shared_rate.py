"""Estimate a single contact rate for several ages that are at sea together."""

from collections.abc import Sequence

import numpy as np

from cvchinook.cohort.cohorts import Cohorts, ratio
from cvchinook.cohort.expansion import Fish
from cvchinook.cohort.sorted_tags import Where
from cvchinook.cohort.stock import MONTHS, YOUNGEST_AGE, Array


def shared_impact_rate(fish: Fish, where: Where, cohorts: Cohorts, ages: Sequence[int]) -> Array:
    """Return monthly impact rates that pool several ages' tags (dissertation equations 7 and 8).

    In each calendar month, the ages are assumed to have the same contact rate, in the same
    fisheries and areas. Their impact rates then differ only because their legal proportions differ.

    Parameters
    ----------
    fish, where
        The expanded tags, and the selection of them that makes up the group.
    cohorts
        The group's reconstructed cohorts.
    ages
        The ocean ages to pool. Any other age keeps its own rates.

    Returns
    -------
    numpy.ndarray
        The impact rates, as proportions, (draw, brood, month).
    """
    draws, broods, _ = cohorts.abundance.shape
    at_sea = np.zeros((draws, broods + max(ages), MONTHS), order="F")  # by ocean year
    for age in ages:
        at_sea[:, age : age + broods] += cohorts.abundance[..., _months(age)]
    rate = cohorts.monthly_impact_rate.copy(order="F")
    for age in ages:
        # Calculate the deaths that the contacts of all the pooled ages would have caused if every
        # fish had been of this age.
        legal = fish.legal_share(fish.tags.ocean_as_age(age))
        add_up = fish.tags.by_month({**where, "age": tuple(ages)}, as_age=age)
        deaths = add_up(fish.contacts_by_stratum * fish.deaths_per_contact(legal))
        together = at_sea[:, age : age + broods]
        rate[..., _months(age)] = ratio(deaths[..., _months(age)], together, undefined=0.0)
    return rate


def _months(age: int) -> slice:
    return slice(MONTHS * (age - YOUNGEST_AGE), MONTHS * (age - YOUNGEST_AGE + 1))
