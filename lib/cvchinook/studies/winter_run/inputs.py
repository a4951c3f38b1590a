"""The winter-run files as a `Stock`, one table of tags, and the counts of natural-origin fish."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cvchinook.cohort import Stock
from cvchinook.cohort.fishing import with_fishing_rules
from cvchinook.errors import InputError
from cvchinook.reading import refuse
from cvchinook.rmis.tag_codes import match_codes, repeated
from cvchinook.sources import DataSource
from cvchinook.studies.winter_run.files import MARK_COUNTS, read_files

BIRTHDAY_MONTH = 3
SCALE_AGES = range(2, 5)
SEXES = {"M": "male", "F": "female"}
OCEAN_FISHERIES = {10: "commercial", 40: "sport"}
FATES = {10: "ocean", 40: "ocean", 46: "river catch", 50: "hatchery", 54: "spawning ground"}

#: Hatchery-origin broodstock that the authors entered by hand in place of the tags' figure.
_ENTERED_BROODSTOCK = {2017: 163.0, 2018: 149.0}
_FIRST_MONTH_OF_NEXT_RUN = 11
_FEWEST_SCALE_YEARS = 3


@dataclass(frozen=True)
class Inputs:
    """Everything that the chapter's reconstructions read.

    Attributes
    ----------
    tags
        One row a recovered tag, as `cvchinook.cohort.Recoveries` takes them.
    carcasses
        Tagged carcasses by ``run_year``, ``age`` and ``sex``. They give each sex's ages.
    released
        Fish released, by brood year.
    scales
        One row a readable natural-origin scale: ``run_year``, ``sex``, ``read_age``.
    known_ages
        Scales of tagged fish, counted by read age (rows) and true age (columns).
    runs
        By run year: in-river ``total``, ``females`` and ``males``; ``female_share``; fish of
        both origins taken as ``broodstock``; and any ``entered_broodstock`` of hatchery origin.
    audit
        What became of every row of the recovery and scale files.
    """

    stock: Stock
    tags: pd.DataFrame
    carcasses: pd.DataFrame
    released: pd.Series
    scales: pd.DataFrame
    known_ages: pd.DataFrame
    runs: pd.DataFrame
    audit: pd.DataFrame

    @property
    def tag_years(self) -> range:
        """The run years in which the spawning grounds were searched for tags."""
        years = self.tags.loc[self.tags["fate"] == "spawning ground", "run_year"]
        return range(years.min(), years.max() + 1)

    @property
    def scale_years(self) -> range:
        """The run years with scales."""
        return range(self.scales["run_year"].min(), self.scales["run_year"].max() + 1)

    @property
    def broods(self) -> range:
        """The broods that are reported: those whose age-3 return has scales."""
        return range(self.scale_years[0] - 3, self.scale_years[-1] - 2)

    @property
    def run_years(self) -> range:
        """The run years in which all of ages 2 to 4 belong to reported broods."""
        return range(self.broods[0] + 4, self.broods[-1] + 2)


def load(source: DataSource) -> Inputs:
    """Read the files and join them."""
    files = read_files(source)
    releases, ground = _releases(files["releases"]), files["spawning_ground_tags"]
    stock = _stock(files)
    recoveries, recovery_use = _recoveries(files, releases, stock)
    on_grounds = recoveries["fate"] == "spawning ground"
    ground = ground.assign(
        fate="spawning ground",
        run_year=ground["brood_year"] + ground["age"],
        tagged_share=1 / ground["fish_per_tag"],
        sex="unknown",
    )
    tags = pd.concat([recoveries[~on_grounds], ground], ignore_index=True)
    scales, known_ages, scale_use = _scales(files["scales"])
    uses = {
        "recoveries": recovery_use,
        "spawning_ground_tags": _ground_use(ground),
        "scales": scale_use,
    }
    audit = pd.concat({name: use.value_counts().sort_index() for name, use in uses.items()})
    inputs = Inputs(
        stock=stock,
        tags=tags[recoveries.columns],
        carcasses=recoveries.loc[on_grounds, ["run_year", "age", "sex"]],
        released=releases.groupby("brood_year")["released"].sum(),
        scales=scales,
        known_ages=known_ages,
        runs=_runs(files, _ENTERED_BROODSTOCK if source.kind == "study" else {}),
        audit=audit.rename_axis(["file", "use"]).reset_index(name="rows"),
    )
    _check_years(inputs, files)
    return inputs


def _stock(files: dict[str, pd.DataFrame]) -> Stock:
    broods = files["spawning_ground_tags"]["brood_year"]
    limits, mortality = (
        table.assign(fishery=table["fishery"].map(OCEAN_FISHERIES)).dropna()
        for table in (files["size_limits"], files["release_mortality"])
    )
    return Stock(
        name="Sacramento River winter run",
        birthday_month=BIRTHDAY_MONTH,
        broods=range(broods.min(), broods.max() + 1),
        size_limits=limits,
        release_mortality=mortality,
        length_at_age=files["length_at_age"],
        youngest_spawner_age=2,
        river_catch_escapes=True,
    )


def _releases(releases: pd.DataFrame) -> pd.DataFrame:
    refuse(releases, repeated(releases["tag_code"]), "tag_code", "an earlier row has this code")
    released = releases[MARK_COUNTS].sum(axis=1)
    releases = releases.assign(released=released, tagged_share=releases[MARK_COUNTS[0]] / released)
    return releases.reset_index(drop=True)


def _recoveries(
    files: dict[str, pd.DataFrame], releases: pd.DataFrame, stock: Stock
) -> tuple[pd.DataFrame, pd.Series]:
    """Return the usable recoveries, and the use made of each row."""
    rows = files["recoveries"]
    release = match_codes(rows["tag_code"], releases["tag_code"])["release"]
    date = rows["recovery_date"].dt
    fate = rows["fishery"].map(FATES)
    late = (fate == "river catch") & (date.month >= _FIRST_MONTH_OF_NEXT_RUN)
    rows = rows.assign(
        fate=fate,
        fishery=rows["fishery"].map(OCEAN_FISHERIES),
        brood_year=release.map(releases["brood_year"]),
        tagged_share=release.map(releases["tagged_share"]),
        run_year=rows["run_year"].mask(late, date.year + 1),
        year=date.year,
        month=date.month,
        sex=rows["sex"].str.upper().map(SEXES).fillna("unknown"),
        expansion=rows["estimated_number"].fillna(1.0),
    )
    ocean_age = stock.ocean_age(rows["brood_year"], rows["year"], rows["month"])
    rows["age"] = ocean_age.where(fate == "ocean", rows["run_year"] - rows["brood_year"])
    ground = files["spawning_ground_tags"]
    last_year = (ground["brood_year"] + ground["age"]).max()
    uses = {
        "left out: another fishery, such as juvenile sampling": fate.isna(),
        "left out: tag code matches no tagged release": ~(rows["tagged_share"] > 0),
        "left out: its run returns after the last survey": rows["run_year"] > last_year,
        "used for the ages of each sex on the spawning grounds": fate == "spawning ground",
        "not reconstructed: outside ages 2 to 5": ~rows["age"].isin(stock.ages),
        "not reconstructed: brood has no spawning-ground tags": ~rows["brood_year"].isin(
            stock.broods
        ),
        "used, with a blank expansion taken as 1": rows["estimated_number"].isna(),
    }
    use = _first_that_holds(uses, rows.index)
    rows = rows[~use.str.startswith("left out")].astype({"brood_year": int, "age": int})
    rows["area"] = _areas(rows, files, stock)
    columns = (
        "brood_year fate run_year year month age fishery area sex length expansion tagged_share"
    )
    return rows[columns.split()], use


def _areas(rows: pd.DataFrame, files: dict[str, pd.DataFrame], stock: Stock) -> pd.Series:
    """Return each ocean tag's area, once it is known to have an expansion and its rules."""
    ocean = rows[rows["fate"] == "ocean"]
    sites = files["sites"].drop_duplicates().drop_duplicates("sampling_site", keep=False)
    area = ocean["sampling_site"].map(sites.set_index("sampling_site")["area"])
    refuse(ocean, area.isna(), "sampling_site", "the sites table must give this site one area")
    refuse(ocean, ocean["estimated_number"].isna(), "estimated_number", "an ocean tag needs one")
    rules = with_fishing_rules(stock, ocean.assign(area=area))
    cause = "the {} table has no row for this tag's year, month, fishery and area"
    refuse(ocean, rules["size_limit"].isna(), "recovery_date", cause.format("size_limits"))
    seasons = ["year", "month", "fishery", "area"]
    assert stock.release_mortality is not None
    stated = pd.MultiIndex.from_frame(stock.release_mortality[seasons])
    lacking = ~pd.MultiIndex.from_frame(rules[seasons]).isin(stated)
    refuse(ocean, pd.Series(lacking), "recovery_date", cause.format("release_mortality"))
    lacking_length = rules["length_mean"].isna() & rules["age"].isin([3, 4])
    refuse(ocean, lacking_length, "recovery_date", "length_at_age lacks this tag's age and month")
    return area


