"""Step 3: estimate natural-origin spawners by age, from escapement counts and scales."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from cvchinook.cohort import cautions, flags
from cvchinook.cohort.ageing import ScaleSamples
from cvchinook.cohort.cohorts import ratio
from cvchinook.cohort.coverage import Coverage
from cvchinook.cohort.datasets import Coords
from cvchinook.cohort.expansion import Fish
from cvchinook.cohort.flags import Flag
from cvchinook.cohort.labels import BY_RUN_YEAR, Arrays, Step
from cvchinook.cohort.stock import ESCAPEMENT, GROUNDS, HATCHERY, YOUNGEST_AGE, Array, Mask, Stock
from cvchinook.errors import unknown_name

SEXES = ("male", "female")

#: Below this many spawners, the intervals are slightly too narrow, because they omit some of the
#: chance variation in the deaths of natural-origin fish.
_SMALL_RUN = 5000


@dataclass(frozen=True, eq=False)
class NaturalRun:
    """The escapement counts and scale samples from which natural-origin spawners are estimated.

    Counts and scales are indexed by run year or, if there are strata, by (stratum, run year). Here
    a stratum is a sex or a site, whose age composition is estimated from its own scales.

    Attributes
    ----------
    escapement
        Natural-origin spawners of all ages, in fish, or None if only the ``total`` is known.
    scales
        Counts of scales, with one column for each read age. The columns must run in order from age
        2 with none omitted, because they are read by position. If the strata are sites, the scales
        are from all untagged fish. Otherwise they are from natural-origin fish.
    known_ages
        Counts of the scales of tagged fish over the same ages, (read age, true age), if there are
        any. If the strata are sites, a mapping can give each site its own counts.
    total
        Spawners of both origins, in fish. It is used wherever ``escapement`` is missing.
    strata
        ``pooled``; ``sex``, whose strata are ``male`` and ``female``; or ``site``.
    female_share
        The proportion of females among the hatchery fish on the spawning grounds, by run year. The
        default is the proportion in the counts.
    broodstock
        A table by run year of the ``fish`` of both origins that were taken into a hatchery, and so
        are missing from the counts. It may also state how many were of ``hatchery_origin``. It is
        not used if the strata are sites.
    lenders
        For each site, the site whose age composition is used as a proxy in a year without scales.
    """

    escapement: pd.Series | None
    scales: pd.DataFrame
    known_ages: Array | Mapping[str, Array] | None = None
    total: pd.Series | None = None
    strata: Literal["pooled", "sex", "site"] = "pooled"
    female_share: pd.Series | None = None
    broodstock: pd.DataFrame | None = None
    lenders: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.strata not in ("pooled", "sex", "site"):
            raise unknown_name("strata", self.strata, ("pooled", "sex", "site"))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of the strata."""
        if self.strata != "site":
            return SEXES if self.strata == "sex" else ("pooled",)
        tables = [each for each in (self.escapement, self.total, self.scales) if each is not None]
        sites = [site for table in tables for site in table.index.unique(0)]
        return tuple(dict.fromkeys([*self.lenders, *self.lenders.values(), *sites]))

    def pooled(self) -> "NaturalRun":
        """Return the same fish with their strata's counts and scales added together."""

        def added(table: pd.Series | None) -> pd.Series | None:
            return None if table is None else table.groupby(level=-1).sum(min_count=1)

        known = self.known_ages
        return NaturalRun(
            added(self.escapement),
            self.scales.groupby(level=-1).sum(),
            np.sum(list(known.values()), axis=0) if isinstance(known, Mapping) else known,
            added(self.total),
            broodstock=self.broodstock,
        )

    def on_grid(self, table: pd.Series | pd.DataFrame | None, stock: Stock) -> Array:
        """Return counts or scales as (stratum, run year, ...), missing where there are none."""
        columns = () if table is None else table.shape[1:]
        grid = np.full((len(self.names), len(stock.run_years), *columns), np.nan)
        if table is not None:
            year = np.asarray(table.index.get_level_values(-1), int) - stock.run_years[0]
            stratum = np.zeros_like(year)
            if self.strata != "pooled":
                names = table.index.get_level_values(0).tolist()
                stratum = np.array([self.names.index(name) for name in names], int)
            inside = (year >= 0) & (year < len(stock.run_years))
            grid[stratum[inside], year[inside]] = table.to_numpy(float)[inside]
        return grid

    def samples(self, stock: Stock) -> ScaleSamples:
        """Return the scales by (stratum, run year, read age), with the known-age ones."""
        read, known = np.nan_to_num(self.on_grid(self.scales, stock)), self.known_ages
        if isinstance(known, Mapping):
            none = np.zeros((read.shape[-1], read.shape[-1]))
            known = np.array([known.get(name, none) for name in self.names])
        return ScaleSamples(read, None if known is None else np.asarray(known, float))


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Spawners(Step):
    """Natural-origin spawners, as a point estimate or as one block of draws.

    Attributes
    ----------
    counted
        The escapement counts as given, in fish, (stratum, run year).
    unmarked
        The number of fish to which the age composition applies, which is C − T + B in
        `natural_spawners`, (draw or 1, stratum, run year).
    age_share
        The age composition from scales, corrected for aging error,
        (draw or 1, stratum, run year, age).
    balance
        The natural-origin fish of each age, with the same dimensions. It is negative where the tags
        imply more hatchery fish than the count allows.
    chosen
        Which strata are included in the totals, (stratum,). `only` selects some of them.
    """

    stock: Stock
    run: NaturalRun
    samples: ScaleSamples
    coverage: Coverage
    counted: Array
    unmarked: Array
    age_share: Array
    balance: Array
    chosen: Mask

    def only(self, *strata: str) -> "Spawners":
        """Return the spawners of some sexes or sites."""
        for name in strata:
            if name not in self.run.names:
                raise unknown_name("stratum", name, self.run.names)
        return replace(self, chosen=np.isin(self.run.names, strata))

    @cached_property
    def _by_run_year(self) -> Array:
        return np.fmax(self.balance[:, self.chosen], 0).sum(axis=1)

    @property
    def by_brood(self) -> Array:
        """The spawners in fish, (draw or 1, brood, age). A negative balance counts as zero."""
        return self.stock.by_brood(self._by_run_year)

    @property
    def returned(self) -> Mask:
        """Whether any scale was assigned to each (brood, age)."""
        return self.stock.by_brood(self.samples.read[self.chosen].sum(axis=0)[None])[0] > 0

    def flags(self) -> list[Flag]:
        """Return the flags that arise from the counts and the scales."""
        stock, coverage, chosen = self.stock, self.coverage, self.chosen
        read, known = self.samples.read[chosen].sum(axis=0), self.samples.known
        found = [cautions.few_scales(coverage, flags.FEW_SCALES, read)]
        if known is not None:
            known = known[chosen].sum(axis=0) if known.ndim == 3 else known
            every_year = np.tile(known.sum(axis=0), (len(read), 1))
            found.append(cautions.few_scales(coverage, flags.FEW_KNOWN_SCALES, every_year))
        small = self._by_run_year.mean(axis=0).sum(axis=-1) < _SMALL_RUN
        found.append(Flag(flags.SMALL_RUN, BY_RUN_YEAR, small, ("srr",)))
        if self.run.strata == "site":
            text, lost = flags.NO_SCALES, (self.counted > 0) & np.isnan(self.age_share[0, ..., 0])
        else:
            text, lost = flags.OVER_COUNT, self.unmarked.mean(axis=0) < 0
        years = np.array(stock.run_years)[lost[chosen].any(axis=0)]
        doubtful = np.isin(stock.return_years, years) & coverage.sampled
        return found + flags.resting_on(stock, text, doubtful)

    def _heading(self) -> str:
        return "natural-origin spawners"

    def _coords(self) -> Coords:
        return {
            "stratum": np.array(self.run.names)[self.chosen].tolist(),
            "run_year": self.stock.run_years,
            "age": range(YOUNGEST_AGE, YOUNGEST_AGE + self.balance.shape[-1]),
        }

    def _arrays(self) -> Arrays:
        read = self.samples.read[None]
        yearly = {
            "count": self.counted[None, ..., None],
            "adjusted_count": self.unmarked[..., None],
            "scales": read,
            "read_share": ratio(read, read.sum(axis=-1, keepdims=True)),
            "age_share": self.age_share,
            "spawners": np.maximum(self.balance, 0),
        }
        undefined = np.isnan(self.balance[:1])
        return {
            name: (tuple(self._coords()), np.where(undefined, np.nan, values)[:, self.chosen])
            for name, values in yearly.items()
        }


