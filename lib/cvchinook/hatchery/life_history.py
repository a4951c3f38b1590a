"""One hatchery and one natural cohort, from ocean age 2 to age 5."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from cvchinook.cohort import ratio
from cvchinook.cohort.stock import Array
from cvchinook.errors import InputError, unknown_name

AGES = (2, 3, 4, 5)
LARGEST_RATIO = 1000


def _within(name: str, values: ArrayLike, most: float) -> Array:
    allowed = "a number of zero or more" if np.isinf(most) else f"a number from 0 to {most:g}"
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be {allowed}; got {values!r}.") from None
    if (bad := numbers[~(np.isfinite(numbers) & (numbers >= 0) & (numbers <= most))]).size:
        raise InputError(f"{name} must be {allowed}; got {bad[0]:g}.")
    return numbers


@dataclass(frozen=True, kw_only=True)
class Schedules:
    """Natural-origin rates at ocean ages 2 to 5. The defaults are those of Table 1.

    Attributes
    ----------
    survival
        The share of fish left at sea that live to the next age.
    maturation
        The share of the fishery's survivors that leave to spawn. All do at age 5.
    vulnerability
        Fishing mortality, relative to that of a fully vulnerable age.
    fecundity
        Female eggs per spawner.
    """

    survival: tuple[float, ...] = (0.5, 0.8, 0.8, 0.0)
    maturation: tuple[float, ...] = (0.03, 0.5, 0.9, 1.0)
    vulnerability: tuple[float, ...] = (0.05, 0.5, 1.0, 1.0)
    fecundity: tuple[float, ...] = (2100, 2900, 3000, 3700)

    def __post_init__(self) -> None:
        for name, rates in vars(self).items():
            if _within(name, rates, np.inf if name == "fecundity" else 1).shape != (len(AGES),):
                raise InputError(f"{name} must have one value for each of ages 2 to 5.")
        if self.maturation[-1] != 1:
            raise InputError(f"maturation must be 1 at age 5; got {self.maturation[-1]:g}.")


class Cohort(NamedTuple):
    """Fish at sea, caught and returning, per age-2 recruit. Each is shaped (..., age)."""

    abundance: Array
    catch: Array
    returns: Array


def follow_cohort(
    schedules: Schedules, fishing_intensity: ArrayLike, maturation_ratio: ArrayLike = 1.0
) -> Cohort:
    """Apply harvest, maturation and survival at each age in turn (equations 1 to 3)."""
    fishing = _within("fishing_intensity", fishing_intensity, 1)[..., None]
    fishing = fishing * schedules.vulnerability
    maturation = _within("maturation_ratio", maturation_ratio, LARGEST_RATIO)[..., None]
    maturation = np.minimum(maturation * schedules.maturation, 1)
    maturation[..., -1] = 1
    staying = (1 - fishing) * (1 - maturation) * schedules.survival
    abundance = np.ones_like(staying)
    abundance[..., 1:] = staying[..., :-1].cumprod(axis=-1)
    return Cohort(abundance, fishing * abundance, maturation * (1 - fishing) * abundance)


def fate_metrics(catch: Array, returns: Array, strays: Array) -> dict[str, Array]:
    """Return pC, pS and CPS (equations 10 to 12) from totals of hatchery fish.

    ``returns`` include the ``strays``. A metric with nothing to divide by is NaN.
    """
    return {
        "pC": ratio(catch, catch + returns),
        "pS": ratio(strays, catch + returns),
        "CPS": ratio(catch, strays),
    }


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """How hatchery fish differ from natural-origin fish, and how hard both are fished.

    Each parameter is a number or an array, and arrays broadcast together. The defaults are the
    paper's baseline.

    Attributes
    ----------
    cohort_ratio
        Hatchery recruits at age 2 for each natural-origin one.
    maturation_ratio, fecundity_ratio
        Hatchery rates as a multiple of the natural ones. Above 1, hatchery fish mature earlier.
    fishing_intensity
        The share of a fully vulnerable age that is caught in a year.
    stray_rate
        The share of returning hatchery fish that spawn in natural areas.

    Examples
    --------
    >>> round(float(Scenario(stray_rate=1).metrics()["pHOS"]), 6)
    0.5
    """

    cohort_ratio: ArrayLike = field(default=1.0, metadata={"most": LARGEST_RATIO})
    maturation_ratio: ArrayLike = field(default=1.0, metadata={"most": LARGEST_RATIO})
    fecundity_ratio: ArrayLike = field(default=1.0, metadata={"most": LARGEST_RATIO})
    fishing_intensity: ArrayLike = field(default=0.5, metadata={"most": 1})
    stray_rate: ArrayLike = field(default=0.3, metadata={"most": 1})
    schedules: Schedules = field(default_factory=Schedules)

    def __post_init__(self) -> None:
        self._parameters()

    def _parameters(self) -> dict[str, Array]:
        return {
            each.name: _within(each.name, getattr(self, each.name), each.metadata["most"])
            for each in fields(self)
            if each.metadata
        }

    def metrics(self) -> dict[str, Array]:
        """Return the six metrics (equations 7 to 12) and ``catch_per_stray_egg``.

        All have the parameters' broadcast shape, and are NaN where they would divide by zero.
        """
        size, maturation, fecundity, fishing, straying = np.broadcast_arrays(
            *self._parameters().values()
        )
        natural = follow_cohort(self.schedules, fishing)
        hatchery = follow_cohort(self.schedules, fishing, maturation)
        catch, returns = hatchery.catch.sum(axis=-1), hatchery.returns.sum(axis=-1)
        stray_eggs = straying * fecundity * (hatchery.returns @ self.schedules.fecundity)

        def hatchery_share(per_recruit: Array, natural_origin: Array) -> Array:
            return ratio(size * per_recruit, size * per_recruit + natural_origin)

        return {
            "pHOS": hatchery_share(straying * returns, natural.returns.sum(axis=-1)),
            "pHOG": hatchery_share(stray_eggs, natural.returns @ self.schedules.fecundity),
            "pHOC": hatchery_share(catch, natural.catch.sum(axis=-1)),
            **fate_metrics(catch, returns, straying * returns),
            "catch_per_stray_egg": ratio(catch, stray_eggs),
        }

    def sweep(self, **values: ArrayLike) -> xr.Dataset:
        """Return the metrics at every combination of some parameters, with a dimension for each.

        Examples
        --------
        >>> Scenario().sweep(stray_rate=[0.1, 0.5], cohort_ratio=[1, 2, 4])["pHOS"].shape
        (2, 3)
        """
        parameters = self._parameters()
        for name in values.keys() - parameters.keys():
            raise unknown_name("parameter", name, parameters)
        axes = {name: np.atleast_1d(each) for name, each in values.items()}
        grids: dict[str, Any] = dict(zip(axes, np.ix_(*axes.values()), strict=True))
        metrics = replace(self, **grids).metrics()
        return xr.Dataset({name: (list(axes), each) for name, each in metrics.items()}, axes)
