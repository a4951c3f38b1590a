"""Which of a group's returns were sampled, and so which of its estimates are defined."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from cvchinook.cohort.flags import from_age
from cvchinook.cohort.stock import LAST_COMMON_AGE, Mask, Stock


@dataclass(frozen=True, eq=False)
class Coverage:
    """Masks over a stock's broods, ages and run years. Make one with `of`.

    Attributes
    ----------
    oldest_age
        The oldest age that the sampling recognizes.
    sampled
        Whether each (brood, age) came back in a year when returns were sampled.
    has_counts, has_rates
        Whether each brood's numbers of fish, and its rates, are wanted at all.
    projected
        Whether each (brood, age) is an unseen return that has been projected.
    known
        Whether all of the fish at sea at each (brood, age) were later seen, or are projected.
    blank
        Whether each (brood, age) has no rates, as a later return is missing beyond repair.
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
        """Describe sampling in some run years, of ages up to ``oldest_age`` or the stock's."""
        oldest = min(oldest_age or stock.oldest_age, stock.reported_ages[-1])
        sampled = np.isin(stock.return_years, list(run_years)) & (np.array(stock.ages) <= oldest)
        every_brood = np.ones(len(stock.broods), bool)
        known = ~from_age(~sampled & (np.array(stock.ages) <= oldest))
        nowhere = np.zeros_like(sampled)
        return cls(stock, oldest, sampled, every_brood, every_brood, nowhere, known, nowhere)

    @property
    def recognised(self) -> Mask:
        """Whether the sampling recognizes each of the stock's ages."""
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
        """Where a return and the next were both sampled; elsewhere the rate is 0 or 1 by force."""
        following = np.ones_like(self.sampled)
        following[:, :-1] = (self.sampled | ~self.recognised)[:, 1:]
        return self.rates & following

    @property
    def run_years(self) -> Mask:
        """Whether each run year has all of its common spawner ages."""
        youngest = self.stock.youngest_spawner_age
        ages = range(youngest, max(min(LAST_COMMON_AGE, self.oldest_age), youngest) + 1)
        return self.stock.by_run_year(self.returns[None].astype(float), ages)[0] == len(ages)