def natural_spawners(run: NaturalRun, fish: Fish) -> Spawners:
    """Estimate the natural-origin spawners of each age, for each stratum and run year.

    The estimate is E(a) = max[0, (C − T + B) p(a) − U(a)], where C is the escapement count, B is
    the natural-origin broodstock, and p is the age composition from scales. T and U are hatchery
    fish, which are subtracted only from a count of both origins, in one of two ways:

    If the strata are pooled or are sexes, the scales are from natural-origin fish alone. T is then
    all of the hatchery fish on the spawning grounds, and U is zero (Chen 2024, chapter 2).

    If the strata are sites, the scales also include untagged hatchery fish. T is then the tagged
    hatchery fish, U(a) is the untagged ones of age a, and B is zero (Chen et al. 2024).

    Parameters
    ----------
    run
        The counts and the scales.
    fish
        The hatchery fish, from `expand`. If the strata are sites, the tags must have been expanded
        with ``by=["site"]``.

    Returns
    -------
    Spawners
        The spawners, in fish, together with the intermediate quantities above.
    """
    stock, by_site = fish.stock, run.strata == "site"
    natural = run.on_grid(run.escapement, stock)
    has_both_origins = np.isnan(natural)
    counted = np.where(has_both_origins, run.on_grid(run.total, stock), natural)
    samples = run.samples(stock)
    age_share = samples.age_shares(fish.sampler)
    has_data = ~np.isnan(counted) & (samples.read.sum(axis=-1) > 0)

    if by_site:
        sampled = has_data.any(axis=0)
        counted = np.where(sampled, np.nan_to_num(counted), np.nan)
        error = fish.sampler.factor("escapement", *counted.shape)
        tagged, untagged = _hatchery_fish_by_site(run, fish)
        unmarked = counted * error - tagged * has_both_origins
        among_scales = untagged[..., : age_share.shape[-1]] * has_both_origins[..., None]
        if fish.conventions.borrowed_ages:
            lenders = [run.names.index(run.lenders.get(name, name)) for name in run.names]
            age_share = np.where(np.isnan(age_share), age_share[:, lenders], age_share)
    else:
        sampled = has_data.all(axis=0)
        # One survey counts both sexes, so all strata share each year's error.
        error = fish.sampler.factor("escapement", 1, len(stock.run_years))
        on_grounds = stock.by_run_year(fish.expected_returns(fate=GROUNDS))[0]
        hatchery = on_grounds * _shares_of_hatchery_fish(run, counted, stock) * has_both_origins
        unmarked = counted * error - hatchery + _natural_broodstock(run, fish) / len(run.names)
        among_scales = np.zeros(1)

    years = np.array(stock.run_years)[sampled]
    return Spawners(
        stock=stock,
        run=run,
        samples=samples,
        coverage=Coverage.of(stock, years, int(run.scales.columns[-1])),
        counted=counted,
        unmarked=unmarked,
        age_share=age_share,
        balance=unmarked[..., None] * age_share - among_scales,
        chosen=np.ones(len(run.names), bool),
    )


