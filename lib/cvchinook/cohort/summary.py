"""The quantities that every reconstruction reports, and where they are defined."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from cvchinook.cohort.bootstrap import Labelled
from cvchinook.cohort.cohorts import Cohorts, by_age, ratio
from cvchinook.cohort.recoveries import Recoveries
from cvchinook.cohort.result import Flag
from cvchinook.cohort.stock import Array, Stock

BY_BROOD = ("brood_year",)
BY_BROOD_AND_AGE = ("brood_year", "age")
BY_RUN_YEAR = ("run_year",)
BY_RUN_YEAR_AND_AGE = ("run_year", "age")

FEW_TAGS = 20
FEW_SCALES = 20
_LAST_COMMON_AGE = 4


class Observed:
    """Which returns of which broods the data cover.

    Parameters
    ----------
    run_years
        The years in which returns were sampled.
    oldest_age
        The oldest age that the sampling recognises, if younger than the stock's.

    Attributes
    ----------
    returns
        Whether each (brood, age) return was sampled.
    """

    def __init__(
        self, stock: Stock, run_years: Iterable[int], oldest_age: int | None = None
    ) -> None:
        self.stock, self.oldest_age = stock, min(oldest_age or stock.oldest_age, stock.oldest_age)
        self._possible = np.array(stock.ages) <= self.oldest_age
        year_of_return = np.add.outer(stock.broods, stock.ages)
        self.returns = np.isin(year_of_return, list(run_years)) & self._possible

    @cached_property
    def _gap_from(self) -> NDArray[np.bool_]:
        """Whether a brood lacks its return at this age or an older one, (brood, age)."""
        gap = ~self.returns & self._possible
        return np.logical_or.accumulate(gap[:, ::-1], axis=1)[:, ::-1]

    @property
    def maturation(self) -> NDArray[np.bool_]:
        """Whether a return and the next were both sampled; if not, the rate is 0 or 1 by force."""
        following = np.ones_like(self.returns)
        following[:, :-1] = (self.returns | ~self._possible)[:, 1:]
        return self.returns & following

    @property
    def run_years(self) -> NDArray[np.bool_]:
        """Whether each run year has all of its common spawner ages."""
        stock = self.stock
        last = max(min(_LAST_COMMON_AGE, self.oldest_age), stock.youngest_spawner_age)
        ages = range(stock.youngest_spawner_age, last + 1)
        return stock.by_run_year(self.returns[None].astype(float), ages)[0] == len(ages)

    def flags(self) -> list[Flag]:
        """Return the cautions that follow from the gaps."""
        stock = self.stock
        ages = range(stock.youngest_spawner_age, self.oldest_age + 1)
        incomplete = self._gap_from & self.returns
        in_run = stock.by_run_year(incomplete[None].astype(float), ages)[0] > 0
        broods_in_run = stock.by_run_year(np.ones((1, *self.returns.shape)), ages)[0]
        last_age = np.array(stock.ages) == self.oldest_age
        return [
            self.flag("incomplete brood", BY_BROOD_AND_AGE, self._gap_from),
            self.flag("incomplete brood", BY_BROOD, self._gap_from[:, 0], "early_survival"),
            self.flag("includes an incomplete brood", BY_RUN_YEAR, in_run),
            self.flag("lacks its oldest brood", BY_RUN_YEAR, broods_in_run < len(ages)),
            self.flag("all assumed to mature", ("age",), last_age, "maturation_rate"),
        ]

    def few_tags(self, ocean_tags: Array, river_tags: Array) -> list[Flag]:
        """Return cautions for rates that rest on fewer than 20 tags, from (brood, age) counts."""
        stock = self.stock
        from_age = _from_age(ocean_tags + river_tags)
        older = from_age - ocean_tags - river_tags
        ages = range(stock.youngest_spawner_age, stock.oldest_age + 1)
        caught, escaped = (
            stock.by_run_year(tags[None], ages)[0] for tags in (ocean_tags, river_tags)
        )
        counts = {
            "maturation_rate": (BY_BROOD_AND_AGE, np.minimum(river_tags, older)),
            "ocean_impact_rate": (BY_BROOD_AND_AGE, np.minimum(ocean_tags, from_age - ocean_tags)),
            "early_survival": (BY_BROOD, from_age[:, 0]),
            "srr": (BY_RUN_YEAR, np.minimum(caught, escaped)),
        }
        return [
            self.flag("few tags", dims, tags < FEW_TAGS, quantity)
            for quantity, (dims, tags) in counts.items()
        ]

    def few_scales(self, read: Array, known: Array | None = None) -> list[Flag]:
        """Return cautions for maturation rates with under 20 scales at their age, or above it.

        Parameters
        ----------
        read
            Scales of unknown age, (the stock's run years, read age from 2).
        known
            Scales of tagged fish, (read age, true age), if they correct the readings.
        """
        samples = {"few scales": self.stock.by_brood(read[None])[0]}
        if known is not None:
            every_year = np.tile(known.sum(axis=0), (1, len(read), 1))
            samples["few known-age scales"] = self.stock.by_brood(every_year)[0]
        estimated = np.array(self.stock.ages) < self.oldest_age
        return [
            self.flag(
                text,
                BY_BROOD_AND_AGE,
                estimated & (np.minimum(scales, _from_age(scales) - scales) < FEW_SCALES),
                "maturation_rate",
            )
            for text, scales in samples.items()
        ]

    def undersized(self, recoveries: Recoveries) -> list[Flag]:
        """Return a caution for impact at ages when most fish contacted are too small to keep.

        Only landed fish yield tags, so a rare tag stands for many deaths and a fishery that
        yields none seems harmless. All broods are judged together for that reason.
        """
        expanded = recoveries.expand()
        tally = recoveries.tally(recoveries.ocean, {})
        landed, contacts = (
            by_age(tally(fish)).sum(axis=(0, 1))
            for fish in (expanded.landed_by_stratum, expanded.contacts_by_stratum)
        )
        return [
            self.flag("mostly undersized", ("age",), landed < contacts / 2, "ocean_impact_rate")
        ]

    def flag(
        self, text: str, dims: tuple[str, ...], where: NDArray[np.bool_], *quantities: str
    ) -> Flag:
        """Return a flag over some of the stock's dimensions."""
        coords = {dim: np.asarray(self.stock.coords[dim]) for dim in dims}
        return Flag(text, xr.DataArray(where, coords, dims), quantities)


def _from_age(counts: Array) -> Array:
    """Return the total of (brood, age) counts at each age and all older ones."""
    return counts[:, ::-1].cumsum(axis=1)[:, ::-1]


def cohort_quantities(
    cohorts: Cohorts,
    observed: Observed,
    *,
    escapement: Array | None = None,
    unfished: Array | None = None,
    released: Array | None = None,
) -> dict[str, Labelled]:
    """Return one group's rates and totals, missing wherever the data do not define them.

    The spawner reduction rate is SRR = 1 − escapement/unfished returns (equation 11), each
    summed over the spawner ages of a run year.

    Parameters
    ----------
    escapement, unfished
        Fish by (draw, brood, age), if not the cohorts' own returns and unfished returns.
    released
        Fish released in each brood, for ``early_survival`` to the start of ocean age 2.
    """
    stock = observed.stock
    escapement = cohorts.returns if escapement is None else escapement
    unfished = cohorts.unfished_returns() if unfished is None else unfished
    ages = range(stock.youngest_spawner_age, stock.oldest_age + 1)
    escaped, potential = (
        np.where(observed.run_years, stock.by_run_year(fish, ages), np.nan)
        for fish in (escapement, unfished)
    )
    maturation = np.where(observed.maturation, cohorts.maturation_rate, np.nan)
    quantities: dict[str, Labelled] = {
        "maturation_rate": (BY_BROOD_AND_AGE, maturation),
        "ocean_impact_rate": (
            BY_BROOD_AND_AGE,
            np.where(observed.returns, cohorts.impact_rate, np.nan),
        ),
        "returns": (BY_BROOD_AND_AGE, np.where(observed.returns, cohorts.returns, np.nan)),
        "escapement": (BY_RUN_YEAR, escaped),
        "potential_escapement": (BY_RUN_YEAR, potential),
        "srr": (BY_RUN_YEAR, (1 - ratio(escaped, potential)).round(14) + 0.0),
    }
    if released is not None:
        survival = ratio(cohorts.abundance[..., 0], released)
        quantities["early_survival"] = (
            BY_BROOD,
            np.where(observed.returns.any(1), survival, np.nan),
        )
    return quantities
