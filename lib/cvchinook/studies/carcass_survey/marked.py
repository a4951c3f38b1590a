"""Join the mark-recapture estimate to the carcass report."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from cvchinook.carcass import SeasonTotals, run_estimates
from cvchinook.errors import InputError
from cvchinook.mark_recapture import estimate
from cvchinook.reading import Column, read_table
from cvchinook.sources import DataSource
from cvchinook.sources.registry import missing_files
from cvchinook.studies import escapement
from cvchinook.studies.carcass_survey.season import Season

_SURVEY = "winter-2021"
_NORMAL_WIDTH = 3.92  # of a 95% interval, in standard errors
_ESTIMATES = [
    Column("quantity"),
    Column("run_year", "integer", blank=True),
    *(Column(name, "number", blank=True) for name in ("estimate", "lower", "upper")),
    Column("flag", blank=True),
]


def with_run_error(season: Season, source: DataSource, error: float, report: str) -> Season:
    """Give the in-river run a standard ``error``, or an escapement ``report``'s relative one.

    The run itself stays as the totals state it, since a survey may count only its females.
    """
    if not (error or report):
        return season
    if error and report:
        raise InputError("Give in_river_se or escapement, not both.")
    if season.totals is None:
        raise InputError(f"An error of the run needs the season totals of {season.year}.")
    run = season.totals.in_river_run
    if report:
        error = run * _relative_error(source, Path(report).expanduser(), season.year)
    if error > run:
        raise InputError(f"The standard error, {error:,.0f}, exceeds the in-river run, {run:,.0f}.")
    return replace(season, totals=replace(season.totals, in_river_se=error))


def _relative_error(source: DataSource, report: Path, year: int) -> float:
    path = source.named(report / "estimates.csv" if report.is_dir() else report)
    rows = read_table(path, _ESTIMATES).query("quantity == 'escapement'")
    rows = rows.dropna(subset=["estimate", "lower", "upper"])
    if len(rows) != 1:
        raise InputError(f"{path}: this is not the output of the escapement report.")
    row = rows.iloc[0]
    if pd.notna(row["run_year"]) and row["run_year"] != year:
        raise InputError(f"{path}: that escapement is of {row['run_year']:.0f}, not {year}.")
    if "simulated" in str(row["flag"]) and not source.simulated:
        raise InputError(f"{path}: that escapement is simulated, but this season is not.")
    return float((row["upper"] - row["lower"]) / _NORMAL_WIDTH / row["estimate"])


def from_public_histories(
    season: Season, source: DataSource, draws: int, seed: int
) -> pd.DataFrame | None:
    """Return what the public histories add to a season's records, if there are any.

    The histories are of females, and the broodstock are not on record. So the expansion is of the
    females in the river. Only pHOS, and its product with the printed run, cover both sexes.

    Returns
    -------
    pandas.DataFrame
        ``estimate``, ``lower``, ``upper`` and ``printed``, for ``females``, ``hatchery_females``,
        ``pHOS`` and ``hatchery_run``.
    """
    public = escapement.SURVEYS[_SURVEY]
    if source.kind != "study" or season.year != public.year or season.carcasses is None:
        return None
    if missing_files(escapement.DATASETS):
        return None
    survey = escapement.load(DataSource("study", escapement.DATASETS, checksums=source.checksums))
    found = estimate(survey, draws=min(draws, 1000), seed=seed)
    fish = season.carcasses[season.carcasses["set_aside"] != "repeat"]
    females, printed = fish[fish["sex"] == "female"], season.runs.loc[season.year]
    of_females = _totals(females, found.estimate, survey.carcasses)
    of_females = replace(of_females, in_river_se=found.draws["escapement"].std(ddof=0))
    of_all = _totals(fish, printed["total_run"], printed["carcasses_observed"])
    hatchery_females, both_sexes = (
        run_estimates(totals, _tags(rows), draws=draws, seed=seed)
        for totals, rows in ((of_females, females), (of_all, fish))
    )
    rows = {
        "females": {"estimate": found.estimate, "lower": found.lower, "upper": found.upper},
        "hatchery_females": hatchery_females.loc["hatchery_run"],
        "pHOS": both_sexes.loc["pHOS"],
        "hatchery_run": both_sexes.loc["hatchery_run"],
    }
    table = pd.DataFrame(rows).T[["estimate", "lower", "upper"]]
    return table.assign(
        printed=pd.Series({"females": public.official, "hatchery_run": printed["hatchery_run"]})
    )


def _totals(fish: pd.DataFrame, run: float, observed: int) -> SeasonTotals:
    """Return the totals of a run with no broodstock, whose every fresh carcass has a record."""
    fresh = fish[fish["condition"] == "fresh"]
    return SeasonTotals(
        total_run=run,
        in_river_run=run,
        carcasses_observed=int(observed),
        fresh_carcasses=len(fresh),
        non_fresh_carcasses=int(observed) - len(fresh),
        fresh_hatchery=int((fresh["origin"] == "hatchery").sum()),
        hatchery_broodstock=0,
    )


def _tags(fish: pd.DataFrame) -> pd.DataFrame:
    """Count the tags read from hatchery-origin carcasses, by each code that RMIS knows."""
    read = fish[fish["origin"] == "hatchery"].dropna(subset="clipped_share").groupby("tag_code")
    first = read[["clipped_share", "set_aside"]].first()
    programme = first["set_aside"].map({"other run": "stray"}).fillna("supplementation")
    return first.assign(survey=read.size(), hatchery=0, programme=programme)
