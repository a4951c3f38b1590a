"""The layout of each winter-run input file."""

import pandas as pd

from cvchinook.reading import Column, refuse_repeats
from cvchinook.reading.column import year_column
from cvchinook.reading.table import read_records
from cvchinook.sources import DataSource

MARK_COUNTS = [
    f"{tag}_{order}_mark_count" for tag in ("cwt", "non_cwt") for order in ("1st", "2nd")
]


_RUN_YEAR = year_column("run_year", "year")
_MONTH = Column("month", "integer", minimum=1, maximum=12)
_SEASON = [
    year_column("year", "run_year"),
    Column("fishery", "integer"),
    Column("area", aliases=("Location",)),
    _MONTH,
]
_SEASON_KEYS = ["year", "fishery", "area", "month"]

#: For each file: its upstream name, its columns, and the columns that may not repeat together.
LAYOUTS: dict[str, tuple[str, list[Column], list[str]]] = {
    "releases": (
        "CWTReleased.csv",
        [
            Column("tag_code", aliases=("tag_code_or_release_id",)),
            year_column("brood_year"),
            *(Column(name, "count", blank=True, minimum=0) for name in MARK_COUNTS),
        ],
        [],
    ),
    "recoveries": (
        "CWTRecoveries.csv",
        [
            Column("tag_code", blank=True),
            year_column("run_year"),
            Column("recovery_date", "date"),
            Column("fishery", "integer"),
            Column("sex", blank=True),
            Column("sampling_site", blank=True),
            Column("length", "number", optional=True, minimum=0),
            Column("estimated_number", "number", ("number_cwt_estimated",), blank=True, minimum=0),
        ],
        [],
    ),
    "spawning_ground_tags": (
        "CWT Recoveries SG.csv",
        [
            year_column("brood_year"),
            Column("age", "integer", minimum=1, maximum=10),
            Column("expansion", "number", ("numtags",), minimum=1),
            Column("fish_per_tag", "number", ("Value_Expanded",), minimum=1),
        ],
        [],
    ),
    "sites": (
        "sitearea.modified.csv",
        [Column("sampling_site"), Column("area", aliases=("area.1",))],
        [],
    ),
    "size_limits": (
        "Size_limits.csv",
        [*_SEASON, Column("size_limit", "number", ("limit",), minimum=0, maximum=60)],
        _SEASON_KEYS,
    ),
    "release_mortality": (
        "release.mort.rate.csv",
        [
            *_SEASON,
            Column("release_mortality", "number", ("Release.mort.rate",), minimum=0, maximum=1),
        ],
        _SEASON_KEYS,
    ),
    "length_at_age": (
        "length.at.age.csv",
        [
            Column("age", "integer", minimum=2),
            _MONTH,
            Column("length_mean", "number", ("mean",), minimum=1, maximum=60),
            Column("length_sd", "number", ("sd",), minimum=0.01),
        ],
        ["age", "month"],
    ),
    "scales": (
        "Scale Readage.csv",
        [
            _RUN_YEAR,
            Column("sex", choices=("F", "M")),
            Column("read_age", "integer", ("Readage",), minimum=0, maximum=10),
            Column("known_age", "integer", ("Age",), blank=True, minimum=0, maximum=10),
            Column("tag_code", aliases=("CWT Code",), blank=True),
        ],
        [],
    ),
    "escapement": (
        "Escapement Numbers.csv",
        [
            _RUN_YEAR,
            Column("total", "count", ("Annual",), blank=True, minimum=0),
            Column("females", "count", blank=True, minimum=0),
            Column("males", "count", blank=True, minimum=0),
        ],
        ["run_year"],
    ),
    "sex_ratio": (
        "SexRatioSG.csv",
        [_RUN_YEAR, Column("female_share", "number", ("RatioF",), minimum=0, maximum=1)],
        ["run_year"],
    ),
    "broodstock": (
        "Total Escapement to Hatchery.csv",
        [_RUN_YEAR, Column("fish", "count", ("Hatchery Escapement",), minimum=0)],
        ["run_year"],
    ),
}


def read_files(source: DataSource) -> dict[str, pd.DataFrame]:
    """Read and check every file."""
    tables = {}
    for name, (upstream, columns, keys) in LAYOUTS.items():
        path = source.file(name, upstream)
        tables[name] = read_records(path, columns)
        if keys:
            refuse_repeats(tables[name], keys)
    return tables
