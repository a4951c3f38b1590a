"""Which water has which strontium isotope ratio."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cvchinook.errors import InputError

HATCHERY, SACRAMENTO, DELTA, AMERICAN, OCEAN = (
    "Hatchery",
    "Sacramento",
    "Delta",
    "American",
    "Ocean",
)


@dataclass(frozen=True)
class Isoscape:
    """Ranges of 87Sr/86Sr, each running from above its own bound up to the next one.

    Attributes
    ----------
    freshwater
        Each habitat's lower bound. The lowest range has no floor, whatever its bound. Every
        habitat but Sacramento and Delta is a tributary.
    ocean_threshold
        Higher ratios come from the ocean or from the American River.
    """

    freshwater: Mapping[str, float]
    ocean_threshold: float

    def __post_init__(self) -> None:
        if missing := {SACRAMENTO, DELTA} - set(self.freshwater):
            raise InputError(f"The isoscape needs a range for {' and '.join(sorted(missing))}.")
        if self.ocean_threshold <= max(self.freshwater.values()):
            raise InputError(
                f"ocean_threshold is {self.ocean_threshold}, but must be above every bound of "
                f"the isoscape; the highest is {max(self.freshwater.values())}."
            )

    @property
    def tributaries(self) -> list[str]:
        """The tributaries that the ratio alone identifies."""
        return [name for name in self.freshwater if name not in (SACRAMENTO, DELTA)]

    @property
    def habitats(self) -> list[str]:
        """Every habitat, from upstream to downstream. A habitat's code is its position here."""
        return [HATCHERY, SACRAMENTO, *self.tributaries, AMERICAN, DELTA, OCEAN]

    @property
    def bounds(self) -> dict[str, float]:
        """The lower bound of each range, from the lowest range to the ocean."""
        rising = sorted(self.freshwater.items(), key=lambda item: item[1])
        return dict(rising) | {OCEAN: self.ocean_threshold}

    def match(self, ratio: np.ndarray) -> np.ndarray:
        """Return the code of the range that holds each ratio."""
        bounds, habitats = self.bounds, self.habitats
        codes = np.array([habitats.index(name) for name in bounds])
        return codes[np.searchsorted(list(bounds.values())[1:], ratio)]