def _first_that_holds(uses: dict[str, pd.Series], index: pd.Index) -> pd.Series:
    return pd.Series(np.select(list(uses.values()), list(uses), "used"), index)


def _ground_use(ground: pd.DataFrame) -> pd.Series:
    outside = {"not reconstructed: outside ages 2 to 5": ~ground["age"].between(2, 5)}
    return _first_that_holds(outside, ground.index)


def _scales(scales: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series]:
    readable = scales["read_age"].isin(SCALE_AGES)
    known = readable & scales["known_age"].isin(SCALE_AGES)
    uses = {
        "left out: unreadable, or not read as 2 to 4": ~readable,
        "used for ageing error": known,
        "left out: hatchery origin, without a known age of 2 to 4": scales["tag_code"].notna(),
    }
    use = _first_that_holds(uses, scales.index)
    counts = pd.crosstab(scales.loc[known, "read_age"], scales.loc[known, "known_age"])
    natural = scales.loc[use == "used", ["run_year", "sex", "read_age"]]
    if natural["run_year"].nunique() < _FEWEST_SCALE_YEARS:
        raise InputError(
            f"{scales.attrs['file']}: natural-origin scales (those with a blank tag code) are "
            f"needed from at least {_FEWEST_SCALE_YEARS} years."
        )
    return (
        natural.assign(sex=natural["sex"].map(SEXES)),
        counts.reindex(index=SCALE_AGES, columns=SCALE_AGES, fill_value=0),
        use,
    )


