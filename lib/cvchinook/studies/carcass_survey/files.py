"""The layout and checks of the three input files: carcasses, season totals and tag counts."""

import re
from pathlib import Path

import pandas as pd

from cvchinook.carcass import assign_origin
from cvchinook.errors import InputError
from cvchinook.reading import Column, refuse, refuse_repeats
from cvchinook.reading.table import read_records
from cvchinook.rmis.rules import run_name

_PARTIAL = "Partial"
#: What each accepted spelling means. A blank is ``unknown`` too.
_SPELLINGS = {
    "clip": {"Clipped": "clipped", "No Clip": "intact", "Unknown": "unknown"},
    "sex": {"F": "female", "M": "male", "U": "unknown"}
    | {"Female": "female", "Male": "male", "Unknown": "unknown"},
    "condition": {"Fresh": "fresh", "Non-Fresh": "non-fresh", "Unknown": "unknown"},
    # A partly spawned female did not die before spawning. SacPAS has a few undefined 3s.
    "spawn": {"Spawned": "spawned", _PARTIAL: "spawned", "Unspawned": "unspawned"}
    | {"Unknown": "unknown", "3": "unknown"},
}
#: Spellings of ``run`` besides the names and codes of RMIS, in lower case.
_WINTER = ("w", "wr", "wcs", "wrcs", "unk", "unknown")
_OTHER_RUNS = ("f", "fr", "fcs", "s", "sr", "scs", "lf", "lfr", "lfcs", "latefall")
_OTHER_SPECIES = "steelhead|trout|coho|chum|pink|sockeye|sturgeon"
#: Entries of ``cwt_tag`` that mark a head from which no code was read.
_NOT_CODES = ("100000", "200000", "300000", "400000")
_SAME_FISH = ["date", "disc_tag", "sex", "length"]
_MOST_FISH = 10_000_000
_YEAR = Column("year", "integer", ("run_year", "return_year"), minimum=1900, maximum=2200)


def _fish(name: str, least: int = 0, *, optional: bool = False) -> Column:
    return Column(name, "integer", optional=optional, minimum=least, maximum=_MOST_FISH)


_CARCASSES = [
    Column("date", "date", ("surveydate", "survey_date")),
    Column("river_mile", "number", blank=True, minimum=0, maximum=500),
    *(Column(name, blank=True, choices=tuple(words)) for name, words in _SPELLINGS.items()),
    Column("length", "number", ("forklength", "fork_length"), blank=True, maximum=1600, unit="mm"),
    Column("disc_tag", aliases=("disctag",), optional=True),
    Column("tag_code", aliases=("cwt_tag",), optional=True, code=True),
    Column("run", optional=True),
    Column("species", optional=True),
    Column("count", "integer", optional=True, minimum=1, maximum=1000),
]
_TOTALS = [
    _YEAR,
    Column("total_run", "count", minimum=1, maximum=_MOST_FISH),
    Column("in_river_run", "count", minimum=1, maximum=_MOST_FISH),
    Column("in_river_se", "number", optional=True, minimum=0),
    _fish("carcasses_observed", 1),
    _fish("fresh_carcasses", 1),
    _fish("non_fresh_carcasses"),
    _fish("fresh_hatchery", optional=True),
    _fish("unknown_condition_hatchery", optional=True),
    _fish("hatchery_broodstock"),
    Column("pnob", "number", optional=True, minimum=0, maximum=1),
    Column("female_cutoff", "number", optional=True, minimum=30, maximum=100, unit="cm"),
    Column("male_cutoff", "number", optional=True, minimum=30, maximum=100, unit="cm"),
]
_CLIPPED = ["tagged_clipped", "untagged_clipped"]
_UNCLIPPED = ["tagged_unclipped", "untagged_unclipped"]
_TAGS = [
    _YEAR,
    Column("tag_code", aliases=("cwt_tag",), code=True),
    Column("brood_year", "integer", optional=True, minimum=1900, maximum=2200),
    Column("programme", "text", ("program",), choices=("supplementation", "jumpstart", "stray")),
    *(_fish(name) for name in ("survey", "hatchery", *_CLIPPED, *_UNCLIPPED)),
]


def _with_leading_zeros(codes: pd.Series) -> pd.Series:
    return codes.mask(codes.str.fullmatch(r"\d+", na=False), codes.str.zfill(6))


def _is_winter_run(run: str) -> bool | None:
    """Tell whether a fish counts as winter run. One of unknown run does; None is a bad value."""
    run = re.sub(r"[\s_-]*(chinook)?( salmon)?$", "", run.lower())
    if run in (*_WINTER, *_OTHER_RUNS):
        return run in _WINTER
    try:
        return run_name(run) == "winter"
    except InputError:
        return None


