"""The simulated stock's vital rates, and the scenarios of Chen (2024), section III-2.7."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cvchinook.errors import InputError

ORIGINS = ("hatchery", "natural")
AGES = (2, 3, 4, 5)

#: Chen (2024) does not say what share of spawners have natural-origin offspring. This value
#: is calibrated: it gives that chapter's mean potential escapement.
CALIBRATED_NATURAL_SHARE = 0.25
_YEARLY_RISE = 0.005


@dataclass(frozen=True)
class Varying:
    """A quantity that is drawn afresh each year. With an SD of zero it is a constant."""

    mean: float
    sd: float = 0.0

    @classmethod
    def from_beta(cls, alpha: float, beta: float) -> Self:
        """Describe a beta distribution."""
        mean = alpha / (alpha + beta)
        return cls(mean, float(np.sqrt(mean * (1 - mean) / (alpha + beta + 1))))

    @classmethod
    def from_gamma(cls, shape: float, rate: float) -> Self:
        """Describe a gamma distribution."""
        return cls(shape / rate, float(np.sqrt(shape)) / rate)

    @classmethod
    def from_sample(cls, values: ArrayLike) -> Self:
        """Match the mean and SD of the values that are not missing."""
        sample = np.asarray(values, dtype=float)
        return cls(float(np.nanmean(sample)), float(np.nanstd(sample)))

    def spread(self, factor: float) -> Self:
        """Multiply the SD and keep the mean."""
        return replace(self, sd=factor * self.sd)

    def beta(self, random: np.random.Generator, size: tuple[int, ...]) -> NDArray[np.float64]:
        """Draw proportions."""
        if self.sd == 0:
            return np.full(size, self.mean)
        weight = self.mean * (1 - self.mean) / self.sd**2 - 1
        if weight <= 0:
            raise InputError(
                f"A proportion with mean {self.mean:.3g} cannot have SD {self.sd:.3g}."
            )
        return random.beta(self.mean * weight, (1 - self.mean) * weight, size)

    def gamma(self, random: np.random.Generator, size: tuple[int, ...]) -> NDArray[np.float64]:
        """Draw positive numbers."""
        if self.sd == 0:
            return np.full(size, self.mean)
        return random.gamma((self.mean / self.sd) ** 2, self.sd**2 / self.mean, size)


@dataclass(frozen=True)
class OperatingModel:
    """The truth in a simulation: the rows of Table III-1.

    Attributes
    ----------
    releases, early_survival
        Hatchery fish released each year, and the share that reach age 2.
    productivity
        Age-2 recruits for each spawner that reproduces naturally.
    survival
        Yearly natural survival at ages 2 to 5.
    maturation
        By origin and age, for ages 2 to 4. Every fish left matures at age 5.
    past_impact
        Impact rates at ages 3 and 4. They set each age's part of the harvest; age 5 is as age 4.
    jack_impact
        The impact rate at age 2, as a fraction of the exploitation rate.
    natural_share
        The share of all spawners, jacks included, that reproduce naturally.
    maturation_rise
        Added to every maturation rate in each scored year, cumulatively.
    """

    releases: float
    early_survival: Varying
    productivity: Varying
    survival: tuple[float, ...]
    maturation: Mapping[tuple[str, int], Varying]
    past_impact: tuple[float, float]
    jack_impact: float
    natural_share: float = CALIBRATED_NATURAL_SHARE
    maturation_rise: float = 0.0


def scenarios(baseline: OperatingModel) -> dict[str, OperatingModel]:
    """Return the baseline and its four variants, under the chapter's names."""

    def maturation_spread(factor: float) -> OperatingModel:
        rates = {key: rate.spread(factor) for key, rate in baseline.maturation.items()}
        return replace(baseline, maturation=rates)

    return {
        "Baseline": baseline,
        "NoMat": maturation_spread(0),
        "VarMat": maturation_spread(2),
        "HighMat": replace(baseline, maturation_rise=_YEARLY_RISE),
        "VarS1": replace(
            baseline,
            early_survival=baseline.early_survival.spread(2),
            productivity=baseline.productivity.spread(2),
        ),
    }
