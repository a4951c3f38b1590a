"""The standard reconstruction: hatchery cohorts from tags, natural cohorts from scales."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cvchinook.cohort.ageing import ScaleSamples
from cvchinook.cohort.bootstrap import Progress, Replicates, Seed, bootstrap
from cvchinook.cohort.cohorts import ratio
from cvchinook.cohort.conventions import CORRECTED, Conventions
from cvchinook.cohort.recoveries import ESCAPEMENT, Recoveries
from cvchinook.cohort.result import Flag, Result
from cvchinook.cohort.sampling import Sampler, Uncertainty
from cvchinook.cohort.stock import Array, Stock
from cvchinook.cohort.summary import BY_RUN_YEAR, Observed, cohort_quantities

#: Below this many spawners, chance among the fish themselves makes intervals a little narrow.
_SMALL_RUN = 5000


@dataclass(frozen=True)
class NaturalRun:
    """What is known of the natural-origin fish.

    Attributes
    ----------
    escapement
        Natural-origin spawners of all ages, in fish, by run year.
    scales
        Counts of their scales, by run year (rows) and read age (columns, from 2).
    known_ages
        Counts of tagged fish's scales, (read age, true age) over the same ages, if any.
    """

    escapement: pd.Series
    scales: pd.DataFrame
    known_ages: Array | None = None

    def observed(self, stock: Stock) -> Observed:
        """Return the returns that have both a count and scales."""
        aged = self.scales.index[self.scales.sum(axis=1) > 0]
        years = aged.intersection(self.escapement.dropna().index)
        return Observed(stock, years, int(self.scales.columns[-1]))

    def flags(self, stock: Stock) -> list[Flag]:
        """Return the cautions that follow from small samples of scales and from small runs."""
        observed = self.observed(stock)
        small = self.escapement.reindex(stock.run_years).to_numpy(float) < _SMALL_RUN
        return [
            *observed.few_scales(self._read(stock), self.known_ages),
            observed.flag("small run", BY_RUN_YEAR, small, "srr"),
        ]

    def _read(self, stock: Stock) -> Array:
        return self.scales.reindex(stock.run_years, fill_value=0).to_numpy(float)

    def escapement_at_age(self, stock: Stock, sampler: Sampler) -> Array:
        """Return spawners by (draw or 1, brood, age), zero in years without data."""
        counts = self.escapement.reindex(stock.run_years).to_numpy(float)
        counts = counts * sampler.factor("escapement", len(counts))
        shares = ScaleSamples(self._read(stock), self.known_ages).age_shares(sampler)
        return stock.by_brood(np.nan_to_num(counts[..., None] * shares))


def reconstruct_cohorts(
    stock: Stock,
    tags: pd.DataFrame,
    released: pd.Series,
    *,
    natural: NaturalRun | None = None,
    run_years: Iterable[int] | None = None,
    conventions: Conventions = CORRECTED,
    uncertainty: Uncertainty | None = None,
    draws: int = 1000,
    seed: Seed = 0,
    progress: Progress | None = None,
    workers: int = 1,
) -> Result:
    """Reconstruct the ``hatchery`` group and, given its data, the ``natural`` group.

    Natural-origin fish borrow the monthly ocean impact rates and the river harvest rates of the
    hatchery brood of the same year, draw by draw.

    Parameters
    ----------
    tags
        One row a recovered tag, as `Recoveries` describes.
    released
        Fish released, tagged or not, by brood year.
    run_years
        The years in which the river was sampled. By default, all up to its last tag.
    uncertainty
        The sources of error to draw. By default, `Uncertainty.usual` for the conventions.
    progress, workers
        As for `bootstrap`.
    """
    recoveries = Recoveries(stock, tags, conventions)
    if run_years is None:
        run_years = range(max(recoveries.river.strata["run_year"], default=0) + 1)
    observed = {"hatchery": Observed(stock, run_years)}
    if natural is not None:
        observed["natural"] = natural.observed(stock)
    releases = released.reindex(stock.broods, fill_value=0).to_numpy(float)

    def replicate(sampler: Sampler) -> Replicates:
        expanded = recoveries.expand(sampler)
        hatchery = expanded.cohorts()
        escaped = (
            hatchery.returns if stock.river_catch_escapes else expanded.returns(fate=ESCAPEMENT)
        )
        groups = {
            "hatchery": cohort_quantities(
                hatchery, observed["hatchery"], escapement=escaped, released=releases
            )
        }
        if natural is not None:
            spawners = natural.escapement_at_age(stock, sampler)
            escaping = ratio(expanded.returns(fate=ESCAPEMENT), hatchery.returns, undefined=1.0)
            returns = spawners / np.where(escaping > 0, escaping, 1.0)
            cohorts = expanded.borrowing_cohorts(hatchery, returns)
            escaped = returns if stock.river_catch_escapes else spawners
            groups["natural"] = cohort_quantities(cohorts, observed["natural"], escapement=escaped)
        return groups

    few_tags = observed["hatchery"].few_tags(*recoveries.tag_counts())
    undersized = observed["hatchery"].undersized(recoveries)
    flags = {group: [*each.flags(), *few_tags, *undersized] for group, each in observed.items()}
    if natural is not None:
        flags["natural"] += natural.flags(stock)
    return bootstrap(
        replicate,
        stock.coords,
        draws=draws,
        seed=seed,
        uncertainty=uncertainty or Uncertainty.usual(conventions),
        flags=flags,
        progress=progress,
        workers=workers,
    )
