"""One stock's share of the coastwide study data."""

import re

import pandas as pd

from cvchinook.assessment.releases import CODE, choose, from_hatcheries
from cvchinook.assessment.settings import Settings
from cvchinook.rmis import coastwide
from cvchinook.sources import DataSource
from cvchinook.sources.registry import study_files


def coastwide_years() -> range:
    """Return the years of the coastwide recovery files."""
    paths = (file.path for file in study_files() if file.dataset in coastwide.DATASETS)
    years = [int(found[1]) for path in paths if (found := re.search(r"recoveries_(\d{4})", path))]
    return range(min(years), max(years) + 1)


def coastwide_tables(source: DataSource, settings: Settings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the releases of the stock's hatcheries, and the recoveries of all of them."""
    releases = coastwide.releases(source)
    releases.attrs["file"] = "The coastwide releases"
    releases = releases[from_hatcheries(releases, settings.hatcheries)]
    choose(releases, settings)  # a wrong run or brood is refused before the recoveries are read
    return releases, coastwide.recoveries(source, releases[CODE])
