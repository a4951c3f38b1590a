"""The layout of each otolith input file, and the checks that need only that file."""

from typing import Any

import numpy as np
import pandas as pd

from cvchinook.errors import InputError
from cvchinook.otolith.isoscape import AMERICAN, DELTA, HATCHERY, OCEAN, SACRAMENTO
from cvchinook.paths import DATA
from cvchinook.reading import Column, read_table, refuse, refuse_repeats
from cvchinook.reading.table import read_records
from cvchinook.sources import DataSource

FISH = Column("fish", aliases=("Sample_ID", "lab_id"))

_UPSTREAM_SPOTS = ("0717 SrRatios.csv", "1819 SrRatios.csv")
#: No salmon otolith is longer.
_LONGEST = 10_000
_MICRONS: dict[str, Any] = {"minimum": 0, "maximum": _LONGEST, "unit": "microns"}
_LOWEST_RATIO, _HIGHEST_RATIO = 0.69, 0.8
_SPOTS = [
    FISH,
    Column("year", "integer", ("Escap_yr", "run_year"), minimum=1900, maximum=2200),
    Column("origin", optional=True, choices=("hatchery", "natural")),
    Column("radius", "number", ("Distance_um",), blank=True, maximum=_LONGEST, unit="microns"),
    Column("ratio", "number", ("Sr8786_norm", "Sr8786"), blank=True),
    Column("voltage", "number", ("SrV",), optional=True),
    Column("voltage_note", aliases=("SrV notes",), optional=True),
]
#: One angle, or two as in "4 (1-174); 0 (175-200)".
_ANGLE = r"(-?\d+(?:[.,]\d+)?)"
_ANGLES = rf"^{_ANGLE}(?:\s*\(1-(\d+)\);\s*{_ANGLE}\s*\(\d+-\d+\))?$"


def _refuse_millimetres(table: pd.DataFrame, column: str) -> None:
    if (values := table[column]).max() < 10:
        refuse(table, values == values.max(), column, "must be in microns, yet none is above 10")
    by_fish = values.groupby(table["fish"])
    largest = by_fish.transform("max")
    tiny = (values == largest) & (largest < 10) & (by_fish.transform("nunique") > 2)
    refuse(table, tiny, column, "must be in microns, yet none of this fish's is above 10")


def _refuse_impossible_spots(table: pd.DataFrame) -> None:
    """Refuse what looks like a mistake in the file. A failed spot is left for `load` to audit."""
    ratio, advice = table["ratio"], "leave it blank if the spot failed"
    refuse(table, ratio > _HIGHEST_RATIO, "ratio", f"must be at most {_HIGHEST_RATIO}; {advice}")
    low = (ratio > 0) & (ratio < _LOWEST_RATIO)
    refuse(table, low, "ratio", f"must be at least {_LOWEST_RATIO}; {advice}")
    negative = table["radius"] < 0
    mostly = negative.groupby(table["fish"]).transform("mean") > 0.5
    cause = "must be measured outward from the core, yet most of this fish's radii are negative"
    refuse(table, negative & mostly, "radius", cause)


def read_spots(source: DataSource) -> pd.DataFrame:
    """Read the laser spots, from one file or from the study's two."""
    paths = [source.optional_file("spots")]
    if paths == [None]:
        paths = [source.optional_file("spots", name) for name in _UPSTREAM_SPOTS]
    tables: list[pd.DataFrame] = []
    for path in [path for path in paths if path] or [source.file("spots")]:
        table = read_records(path, _SPOTS)
        _refuse_impossible_spots(table)
        _refuse_millimetres(table, "radius")
        for column in ("year", "origin"):
            first = table.groupby("fish")[column].transform("first")
            differs = table[column].notna() & (table[column] != first)
            refuse(table, differs, column, f"an earlier spot of this fish has another {column}")
            table[column] = first
        for earlier in tables:
            refuse(table, table["fish"].isin(earlier["fish"]), "fish", "it is in both spot files")
        tables.append(table)
    return pd.concat(tables) if len(tables) > 1 else tables[0]


