"""What every check takes, and what it gives."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from cvchinook.cohort import Flag, Stock
from cvchinook.cohort.stock import ESCAPEMENT, OCEAN, YOUNGEST_AGE, Array, Mask


@dataclass(frozen=True)
class Finding:
    """The flags that a check raises, and sentences that say why."""

    flags: list[Flag] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class Tally:
    """The tags of a stock's broods, ready to be added up by (brood, age).

    Attributes
    ----------
    tagged, fish
        The tagged fish that each tag stands for, and those with their untagged siblings.
    at_sea, escaped
        Whether each tag is from ocean catch, and whether it is from a spawner.
    """

    def __init__(self, stock: Stock, tags: pd.DataFrame) -> None:
        within = tags["brood_year"].between(stock.broods[0], stock.broods[-1])
        self.stock, self.tags = stock, tags if within.all() else tags[within]
        self.age = self.tags["age"].to_numpy()
        self.brood = self.tags["brood_year"].to_numpy() - stock.broods[0]
        self.tagged = self.tags["expansion"].to_numpy()
        self.fish = self.tagged / self.tags["tagged_share"].to_numpy()
        self.at_sea = (self.tags["fate"] == OCEAN).to_numpy()
        self.escaped = self.tags["fate"].isin(ESCAPEMENT).to_numpy()

    def total(self, values: Array | Mask, combine: np.ufunc = np.add) -> Array:
        """Add up one value for each tag, (brood, age)."""
        totals = np.zeros((len(self.stock.broods), len(self.stock.ages)))
        combine.at(totals, (self.brood, self.age - YOUNGEST_AGE), values.astype(float))
        return totals

    def from_age(self, values: Array | Mask, combine: np.ufunc = np.add) -> Array:
        """Add up one value for each tag, at each age and all later ones, (brood, age)."""
        return combine.accumulate(self.total(values, combine)[:, ::-1], axis=1)[:, ::-1]

    def by_run_year(self, values: Array | Mask) -> Array:
        """Add up one value for each tag, over the spawner ages of each run year."""
        return self.stock.by_run_year(self.total(values)[None], self.stock.spawner_ages)[0]
