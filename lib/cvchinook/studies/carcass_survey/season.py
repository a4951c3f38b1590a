"""One season's inputs, with the earlier years that it is compared with."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from cvchinook.carcass import SeasonTotals, expand
from cvchinook.carcass import records as tally
from cvchinook.errors import InputError
from cvchinook.reading import refuse
from cvchinook.sources import DataSource
from cvchinook.studies.carcass_survey import files, printed
from cvchinook.studies.carcass_survey.printed import LOWEST_MILE, REPORT_YEAR

_CUTOFFS = ["female_cutoff", "male_cutoff"]
_RMIS_WINTER = "4"


@dataclass(frozen=True)
class Season:
    """Everything that the report of one year shows. An input that is absent is None.

    The five yearly tables run up to ``year``. Their ``source`` column tells a row that is
    ``printed`` in USFWS (2023) from one that is ``computed`` here.

    Attributes
    ----------
    carcasses
        Every record of this year, with the reason in ``set_aside`` if it is not compared.
    records
        The records that are compared, of this year and of earlier ones.
    tags
        This year's tag counts, by code.
    cutoffs
        This year's longest age-2 female and male (cm), by ``female_cutoff`` and ``male_cutoff``.
    cutoffs_assumed
        Whether the median of the printed years stands in for either.
    runs, ages, lengths, sexes, spawning
        Tables 1 to 5. See `cvchinook.carcass.records` for the last four.
    """

    year: int
    carcasses: pd.DataFrame | None
    records: pd.DataFrame | None
    totals: SeasonTotals | None
    tags: pd.DataFrame | None
    cutoffs: pd.Series
    cutoffs_assumed: bool
    runs: pd.DataFrame
    ages: pd.DataFrame
    lengths: pd.DataFrame
    sexes: pd.DataFrame
    spawning: pd.DataFrame

    def outcomes(self, name: str) -> pd.DataFrame:
        """Return the counts that a test compares, by year and origin, as ``yes`` and ``no``.

        ``name`` is ``female``, ``unspawned`` (among females) or ``age 2`` (among males).
        """
        males = self.ages[self.ages.index.get_level_values("sex") == "male"].droplevel("sex")
        yes, everyone = {
            "female": (self.sexes["females"], self.sexes["females"] + self.sexes["males"]),
            "unspawned": (self.spawning["unspawned"], self.spawning["examined"]),
            "age 2": (males["aged_2"], males["aged"]),
        }[name]
        return pd.DataFrame({"yes": yes, "no": everyone - yes}).astype(int)


def load(source: DataSource, year: int = REPORT_YEAR) -> Season:
    """Read a season, and whichever earlier ones the files or the printed tables hold."""
    carcasses, totals, tags = _read(source, year)
    history = printed.printed_tables(source)
    usual = history["cutoffs"].median()
    if source.simulated:
        history = {name: table.iloc[:0] for name, table in history.items()}
    cutoffs = history.pop("cutoffs").astype(float)
    if totals is not None:
        cutoffs = totals[_CUTOFFS].combine_first(cutoffs)
    computed = {}
    records = None
    if carcasses is not None:
        carcasses = _with_batches(carcasses, _batches(source, tags))
        records = carcasses[(carcasses["set_aside"] == "") & (carcasses["year"] <= year)]
        computed = yearly_tables(records, cutoffs.reindex(records["year"].unique()).fillna(usual))
        carcasses = carcasses[carcasses["year"] == year]
    if totals is not None:
        computed["runs"] = _runs(totals, tags, history["runs"])
    last_printed = year if source.kind == "study" else year - 1
    this_year = cutoffs.reindex([year]).loc[year, _CUTOFFS]
    return Season(
        year,
        None if carcasses is None or carcasses.empty else carcasses,
        None if records is None or year not in records["year"].to_numpy() else records,
        _season_totals(totals, year),
        _season_tags(tags, year),
        cutoffs=this_year.fillna(usual),
        cutoffs_assumed=bool(this_year.isna().any()),
        **{
            name: _joined(table.loc[:last_printed], computed.get(name), year)
            for name, table in history.items()
        },
    )


def _read(source: DataSource, year: int) -> tuple[pd.DataFrame | None, ...]:
    """Return the carcasses, totals and tag counts of all years, or None for each one absent."""
    if source.kind == "study" and year == REPORT_YEAR:
        tags = printed.corrected_tags(files.read_tags(printed.printed_file(source, "tags")))
        return None, files.read_totals(printed.printed_file(source, "totals"), None), tags
    path = source.optional_file("carcasses", "carcass_data.csv")
    carcasses = files.read_carcasses(path) if path else None
    path = source.optional_file("season_totals")
    totals = files.read_totals(path, carcasses) if path else None
    years = set() if carcasses is None else set(carcasses["year"])
    years |= set() if totals is None else set(totals.index)
    place = source.folder or "The study data"
    if not years:
        raise InputError(f"{place}: there is no carcasses.csv and no season_totals.csv.")
    if year not in years:
        raise InputError(
            f"{place}: there are no data for {year}. The files cover "
            f"{', '.join(map(str, sorted(years)))}. Choose one, as in -p year={max(years)}."
        )
    path = source.optional_file("tag_counts")
    return carcasses, totals, files.read_tags(path) if path else None


def public_batches(source: DataSource) -> pd.DataFrame:
    """Return each RMIS tag code's ``brood_year``, ``programme`` and ``clipped_share``."""
    from cvchinook.rmis import coastwide

    releases = coastwide.releases(source).set_index("tag_code_or_release_id")
    counts = releases.filter(regex="tagged_(ad|un)clipped").fillna(0)
    stray = releases["run"] != _RMIS_WINTER
    battle_creek = releases["release_location_name"].str.contains("BATTLE", na=False)
    return releases[["brood_year"]].assign(
        programme=np.select([stray, battle_creek], ["stray", "jumpstart"], "supplementation"),
        clipped_share=counts.filter(like="adclipped").sum(axis=1) / counts.sum(axis=1),
    )


