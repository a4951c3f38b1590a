"""The fall-run records, checked and joined, and what follows from them under any convention."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from cvchinook.cohort import Stock
from cvchinook.cohort.recoveries import OCEAN
from cvchinook.errors import InputError
from cvchinook.sources import DataSource
from cvchinook.studies.fall_run import sizes
from cvchinook.studies.fall_run import tags as tagging
from cvchinook.studies.fall_run.files import FIRST_BROOD, read_files
from cvchinook.studies.fall_run.places import HATCHERIES, SITE_OF_PLACE

SCALE_AGES = range(2, 5)
#: A brood's rates are reported once it has returned at this age.
LAST_COMMON_AGE = 4


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Inputs:
    """The fall-run tables. Every mean, fit and matrix is derived from them on demand.

    Attributes
    ----------
    batches
        One row a release, by tag code.
    records
        One row an RMIS recovery, with its ``use``.
    counts
        The ``fish`` of all ages and origins counted at each ``place`` in each ``run_year``.
    hatchery_returns
        Hatchery-origin returns by age, for years in which a hatchery reported no tags.
    adjustments
        One-off rules, such as a survey's corrected expansion.
    natural_mortality
        Annual, at ocean age 2 and at later ages.
    """

    batches: pd.DataFrame
    records: pd.DataFrame
    size_limits: pd.DataFrame
    release_mortality: pd.DataFrame
    counts: pd.DataFrame
    scales: pd.DataFrame
    hatchery_returns: pd.DataFrame
    adjustments: pd.DataFrame
    natural_mortality: tuple[float, ...] = (0.5, 0.2)
    #: Sorted tags, kept so that a second reconstruction need not sort them again.
    prepared: dict[Any, Any] = field(default_factory=dict, init=False)

    def __repr__(self) -> str:
        return f"<Inputs: {len(self.batches):,} releases, {len(self.records):,} recoveries>"

    def before(self, year: int) -> "Inputs":
        """Return the inputs without any record from ``year`` or later.

        An ocean tag goes by its calendar year, and a river record by its run year.
        """
        records, rules = self.records, self.adjustments
        dated = records["year"].where(records["fate"] == OCEAN, records["run_year"])
        columns = dict.fromkeys(("counts", "scales", "hatchery_returns"), "run_year")
        columns |= {"size_limits": "year", "release_mortality": "year", "batches": "brood_year"}
        tables = {name: getattr(self, name) for name in columns}
        return replace(
            self,
            records=records[dated < year],
            adjustments=rules[~(rules["year"] >= year)],
            **{name: table[table[columns[name]] < year] for name, table in tables.items()},
        )

    def adjustment(self, rule: str) -> pd.DataFrame:
        """Return the ``place``, ``year`` and ``value`` of one kind of adjustment."""
        return tagging.adjustments_of(self.adjustments, rule)

    @cached_property
    def tags(self) -> pd.DataFrame:
        """The records that are used, with expansions, total ``inches`` and size limits."""
        tags = self.records[self.records["use"] == tagging.USED].drop(columns="use")
        tags = tagging.with_expansions(
            tags.astype({"brood_year": int, "age": int}), self.adjustments
        )
        catches = tags[tags["fate"] == OCEAN]
        tags["inches"] = sizes.total_inches(tags["length"])
        tags["tabulated_limit"] = sizes.tabulated_limits(catches, self.size_limits)
        limit = tags["tabulated_limit"].fillna(sizes.northern_limits(catches))
        # A fish landed under the limit shows that the limit did not apply to it.
        return tags.assign(size_limit=limit.mask(tags["inches"] < limit, 0.0))

    @cached_property
    def supplied_returns(self) -> pd.DataFrame:
        """The rows of ``hatchery_returns`` that stand in for absent tags."""
        return tagging.supplied_returns(self.hatchery_returns, self.tags)

    @cached_property
    def run_years(self) -> range:
        """From the first return to the last year in which the spawning grounds gave tags."""
        fate, year = self.tags["fate"], self.tags["run_year"]
        river, carcasses = year[fate != OCEAN], year[fate == "spawning ground"]
        if river.empty:
            return range(0)
        return range(river.min(), (river if carcasses.empty else carcasses).max() + 1)

    @cached_property
    def scale_years(self) -> list[int]:
        """The run years with tags, river and hatchery counts, and scales of unknown age."""
        counted = self.counts.groupby(self.counts["place"].isin(HATCHERIES))["run_year"].agg(set)
        years = set(self.unknown_scales["run_year"]).intersection(self.run_years, *counted)
        return sorted(years) if len(counted) == 2 else []

    @cached_property
    def stock(self) -> Stock:
        """The stock with pooled sizes. Its broods are all that have begun to return."""
        tagged = self.batches.loc[self.batches["tagged_share"] > 0, "brood_year"]
        first = int(min(tagged, default=FIRST_BROOD))
        last = min(max(self.run_years, default=0) - 2, int(max(tagged, default=first)))
        return Stock(
            name="Sacramento River fall run",
            birthday_month=9,
            broods=range(first, max(first, last) + 1),
            oldest_age=tagging.OLDEST_AGE,
            natural_mortality=self.natural_mortality,
            minimum_legal_share=0.0,
            length_at_age=sizes.bridged(self.pooled_sizes),
            release_mortality=sizes.release_mortality_rules(self.release_mortality),
        )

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
        batches = self.batches[self.batches["tagged_share"] > 0]
        fish = batches.groupby(["brood_year", "hatchery"])["released"].sum().unstack()
        broods = pd.Index(self.stock.broods, name="brood_year")
        return fish.reindex(index=broods, columns=list(HATCHERIES.values())).fillna(0.0)

    @cached_property
    def pooled_sizes(self) -> pd.DataFrame:
        """Size at each ocean age and month, fitted to all broods together."""
        last = self.adjustment("last sized brood")["year"].max()
        catches = self.tags[(self.tags["fate"] == OCEAN) & ~(self.tags["brood_year"] > last)]
        return sizes.fit_sizes(catches, [])

    @cached_property
    def cohort_sizes(self) -> pd.DataFrame:
        """Size at each ocean age and month, fitted to each brood."""
        return sizes.fit_sizes(self.tags[self.tags["fate"] == OCEAN], ["brood_year"])

    @cached_property
    def _readable_scales(self) -> pd.DataFrame:
        scales = self.scales.assign(site=self.scales["place"].map(SITE_OF_PLACE))
        return scales[scales["site"].notna() & scales["read_age"].isin(SCALE_AGES)]

    @cached_property
    def unknown_scales(self) -> pd.DataFrame:
        """The random sample of untagged fish's scales, with their ``site``."""
        scales = self._readable_scales
        return scales[scales["tag_code"].isna() & (scales["supplement"] == "N")]

    @cached_property
    def known_scales(self) -> pd.DataFrame:
        """The scales whose true age a tag gives, with their ``site``."""
        return self._readable_scales[self._readable_scales["known_age"].isin(SCALE_AGES)]

    @cached_property
    def gaps(self) -> list[tuple[str, int]]:
        """Each hatchery and run year with fish due back, but no tags or counts of them there."""
        rows = pd.concat(
            table.loc[table["fate"] == "hatchery", ["place", "run_year"]].drop_duplicates()
            for table in (self.tags, self.supplied_returns)
        )
        reported = set(rows.itertuples(index=False, name=None))
        return [
            (name, year)
            for place, name in HATCHERIES.items()
            for year in self.run_years
            if (place, year) not in reported and self.released[name].get(year - 3, 0) > 0
        ]

    @property
    def audit(self) -> pd.DataFrame:
        """What became of every row, and how many rows each rule touched."""
        batches, tags = self.batches, self.tags
        scales = len(self.unknown_scales), len(self.known_scales)
        rows = {
            "Releases": {
                "Used with the batch's tagged share": (
                    (batches["tagged_share"] > 0) & ~batches["pooled"]
                ).sum(),
                "Used with the brood's tagged share": batches["pooled"].sum(),
                "Left out: no tagged fish": (batches["tagged_share"] == 0).sum(),
            },
            "Recoveries": self.records["use"].value_counts(sort=False),
            "Expansions": tags["rule"].value_counts(sort=False),
            "Used recoveries": {
                "North of Cape Falcon, or from an unlisted site": tags["northern"].sum(),
                "Volunteered from a sampled fishery": tags["volunteered"].sum(),
                "Landed under the size limit": (tags["inches"] < tags["tabulated_limit"]).sum(),
                "Caught where no size limit is listed": (
                    (tags["fate"] == OCEAN) & tags["size_limit"].isna()
                ).sum(),
            },
            "Hatchery returns": {"Ages supplied for want of tags": len(self.supplied_returns)},
            "Scales": {
                "Untagged fish, for the age composition": scales[0],
                "Tagged fish, for the ageing error": scales[1],
                "Left out: not random, not read as 2 to 4, or from elsewhere": len(self.scales)
                - len(self.unknown_scales.index.union(self.known_scales.index)),
            },
        }
        listed = [(name, *row) for name, each in rows.items() for row in each.items()]
        table = pd.DataFrame(listed, columns=["records", "treatment", "rows"])
        return table[table["rows"] > 0].reset_index(drop=True)


def load(source: DataSource) -> Inputs:
    """Read, check and join the files that ``docs/inputs/fall-run.md`` describes."""
    files = read_files(source)
    batches = tagging.batches(files["releases"], files["adjustments"])
    records = tagging.records(files["recoveries"], batches, files["sites"])
    if not (records["use"] == tagging.USED).any():
        file = files["recoveries"].attrs.get("file", "The recoveries")
        raise InputError(f"{file}: no row is a usable recovery of one of the releases.")
    counts = pd.concat([files["river_escapement"], files["hatchery_escapement"]], ignore_index=True)
    tables = ("size_limits", "release_mortality", "scales", "hatchery_returns", "adjustments")
    return Inputs(
        batches=batches,
        records=records,
        counts=counts.dropna(),
        **{name: files[name] for name in tables},
    )
