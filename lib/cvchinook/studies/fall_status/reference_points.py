"""The reference points of each season: those that come with the package, and a user's own."""

from pathlib import Path

import pandas as pd

from cvchinook.management.control_rule import UPPER_STEP
from cvchinook.reading import Column, read_table, refuse, refuse_repeats
from cvchinook.reading.column import year_column
from cvchinook.sources import DataSource

_COLUMNS = [
    year_column("first_season"),
    Column("f_msy", "number", minimum=UPPER_STEP, maximum=1),
    Column("f_abc", "number", minimum=UPPER_STEP, maximum=1),
    Column("s_msy", "count", minimum=1000, unit="fish"),
    Column("msst", "count", minimum=1000, unit="fish"),
    Column("last_checked", "date", optional=True),
    Column("source", optional=True),
]


def load_reference_points(source: DataSource, **stated: float) -> pd.DataFrame:
    """Return the reference points by ``first_season``. A user's row replaces ours of that season.

    Any ``stated`` value but 0 replaces that column in every season.
    """
    own = source.optional_file("reference_points")
    paths = [source.published("fall-status-reference-points.csv"), *filter(None, [own])]
    table = pd.concat(map(_read, paths)).drop_duplicates("first_season", keep="last")
    table = table.set_index("first_season").sort_index()
    return table.assign(**{name: value for name, value in stated.items() if value})


def _read(path: Path) -> pd.DataFrame:
    table = read_table(path, _COLUMNS)
    refuse_repeats(table, ["first_season"])
    refuse(table, table["f_msy"] == 1, "f_msy", "must be below 1")
    refuse(table, table["f_abc"] > table["f_msy"], "f_abc", "must not exceed f_msy")
    refuse(table, table["msst"] >= table["s_msy"], "msst", "must be below s_msy")
    return table
