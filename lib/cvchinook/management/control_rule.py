"""The harvest control rule of 50 CFR 660.413(a)(1), which 660.410(c) applies to this stock."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cvchinook.errors import InputError

#: The rates on the two de minimis steps.
LOWER_STEP, UPPER_STEP = 0.10, 0.25


@dataclass(frozen=True)
class ControlRule:
    """Turns potential escapement into the largest exploitation rate allowed.

    The defaults are the reference points of Sacramento River fall Chinook.

    Attributes
    ----------
    objective
        The escapement that the rule aims for, S_MSY, in adult spawners.
    minimum_stock
        The minimum stock size threshold, MSST, in adult spawners.
    maximum_rate
        The cap on the exploitation rate, F_ABC.
    """

    objective: float = 122_000
    minimum_stock: float = 91_500
    maximum_rate: float = 0.70

    def __post_init__(self) -> None:
        if not 0 < self.minimum_stock < self.objective:
            raise InputError(
                f"minimum_stock must be above 0 and below the objective of {self.objective:,.0f}; "
                f"got {self.minimum_stock:,.0f}."
            )
        if not UPPER_STEP <= self.maximum_rate < 1:
            raise InputError(
                f"maximum_rate must be at least {UPPER_STEP} and below 1; got {self.maximum_rate}."
            )

    @property
    def corners(self) -> dict[float, float]:
        """The abundances at which the rule changes form, in order, with the rate at each."""
        return {
            0: 0,
            self.minimum_stock / 2: LOWER_STEP,
            self.minimum_stock: LOWER_STEP,
            (self.minimum_stock + self.objective) / 2: UPPER_STEP,
            self.objective / (1 - UPPER_STEP): UPPER_STEP,
            self.objective / (1 - self.maximum_rate): self.maximum_rate,
        }

    def rate(self, abundance: ArrayLike) -> NDArray[np.float64]:
        """Return the allowable exploitation rate at each abundance, given in fish."""
        abundance = np.asarray(abundance, dtype=float)
        steps = {fish: rate for fish, rate in self.corners.items() if rate <= UPPER_STEP}
        de_minimis = np.interp(abundance, list(steps), list(steps.values()))
        surplus = 1 - self.objective / np.maximum(abundance, self.objective)
        return np.asarray(np.clip(surplus, de_minimis, self.maximum_rate))
