"""Join the Sacramento Index series to the seasons since, which may be incomplete."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from cvchinook.errors import InputError
from cvchinook.management.forecast import FEWEST_YEARS
from cvchinook.management.outlook import COUNTS
from cvchinook.paths import DATA
from cvchinook.reading import Column, refuse, refuse_repeats
from cvchinook.reading.column import year_column
from cvchinook.reading.table import read_records
from cvchinook.sources import DataSource, open_data
from cvchinook.sources.registry import missing_files
from cvchinook.studies import sacramento_index
from cvchinook.studies.forecasting.tags import study_of_same_stock
from cvchinook.studies.objective.inputs import planned_escapements

DATASETS = ("fall-run", "objective")
NAME = "seasons"

_PUBLISHED = "fall-status-seasons.csv"
_ANNOUNCED = ["forecast", "planned_escapement"]
_FISH = [*COUNTS, *_ANNOUNCED]
_PARTS_OF_INDEX = COUNTS[:3]
_HARVESTS = COUNTS[1:3]
_VALUES = ["year", "measure", "value", "source"]
_MOST_FOLD = 100
_COLUMNS = [
    year_column("year"),
    *(
        Column(name, "count", (f"{name}_thousands",), True, name in _ANNOUNCED, minimum=0)
        for name in _FISH
    ),
    Column("closure", optional=True),
    Column("source", optional=True),
]


@dataclass(frozen=True, eq=False)
class Seasons:
    """All that is known of each year.

    Attributes
    ----------
    table
        By year: the columns that `Outlook` takes, and a sentence on any ``closure``.
    sources
        The ``year``, ``measure``, ``value`` and ``source`` of each value added to the series.
    """

    table: pd.DataFrame
    sources: pd.DataFrame

    @property
    def latest(self) -> int:
        """The last season that can be reported: the one after the last escapement."""
        return int(self.table["escapement"].last_valid_index()) + 1

    def check(self, year: int, forecast: float = 0) -> None:
        """Refuse a season that cannot be reported, or a forecast that is not in fish."""
        if 0 < forecast < self.table["index"].median() / _MOST_FOLD:
            raise InputError(f"Parameter forecast must be in fish, not thousands; got {forecast}.")
        first = int(self.table.index[0])
        lacking = self.table["escapement"].reindex(range(first, year)).isna()
        if lacking.any():
            years = ", ".join(map(str, lacking.index[lacking]))
            raise InputError(
                f"A report for {year} needs the escapement of {years}. Add it to {NAME}.csv in a "
                f"folder and give that as the data, or choose a year up to {lacking.idxmax()}."
            )
        whole = self.table.loc[: year - 1, COUNTS].notna().all(axis=1).cummin().sum()
        if whole < FEWEST_YEARS:
            raise InputError(
                f"A report for {year} needs {FEWEST_YEARS} complete years before it, but the "
                f"series begins in {first} and has {whole}."
            )


def load(source: DataSource) -> Seasons:
    """Read the series and add the later seasons. A user's value replaces any other.

    A folder with no series of its own builds on the study's. One with its own series of the same
    stock takes only the announced forecasts, plans and closures from the package.
    """
    own = source.optional_file(NAME)
    study: DataSource | None = source
    if source.folder and own and not source.optional_file(sacramento_index.NAME, "SIdata.csv"):
        open_data("study", sacramento_index)  # says how to fetch it, if it is missing
        study = DataSource("study", DATASETS, checksums=source.checksums)
        series = sacramento_index.load(study)
        added = _published(study)
    else:
        series = sacramento_index.load(source)
        study = study_of_same_stock(source, series) if source.folder else source
        added = _published(study) if study else pd.DataFrame(columns=_VALUES)
        added = added[~added["measure"].isin(COUNTS)] if source.folder else added
    table = series.assign(river_harvest=series.eval("index - escapement - ocean_harvest"))
    if study and not missing_files(["objective"], inputs_only=True):
        table["planned_escapement"] = _past_plans(study)
    if own:
        added = pd.concat([added, _own(own, series)], ignore_index=True)
    added = added.drop_duplicates(["year", "measure"], keep="last")
    added = added.sort_values("year", kind="stable")
    return Seasons(_with_values(table, added), added)


def latest_year(data: str) -> int:
    """Return the latest season that some data allow. The example keeps step with the study.

    A folder that cannot be read gives the study's too. Its own report then says what is wrong,
    and any others are still built.
    """
    if data not in ("auto", "study", "example"):
        with suppress(InputError):
            return load(DataSource("user", DATASETS, Path(data).expanduser())).latest
    rows = pd.read_csv(DATA / "published" / _PUBLISHED).query("measure == 'escapement'")
    return int(rows["year"].max()) + 1


def _published(study: DataSource) -> pd.DataFrame:
    return pd.read_csv(study.published(_PUBLISHED), dtype={"value": object})


def _past_plans(study: DataSource) -> pd.Series:
    """Return the escapements that were planned, as Satterthwaite (2023) compiled them."""
    return planned_escapements(DataSource("study", ("objective",), checksums=study.checksums))


def _own(path: Path, series: pd.DataFrame) -> pd.DataFrame:
    """Read a user's rows, and return one for each value."""
    table = read_records(path, _COLUMNS)
    refuse_repeats(table, ["year"])
    refuse(table, table["year"] < series.index[0], "year", "is before the series begins")
    usual = series.median().rename({"index": "forecast"})
    for name in _FISH:
        in_thousands = "thousand" in table.attrs["headers"][name].lower()
        fish = table[name] * (1000 if in_thousands else 1)
        like = usual[name if name in ("jacks", "forecast") else "escapement"]
        too_few = fish < like / _MOST_FOLD
        if name in _HARVESTS:  # a closed season takes few, but never part of a fish
            too_few &= fish.round(6) % 1 > 0
        cause = f"must be in fish, or in thousands under the header {name}_thousands"
        refuse(table, too_few | (fish > _MOST_FOLD * like), name, cause)
        table[name] = fish
    table["source"] = table["source"].fillna("Supplied for this report")
    values = table.melt(["year", "source"], [*_FISH, "closure"], "measure").dropna(subset="value")
    return values[_VALUES]


def _with_values(series: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    """Put the values in their years, and work out the index of each year that they change."""
    years = range(series.index[0], max([series.index[-1], *added["year"]]) + 1)
    columns = [*_FISH, "index", "exploitation_rate"]
    table = series.reindex(index=pd.Index(years, name="year"), columns=columns)
    table["closure"] = pd.Series(None, table.index, str)
    for row in added[added["year"].isin(years)].itertuples():
        is_text = row.measure == "closure"
        table.loc[row.year, row.measure] = row.value if is_text else float(row.value)
    changed = table.index.isin(added.loc[added["measure"].isin(_PARTS_OF_INDEX), "year"])
    index = table[_PARTS_OF_INDEX].sum(axis=1, skipna=False)
    table.loc[changed, "index"] = index
    table.loc[changed, "exploitation_rate"] = 1 - table["escapement"] / index
    return table
