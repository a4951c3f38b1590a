"""The winter-run chapter's files, read by the rules of ``data/stocks/winter-run.toml``."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from cvchinook.assessment.bundled import find_stock_file
from cvchinook.assessment.preparation import Prepared, prepare
from cvchinook.assessment.stock_file import read_stock_file
from cvchinook.cohort import NaturalRun, Stock
from cvchinook.cohort.fishing import look_up
from cvchinook.cohort.natural import SEXES
from cvchinook.cohort.stock import OCEAN
from cvchinook.errors import InputError
from cvchinook.reading import refuse
from cvchinook.rmis import read_recoveries, read_releases, screen
from cvchinook.sources import DataSource

SCALE_AGES = range(2, 5)

#: The stock file's tables, and what each one's file is called in a folder.
_FILES = {"areas": "sites"} | {
    name: name
    for name in (
        *("spawning_ground_tags", "size_limits", "release_mortality", "length_at_age"),
        *("scales", "escapement", "sex_ratio", "broodstock"),
    )
}
_FEWEST_SCALE_YEARS = 3


@dataclass(frozen=True, eq=False)
class WinterRunInputs:
    """Everything that the chapter's reconstructions read.

    Attributes
    ----------
    stock, tags
        For `cvchinook.expand`.
    natural
        For `cvchinook.natural_spawners`: counts and scales by sex, and the broodstock.
    carcasses
        Tagged carcasses with their ``run_year``, ``age`` and ``sex``. They give each sex's ages.
    prepared
        The releases, the years sampled, the audit and the flags that the records raise.
    """

    stock: Stock
    tags: pd.DataFrame
    natural: NaturalRun
    carcasses: pd.DataFrame
    prepared: Prepared

    def __repr__(self) -> str:
        return f"<{self.stock.name}: {len(self.tags):,} tags, {len(self.scales):,} scales>"

    @property
    def released(self) -> pd.Series:
        """Fish released, by brood year."""
        return self.prepared.released

    @property
    def audit(self) -> pd.DataFrame:
        """What became of every row of the files."""
        return self.prepared.audit

    @property
    def scales(self) -> pd.DataFrame:
        """One row a readable natural-origin scale: ``sex``, ``run_year`` and ``read_age``."""
        counts = self.natural.scales.stack()
        return counts.index.repeat(counts).to_frame(index=False).rename(columns={"stratum": "sex"})

    @property
    def known_ages(self) -> pd.DataFrame:
        """Scales of tagged fish, counted by read age (rows) and true age (columns)."""
        known = self.natural.known_ages
        ages = pd.Index(SCALE_AGES)
        counts = 0 if known is None else np.asarray(known, int)
        return pd.DataFrame(counts, ages.rename("read_age"), ages.rename("known_age"))

    @property
    def scale_years(self) -> range:
        """The run years with scales."""
        years = self.natural.scales.index.get_level_values("run_year")
        return range(years.min(), years.max() + 1)

    @property
    def broods(self) -> range:
        """The broods that are reported: those whose age-3 return has scales."""
        return range(self.scale_years[0] - 3, self.scale_years[-1] - 2)

    @property
    def run_years(self) -> range:
        """The run years in which all of ages 2 to 4 belong to reported broods."""
        return range(self.broods[0] + 4, self.broods[-1] + 2)


def load(source: DataSource) -> WinterRunInputs:
    """Read the files that ``docs/inputs/winter-run.md`` describes, and screen them."""
    stock_file = read_stock_file(source.named(find_stock_file("winter-run")))
    if source.kind == "study":
        tables = stock_file.read_tables(source)
    else:
        tables = {
            table: stock_file.read_stand_in(table, source.file(name, stock_file.study_file(table)))
            for table, name in _FILES.items()
        }
    survey = tables["spawning_ground_tags"]
    surveyed = survey["brood_year"] + survey["age"]
    settings = replace(stock_file.settings(tables), last_run_year=int(surveyed.max()))
    if source.simulated:
        settings = replace(settings, name="Simulated winter run")
    _check_years(tables, range(surveyed.min(), surveyed.max() + 1))

    releases = read_releases(source.file("releases", stock_file.study_file("releases")))
    path = source.file("recoveries", stock_file.study_file("recoveries"))
    recoveries = read_recoveries([path], needed=["sex", "sampling_site"])
    records = screen(releases, recoveries, settings)
    prepared = prepare(records, settings)
    _check_ocean_tags(prepared, recoveries, path)
    assert prepared.natural is not None  # the stock file has scales
    carcasses = records.carcasses[records.carcasses["run_year"] <= surveyed.max()]
    return WinterRunInputs(prepared.stock, prepared.tags, prepared.natural, carcasses, prepared)


def _check_ocean_tags(prepared: Prepared, recoveries: pd.DataFrame, path: Path) -> None:
    """The chapter's tables cover every season, so refuse an ocean tag that they do not reach."""
    stock, tags = prepared.stock, prepared.tags
    ocean = tags[tags["fate"] == OCEAN]
    rows = recoveries.set_index("row").loc[ocean["row"].astype(int)]
    rows.attrs["file"] = str(path)
    refuse(
        rows, ocean["area"].isna(), "sampling_site", "the sites table must give this site one area"
    )
    refuse(rows, rows["estimated_number"].isna(), "estimated_number", "an ocean tag needs one")
    cause = "the {} table has no row for this tag's year, month, fishery and area"
    refuse(rows, ocean["size_limit"].isna(), "recovery_date", cause.format("size_limits"))
    mortality = look_up(ocean, stock.release_mortality, ["release_mortality"])["release_mortality"]
    refuse(rows, mortality.isna(), "recovery_date", cause.format("release_mortality"))
    length = look_up(ocean, stock.length_at_age, ["length_mean"])["length_mean"]
    lacking = length.isna() & ocean["age"].isin(stock.shared_contact_ages)
    refuse(rows, lacking, "recovery_date", "length_at_age lacks this tag's age and month")


def _check_years(tables: dict[str, pd.DataFrame], surveyed: range) -> None:
    """Make sure that each year with scales has its counts, its tags and both sexes' scales."""
    scales = tables["scales"]
    natural = scales["tag_code"].isna() & ~scales["known_age"].isin(SCALE_AGES)
    sexes = (
        scales[natural & scales["read_age"].isin(SCALE_AGES)].groupby("run_year")["sex"].nunique()
    )
    if len(sexes) < _FEWEST_SCALE_YEARS:
        raise InputError(
            f"{scales.attrs['file']}: natural-origin scales (those with a blank tag code) are "
            f"needed from at least {_FEWEST_SCALE_YEARS} years."
        )

    def require(table: str, years: pd.Series | pd.Index | range, what: str) -> None:
        if lacking := set(range(sexes.index[0], sexes.index[-1] + 1)) - set(years):
            raise InputError(
                f"{tables[table].attrs['file']}: run year {min(lacking)} needs {what}."
            )

    counts = tables["escapement"].dropna(subset=["females", "males"])
    require("escapement", counts["run_year"], "its females and males")
    require("sex_ratio", tables["sex_ratio"]["run_year"], "a row")
    require("broodstock", tables["broodstock"]["run_year"], "a row")
    require("scales", sexes.index[sexes == len(SEXES)], "natural-origin scales of both sexes")
    require("spawning_ground_tags", surveyed, "a survey")