def _hatchery_fish_by_site(run: NaturalRun, fish: Fish) -> tuple[Array, Array]:
    """Return the tagged and the untagged hatchery fish at each site.

    The tagged fish are (draw, site, run year), and the untagged are (draw, site, run year, age).
    """
    stock, tagged, untagged = fish.stock, [], []
    for site in run.names:
        with_tags = fish.tagged_returns(fate=ESCAPEMENT, site=site)
        tagged.append(stock.by_run_year(with_tags))
        untagged.append(stock.age_by_run_year(fish.returns(fate=ESCAPEMENT, site=site) - with_tags))
    return np.stack(tagged, axis=1), np.stack(untagged, axis=1)


def _shares_of_hatchery_fish(run: NaturalRun, counted: Array, stock: Stock) -> Array:
    """Return the proportion of hatchery-origin spawners in each stratum, (stratum, run year)."""
    as_counted = ratio(counted, counted.sum(axis=0), undefined=1 / len(counted))
    if run.strata != "sex" or run.female_share is None:
        return as_counted
    female = run.female_share.reindex(stock.run_years).to_numpy(float)
    return np.where(np.isnan(female), as_counted, [1 - female, female])


def _natural_broodstock(run: NaturalRun, fish: Fish) -> Array:
    """Return the fish taken into the hatchery, less those of hatchery origin, (run year,)."""
    stock = fish.stock
    if run.broodstock is None:
        return np.zeros(len(stock.run_years))
    taken = run.broodstock.reindex(stock.run_years)
    hatchery = stock.by_run_year(fish.expected_returns(fate=HATCHERY))[0]
    if not fish.conventions.broodstock_from_tags and "hatchery_origin" in taken:
        stated = taken["hatchery_origin"].to_numpy(float)
        hatchery = np.where(np.isnan(stated), hatchery, stated)
    return np.fmax(taken["fish"].to_numpy(float) - hatchery, 0)
