"""Choose the files for a season. The printed season needs no download."""

from dataclasses import dataclass
from pathlib import Path

from cvchinook.errors import InputError
from cvchinook.examples import carcass_survey as example
from cvchinook.sources import DataSource, open_data
from cvchinook.studies.carcass_survey.printed import REPORT_YEAR

#: The carcass records, and the RMIS releases that give each tag's brood year and program.
DATASETS = ("carcass-survey", "rmis")
RECORD_YEARS = range(2017, 2022)


@dataclass(frozen=True)
class _SeasonsUpTo:
    """The study, with an example that ends in the year asked for."""

    year: int
    DATASETS: tuple[str, ...] = DATASETS

    def write_example(self, folder: Path) -> None:
        example.write_example(folder, self.year)


def open_season(choice: str, year: int) -> DataSource:
    """Choose a year's files as `open_data` does, but take 2022 from the printed tables."""
    if choice in ("auto", "study"):
        if year == REPORT_YEAR:
            return DataSource("study", DATASETS)
        if year not in RECORD_YEARS:
            raise InputError(
                f"There are no study data for {year}. There are carcass records for "
                f"{RECORD_YEARS[0]}-{RECORD_YEARS[-1]}, and printed tables for {REPORT_YEAR}. "
                "For another season, give your own files with --data DIR, or try --data example."
            )
    return open_data(choice, _SeasonsUpTo(year))
