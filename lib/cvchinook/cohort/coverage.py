"""Which of a group's returns were sampled, and so which of its estimates are defined."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from cvchinook.cohort.flags import from_age
from cvchinook.cohort.stock import LAST_COMMON_AGE, Mask, Stock


@dataclass(frozen=True, eq=False)
class Coverage:
    """Boolean masks that describe which returns were sampled. Create one with `of`.

    This is the coverage of the sampling, and is unrelated to the coverage of an interval.

    Attributes
    ----------
    oldest_age
        The oldest age that the sampling can identify, such as the oldest age read from scales.
    sampled
        Whether the return of each (brood, age) fell in a year that was sampled.
    has_counts, has_rates
        Whether to report each brood's numbers of fish, and its rates, (brood,).
    projected
        Whether the return of each (brood, age) was unobserved and has been projected.
    known
        Whether all of the returns of each (brood, age) and its later ages were either sampled or
        projected.
    blank
        Whether the rates of each (brood, age) are withheld, because a return at that age or later
        is missing from the middle of the series and cannot be projected.
    """

    stock: Stock
    oldest_age: int
    sampled: Mask
    has_counts: Mask
    has_rates: Mask
    projected: Mask
    known: Mask
    blank: Mask

    @classmethod
    def of(cls, stock: Stock, run_years: Iterable[int], oldest_age: int | None = None) -> Self:
        """Describe the sampling of some run years, up to ``oldest_age`` or the stock's own."""
        oldest = min(oldest_age or stock.oldest_age, stock.reported_ages[-1])
        sampled = np.isin(stock.return_years, list(run_years)) & (np.array(stock.ages) <= oldest)
        every_brood = np.ones(len(stock.broods), bool)
        known = ~from_age(~sampled & (np.array(stock.ages) <= oldest))
        nowhere = np.zeros_like(sampled)
        return cls(stock, oldest, sampled, every_brood, every_brood, nowhere, known, nowhere)

    @property
    def recognised(self) -> Mask:
        """Whether the sampling can identify each of the stock's ages, (age,)."""
        return np.array(self.stock.ages) <= self.oldest_age

    @property
    def returns(self) -> Mask:
        """Where a number of fish is defined, (brood, age)."""
        return self.sampled & self.has_counts[:, None]

    @property
    def rates(self) -> Mask:
        """Where an impact rate is defined, (brood, age)."""
        return self.returns & self.has_rates[:, None] & ~self.blank

    @property
    def maturation(self) -> Mask:
        """Where a maturation rate is defined, (brood, age).

        The returns at that age and the next must both have been sampled, because otherwise the
        missing return would force the rate to be 0 or 1.
        """
        following = np.ones_like(self.sampled)
        following[:, :-1] = (self.sampled | ~self.recognised)[:, 1:]
        return self.rates & following

    @property
    def run_years(self) -> Mask:
        """Whether each run year has returns for all of the common spawner ages, (run year,)."""
        youngest = self.stock.youngest_spawner_age
        ages = range(youngest, max(min(LAST_COMMON_AGE, self.oldest_age), youngest) + 1)
        return self.stock.by_run_year(self.returns[None].astype(float), ages)[0] == len(ages)
