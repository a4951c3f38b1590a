"""One contact rate for the ages that are at sea together."""

from collections.abc import Sequence

import numpy as np

from cvchinook.cohort.cohorts import Cohorts, ratio
from cvchinook.cohort.fishing import with_fishing_rules
from cvchinook.cohort.pools import Tally
from cvchinook.cohort.recoveries import Expanded, Recoveries
from cvchinook.cohort.stock import MONTHS, YOUNGEST_AGE, Array


class SharedRate:
    """Impact rates that pool the tags of several ages (dissertation equations 7 and 8).

    In each calendar month the ages are taken to be contacted at one rate, in the same fisheries
    and areas. They differ only in how many are large enough to keep.
    """

    def __init__(self, recoveries: Recoveries, ages: Sequence[int]) -> None:
        stock, strata = recoveries.stock, recoveries.ocean.strata
        self._ages = ages
        self._as_each_age = []
        for age in ages:
            # The same contacts, had they been fish of this age.
            other = strata.assign(brood_year=strata["brood_year"] + strata["age"] - age)
            other = with_fishing_rules(stock, other.drop(columns=["length_mean", "length_sd"]))
            tally = Tally(
                other["brood_year"] - stock.broods[0],
                stock.month_index(other["brood_year"], other["year"], other["month"]),
                (len(stock.broods), stock.months),
                strata["age"].isin(ages) & strata["brood_year"].isin(stock.broods),
            )
            self._as_each_age.append((other, tally))

    def __call__(self, expanded: Expanded, cohorts: Cohorts) -> Array:
        """Return monthly impact rates, (draw, brood, month). Other ages keep their own."""
        deaths = sum(
            tally(expanded.contacts_by_stratum * expanded.deaths_per_contact(legal))
            for legal, tally in (
                (expanded.legal_share(strata), tally) for strata, tally in self._as_each_age
            )
        )
        draws, broods, _ = cohorts.abundance.shape
        at_sea = np.zeros((draws, broods + max(self._ages), MONTHS), order="F")  # by ocean year
        for age in self._ages:
            at_sea[:, age : age + broods] += cohorts.abundance[..., _months(age)]
        rate = cohorts.monthly_impact_rate.copy(order="F")
        for age in self._ages:
            rate[..., _months(age)] = ratio(
                np.asarray(deaths)[..., _months(age)], at_sea[:, age : age + broods], undefined=0.0
            )
        return rate


def _months(age: int) -> slice:
    return slice(MONTHS * (age - YOUNGEST_AGE), MONTHS * (age - YOUNGEST_AGE + 1))
