"""Simulated seasons: every fish is made, and then surveyed with a real survey's faults."""

from pathlib import Path

import numpy as np
import pandas as pd

from cvchinook.reading import Column, read_table
from cvchinook.sources import DataSource
from cvchinook.writing import csv_text, write_text

_SEASONS = 8
_AGES = np.array([2, 3, 4])
#: By origin: the shares at ages 2 to 4, the mean day of death after 1 May, the mean distance
#: below the dam (miles) and the share of females that die unspawned.
_HABITS = {
    "hatchery": ([0.14, 0.80, 0.06], 68, 5.0, 0.04),
    "natural": ([0.08, 0.77, 0.15], 72, 4.0, 0.015),
}
#: Each brood's batches: program, share of the hatchery-origin fish, and share clipped.
_BATCHES = pd.DataFrame(
    [
        ("supplementation", 0.55, 0.995),
        ("supplementation", 0.40, 0.97),
        ("jumpstart", 0.03, 0.99),
        ("stray", 0.02, 0.98),
    ],
    columns=["programme", "share", "clipped_share"],
)
_MEAN_LENGTH = {2: 545, 3: 745, 4: 830}  # of females, mm
_MALE_EXTRA_LENGTH = {2: 20, 3: 90, 4: 110}
_CUTOFFS = {"female_cutoff": 62, "male_cutoff": 69}
_RUN_CV = 0.05
_LAST_SEASON = 2022
_JUVENILES = 50_000


def write_example(folder: Path, year: int = _LAST_SEASON) -> None:
    """Write the eight seasons that end in ``year``. A season is the same in every example."""
    seasons = [simulate_season(each, seed=each) for each in range(year - _SEASONS + 1, year + 1)]
    for name in seasons[0]:
        table = pd.concat(season[name] for season in seasons)
        write_text(folder / f"{name}.csv", csv_text(table))


def load_truth(source: DataSource, year: int) -> pd.Series | None:
    """Return a simulated season's true values by name, or None if the folder lacks them."""
    path = source.optional_file("truth")
    if path is None:
        return None
    columns = [Column("year", "integer"), Column("quantity"), Column("truth", "number")]
    truth = read_table(path, columns)
    truth = truth[truth["year"] == year]
    return None if truth.empty else truth.set_index("quantity")["truth"]


def simulate_season(year: int, *, seed: int | np.random.Generator) -> dict[str, pd.DataFrame]:
    """Return one season's ``carcasses``, ``season_totals``, ``tag_counts`` and ``truth``."""
    random = np.random.default_rng(seed)
    sizes = {"hatchery": random.integers(700, 1600), "natural": random.integers(2000, 4500)}
    fish = pd.concat(
        [_fish(origin, int(size), year, random) for origin, size in sizes.items()],
        ignore_index=True,
    )
    # The trap at the dam catches hatchery fish more readily, and surveyors find more females.
    fish["kept"] = random.random(len(fish)) < np.where(fish["clipped"], 0.08, 0.04)
    found = random.random(len(fish)) < np.where(fish["sex"] == "F", 0.5, 0.25)
    kept, river = fish[fish["kept"]], fish[~fish["kept"]]
    seen = _surveyed(fish[found & ~fish["kept"]], random)
    estimate = round(len(river) * random.normal(1, _RUN_CV))
    totals = {
        "year": year,
        "total_run": estimate + len(kept),
        "in_river_run": estimate,
        "in_river_se": round(_RUN_CV * estimate),
        "carcasses_observed": len(seen),
        "fresh_carcasses": (seen["condition"] == "Fresh").sum(),
        "non_fresh_carcasses": (seen["condition"] == "Non-Fresh").sum(),
        "hatchery_broodstock": kept["clipped"].sum(),
    }
    return {
        "carcasses": _records(seen, random),
        "season_totals": pd.DataFrame([totals | _CUTOFFS]),
        "tag_counts": _tag_counts(fish, seen, year),
        "truth": _truth(fish).rename_axis("quantity").reset_index(name="truth").assign(year=year),
    }


