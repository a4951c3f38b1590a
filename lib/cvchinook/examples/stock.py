"""A simulated fall-run stock, written as RMIS exports with the faults that real ones have."""

import tomllib
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from cvchinook.assessment.stock_tables import from_rows
from cvchinook.cohort import Stock
from cvchinook.cohort.quantities import usual_report
from cvchinook.cohort.simulate import Simulated, sample_tags, simulate_cohorts
from cvchinook.examples.tags import recovery_rows, release_rows, sample_scales, write_tables
from cvchinook.examples.truth import truth_table
from cvchinook.rmis.rules import RUNS

_SEED = 7
_BROODS = range(2008, 2021)
_LAST_YEAR = 2023
_FIRST_YEAR_OF_VERSION_5 = 2017
_RELEASED, _TAGGED = 800_000, 200_000
_SAMPLING = {"ocean": 0.2, "river catch": 0.1, "hatchery": 0.25, "spawning ground": 0.125}
#: For each origin: typical recruits, maturation at ages 2 to 4, and the fates of its returns.
_ORIGINS = {
    "hatchery": (
        24_000,
        (0.10, 0.65, 0.92),
        {"river catch": 0.1, "hatchery": 0.5, "spawning ground": 0.4},
    ),
    "natural": (40_000, (0.05, 0.45, 0.90), {"river catch": 0.1, "spawning ground": 0.9}),
}
_LOCATION_CODES = {
    "ocean": "6MO      SIMU",
    "river catch": "6FCSIMULA RIVR",
    "hatchery": "6FCSIMULA HATC",
    "spawning ground": "6FCSIMULA RIVR",
}
_MISREADING = 0.9 * np.eye(4) + 0.05 * (np.eye(4, k=1) + np.eye(4, k=-1) + np.diag([1, 0, 0, 1]))
_SCALES_SAMPLED = 0.05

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


def write_example(folder: Path) -> None:
    """Write the exports, a stock file, and ``truth.csv`` with the rates that the fish had."""
    rng = np.random.default_rng(_SEED)
    stock = Stock(name="Simulated fall run", birthday_month=9, broods=_BROODS, **_rules(folder))
    groups = _simulate(stock, rng)
    seen = {
        origin: each.fates[each.fates["run_year"] <= _LAST_YEAR] for origin, each in groups.items()
    }
    tables = _exports(seen["hatchery"], rng) | _river_files(seen, rng)
    write_tables(folder, tables | {"truth": _truth(stock, groups)})


def _rules(folder: Path) -> dict[str, Any]:
    """Write the stock file, and return its rules so that the simulation obeys the same ones."""
    (folder / "stock.toml").write_text(_STOCK_FILE, encoding="utf-8", newline="\n")
    stated = tomllib.loads(_STOCK_FILE)
    names = ("size_limits", "release_mortality", "length_at_age")
    return {name: from_rows(name, stated[name]) for name in names}


def _simulate(stock: Stock, rng: np.random.Generator) -> dict[str, Simulated]:
    years = range(_BROODS[0] + 2, _BROODS[-1] + 6)
    cells = product(years, range(5, 9), ("troll", "sport"), ["coast"], stock.ages)
    seasons = pd.DataFrame(cells, columns=["year", "month", "fishery", "area", "age"])
    effort = rng.uniform(0.3, 1.4, len(years))[seasons["year"] - years[0]]
    usual = np.where(seasons["fishery"] == "troll", 0.07, 0.03) / np.where(seasons["age"] > 2, 1, 8)
    seasons["contact_rate"] = effort * usual
    strength = rng.lognormal(0, 0.5, len(_BROODS))
    year_effect = rng.normal(0, 0.35, (len(_BROODS), 3))
    groups = {}
    for origin, (recruits, typical, fates) in _ORIGINS.items():
        maturation = np.column_stack([expit(logit(typical) + year_effect), np.ones(len(_BROODS))])
        fish = (recruits * strength).round()
        groups[origin] = simulate_cohorts(stock, fish, maturation, seasons, fates, rng)
    return groups


def _tag_code(brood_year: pd.Series) -> pd.Series:
    return "09" + brood_year.astype(str)


def _exports(fates: pd.DataFrame, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    tags = sample_tags(fates, _SAMPLING, _TAGGED / _RELEASED, rng)
    rows = recovery_rows(
        tags,
        _tag_code(tags["brood_year"]),
        river_month=10,
        recovery_location_code=tags["fate"].map(_LOCATION_CODES),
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
    broods = pd.Series(_BROODS)
    hatchery = {"species": 1, "run": RUNS["fall"], "hatchery_location_name": "SIMULATED HATCHERY"}
    return {
        "releases": release_rows(_tag_code(broods), broods, _RELEASED, _TAGGED, **hatchery),
        "recoveries_older": older.assign(tag_code=older["tag_code"].str.lstrip("0")),
        "recoveries_newer": newer,
    }


def _river_files(
    fates: dict[str, pd.DataFrame], rng: np.random.Generator
) -> dict[str, pd.DataFrame]:
    spawners = pd.concat(
        each[each["fate"] == "spawning ground"].assign(tagged=origin == "hatchery")
        for origin, each in fates.items()
    ).reset_index(drop=True)
    scales = sample_scales(spawners, _SCALES_SAMPLED, _MISREADING, rng)
    counts = spawners[~spawners["tagged"]].groupby("run_year")["fish"].sum().astype(int)
    return {
        "escapement": counts.reset_index(name="natural"),
        "scales": scales[["run_year", "read_age"]].assign(
            known_age=scales["age"].where(scales["tagged"]).astype("Int64")
        ),
    }


def _truth(stock: Stock, groups: dict[str, Simulated]) -> pd.DataFrame:
    true = {
        "hatchery": groups["hatchery"].as_group(stock, np.full(len(_BROODS), float(_RELEASED))),
        "natural": groups["natural"].as_group(stock),
    }
    return truth_table(stock, usual_report(true))