def _batches(source: DataSource, tags: pd.DataFrame | None) -> pd.DataFrame:
    columns = ["brood_year", "programme", "clipped_share"]
    if tags is not None:
        return tags.groupby("tag_code")[columns].first()
    return public_batches(source) if source.kind == "study" else pd.DataFrame(columns=columns)


def _with_batches(carcasses: pd.DataFrame, batches: pd.DataFrame) -> pd.DataFrame:
    """Add what each fish's tag tells, and why it is set aside if it is."""
    batch = batches.reindex(carcasses["tag_code"]).set_axis(carcasses.index)
    age = carcasses["year"] - batch["brood_year"].astype(float)
    cause = "this code's brood year would make the fish younger than 2 or older than 5"
    refuse(carcasses, (age < 2) | (age > 5), "tag_code", cause)
    reasons = {
        "repeat": carcasses["repeat"],
        "other run": carcasses["other_run"] | (batch["programme"] == "stray"),
        "jumpstart": batch["programme"] == "jumpstart",
    }
    return carcasses.assign(
        age=age,
        clipped_share=batch["clipped_share"].astype(float),
        set_aside=np.select(list(reasons.values()), list(reasons), ""),
    ).reset_index(drop=True)


def yearly_tables(records: pd.DataFrame, cutoffs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return Tables 2 to 5. Ages and sexes are counted only in the reach surveyed every year."""
    below = records["river_mile"] < LOWEST_MILE
    within = records.assign(
        sex=records["sex"].mask(below, "unknown"), age=records["age"].mask(below)
    )
    return {
        "ages": tally.age_composition(within, cutoffs),
        "lengths": tally.young_male_lengths(records, cutoffs),
        "sexes": tally.sex_counts(within),
        "spawning": tally.spawning_counts(records),
    }


def _season_totals(totals: pd.DataFrame | None, year: int) -> SeasonTotals | None:
    if totals is None or year not in totals.index:
        return None
    row = totals.loc[year].dropna().to_dict()
    given = [field for field in fields(SeasonTotals) if field.name in row]
    row |= {field.name: int(row[field.name]) for field in given if field.type is int}
    return SeasonTotals(**{field.name: row[field.name] for field in given})


def _season_tags(tags: pd.DataFrame | None, year: int) -> pd.DataFrame | None:
    if tags is None or year not in tags["year"].to_numpy():
        return None
    return tags[tags["year"] == year].set_index("tag_code")


def _runs(totals: pd.DataFrame, tags: pd.DataFrame | None, history: pd.DataFrame) -> pd.DataFrame:
    runs = totals[["total_run", "carcasses_observed"]].join(history.filter(like="mile"))
    runs["hatchery_run"] = [
        expand(season, _season_tags(tags, year)).hatchery_run
        for year in totals.index
        if (season := _season_totals(totals, year))
    ]
    return runs


def _joined(history: pd.DataFrame, computed: pd.DataFrame | None, year: int) -> pd.DataFrame:
    """Stack printed and computed rows. Earlier years stay as printed, where they are printed."""
    history = history.assign(source="printed")
    if computed is None:
        return history
    years = computed.index.get_level_values("year")
    earlier = (years < year) & ~years.isin(history.index.get_level_values("year"))
    computed = computed[earlier | (years == year)].assign(source="computed")
    return pd.concat([history.drop(computed.index, errors="ignore"), computed]).sort_index()