def read_carcasses(path: Path) -> pd.DataFrame:
    """Read a SacPAS file as one row a fish, with its ``origin``, and lengths in centimeters.

    ``repeat`` marks a row with another's date, disc tag, sex and length. Of such rows, the one
    with a tag code is left unmarked.
    """
    table = read_records(path, _CARCASSES)
    refuse(table, table["length"] < 150, "length", "too short for a fork length in millimeters")
    winter = table["run"].fillna("unknown").map(_is_winter_run)
    cause = "must be Winter (or 4), Fall, Late-Fall, Spring or Unknown"
    refuse(table, winter.isna(), "run", cause)
    table["other_run"] = ~winter.astype(bool)
    other_species = table["species"].str.contains(_OTHER_SPECIES, case=False, na=False)
    refuse(table, other_species, "species", "only Chinook salmon belong in this file")
    table["partly_spawned"] = table["spawn"] == _PARTIAL
    for name, words in _SPELLINGS.items():
        table[name] = table[name].map(words).fillna("unknown").astype(str)
    codes = table["tag_code"]
    table["tag_code"] = _with_leading_zeros(codes.mask(codes.isin(_NOT_CODES)))
    table["origin"] = assign_origin(table["clip"], table["tag_code"].notna())
    table["year"] = table["date"].dt.year.astype("int64")
    table["length"] /= 10
    coded_first = table.sort_values("tag_code", kind="stable")
    table["repeat"] = coded_first.duplicated(_SAME_FISH) & table["disc_tag"].notna()
    return table.loc[table.index.repeat(table["count"].fillna(1).astype(int))]


def read_totals(path: Path, carcasses: pd.DataFrame | None) -> pd.DataFrame:
    """Read the season totals by year. Hatchery carcasses left blank are counted in the records."""
    table = read_records(path, _TOTALS)
    refuse_repeats(table, ["year"])
    if carcasses is not None:
        once = carcasses[~carcasses["repeat"]]
        for name, condition in (("fresh", "fresh"), ("unknown_condition", "unknown")):
            found = (once["origin"] == "hatchery") & (once["condition"] == condition)
            counted = table["year"].map(found.groupby(once["year"]).sum())
            table[f"{name}_hatchery"] = table[f"{name}_hatchery"].fillna(counted)
    table = table.fillna({"unknown_condition_hatchery": 0, "in_river_se": 0})
    cause = "a value is needed, since that year has no carcass records to count"
    refuse(table, table["fresh_hatchery"].isna(), "fresh_hatchery", cause)
    known = table["fresh_carcasses"] + table["non_fresh_carcasses"]
    for name, most, meaning in (
        ("in_river_run", table["total_run"], "total_run"),
        ("in_river_se", table["in_river_run"], "in_river_run"),
        ("carcasses_observed", table["in_river_run"], "in_river_run"),
        ("fresh_hatchery", table["fresh_carcasses"], "fresh_carcasses"),
        (
            "non_fresh_carcasses",
            table["carcasses_observed"] - table["fresh_carcasses"],
            "carcasses_observed less fresh_carcasses",
        ),
        (
            "unknown_condition_hatchery",
            table["carcasses_observed"] - known,
            "carcasses_observed less the fresh and the non-fresh",
        ),
        (
            "hatchery_broodstock",
            table["total_run"] - table["in_river_run"],
            "total_run less in_river_run",
        ),
    ):
        refuse(table, table[name] > most + 1e-6, name, f"cannot be more than {meaning}")
    return table.set_index("year").sort_index()


def read_tags(path: Path) -> pd.DataFrame:
    """Read the tags recovered, by year and code, with each batch's ``clipped_share``."""
    table = read_records(path, _TAGS)
    table["tag_code"] = _with_leading_zeros(table["tag_code"])
    refuse_repeats(table, ["tag_code", "year"])
    clipped = table[_CLIPPED].sum(axis=1)
    refuse(table, clipped == 0, "tagged_clipped", "some of the batch must have been clipped")
    table["clipped_share"] = clipped / (clipped + table[_UNCLIPPED].sum(axis=1))
    age = table["year"] - table["brood_year"]
    refuse(table, (age < 2) | (age > 5), "brood_year", "must be 2 to 5 years before the year")
    for name in ("brood_year", "programme"):
        first = table.groupby("tag_code")[name].transform("first")
        cause = "differs from an earlier row of the same tag code"
        refuse(table, table[name].notna() & (table[name] != first), name, cause)
    return table
