"""Natural-origin spawners, pooled, by sex and by site, against sums done by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from cvchinook import (
    CORRECTED,
    NaturalRun,
    Stock,
    borrow,
    expand,
    hatchery_cohorts,
    natural_spawners,
    quantities,
)
from cvchinook.cohort import flags

STOCK = Stock(name="By hand", birthday_month=9, broods=range(2000, 2002), oldest_age=3)
# In 2003, 200 hatchery fish of age 3 spawn in the creek, and 40 of age 2 enter the hatchery.
TAGS = pd.DataFrame(
    [(2000, "spawning ground", 50.0, "creek"), (2001, "hatchery", 10.0, "trap")],
    columns=["brood_year", "fate", "expansion", "site"],
).assign(run_year=2003, tagged_share=0.25)


def by_stratum(**values):
    table = pd.DataFrame({(name, 2003): np.atleast_1d(each) for name, each in values.items()}).T
    return table[0] if table.shape[1] == 1 else table.set_axis([2, 3], axis=1)


def at_ages_2_and_3(run, **switches):
    fish = expand(STOCK, TAGS, replace(CORRECTED, **switches), by=["site"])
    return natural_spawners(run, fish).table().query("run_year == 2003")["spawners"].unstack()


POOLED = NaturalRun(None, pd.DataFrame({2: 10, 3: 30}, [2003]), total=pd.Series({2003: 1000}))
BY_SEX = NaturalRun(
    None,
    by_stratum(male=[20, 20], female=[0, 60]),
    total=by_stratum(male=600, female=400),
    strata="sex",
)
BY_SITE = NaturalRun(
    None,
    by_stratum(creek=[10, 30]),
    total=by_stratum(creek=1050, trap=410),
    strata="site",
    lenders={"creek": "creek", "trap": "creek"},
)


def test_hatchery_fish_come_out_of_a_total_but_not_out_of_a_natural_count():
    assert_allclose(at_ages_2_and_3(POOLED), [[200, 600]])
    assert_allclose(at_ages_2_and_3(replace(POOLED, escapement=POOLED.total)), [[250, 750]])


@pytest.mark.parametrize(("from_tags", "natural_broodstock"), [(True, 100 - 40), (False, 100 - 20)])
def test_broodstock_adds_its_natural_origin_fish(from_tags, natural_broodstock):
    run = replace(POOLED, broodstock=pd.DataFrame({"fish": 100, "hatchery_origin": 20}, [2003]))
    found = at_ages_2_and_3(run, broodstock_from_tags=from_tags)
    assert found.sum(axis=None) == pytest.approx(800 + natural_broodstock)


def test_each_sex_has_its_own_ages_where_pooling_follows_the_sex_with_most_scales():
    """The 200 hatchery fish are 60% male, as the count is, unless a sex ratio says otherwise."""
    found = at_ages_2_and_3(BY_SEX).droplevel("run_year")
    assert found.T.to_dict("list") == {"male": [240, 240], "female": [0, 320]}
    assert_allclose(at_ages_2_and_3(BY_SEX.pooled()), [[160, 640]])
    stated = at_ages_2_and_3(replace(BY_SEX, female_share=pd.Series({2003: 1.0})))
    assert_allclose(stated.sum(), [300, 300 + 200])


def test_by_site_tagged_fish_leave_the_count_and_untagged_ones_leave_their_age():
    """The creek has 50 tagged fish and 150 untagged of age 3; the trap 10, and 30 of age 2."""
    found = at_ages_2_and_3(BY_SITE).droplevel("run_year")
    assert found.T.to_dict("list") == {"creek": [250, 750 - 150], "trap": [100 - 30, 300]}


def test_a_site_with_more_hatchery_fish_than_were_counted_adds_no_spawners():
    """The creek's count of 150, less its 50 tagged fish, leaves 25 of age 2 and 75 of age 3.

    Its 150 untagged hatchery fish of age 3 exceed those 75. The creek therefore adds no spawners
    of age 3 to the trap's 300, where a negative balance would reduce them to 225.
    """
    run = replace(BY_SITE, total=by_stratum(creek=150, trap=410))
    fish = expand(STOCK, TAGS, by=["site"])
    natural = borrow(hatchery_cohorts(fish), natural_spawners(run, fish))
    returns = natural.table()["returns"]
    assert_allclose([returns[2001, 2], returns[2000, 3]], [25 + 70, 0 + 300])


@pytest.mark.parametrize(
    ("run", "switches", "flag"),
    [
        (BY_SITE, {"borrowed_ages": False}, flags.NO_SCALES),
        (replace(POOLED, total=pd.Series({2003: 150})), {}, flags.OVER_COUNT),
    ],
)
def test_fish_that_cannot_be_aged_or_found_are_flagged(run, switches, flag):
    def flagged(run, **switches):
        fish = expand(STOCK, TAGS, replace(CORRECTED, **switches), by=["site"])
        hatchery = hatchery_cohorts(fish)
        result = quantities(hatchery, borrow(hatchery, natural_spawners(run, fish)))
        return result.table("returns", "natural")["flag"].str.contains(flag).tolist()

    assert flagged(run, **switches) == [True, True]
    assert flagged(BY_SITE) == flagged(POOLED) == [False, False]


@pytest.mark.parametrize(("caught", "returns"), [(True, 600 / 0.8), (False, 600)])
def test_natural_fish_borrow_the_river_harvest_rate_unless_told_not_to(caught, returns):
    catch = TAGS[:1].assign(fate="river catch", expansion=12.5)  # 50 of 250 fish
    fish = expand(replace(STOCK, natural_river_catch=caught), pd.concat([TAGS, catch]))
    natural = borrow(hatchery_cohorts(fish), natural_spawners(POOLED, fish))
    assert natural.table().loc[(2000, 3), "returns"] == pytest.approx(returns)
