"""Read GrandTab, CDFW's counts of the Chinook that returned to each Central Valley river.

GrandTab is a set of numbered tables with a row for each year. The counts include jacks, and fish of
both origins. ``docs/inputs/introduction.md`` describes the files.
"""

from collections.abc import Iterable

import pandas as pd

from cvchinook.paths import DATA
from cvchinook.reading import Column, read_records, refuse, refuse_repeats
from cvchinook.sources.choice import DataSource

DATASETS = ("grandtab",)

#: Each run's columns in table 1: the total, the count at hatcheries and the count in rivers.
TOTALS = {
    "fall": ("FALL_TOTAL", "FALL_Hatcheries", "FALL_In-River"),
    "late-fall": ("LATE-FALL_TOTAL", "LATE-FALL_Hatcheries", "LATE-FALL_In-River"),
    "winter": ("WINTER_TOTAL", None, None),
    "spring": ("SPRING_TOTAL", "SPRING_Hatcheries", "SPRING_In-River"),
}
_PERIOD = Column("year", aliases=("LATE-FALL_SPAWN_PERIOD", "WINTER_SPAWN_PERIOD"))
_LAST_YEAR = r"^\[?(?:[A-Za-z]+\.? \d{4} *[-–] *[A-Za-z]+\.? )?((?:19|20|21)\d\d)\]?$"


def places() -> pd.DataFrame:
    """Return the ``table`` and ``column`` of GrandTab that count each ``run`` at each ``place``.

    A place with several rows is the sum of their columns. Its ``kind`` is ``river``, ``hatchery``
    or ``trap``, and ``river`` names the river that it is on.
    """
    return pd.read_csv(DATA / "grandtab-places.csv", encoding="utf-8")


def counts(source: DataSource) -> pd.DataFrame:
    """Return the escapement to each of the main places, with a row for each run, place and year.

    A year with no count has no row, because a blank in GrandTab does not mean that there were no
    fish. Where a place is the sum of several columns, the first must have a count, and the others,
    which are minor reaches, are added in the years when they have one.

    Returns
    -------
    pandas.DataFrame
        The ``run``, ``river``, ``place`` and ``kind`` of `places`, the ``year``, the number of
        ``fish``, and whether that number is ``provisional``.
    """
    listed = places()
    tables = {
        number: _read(source, int(number), rows["column"])
        for number, rows in listed.groupby("table")
    }
    keys, parts = ["run", "river", "place", "kind"], []
    for names, rows in listed.groupby(keys, sort=False):
        reaches = pd.concat([tables[row.table][row.column] for row in rows.itertuples()], axis=1)
        counted = tables[rows["table"].iloc[0]][["provisional"]].assign(fish=reaches.sum(axis=1))
        counted = counted[reaches.iloc[:, 0].reindex(counted.index).notna()]
        parts.append(counted.reset_index().assign(**dict(zip(keys, names, strict=True))))
    return pd.concat(parts, ignore_index=True)[[*keys, "year", "fish", "provisional"]]


def totals(source: DataSource) -> pd.DataFrame:
    """Return each run's escapement to the whole valley, with a row for each run and year.

    Where only the hatcheries have been counted, GrandTab prints their count as the total. That is
    not the size of the run, so such a year has no row.

    Returns
    -------
    pandas.DataFrame
        The ``run``, the ``year``, the number of ``fish``, the number of those that returned
        ``to_hatcheries``, if it is given, and whether the counts are ``provisional``.
    """
    table = _read(source, 1, [name for names in TOTALS.values() for name in names if name])
    parts = []
    for run, (total, hatcheries, rivers) in TOTALS.items():
        rows = table.dropna(subset=[total, rivers or total])
        counted = {"run": run, "fish": rows[total], "to_hatcheries": rows.get(hatcheries)}
        parts.append(pd.DataFrame(counted).astype({"to_hatcheries": float}))
    stacked = pd.concat(parts).join(table["provisional"]).reset_index()
    return stacked[["run", "year", "fish", "to_hatcheries", "provisional"]]


def _read(source: DataSource, number: int, columns: Iterable[str]) -> pd.DataFrame:
    """Return some columns of one table by year. A period belongs to the year in which it ends."""
    name = f"grandtab_detail_{number}"
    wanted = [Column(column, "count", blank=True, minimum=0) for column in columns]
    table = read_records(source.file(name, f"{name}.csv"), [_PERIOD, *wanted])
    years = table["year"].str.extract(_LAST_YEAR)[0]
    cause = "must be a year or a period, such as 2008, [2024] or Nov 2007 - Apr 2008"
    refuse(table, years.isna(), "year", cause)
    table["provisional"] = table["year"].str.startswith("[")
    table["year"] = years.astype(int)
    refuse_repeats(table, ["year"])
    return table.set_index("year").sort_index()