def _runs(files: dict[str, pd.DataFrame], entered: dict[int, float]) -> pd.DataFrame:
    tables = [
        files[name].set_index("run_year") for name in ("escapement", "sex_ratio", "broodstock")
    ]
    runs = pd.concat(tables, axis=1).sort_index().rename(columns={"fish": "broodstock"})
    return runs.assign(entered_broodstock=pd.Series(entered, dtype=float))


def _check_years(inputs: Inputs, files: dict[str, pd.DataFrame]) -> None:
    """Make sure that each year with scales has its counts, its tags and both sexes' scales."""
    runs = inputs.runs.reindex(inputs.scale_years)
    sexes = inputs.scales.groupby("run_year")["sex"].nunique().reindex(runs.index)
    needs = {
        ("escapement", "its total, females and males"): runs[["total", "females", "males"]]
        .notna()
        .all(axis=1),
        ("sex_ratio", "a row"): runs["female_share"].notna(),
        ("broodstock", "a row"): runs["broodstock"].notna(),
        ("scales", "natural-origin scales of both sexes"): sexes == len(SEXES),
        ("spawning_ground_tags", "a survey"): runs.index.to_series().isin(inputs.tag_years),
    }
    for (name, what), present in needs.items():
        if not present.all():
            year = present.index[~present][0]
            raise InputError(f"{files[name].attrs['file']}: run year {year} needs {what}.")
