"""Single rules of the reconstruction, each checked against arithmetic that can be done by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from cvchinook.cohort import (
    Sampler,
    Stock,
    Uncertainty,
    expand,
    flags,
    hatchery_cohorts,
    reconstruct_cohorts,
)
from cvchinook.cohort.lengths import total_inches
from cvchinook.cohort.outcomes import brood_totals

#: Fish die only by being landed or by returning, so a brood's recruits are the sum of its fates.
STOCK = Stock(
    name="By hand",
    birthday_month=9,
    broods=range(2000, 2001),
    oldest_age=3,
    natural_mortality=(0.0,),
    drop_off_mortality=0.0,
)
RELEASED = 10_000
#: A mean or a standard deviation of random draws may miss its true value by this many standard
#: errors. Chance alone gives a larger error about once in 16,000 comparisons.
STANDARD_ERRORS = 4


def census(*counts, brood=2000):
    """Return one tag for each fish, from (fate, age, fish). Ocean fish are caught in July."""
    rows = [(fate, brood + age) for fate, age, fish in counts for _ in range(fish)]
    table = pd.DataFrame(rows, columns=["fate", "run_year"])
    at_sea = table["fate"] == "ocean"
    return table.assign(
        brood_year=brood,
        year=table["run_year"].where(at_sea),
        month=np.where(at_sea, 7, np.nan),
        expansion=1.0,
        tagged_share=1.0,
    )


def reconstruct(tags, stock=STOCK, draws=0, **options):
    released = pd.Series(RELEASED, stock.broods)
    return reconstruct_cohorts(stock, tags, released, draws=draws, **options)


@pytest.mark.parametrize(("escapes", "escapement", "srr"), [(False, 50, 0.5), (True, 70, 0.3)])
def test_river_catch_counts_as_escapement_only_if_the_stock_says_so(escapes, escapement, srr):
    """Of 100 fish of age 3, 30 are caught at sea, 20 are caught in the river and 50 spawn.

    All 100 would have spawned without fishing. Spawner reduction is therefore 1 − 50/100, or
    1 − 70/100 if the river catch counts as escapement.
    """
    tags = census(("ocean", 3, 30), ("river catch", 3, 20), ("spawning ground", 3, 50))
    result = reconstruct(tags, replace(STOCK, river_catch_escapes=escapes))
    run = result.point["hatchery"].sel(run_year=2003)
    found = [run[name].item() for name in ("escapement", "potential_escapement", "srr")]
    assert_allclose(found, [escapement, 100, srr])


@pytest.mark.parametrize(("youngest", "counted"), [(3, 20 + 50), (2, 30 + 20 + 50)])
def test_smolt_to_adult_return_leaves_out_jacks_unless_they_count_as_spawners(youngest, counted):
    """Thirty jacks and 70 adults enter the river, and 20 of those adults are caught there.

    The smolt-to-adult return is 70 in 10,000. The 40 fish caught at sea never count.
    """
    tags = census(
        ("hatchery", 2, 30), ("ocean", 3, 40), ("river catch", 3, 20), ("spawning ground", 3, 50)
    )
    fish = expand(replace(STOCK, youngest_spawner_age=youngest), tags)
    group = hatchery_cohorts(fish, pd.Series({2000: RELEASED}))
    _, found = brood_totals(group)["smolt_to_adult_return"]
    assert found.item() == pytest.approx(counted / RELEASED)


@pytest.mark.parametrize(
    ("jacks", "caught", "adults", "expected"),
    [
        (20, 20, 20, set()),
        (19, 20, 20, {"maturation_rate"}),
        (100, 19, 100, {"ocean_impact_rate", "srr"}),
        (100, 100, 19, {"ocean_impact_rate", "srr"}),
        (100, 10, 10, {"ocean_impact_rate", "srr"}),
        (100, 9, 10, {"maturation_rate", "ocean_impact_rate", "srr"}),
    ],
)
def test_a_rate_has_few_tags_if_either_of_its_two_counts_is_below_20(
    jacks, caught, adults, expected
):
    """A rate compares two counts of tags, and the smaller count limits its precision.

    Maturation at age 2 compares the jacks with all the tags of age 3, whether caught or returned.
    Ocean impact at age 3 and spawner reduction compare the ocean catch with the adult spawners.
    """
    tags = census(("hatchery", 2, jacks), ("ocean", 3, caught), ("hatchery", 3, adults))
    result = reconstruct(tags)
    rates = {"maturation_rate": {"age": 2}, "ocean_impact_rate": {"age": 3}}
    flagged = {
        name
        for name, where in (rates | {"srr": {"run_year": 2003}}).items()
        if flags.FEW_TAGS in result.table(name, "hatchery", **where)["flag"].item()
    }
    assert flagged == expected


@pytest.mark.parametrize(
    ("jacks", "log_odds_sd", "averaged"),
    [
        ([20, 50, 80], np.log(77 / 23), 3),
        ([20, 80, 50, 20, 80] * 2, np.log(77 / 23) * np.sqrt(8 / 9), 5),
    ],
)
def test_a_projection_has_the_width_of_students_prediction_interval(jacks, log_odds_sd, averaged):
    """The interval for a new brood is ± t s √(1 + 1/k), where k broods give the mean.

    Each complete brood has 100 fish, of which 20, 50 or 80 return as jacks. Moved a tenth of the
    way to their mean, these maturation rates are 0.23, 0.5 and 0.77, so their log odds are 0 and
    ± ln(77/23), with standard deviation s. The mean rate is from at most five broods, and is 0.5.
    The last brood has 50 jacks, so 50 adults are projected. Every fish is counted, and so the
    projection is the only source of error.

    The standard deviation of n normal draws has a relative standard error of 1/√(2n). A further
    0.5% allows for the library's approximation to Student's t at 3 and at 10 broods.
    """
    draws, last = 20_000, 2000 + len(jacks)
    complete = [
        census(("hatchery", 2, count), ("hatchery", 3, 100 - count), brood=brood)
        for brood, count in enumerate(jacks, 2000)
    ]
    tags = pd.concat([*complete, census(("hatchery", 2, 50), brood=last)], ignore_index=True)
    stock = replace(STOCK, broods=range(2000, last + 1))
    result = reconstruct(tags, stock, draws, run_years=range(2002, last + 3))
    point, drawn = (
        RELEASED * each["hatchery"]["early_survival"].sel(brood_year=last).to_numpy() - 50
        for each in (result.point, result.draws)
    )
    half_width = stats.t.ppf(0.975, len(jacks) - 1) * log_odds_sd * np.sqrt(1 + 1 / averaged)
    assert point == pytest.approx(50)
    assert stats.norm.ppf(0.975) * np.log(drawn).std() == pytest.approx(
        half_width, rel=0.005 + STANDARD_ERRORS / np.sqrt(2 * draws)
    )


@pytest.mark.parametrize(
    ("fate", "weight", "size"), [("hatchery", 4, 0.2), ("spawning ground", 100, 0.3)]
)
def test_the_half_tag_is_split_by_fish_times_the_square_root_of_weight(fate, weight, size):
    """The hatchery has 250 tags of weight 4, and the spawning grounds have 3 of weight 100.

    Their parts are as 1,000 √4 to 300 √100, or 2 to 3, so they get 0.2 and 0.3 of a tag. No jack
    was found, so the jacks drawn at each place are negative binomial with that size and with
    probability 1/weight. The standard error of their mean follows from the same distribution.
    """
    draws = 40_000
    tags = census(("hatchery", 3, 250), ("spawning ground", 3, 3))
    tags["expansion"] = tags["fate"].map({"hatchery": 4.0, "spawning ground": 100.0})
    jacks = expand(STOCK, tags).redraw(Sampler(draws, Uncertainty())).returns(fate=fate)[:, 0, 0]
    exact = stats.nbinom(size, 1 / weight)
    assert jacks.mean() == pytest.approx(
        size * (weight - 1), abs=STANDARD_ERRORS * exact.std() / np.sqrt(draws)
    )


def test_a_fork_length_in_millimeters_becomes_a_total_length_in_inches():
    """Total length is 1.0403 times fork length, plus 26.504 mm, and an inch is 25.4 mm.

    Fork lengths of 500 and 1,000 mm give 546.654 and 1,066.804 mm, or 21.522 and 42.000 inches.
    """
    assert_allclose(total_inches(pd.Series([500, 1000])), [21.522, 42.000], atol=5e-4)
