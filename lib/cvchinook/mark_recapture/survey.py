"""One season's capture histories, and what each tells of its carcass."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[np.float64]

#: The codes of a capture history.
NOT_SEEN, LEFT, CHOPPED = 0, 1, 2


@dataclass(frozen=True, eq=False)
class Survey:
    """A season of surveys of one river.

    Attributes
    ----------
    histories
        The code of each tagged carcass in each survey, (carcass, survey). Each was seen.
    chops
        The carcasses chopped at first sight, which have no history, (survey,).
    gaps
        The time from each survey to the next, (survey − 1,). Persistence is over a gap of 1.
    covariates
        One row a tagged carcass: ``sex`` (1 for a female, 0 for a male) and ``length``, or NaN.
    audit
        The ``rows`` of each ``table`` by ``outcome`` and ``reason``, if it was read from files.
    """

    histories: NDArray[np.int_]
    chops: Array
    gaps: Array
    covariates: pd.DataFrame
    audit: pd.DataFrame = field(default_factory=pd.DataFrame)

    @cached_property
    def seen(self) -> NDArray[np.bool_]:
        """Whether each carcass was handled in each survey."""
        return self.histories != NOT_SEEN

    @cached_property
    def followed(self) -> NDArray[np.bool_]:
        """Whether each (carcass, gap) lies between that carcass's first and last sightings."""
        so_far = np.logical_or.accumulate(self.seen, axis=1)
        to_come = np.logical_or.accumulate(self.seen[:, ::-1], axis=1)[:, ::-1]
        return so_far[:, :-1] & to_come[:, 1:]

    @cached_property
    def last_left(self) -> NDArray[np.bool_]:
        """Marks the survey in which a carcass was left in the river and never seen again."""
        return (self.histories == LEFT) & ~np.pad(self.followed, ((0, 0), (0, 1)))

    @property
    def recaptures(self) -> int:
        """The number of times that a tagged carcass was seen again."""
        return int(self.seen.sum()) - len(self.histories)

    @property
    def releases(self) -> int:
        """The number of times that a carcass was left where a later survey could find it."""
        return int((self.histories[:, :-1] == LEFT).sum())

    @property
    def carcasses(self) -> int:
        """The number of different carcasses handled, tagged or not."""
        return len(self.histories) + int(self.chops.sum())