def read_hatchery_fish(source: DataSource) -> pd.Series | None:
    """Read the list of hatchery fish, if there is one."""
    path = source.optional_file("hatchery_fish", "Hatchery Fish IDs.csv")
    return read_table(path, [FISH])["fish"] if path else None


def read_set_breakpoints(source: DataSource) -> dict[str, float]:
    """Read the breakpoints (µm) that were set by eye, by fish."""
    if not (path := source.optional_file("set_breakpoints", "SrV adjustments.csv")):
        return {}
    radius = Column("radius", "number", ("SrVbreak_adjusted",), **_MICRONS)
    table = read_table(path, [FISH, radius])
    refuse_repeats(table, ["fish"])
    return dict(zip(table["fish"], table["radius"], strict=True))


def read_increments(source: DataSource) -> pd.DataFrame:
    """Read the increments in order of day, each with its ``angle``. There may be none."""
    if not (path := source.optional_file("increments", "Microstructure Measurements.csv")):
        kinds = {"fish": str, "day": int, "distance": float, "angle": float}
        return pd.DataFrame(columns=list(kinds)).astype(kinds)
    distance = Column("distance", "number", ("Inc_distance",), **_MICRONS)
    table = read_records(path, [FISH, Column("day", aliases=("Inc_no",)), distance])
    _refuse_millimetres(table, "distance")
    day = table["day"].str.upper().replace("EXOG", "0").str.extract(r"^(\d{1,4})(?:[.,]0+)?$")[0]
    refuse(table, day.isna(), "day", "must be a whole number of days, or EXOG for day 0")
    table["day"] = day.astype(int)
    table = table.sort_values(["fish", "day"], kind="stable")
    return table.assign(angle=_angles(source, table))


def _angles(source: DataSource, increments: pd.DataFrame) -> np.ndarray:
    if not (path := source.optional_file("angles", "Transect Angles.csv")):
        return np.zeros(len(increments))
    table = read_table(path, [FISH, Column("angle", aliases=("Transect angle",))])
    refuse_repeats(table, ["fish"])
    parts = table["angle"].str.replace("−", "-").str.extract(_ANGLES)
    parts = parts.replace(",", ".", regex=True).astype(float)
    parts.columns = ["first", "rows", "second"]
    cause = 'must be degrees, or two stretches as in "4 (1-174); 0 (175-200)"'
    refuse(table, parts["first"].isna(), "angle", cause)
    steep = (parts[["first", "second"]].abs() >= 90).any(axis=1)
    refuse(table, steep, "angle", "must be under 90 degrees")
    fish = increments["fish"]
    refuse(increments, ~fish.isin(table["fish"]), "fish", f"{path.name} has no angle for it")
    parts = parts.set_index(table["fish"]).loc[fish]
    later = fish.groupby(fish).cumcount().to_numpy() >= parts["rows"].to_numpy()
    return np.where(later, parts["second"], parts["first"])


def read_isoscape(source: DataSource) -> dict[str, float]:
    """Read each freshwater habitat's lower bound: the user's table, or else Table I-2."""
    path = source.optional_file("isoscape") or DATA / "published" / "otolith-isoscape.csv"
    table = read_records(
        path, [Column("habitat"), Column("ratio_above", "number", blank=True, maximum=0.8)]
    )
    known = {name.lower(): name for name in (SACRAMENTO, DELTA, AMERICAN, OCEAN, HATCHERY)}
    table["habitat"] = table["habitat"].str.lower().map(known).fillna(table["habitat"])
    marine = table["habitat"].isin([AMERICAN, OCEAN])
    refuse(table, marine, "habitat", "the parameter ocean_threshold sets this range; omit the row")
    taken = [HATCHERY, "Mainstem only", "Any non-natal", "origin", "year", "fish"]
    taken += ["delta_span", "life_history"]
    refuse(table, table["habitat"].isin(taken), "habitat", "this name is reserved")
    table["ratio_above"] = table["ratio_above"].fillna(0)
    refuse_repeats(table, ["habitat"])
    refuse_repeats(table, ["ratio_above"])
    for name in (SACRAMENTO, DELTA):
        if name not in set(table["habitat"]):
            raise InputError(f"{path}: column habitat has no row {name!r}.")
    return dict(zip(table["habitat"], table["ratio_above"], strict=True))
