"""A simulated winter-run stock, written in the layout of the real files."""

from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from cvchinook.cohort import Stock
from cvchinook.cohort.quantities import usual_report
from cvchinook.cohort.simulate import Simulated, sample_tags, simulate_cohorts
from cvchinook.examples.tags import (
    recovery_rows,
    release_rows,
    sample_scales,
    with_fishery_codes,
    write_tables,
)
from cvchinook.examples.truth import truth_table
from cvchinook.rmis.birthdays import BIRTHDAYS

_SEED = 2
_BROODS = range(1999, 2018)
_SURVEYS = range(2001, 2020)
_SCALE_YEARS = range(2005, 2019)
_RELEASED = 250_000
_TAGGED_SHARE = 0.95
_SAMPLING = {"ocean": 0.25, "river catch": 0.125, "hatchery": 1.0, "spawning ground": 0.4}
_RIVER_FATES = {
    "hatchery": {"river catch": 0.01, "hatchery": 0.03, "spawning ground": 0.96},
    "natural": {"hatchery": 0.02, "spawning ground": 0.98},
}
#: Typical maturation at ages 2 and 3.
_MATURATION = {
    ("hatchery", "male"): (0.14, 0.90),
    ("hatchery", "female"): (0.01, 0.95),
    ("natural", "male"): (0.10, 0.55),
    ("natural", "female"): (0.01, 0.88),
}
_MISREADING = np.array([[0.90, 0.03, 0.0], [0.10, 0.93, 0.25], [0.0, 0.04, 0.75]])
_SCALES_SAMPLED = 0.15
_SEX_CODES = {"male": "M", "female": "F"}
_SITES = {"north": "NOR", "south": "SOU"}

Groups = dict[tuple[str, str], Simulated]


def write_example(folder: Path) -> None:
    """Write the input files, and ``truth.csv`` with the rates that the fish really had."""
    rng = np.random.default_rng(_SEED)
    stock, seasons = _stock_and_seasons(rng)
    groups = _simulate(stock, seasons, rng)
    fates = pd.concat(
        [each.fates.assign(origin=origin, sex=sex) for (origin, sex), each in groups.items()],
        ignore_index=True,
    )
    fates = fates[fates["run_year"].isin(_SURVEYS)]
    tables = _tag_files(fates, rng) | _river_files(fates, rng) | _rule_files(stock)
    write_tables(folder, tables | {"truth": _truth(stock, groups)})


def _stock_and_seasons(rng: np.random.Generator) -> tuple[Stock, pd.DataFrame]:
    keys = ["year", "month", "fishery", "area"]
    openings = pd.DataFrame(
        product(_SURVEYS, range(4, 11), ("troll", "sport"), _SITES), columns=keys
    )
    sport = openings["fishery"] == "sport"
    effort = openings["year"].map(
        dict(zip(_SURVEYS, rng.uniform(0.4, 1.4, len(_SURVEYS)), strict=True))
    )
    seasons = openings.assign(contact_rate=effort * np.where(sport, 0.014, 0.008))
    lengths = pd.DataFrame(product((3, 4), range(3, 13)), columns=["age", "month"])
    lengths["length_mean"] = 22 + 8 * (lengths["age"] - 3) + 0.9 * (lengths["month"] - 3)
    stock = Stock(
        name="Simulated winter run",
        birthday_month=BIRTHDAYS["winter"],
        broods=_BROODS,
        size_limits=openings.assign(size_limit=np.where(sport, 22, 26)),
        release_mortality=openings.assign(release_mortality=np.where(sport, 0.14, 0.26)),
        length_at_age=lengths.assign(length_sd=2.2),
        youngest_spawner_age=2,
        river_catch_escapes=True,
    )
    return stock, pd.concat([seasons.assign(age=age) for age in (3, 4)])


def _simulate(stock: Stock, seasons: pd.DataFrame, rng: np.random.Generator) -> Groups:
    broods = len(stock.broods)
    recruits = {
        origin: typical * rng.lognormal(0, 0.35, broods)
        for origin, typical in (("hatchery", 4000), ("natural", 7000))
    }
    year_effect = rng.normal(0, 0.4, (broods, 2))
    groups = {}
    for (origin, sex), typical in _MATURATION.items():
        maturation = np.ones((broods, len(stock.ages)))
        maturation[:, :2] = expit(logit(typical) + year_effect)
        groups[origin, sex] = simulate_cohorts(
            stock, recruits[origin].round(), maturation, seasons, _RIVER_FATES[origin], rng
        )
    return groups


def _tag_files(fates: pd.DataFrame, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    tags = sample_tags(fates[fates["origin"] == "hatchery"], _SAMPLING, _TAGGED_SHARE, rng)
    broods, ground = pd.Series(_BROODS), tags[tags["fate"] == "spawning ground"]
    tagged = round(_RELEASED * _TAGGED_SHARE)
    return {
        "releases": release_rows(_tag_code(broods), broods, _RELEASED, tagged),
        "recoveries": recovery_rows(
            tags,
            _tag_code(tags["brood_year"]),
            river_month=6,
            sex=tags["sex"].map(_SEX_CODES).mask(tags["fate"] == "ocean"),
            sampling_site=tags["area"].map(_SITES),
        ),
        "spawning_ground_tags": pd.DataFrame(
            {
                "brood_year": ground["brood_year"],
                "age": ground["run_year"] - ground["brood_year"],
                "expansion": ground["expansion"],
                "fish_per_tag": round(1 / _TAGGED_SHARE, 6),
            }
        ),
    }


def _tag_code(brood_year: pd.Series) -> pd.Series:
    return "99" + brood_year.astype(str)


def _river_files(fates: pd.DataFrame, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    ground = fates[fates["fate"] == "spawning ground"]
    counts = ground.pivot_table("fish", "run_year", "sex", "sum").astype(int)
    total = counts.sum(axis=1)
    sampled = ground[ground["run_year"].isin(_SCALE_YEARS)]
    scales = sample_scales(sampled, _SCALES_SAMPLED, _MISREADING, rng)
    tagged = scales["origin"] == "hatchery"
    taken = fates[fates["fate"] == "hatchery"].groupby("run_year")["fish"].sum().astype(int)
    return {
        "escapement": pd.DataFrame(
            {"total": total, "females": counts["female"], "males": counts["male"]}
        ).reset_index(),
        "sex_ratio": (counts["female"] / total).round(6).reset_index(name="female_share"),
        "broodstock": taken.reset_index(),
        "scales": pd.DataFrame(
            {
                "run_year": scales["run_year"],
                "sex": scales["sex"].map(_SEX_CODES),
                "read_age": scales["read_age"],
                "known_age": scales["age"].where(tagged, 0),
                "tag_code": _tag_code(scales["brood_year"]).where(tagged),
            }
        ),
    }


def _rule_files(stock: Stock) -> dict[str, pd.DataFrame]:
    assert stock.length_at_age is not None
    return {
        "size_limits": with_fishery_codes(stock.size_limits),
        "release_mortality": with_fishery_codes(stock.release_mortality),
        "length_at_age": stock.length_at_age.round(4),
        "sites": pd.DataFrame({"sampling_site": _SITES.values(), "area": _SITES.keys()}),
    }


def _truth(stock: Stock, groups: Groups) -> pd.DataFrame:
    true = {f"{origin} {sex}": each for (origin, sex), each in groups.items()}
    for origin in _RIVER_FATES:
        true[origin] = groups[origin, "male"] + groups[origin, "female"]
    return truth_table(
        stock, usual_report({name: each.as_group(stock) for name, each in true.items()})
    )
