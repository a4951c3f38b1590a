"""A simulated basin: three hatcheries and a natural-origin run, with known rates.

Its runs and its fishing follow the example Sacramento Index series, roughly.
"""

import numpy as np
import pandas as pd

from cvchinook.cohort import Stock
from cvchinook.cohort.cohorts import by_age
from cvchinook.cohort.labels import BY_RUN_YEAR
from cvchinook.cohort.potential import without_this_years_fishing
from cvchinook.cohort.quantities import age_quantities, spawner_reduction
from cvchinook.cohort.simulate import Simulated, simulate_cohorts
from cvchinook.examples import sacramento_index
from cvchinook.examples.truth import truth_table

BROODS = range(2001, 2021)
LAST_YEAR = 2022
#: Each hatchery's RMIS name, and the fish that it releases.
HATCHERIES = {
    "Coleman": "COLEMAN NFH",
    "Feather": "FEATHER R HATCHERY",
    "Nimbus": "NIMBUS FISH HATCHERY",
}
RELEASED = {"Coleman": 12_000_000, "Feather": 8_000_000, "Nimbus": 4_000_000}

#: Each group's share of the recruits, and its usual maturation rates at ages 2 to 4.
_LIFE = {
    "Coleman": (0.24, [0.07, 0.68, 0.95]),
    "Feather": (0.28, [0.09, 0.74, 0.96]),
    "Nimbus": (0.13, [0.06, 0.62, 0.93]),
    "natural": (0.35, [0.06, 0.58, 1.0]),
}
_RECRUITS_PER_INDEX_FISH = 2.6
_RIVER_CATCH = 0.08

#: Where each group's spawners go.
_HOMES = {
    "Coleman": {"COLEMAN NFH": 0.6, "SAC R AB RBDD": 0.3, "CLEAR CREEK": 0.1},
    "Feather": {"FEATHER R HATCHERY": 0.4, "FEATHER RIVER": 0.5, "YUBA RIVER": 0.1},
    "Nimbus": {"NIMBUS FISH HATCHERY": 0.45, "AMERICAN RIVER": 0.5, "MOKELUMNE RIVER": 0.05},
    "natural": {
        **{"SAC R AB RBDD": 0.24, "FEATHER RIVER": 0.2, "AMERICAN RIVER": 0.14, "YUBA RIVER": 0.1},
        **{"CLEAR CREEK": 0.08, "MILL CREEK": 0.03, "DEER CREEK": 0.02, "BATTLE CREEK": 0.04},
        **{"COLEMAN NFH": 0.06, "FEATHER R HATCHERY": 0.05, "NIMBUS FISH HATCHERY": 0.04},
    },
}

#: The fishery, area, size limit, release mortality and share of the contacts of each fleet.
FLEETS = pd.DataFrame(
    [
        ("troll", "SF", 27, 0.26, 0.45),
        ("troll", "NO", 28, 0.26, 0.2),
        ("sport", "SF", 20, 0.14, 0.32),
        ("troll", "WA", 28, 0.26, 0.03),
    ],
    columns=["fishery", "area", "size_limit", "release_mortality", "share"],
)
_EFFORT = {4: 0.08, 5: 0.2, 6: 0.2, 7: 0.26, 8: 0.17, 9: 0.07, 10: 0.02}


def _stock() -> Stock:
    ages, months = np.indices((4, 12)).reshape(2, -1) + np.array([[2], [1]])
    years_at_sea = ages - 2 + (months - 9) % 12 / 12
    lengths = pd.DataFrame({"age": ages, "month": months, "length_sd": 2.4})
    lengths["length_mean"] = 42 - 29 * np.exp(-0.55 * years_at_sea)
    rules = FLEETS[["fishery", "area", "size_limit", "release_mortality"]]
    return Stock(
        name="Simulated fall run",
        birthday_month=9,
        broods=BROODS,
        size_limits=rules,
        length_at_age=lengths,
        release_mortality=rules,
    )


STOCK = _stock()


def simulate_basin(rng: np.random.Generator) -> dict[str, Simulated]:
    """Return each group's history. A spawner's ``fate`` is the place that it went to."""
    series = sacramento_index.simulate()
    seasons = pd.MultiIndex.from_product(
        [range(BROODS[0] + 2, LAST_YEAR + 4), _EFFORT, STOCK.ages], names=["year", "month", "age"]
    )
    seasons = seasons.to_frame(index=False).merge(FLEETS, how="cross")
    seasons = seasons[
        (seasons["age"] > 2) | (seasons["fishery"] == "sport") & (seasons["month"] < 9)
    ]
    rate = seasons["year"].map(series["exploitation_rate"]).fillna(0.4)
    contacts = -0.75 * np.log1p(-rate) * np.where(seasons["age"] == 2, 0.4, 1)
    seasons["contact_rate"] = contacts * seasons["month"].map(_EFFORT) * seasons["share"]
    seasons = seasons[["year", "month", "age", "fishery", "area", "contact_rate"]]

    index = series["index"].reindex(np.array(BROODS) + 3).ffill().to_numpy()
    ocean = rng.normal(0, 0.3, (len(BROODS), 1))  # a good year matures every group early
    groups = {}
    for name, (share, usual) in _LIFE.items():
        recruits = _RECRUITS_PER_INDEX_FISH * share * index * rng.lognormal(0, 0.2, len(BROODS))
        odds = np.exp(ocean + rng.normal(0, 0.12, (len(BROODS), 4)))
        rates = np.array([*usual, 1.0])
        maturation = rates * odds / (1 - rates + rates * odds)
        fates = {place: (1 - _RIVER_CATCH) * part for place, part in _HOMES[name].items()}
        fates["river catch"] = _RIVER_CATCH
        groups[name] = simulate_cohorts(STOCK, recruits.round(), maturation, seasons, fates, rng)
    return groups


def true_values(groups: dict[str, Simulated]) -> pd.DataFrame:
    """Return the true rates and totals, keyed as ``estimates.csv`` is."""
    hatchery = groups["Coleman"] + groups["Feather"] + groups["Nimbus"]
    arrays = {}
    for name, group in (groups | {"hatchery": hatchery}).items():
        rates = age_quantities(group.as_group(STOCK))
        arrays[name] = {key: rates[key] for key in ("maturation_rate", "ocean_impact_rate")}
    both = (hatchery + groups["natural"]).as_group(STOCK)
    cohorts = both.cohorts
    fish = {
        "ocean_abundance": cohorts.birthday_abundance,
        "ocean_impact": by_age(cohorts.impact),
        "potential_escapement": cohorts.unfished_returns(),
        "potential_escapement_current_year": without_this_years_fishing(
            cohorts, cohorts.maturation_rate
        ),
    }
    totals = {name: STOCK.by_run_year(values, STOCK.spawner_ages) for name, values in fish.items()}
    escaped = STOCK.by_run_year(both.escapement, STOCK.spawner_ages)
    for span in ("", "_current_year"):
        totals[f"srr{span}"] = spawner_reduction(escaped, totals[f"potential_escapement{span}"])
    arrays["total"] = {name: (BY_RUN_YEAR, values) for name, values in totals.items()}
    return truth_table(STOCK, arrays)