def _fish(origin: str, size: int, year: int, random: np.random.Generator) -> pd.DataFrame:
    age_shares, day, distance, unspawned = _HABITS[origin]
    age = pd.Series(random.choice(_AGES, size, p=random.dirichlet(150 * np.array(age_shares))))
    male = random.random(size) < np.where(age == 2, 0.9, 0.42)
    length = age.map(_MEAN_LENGTH) + male * age.map(_MALE_EXTRA_LENGTH)
    days = random.normal(day + random.normal(0, 3), 17, size).clip(0, 140).round()
    fish = pd.DataFrame(
        {
            "origin": origin,
            "age": age,
            "sex": np.where(male, "M", "F"),
            "forklength": random.normal(length, 42).round().astype(int),
            "surveydate": pd.Timestamp(year, 5, 1) + pd.to_timedelta(days, "D"),
            "river_mile": 301 - random.gamma(1.6, distance / 1.6, size).clip(0, 25).astype(int),
            "spawn": np.where(~male & (random.random(size) < unspawned), "Unspawned", "Spawned"),
            "clipped": False,
        }
    )
    if origin == "natural":
        return fish
    batch = _BATCHES.iloc[random.choice(len(_BATCHES), size, p=_BATCHES["share"])].reset_index()
    return fish.assign(
        tag_code="99" + ((year - age) % 100 * 100 + batch["index"]).astype(str).str.zfill(4),
        programme=batch["programme"],
        clipped_share=batch["clipped_share"],
        clipped=random.random(size) < batch["clipped_share"],
    )


def _surveyed(fish: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Add what a surveyor sees. Decay hides some fin clips and loses some tags."""
    fresh = random.random(len(fish)) < 0.6
    unclear = random.random(len(fish)) < np.where(fresh, 0.01, 0.08)
    read = fish["clipped"] & (random.random(len(fish)) < np.where(fresh, 0.95, 0.8))
    clip = np.select([unclear, fish["clipped"]], ["Unknown", "Clipped"], "No Clip")
    return fish.assign(
        condition=np.where(fresh, "Fresh", "Non-Fresh"),
        clip=clip,
        cwt_tag=fish["tag_code"].where(read, "100000").mask(clip == "No Clip"),
    )


def _records(seen: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Return the SacPAS rows: some decayed, unclipped fish have none, and a few fish have two."""
    only_tallied = (seen["condition"] == "Non-Fresh") & (seen["clip"] == "No Clip")
    rows = seen[~(only_tallied & (random.random(len(seen)) < 0.3))].sort_values("surveydate")
    rows = rows.assign(disctag=np.arange(1, len(rows) + 1))
    rows = pd.concat([rows, rows.sample(3, random_state=random)]).sort_values("disctag")
    columns = ["surveydate", "river_mile", "clip", "sex", "forklength", "condition", "spawn"]
    return rows[[*columns, "disctag", "cwt_tag"]]


def _tag_counts(fish: pd.DataFrame, seen: pd.DataFrame, year: int) -> pd.DataFrame:
    batches = fish.groupby("tag_code")[["age", "programme", "clipped_share"]].first()
    clipped = (_JUVENILES * batches["clipped_share"]).round()
    counts = {
        "year": year,
        "brood_year": year - batches["age"],
        "programme": batches["programme"],
        "survey": seen["cwt_tag"].value_counts(),
        "hatchery": fish.loc[fish["kept"] & fish["clipped"], "tag_code"].value_counts(),
        "tagged_clipped": clipped,
        "untagged_clipped": 0,
        "tagged_unclipped": _JUVENILES - clipped,
        "untagged_unclipped": 0,
    }
    table = pd.DataFrame(counts, batches.index).fillna(0)
    return table[table["survey"] + table["hatchery"] > 0].reset_index()


def _truth(fish: pd.DataFrame) -> pd.Series:
    hatchery, river = fish["origin"] == "hatchery", ~fish["kept"]
    phos, pnob = hatchery[river].mean(), 1 - hatchery[~river].mean()
    truth = {
        "hatchery_run": (hatchery & (fish["programme"] != "stray")).sum(),
        "natural_run": (~hatchery).sum(),
        "pHOS": phos,
        "PNI": pnob / (pnob + phos),
    }
    for origin, own in fish[river].groupby("origin"):
        males, females = own[own["sex"] == "M"], own[own["sex"] == "F"]
        truth[f"{origin} age 2"] = (males["age"] == 2).mean()
        truth[f"{origin} unspawned"] = (females["spawn"] == "Unspawned").mean()
    return pd.Series(truth)
