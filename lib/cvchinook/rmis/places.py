"""What RMIS location codes and names mean: states, ocean areas, basins and plain names."""

import re
from collections.abc import Mapping
from functools import cache

import pandas as pd

from cvchinook.paths import DATA
from cvchinook.rmis.layouts import by_value, plain_name

#: By the first letter of a location code.
STATES = {"1": "AK", "2": "BC", "3": "WA", "4": "ID", "5": "OR", "6": "CA"}
UNKNOWN_AREA = "Area not known"

#: The part of a hatchery's code that names its basin, and what that state calls it. The codes
#: of Oregon and British Columbia have no such part.
_BASINS = {
    r"1[FM]\d[A-Z]{2}\d{3}": "fishing district",
    r"3[FM]\d{5} \d\d": "water resource inventory area",
    r"4F-\d{8}": "hydrologic unit",
    r"6F\S{4,7}": "river basin",
}
_IN_FULL = {
    "R": "River",
    "CR": "Creek",
    "CK": "Creek",
    "LK": "Lake",
    "FK": "Fork",
    "AB": "above",
    "BEL": "below",
    "BELOW": "below",
    "HI": "High",
    "TO": "to",
    "AT": "at",
    "OF": "of",
    "AND": "and",
    "H": "Hatchery",
    "HAT": "Hatchery",
    "HATCH": "Hatchery",
    "NFH": "National Fish Hatchery",
    "CNFH": "Coleman National Fish Hatchery",
    "INS": "Installation",
    "FACIL": "Facility",
    "LTL": "Little",
    "SAC": "Sacramento",
    "MOK": "Mokelumne",
    "THRM": "Thermalito",
    "RBDD": "Red Bluff Diversion Dam",
}


def readable(name: str) -> str:
    """Spell out an RMIS name: ``FEATHER R HATCHERY`` is Feather River Hatchery."""

    def spelled(match: re.Match[str]) -> str:
        word = match[0]
        is_initials = not re.search("[AEIOUY]", word)
        return _IN_FULL.get(word, word if is_initials else word.capitalize())

    without_stream_number = re.sub(r" ?\(?\b\d\d\.\d{4}\)?", "", name)
    return re.sub(r"(?<![\w'])[A-Z][A-Z']*(?!\w)", spelled, without_stream_number)


def by_longest_start(codes: pd.Series, starts: Mapping[str, str]) -> pd.Series:
    """Look up each location code by the longest of some ``starts`` that it begins with."""
    known = {plain_name(start): value for start, value in starts.items()}

    def look_up(code: str) -> str | None:
        code = plain_name(code)
        return next((known[code[:n]] for n in range(len(code), 0, -1) if code[:n] in known), None)

    return by_value(codes, look_up).astype(str)


@cache
def _ocean_areas() -> dict[str, str]:
    table = pd.read_csv(DATA / "ocean-areas.csv", dtype=str)
    return {start: row.area for row in table.itertuples() for start in row.starts.split(";")}


def north_to_south() -> list[str]:
    """Return the ocean areas in order, with those that have no place in it at the end."""
    return [*dict.fromkeys(_ocean_areas().values()), UNKNOWN_AREA]


def ocean_area(codes: pd.Series) -> pd.Series:
    """Name the area of each marine location code."""
    return by_longest_start(codes, _ocean_areas()).fillna(UNKNOWN_AREA)


def basin_of(hatchery_code: str) -> tuple[str, str] | None:
    """Return the start of the codes in a hatchery's basin, and the kind of unit that it is."""
    for pattern, unit in _BASINS.items():
        if start := re.match(pattern, plain_name(hatchery_code)):
            return start[0], unit
    return None
