"""A simulated fall-run stock, written as RMIS exports with the faults that real ones have."""

import tomllib
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from cvchinook.assessment.stock_tables import from_rows
from cvchinook.cohort import Stock
from cvchinook.cohort.quantities import usual_report
from cvchinook.cohort.reconstruction import group_name
from cvchinook.cohort.simulate import Simulated, sample_tags, simulate_cohorts, with_strays
from cvchinook.cohort.stock import AWAY, GROUNDS, HATCHERY, HOME, OCEAN, RIVER_CATCH, UNKNOWN
from cvchinook.examples.tags import recovery_rows, release_rows, sample_scales, write_tables
from cvchinook.examples.truth import true_straying, truth_table
from cvchinook.rmis.rules import RUNS

_SEED = 7
_BROODS = range(2008, 2021)
_LAST_YEAR = 2023
_FIRST_YEAR_OF_VERSION_5 = 2017
_RELEASED, _TAGGED = 400_000, 100_000  # in each brood's release to each water
_SAMPLING = {"ocean": 0.2, "river catch": 0.1, "hatchery": 0.25, "spawning ground": 0.125}


class _Fish(NamedTuple):
    """Typical recruits, maturation at ages 2 to 4, where returns spawn, and the share away."""

    recruits: int
    maturation: tuple[float, ...]
    fates: dict[str, float]
    out_of_basin: float


_KINDS = {
    "fresh": _Fish(9_000, (0.08, 0.60, 0.92), {HATCHERY: 0.6, GROUNDS: 0.3}, 0.04),
    "marine": _Fish(18_000, (0.11, 0.68, 0.92), {HATCHERY: 0.4, GROUNDS: 0.5}, 0.25),
    "natural": _Fish(40_000, (0.05, 0.45, 0.90), {GROUNDS: 0.9}, 0),
}
#: For each water of release: the start of its tag codes, and the code and name of the site.
_RELEASES = {
    "fresh": ("09", "6FCSIMULA RIVR", "SIMULATED R"),
    "marine": ("07", "6MOSIMULA BAY", "SIMULATED BAY"),
}
#: Each ocean area's location code, and its share of the fishing.
_AREAS = {
    "Newport": ("5M22224", 0.2),
    "San Francisco": ("6MO      PRPP", 0.5),
    "Monterey and south": ("6MO      PPPS", 0.3),
}
#: The location code and name of each fate in fresh water, at home and away.
_PLACES = {
    (RIVER_CATCH, UNKNOWN): ("6FCSIMULA RIVR", "SIMULATED R"),
    (HATCHERY, HOME): ("6FCSIMULA HATC", "SIMULATED HATCHERY"),
    (GROUNDS, HOME): ("6FCSIMULA RIVR", "SIMULATED R"),
    (HATCHERY, AWAY): ("6FCSOTHER HATC", "ANOTHER SIMULATED HATCHERY"),
    (GROUNDS, AWAY): ("6FCSOTHER RIVR", "ANOTHER SIMULATED R"),
}
_MISREADING = 0.9 * np.eye(4) + 0.05 * (np.eye(4, k=1) + np.eye(4, k=-1) + np.diag([1, 0, 0, 1]))
_SCALES_SAMPLED = 0.05
_CAUGHT_IN_THE_RIVER = 0.1

_STOCK_FILE = """\
# A simulated stock. `cvchinook new-stock` writes a file that explains every key.
format_version = 1
name = "Simulated fall run"
releases = "releases.csv"
recoveries = "recoveries*.csv"
escapement = "escapement.csv"
scales = "scales.csv"
size_limits = [
  { fishery = "troll", size_limit = 26 },
  { fishery = "sport", size_limit = 20 },
]
release_mortality = [
  { fishery = "troll", release_mortality = 0.26 },
  { fishery = "sport", release_mortality = 0.14 },
]
length_at_age = [
  { age = 2, length_mean = 23, length_sd = 2.5 },
  { age = 3, length_mean = 29, length_sd = 2.5 },
  { length_mean = 34, length_sd = 2.5 },
]
"""


def write_example(folder: Path, seed: int = _SEED) -> None:
    """Write the exports, a stock file, ``truth.csv`` and ``true_catch.csv``."""
    rng = np.random.default_rng(seed)
    stock = Stock(name="Simulated fall run", birthday_month=9, broods=_BROODS, **_rules(folder))
    kinds = _simulate(stock, rng)
    fates = pd.concat([each.fates.assign(kind=name) for name, each in kinds.items()])
    seen = fates[fates["run_year"] <= _LAST_YEAR].reset_index(drop=True)
    of_hatchery = seen[seen["kind"] != "natural"]
    truths = {"truth": _truth(stock, kinds), "true_catch": _true_catch(of_hatchery)}
    write_tables(folder, _exports(of_hatchery, rng) | _river_files(seen, rng) | truths)


def _rules(folder: Path) -> dict[str, Any]:
    """Write the stock file, and return its rules so that the simulation obeys the same ones."""
    (folder / "stock.toml").write_text(_STOCK_FILE, encoding="utf-8", newline="\n")
    stated = tomllib.loads(_STOCK_FILE)
    names = ("size_limits", "release_mortality", "length_at_age")
    return {name: from_rows(name, stated[name]) for name in names}


