"""A value that the data may only bound, and its bootstrap interval."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

_TAIL = 0.025


@dataclass(frozen=True)
class Bracket:
    """The least and the most that a value can be. The two are equal if it is known.

    Attributes
    ----------
    lower, upper
        Arrays of one shape. ``upper`` is infinite where nothing bounds the value above.
    estimate
        The one number to quote, or NaN where there is none.
    """

    lower: NDArray[np.float64]
    upper: NDArray[np.float64]
    estimate: NDArray[np.float64]

    @classmethod
    def exactly(cls, value: ArrayLike) -> Self:
        """Return the bracket of a known value. NaN stands for one beyond every bound."""
        value = np.asarray(value, dtype=float)
        bound = np.where(np.isnan(value), np.inf, value)
        return cls(bound, bound, value)

    def __mul__(self, factor: ArrayLike) -> Self:
        """Scale by a positive factor."""
        factor = np.asarray(factor, dtype=float)
        return type(self)(self.lower * factor, self.upper * factor, self.estimate * factor)

    def interval(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return a 95% interval from draws along the first axis.

        It runs from the 2.5th percentile of the lower ends to the 97.5th of the upper ends, so
        a draw that says little widens the interval and none is discarded.
        """
        return (
            np.quantile(self.lower, _TAIL, axis=0, method="lower"),
            np.quantile(self.upper, 1 - _TAIL, axis=0, method="higher"),
        )

    def summary(self) -> dict[str, float]:
        """Summarize one value's draws as ``estimates.csv`` does. What is unbounded is NaN.

        The mean and median are those of the brackets' midpoints.
        """
        middle = (self.lower + self.upper) / 2
        values = [middle.mean(), np.median(middle), *self.interval()]
        return {
            name: float(value) if np.isfinite(value) else np.nan
            for name, value in zip(("mean", "median", "lower", "upper"), values, strict=True)
        }
