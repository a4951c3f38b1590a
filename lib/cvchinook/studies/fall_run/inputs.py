"""The fall-run records, screened, and what follows from them under any convention."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from cvchinook.assessment.fishing_rules import FittedLengths, fitted_lengths, with_size_limits
from cvchinook.assessment.inputs import gather
from cvchinook.assessment.natural_run import with_sites
from cvchinook.assessment.preparation import Prepared, prepare
from cvchinook.assessment.settings import Settings
from cvchinook.cohort import Conventions, Fish, NaturalRun, Stock
from cvchinook.cohort.stock import GROUNDS, HATCHERY, LAST_COMMON_AGE, OCEAN, YOUNGEST_AGE
from cvchinook.rmis import Screened
from cvchinook.sources import DataSource
from cvchinook.studies.fall_run.files import read_counts, read_scales, screen_folder
from cvchinook.studies.fall_run.places import (
    HATCHERIES,
    NORTHERN_AGENCIES,
    NORTHERN_AREAS,
    UNSAMPLED,
    spawning_sites,
)

SCALE_AGES = range(2, 5)

_TAG_NUMBERS = [
    *("brood_year", "run_year", "year", "month", "age", "expansion", "tagged_share"),
    *("size_limit", "drawn", "count_scaling", "volunteered"),
]
_TAG_LABELS = ["fate", "fishery", "area", "place", "site", "hatchery"]
_SOUTHERN_FISHERIES = ("10", "40")  # the others that count are Washington's


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FallRunInputs:
    """The fall-run tables. Everything else is derived from them when it is first needed.

    Attributes
    ----------
    records, settings, lengths
        The tags as the rules of ``data/stocks/fall-run.toml`` screen them, and the fitted lengths.
    counts
        The ``fish`` of all ages and origins counted at each ``place`` in each ``run_year``.
    scales
        One row a scale.
    natural_mortality
        Annual, at ocean age 2 and at later ages.
    """

    records: Screened
    settings: Settings
    lengths: FittedLengths
    counts: pd.DataFrame
    scales: pd.DataFrame
    natural_mortality: tuple[float, ...] = (0.5, 0.2)

    def __repr__(self) -> str:
        return (
            f"<{self.settings.name}: {len(self.records.tags):,} tags, {len(self.scales):,} scales>"
        )

    def before(self, year: int) -> "FallRunInputs":
        """Return the inputs without any record from ``year`` or later."""
        records, settings = self.records.before(year), self.settings
        if (adjustments := settings.adjustments) is not None:
            settings = replace(settings, adjustments=adjustments[~(adjustments["year"] >= year)])
        return replace(
            self,
            records=records,
            settings=settings,
            lengths=fitted_lengths(records, settings) or self.lengths,
            counts=self.counts[self.counts["run_year"] < year],
            scales=self.scales[self.scales["run_year"] < year],
        )

    @cached_property
    def run_years(self) -> range:
        """From the first return to the last year in which the spawning grounds gave tags."""
        fate, year = self.records.tags["fate"], self.records.tags["run_year"]
        river, carcasses = year[fate != OCEAN], year[fate == GROUNDS]
        if river.empty:
            return range(0)
        return range(river.min(), (river if carcasses.empty else carcasses).max() + 1)

    @cached_property
    def _basin_settings(self) -> Settings:
        """The stock file's settings, with the natural-origin fish added river by river."""
        counts = self.counts
        kinds = counts["place"].isin(HATCHERIES).groupby(counts["run_year"]).transform("nunique")
        counts = counts[
            (kinds == 2) & counts["run_year"].isin(self.run_years)
        ]  # river and hatchery
        if UNSAMPLED not in set(self.settings.adjustment("natural share")["place"]):
            counts = counts[counts["place"] != UNSAMPLED]
        natural = {
            "escapement": counts.rename(columns={"fish": "total"}).assign(natural=np.nan),
            "scales": self.scales,
            "spawning_sites": spawning_sites(),
        }
        return replace(
            self.settings,
            strata="site",
            oldest_scale_age=SCALE_AGES[-1],
            tables={**self.settings.tables, **natural},
            assumptions={**self.settings.assumptions, "natural_mortality": self.natural_mortality},
        )

    @cached_property
    def prepared(self) -> Prepared:
        """What the pipeline takes, for all the broods that have begun to return."""
        released = self.records.broods
        last = min(max(self.run_years, default=0) - YOUNGEST_AGE, released[-1])
        broods = range(released[0], max(released[0], last) + 1)
        return prepare(self.records, self._basin_settings, self.lengths, broods)

    @property
    def stock(self) -> Stock:
        """The stock, for `cvchinook.expand`."""
        return self.prepared.stock

    @property
    def natural(self) -> NaturalRun:
        """The counts and scales of each site, for `cvchinook.natural_spawners`."""
        assert self.prepared.natural is not None  # the settings have scales
        return self.prepared.natural

    @property
    def audit(self) -> pd.DataFrame:
        """What became of every row."""
        return self.prepared.audit

    @cached_property
    def tags(self) -> pd.DataFrame:
        """Every tag that some convention counts, marked if ``volunteered`` or ``northern``."""
        settings = self._basin_settings
        volunteered, _ = with_size_limits(self.stock, self.records.volunteered, settings)
        parts = [
            self.prepared.tags.assign(volunteered=False),
            with_sites(volunteered, settings).assign(volunteered=True),
        ]
        columns = [*_TAG_NUMBERS, *_TAG_LABELS, "reporting_agency"]
        tags = pd.concat([part.reindex(columns=columns) for part in parts], ignore_index=True)
        tags = tags.astype(dict.fromkeys(_TAG_LABELS, "category")).fillna({"count_scaling": 1.0})
        southern = tags["area"].notna() & ~tags["area"].isin(NORTHERN_AREAS)
        southern &= tags["fishery"].isin(_SOUTHERN_FISHERIES)
        by_agency = tags.pop("reporting_agency").isin(NORTHERN_AGENCIES)
        return tags.assign(
            hatchery=tags["hatchery"].cat.rename_categories(HATCHERIES),
            northern=by_agency | ((tags["fate"] == OCEAN) & ~southern),
        )

    @cached_property
    def expanded(self) -> dict[tuple[Conventions, bool], Fish]:
        """What `expand_tags` has returned so far, so that no set of tags is sorted twice."""
        return {}

    @cached_property
    def scale_years(self) -> list[int]:
        """The run years with tags, river and hatchery counts, and scales of unknown age."""
        return sorted(self.natural.scales.index.unique("run_year").tolist())

    @property
    def broods(self) -> range:
        """The hatchery broods that have returned at age 4, and so have rates."""
        last = max(self.run_years, default=0) - LAST_COMMON_AGE
        return range(self.stock.broods[0], min(last, self.stock.broods[-1]) + 1)

    @property
    def natural_broods(self) -> list[int]:
        """The broods with scales at every age from 2 to 4."""
        aged = set(self.scale_years)
        return [brood for brood in self.broods if {brood + age for age in SCALE_AGES} <= aged]

    @property
    def paired_broods(self) -> range:
        """The hatchery broods up to the last natural one, which the publication reports."""
        return range(self.broods.start, max(self.natural_broods, default=self.broods.stop - 1) + 1)

    @property
    def paired_years(self) -> list[int]:
        """The run years whose age-3 brood has returned at age 4 in both origins."""
        return [year for year in self.scale_years if year + 1 in self.scale_years]

    @cached_property
    def released(self) -> pd.DataFrame:
        """The fish that tags stand for, by brood year (rows) and hatchery (columns)."""
        fish = self.records.releases.groupby(["brood_year", "hatchery"])["released"].sum().unstack()
        broods = pd.Index(self.stock.broods, name="brood_year")
        fish = fish.reindex(index=broods, columns=list(HATCHERIES))
        return fish.rename(columns=HATCHERIES).fillna(0.0)

    @property
    def pooled_sizes(self) -> pd.DataFrame:
        """Size at each ocean age and month, fitted to all broods together."""
        return self.lengths.pooled

    @property
    def cohort_sizes(self) -> pd.DataFrame:
        """Size at each ocean age and month, fitted to each brood."""
        return self.lengths.by_brood

    @cached_property
    def gaps(self) -> list[tuple[str, int]]:
        """Each hatchery and run year with fish due back, but no tags or counts of them there."""
        found = self.tags.loc[
            self.tags["fate"] == HATCHERY, ["place", "run_year"]
        ].drop_duplicates()
        reported = set(found.itertuples(index=False, name=None))
        return [
            (name, year)
            for place, name in HATCHERIES.items()
            for year in self.run_years
            if (place, year) not in reported and self.released[name].get(year - 3, 0) > 0
        ]


def load(source: DataSource) -> FallRunInputs:
    """Read the files that ``docs/inputs/fall-run.md`` describes, and screen them."""
    counts, scales = read_counts(source), read_scales(source)
    tagged = gather(source, "fall-run") if source.kind == "study" else screen_folder(source, counts)
    assert tagged.lengths is not None  # the stock file fits them
    settings = tagged.settings
    if source.simulated:
        settings = replace(settings, name="Simulated fall run")
    return FallRunInputs(
        records=tagged.records,
        settings=settings,
        lengths=tagged.lengths,
        counts=counts,
        scales=scales,
    )
