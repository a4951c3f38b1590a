"""Implementation error: a fishery seldom takes exactly the rate that was allowed."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Implementation:
    """Fishing mortality, -ln(1 - rate), is the planned one times a lognormal error.

    So the rate stays below 1, and a closed fishery takes nothing.

    Attributes
    ----------
    multiplier
        The median of the error. Above 1, the fishery tends to take too much.
    sd
        The SD of its logarithm.
    """

    multiplier: float = 1.0
    sd: float = 0.0

    @classmethod
    def fit(cls, allowed: ArrayLike, realised: ArrayLike) -> Self | None:
        """Estimate the error from pairs of rates, or return None from fewer than three.

        A year in which either rate is zero was a closure, and says nothing of the error.
        """
        planned = -np.log1p(-np.asarray(allowed, float))
        taken = -np.log1p(-np.asarray(realised, float))
        fished = (planned > 0) & (taken > 0)
        if fished.sum() < 3:
            return None
        errors = np.log(taken[fished] / planned[fished])
        return cls(float(np.exp(errors.mean())), float(errors.std(ddof=1)))

    def realised(self, allowed: ArrayLike, deviate: ArrayLike) -> NDArray[np.float64]:
        """Return the rate that is taken, given a standard normal deviate."""
        error = self.multiplier * np.exp(self.sd * np.asarray(deviate))
        return np.asarray(1 - (1 - np.asarray(allowed)) ** error)


EXACT = Implementation()
