"""The yearly tables of a season small enough to count by eye."""

import numpy as np
import pandas as pd
from pytest import approx

from cvchinook.carcass import assign_origin, records

CUTOFFS = pd.DataFrame({"female_cutoff": [58], "male_cutoff": [68]}, [2030])
FISH = pd.DataFrame(
    [
        ("hatchery", "male", "fresh", "spawned", 72, 2, 0.5),
        ("hatchery", "male", "non-fresh", "spawned", 55, 3, 1),
        ("hatchery", "male", "fresh", "spawned", 50, np.nan, np.nan),
        ("natural", "male", "fresh", "unspawned", 68, np.nan, np.nan),
        ("natural", "male", "fresh", "spawned", 68.1, np.nan, np.nan),
        ("natural", "male", "non-fresh", "spawned", 50, np.nan, np.nan),
        ("natural", "female", "fresh", "unspawned", 60, np.nan, np.nan),
        ("natural", "female", "fresh", "unknown", np.nan, np.nan, np.nan),
        ("natural", "female", "non-fresh", "unspawned", 70, np.nan, np.nan),
        ("natural", "unknown", "fresh", "spawned", 40, np.nan, np.nan),
    ],
    columns=["origin", "sex", "condition", "spawn", "length", "age", "clipped_share"],
).assign(year=2030)


def test_a_tag_decides_only_when_the_fin_cannot():
    clips = pd.Series(["clipped", "unknown", "intact"] * 2)
    origins = assign_origin(clips, pd.Series([True] * 3 + [False] * 3))
    assert list(origins == "hatchery") == [True, True, False, True, False, False]


def test_sexes_are_counted_in_any_condition():
    assert records.sex_counts(FISH).to_numpy().tolist() == [[0, 3], [3, 3]]


def test_only_fresh_females_of_known_status_are_examined():
    assert records.spawning_counts(FISH).to_numpy().tolist() == [[0, 0], [1, 1]]


def test_hatchery_fish_are_aged_by_weighted_tags_and_others_by_length():
    ages = records.age_composition(FISH, CUTOFFS).loc[2030]
    assert list(ages.loc[("hatchery", "male"), ["age_2", "age_3"]]) == approx([2 / 3, 1 / 3])
    assert ages.loc["natural", "age_2"].to_dict() == approx(
        {"both": 1 / 3, "female": 0, "male": 0.5}
    )
    assert ages.loc["natural", "age_3"].isna().all()
    assert np.isnan(ages.loc[("hatchery", "female"), "age_2"])


def test_lengths_are_of_fresh_two_year_old_males():
    lengths = records.young_male_lengths(FISH, CUTOFFS)
    assert lengths[["fish", "mean"]].to_numpy().tolist() == [[1, 72], [1, 68]]