def _simulate(stock: Stock, rng: np.random.Generator) -> dict[str, Simulated]:
    years = range(_BROODS[0] + 2, _BROODS[-1] + 6)
    cells = product(years, range(5, 9), ("troll", "sport"), _AREAS, stock.ages)
    seasons = pd.DataFrame(cells, columns=["year", "month", "fishery", "area", "age"])
    effort = rng.uniform(0.3, 1.4, len(years))[seasons["year"] - years[0]]
    usual = np.where(seasons["fishery"] == "troll", 0.07, 0.03) / np.where(seasons["age"] > 2, 1, 8)
    seasons["contact_rate"] = effort * usual * [_AREAS[area][1] for area in seasons["area"]]
    strength = rng.lognormal(0, 0.5, len(_BROODS))
    year_effect = rng.normal(0, 0.35, (len(_BROODS), 3))
    kinds = {}
    for name, kind in _KINDS.items():
        typical = expit(logit(kind.maturation) + year_effect)
        maturation = np.column_stack([typical, np.ones(len(_BROODS))])
        fates = {RIVER_CATCH: _CAUGHT_IN_THE_RIVER} | kind.fates
        recruits = (kind.recruits * strength).round()
        simulated = simulate_cohorts(stock, recruits, maturation, seasons, fates, rng)
        kinds[name] = with_strays(simulated, kind.out_of_basin, rng)
    return kinds


def _tag_code(water: pd.Series, brood_year: pd.Series) -> pd.Series:
    return water.map(lambda each: _RELEASES[each][0]) + brood_year.astype(str)


def _releases() -> pd.DataFrame:
    rows = pd.DataFrame(product(_RELEASES, _BROODS), columns=["water", "brood_year"])
    _, codes, names = zip(*rows["water"].map(_RELEASES), strict=True)
    return release_rows(
        _tag_code(rows["water"], rows["brood_year"]),
        rows["brood_year"],
        _RELEASED,
        _TAGGED,
        species=1,
        run=RUNS["fall"],
        hatchery_location_code=_PLACES[HATCHERY, HOME][0],
        hatchery_location_name=_PLACES[HATCHERY, HOME][1],
        release_location_code=codes,
        release_location_name=names,
    )


def _place(fate: str, area: str, basin: str) -> tuple[str, str]:
    return (_AREAS[area][0], area.upper()) if fate == OCEAN else _PLACES[fate, basin]


def _exports(fates: pd.DataFrame, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    tags = sample_tags(fates, _SAMPLING, _TAGGED / _RELEASED, rng)
    codes, names = zip(*map(_place, tags["fate"], tags["area"], tags["basin"]), strict=True)
    rows = recovery_rows(
        tags,
        _tag_code(tags["kind"], tags["brood_year"]),
        river_month=10,
        recovery_location_code=codes,
        recovery_location_name=names,
        reporting_agency="SIMU",
        tag_status=1,
        sample_type=1,
    )
    extras = [
        rows.sample(40, random_state=rng).assign(tag_code="089999"),  # of another stock
        rows.sample(25, random_state=rng).assign(sample_type=5, estimated_number=np.nan),
        rows.sample(60, random_state=rng).assign(tag_status=4, tag_code=None),
    ]
    rows = pd.concat([rows, *extras]).sort_values("run_year", kind="stable", ignore_index=True)
    rows["recovery_id"] = rows.index + 1
    older = rows[rows["run_year"] <= _FIRST_YEAR_OF_VERSION_5]  # the two share a year
    newer = rows[rows["run_year"] >= _FIRST_YEAR_OF_VERSION_5]
    newer = newer.rename(columns={"estimated_number": "number_cwt_estimated"})
    newer["recovery_location_code"] = newer["recovery_location_code"].str.replace(" ", "^")
    return {
        "releases": _releases(),
        "recoveries_older": older.assign(tag_code=older["tag_code"].str.lstrip("0")),
        "recoveries_newer": newer,
    }


def _river_files(fates: pd.DataFrame, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    spawners = fates[(fates["fate"] == GROUNDS) & (fates["basin"] == HOME)].reset_index(drop=True)
    spawners["tagged"] = spawners["kind"] != "natural"
    scales = sample_scales(spawners, _SCALES_SAMPLED, _MISREADING, rng)
    counts = spawners[~spawners["tagged"]].groupby("run_year")["fish"].sum().astype(int)
    return {
        "escapement": counts.reset_index(name="natural"),
        "scales": scales[["run_year", "read_age"]].assign(
            known_age=scales["age"].where(scales["tagged"]).astype("Int64")
        ),
    }


def _truth(stock: Stock, kinds: dict[str, Simulated]) -> pd.DataFrame:
    released = np.full(len(_BROODS), float(_RELEASED))
    tagged = {"hatchery": (kinds["fresh"] + kinds["marine"], 2 * released)}
    tagged |= {group_name(water): (kinds[water], released) for water in _RELEASES}
    true = {name: fish.as_group(stock, number) for name, (fish, number) in tagged.items()}
    true["natural"] = kinds["natural"].as_group(stock)
    straying = [true_straying(fish.fates, name) for name, (fish, _) in tagged.items()]
    return pd.concat([truth_table(stock, usual_report(true)), *straying])


def _true_catch(fates: pd.DataFrame) -> pd.DataFrame:
    at_sea = fates[fates["fate"] == OCEAN].rename(columns={"kind": "release_water"})
    keys = ["release_water", "run_year", "fishery", "area"]
    return at_sea.groupby(keys)["fish"].sum().astype(int).reset_index(name="landed")
