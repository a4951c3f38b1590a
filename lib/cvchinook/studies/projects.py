"""The tidy tables behind the three open-ended projects that ``docs/projects.md`` sets."""

from collections.abc import Iterator

import pandas as pd

from cvchinook.cohort import CORRECTED
from cvchinook.cohort.fishing import with_fishing_rules
from cvchinook.sources import DataSource, grandtab, open_data
from cvchinook.studies import introduction, sacramento_index, winter_run

_TAG_COLUMNS = ["brood_year", "age", "fate", "expansion", "tagged_share"]
_OCEAN_COLUMNS = ["year", "month", "group", "area"]
_RULE_COLUMNS = ["size_limit", "length_mean", "length_sd", "release_mortality"]


def project_tables(data: str = "auto") -> Iterator[tuple[str, pd.DataFrame, DataSource]]:
    """Yield the name of each project table, the table itself, and the source of its records.

    Parameters
    ----------
    data
        ``study``, ``example`` or ``auto``, as for `cvchinook.sources.open_data`.
    """
    source = open_data(data, introduction)
    yield "river_escapement", grandtab.counts(source), source

    source = open_data(data, sacramento_index)
    series = sacramento_index.load(source).round({"index": 0, "ocean_harvest": 0, "escapement": 0})
    yield "sacramento_index", series.reset_index(), source

    source = open_data(data, winter_run)
    inputs = winter_run.load(source)
    tags = winter_run.counted_tags(inputs, CORRECTED).reset_index(drop=True)
    at_sea = with_fishing_rules(inputs.stock, tags[tags["fate"] == "ocean"])
    table = tags[_TAG_COLUMNS].join(at_sea[[*_OCEAN_COLUMNS, *_RULE_COLUMNS]])
    table = table.astype({"year": "Int64", "month": "Int64"}).rename(columns={"group": "fleet"})
    yield "winter_run_tags", table, source
    yield "winter_run_releases", inputs.released.reset_index(), source
