"""A simulated fall-run stock, written as RMIS exports with the faults that real ones have."""

import tomllib
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from cvchinook.assessment.stock_tables import from_rows
from cvchinook.cohort import Observed, Stock, bootstrap, cohort_quantities
from cvchinook.cohort.simulate import Simulated, misread, sample_tags, simulate_cohorts
from cvchinook.estimates import KEYS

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
#: The fishery code and location code of each fate or ocean fishery.
_PLACES = {
    "troll": (10, "6MO      SIMU"),
    "sport": (40, "6MO      SIMU"),
    "river catch": (46, "6FCSIMULA RIVR"),
    "hatchery": (50, "6FCSIMULA HATC"),
    "spawning ground": (54, "6FCSIMULA RIVR"),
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
    for name, table in (tables | {"truth": _truth(stock, groups)}).items():
        table.to_csv(folder / f"{name}.csv", index=False, encoding="utf-8", lineterminator="\n")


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


def _exports(fates: pd.DataFrame, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    tags = sample_tags(fates, _SAMPLING, _TAGGED / _RELEASED, rng)
    places = pd.DataFrame(_PLACES, ["fishery", "recovery_location_code"]).T
    rows = places.loc[tags["fishery"].fillna(tags["fate"])].reset_index(drop=True)
    rows = rows.assign(
        tag_code="09" + tags["brood_year"].astype(str),
        run_year=tags["run_year"],
        recovery_date=tags["run_year"] * 10_000 + tags["month"].fillna(10).astype(int) * 100 + 15,
        estimated_number=tags["expansion"],
        reporting_agency="SIMU",
        tag_status=1,
        sample_type=1,
    )
    strays, handed_in, unread = (rows.sample(n, random_state=rng) for n in (40, 25, 60))
    extras = [
        strays.assign(tag_code="089999"),
        handed_in.assign(sample_type=5, estimated_number=np.nan),
        unread.assign(tag_status=4, tag_code=None),
    ]
    rows = pd.concat([rows, *extras]).sort_values("run_year", kind="stable", ignore_index=True)
    rows["recovery_id"] = rows.index + 1
    older = rows[rows["run_year"] <= _FIRST_YEAR_OF_VERSION_5]  # the two share a year
    newer = rows[rows["run_year"] >= _FIRST_YEAR_OF_VERSION_5]
    newer = newer.rename(columns={"estimated_number": "number_cwt_estimated"})
    newer["recovery_location_code"] = newer["recovery_location_code"].str.replace(" ", "^")
    broods = pd.Series(_BROODS)
    releases: dict[str, Any] = {
        "tag_code_or_release_id": "09" + broods.astype(str),
        "brood_year": broods,
    }
    releases |= {"species": 1, "run": 3, "hatchery_location_name": "SIMULATED HATCHERY"}
    releases |= {"cwt_1st_mark": "5000", "cwt_1st_mark_count": _TAGGED}
    releases |= {"non_cwt_1st_mark": "0000", "non_cwt_1st_mark_count": _RELEASED - _TAGGED}
    return {
        "releases": pd.DataFrame(releases),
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
    scales = spawners.loc[
        spawners.index.repeat(rng.binomial(spawners["fish"].astype(int), _SCALES_SAMPLED))
    ]
    age = scales["run_year"] - scales["brood_year"]
    counts = spawners[~spawners["tagged"]].groupby("run_year")["fish"].sum().astype(int)
    return {
        "escapement": counts.reset_index(name="natural"),
        "scales": scales[["run_year"]].assign(
            read_age=misread(age, _MISREADING, rng),
            known_age=age.where(scales["tagged"]).astype("Int64"),
        ),
    }


def _truth(stock: Stock, groups: dict[str, Simulated]) -> pd.DataFrame:
    everything, quantities = Observed(stock, stock.run_years), {}
    for origin, each in groups.items():
        spawners = each.fates[~each.fates["fate"].isin(["ocean", "river catch"])]
        escapement = np.zeros_like(each.cohorts.returns)
        brood = spawners["brood_year"]
        cells = (0, brood - _BROODS[0], spawners["run_year"] - brood - stock.ages[0])
        np.add.at(escapement, cells, spawners["fish"])
        released = np.full(len(_BROODS), float(_RELEASED)) if origin == "hatchery" else None
        quantities[origin] = cohort_quantities(
            each.cohorts, everything, escapement=escapement, released=released
        )
    truth = bootstrap(lambda _: quantities, stock.coords, draws=0, seed=0).estimates()
    return truth[KEYS].assign(truth=truth["estimate"].round(6))
