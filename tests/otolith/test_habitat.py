"""Spots to life histories, on profiles whose answers can be worked by hand."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from cvchinook import otolith
from cvchinook.errors import InputError
from cvchinook.otolith.transect import Transect, interpolate, voltage_breakpoint

ISOSCAPE = otolith.Isoscape({"Lassen": 0, "Sacramento": 0.70467, "Delta": 0.706}, 0.7082)
LASSEN, RIVER, DELTA, SEA = 0.704, 0.705, 0.707, 0.709


def steps(*stretches, **facts):
    ratio = np.concatenate([np.full(microns, ratio) for ratio, microns in stretches])
    return Transect(np.arange(1, len(ratio) + 1), ratio, **facts)


def journey(transect, isoscape=ISOSCAPE):
    return otolith.habitat_use({"a": transect}, isoscape).loc["a"]


def test_interpolation_covers_whole_microns_strictly_inside_and_averages_repeats():
    radius, ratio = interpolate(np.array([1, 3, 3, 5.5]), np.array([0, 1, 3, 7.0]))
    assert list(radius) == [2, 3, 4, 5]
    assert_allclose(ratio, [1, 2, 4, 6])


@given(st.integers(0, 10_000), st.integers(7, 30))
def test_the_breakpoint_is_that_of_fitting_every_split(seed, spots):
    rng = np.random.default_rng(seed)
    voltage = rng.normal(2, 0.1, spots) + rng.uniform(0, 2) * (np.arange(spots) > spots * 0.6)
    pairs = spots - 1

    def error(run):
        return np.polyfit(run[:-1], run[1:], 1, full=True)[1][0]

    split = {k: error(voltage[: k + 1]) + error(voltage[k:]) for k in range(3, pairs - 2)}
    best = min(split, key=split.get)
    worthwhile = pairs * np.log(error(voltage) / split[best]) >= 3 * np.log(pairs)
    assert voltage_breakpoint(40.0 * np.arange(spots), voltage) == 40 * best * worthwhile


def test_flat_voltage_breaks_at_the_first_spot_and_six_voltages_nowhere():
    radius = np.arange(10.0, 90, 10)
    assert voltage_breakpoint(radius, np.full(8, 1.3)) == 10
    assert np.isnan(voltage_breakpoint(radius, np.array([1, 1, 1, np.nan, np.nan, 2, 2, 2])))


def test_a_ratio_on_a_bound_belongs_to_the_range_below():
    codes = ISOSCAPE.match(np.array([0.70467, 0.706, 0.7082, 0.70821]))
    assert [ISOSCAPE.habitats[c] for c in codes] == ["Lassen", "Sacramento", "Delta", "Ocean"]


def test_yolk_is_not_the_ocean_and_nothing_follows_the_ocean():
    fish = journey(steps((SEA, 100), (DELTA, 100), (RIVER, 300), (SEA, 50), (DELTA, 200)))
    assert (fish["Sacramento"], fish["Ocean"], fish["delta_span"]) == (1, 501, 0)
    assert fish["life_history"] == otolith.MAINSTEM


@pytest.mark.parametrize(
    ("breakpoint", "life_history", "ocean"), [(560, "American", 561), (np.nan, "Delta", 451)]
)
def test_only_voltage_tells_the_american_from_the_sea(breakpoint, life_history, ocean):
    stretches = (RIVER, 300), (DELTA, 150), (SEA, 80), (DELTA, 30), (SEA, 100)
    fish = journey(steps(*stretches, breakpoint=breakpoint))
    assert (fish["life_history"], fish["Ocean"]) == (life_history, ocean)


@pytest.mark.parametrize(("microns", "life_history"), [(120, "Lassen"), (121, "Delta")])
def test_a_delta_span_of_exactly_120_counts_and_outranks_a_tributary(microns, life_history):
    fish = journey(steps((RIVER, 300), (LASSEN, 50), (DELTA, microns), (SEA, 50)))
    assert fish["life_history"] == life_history


def test_hatchery_feed_is_not_delta_rearing():
    seen = journey(steps((DELTA, 480), (RIVER, 20), (SEA, 50), origin="hatchery"))
    unseen = journey(steps((RIVER, 200), (DELTA, 400), (SEA, 50), origin="hatchery"))
    assert (seen["Sacramento"], seen["delta_span"]) == (481, 0)
    assert (unseen["delta_span"], unseen["life_history"]) == (250, otolith.MAINSTEM)


def test_another_isoscape_brings_its_own_tributaries():
    mine = otolith.Isoscape({"Delta": 0.706, "Mill": 0.7045, "Sacramento": 0.7055}, 0.708)
    assert journey(steps((0.7058, 300), (RIVER, 50), (SEA, 50)), mine)["life_history"] == "Mill"
    with pytest.raises(InputError, match="must be above every bound"):
        otolith.Isoscape(mine.freshwater, 0.706)


@given(
    st.lists(
        st.tuples(st.sampled_from([LASSEN, RIVER, DELTA, SEA]), st.integers(1, 200)), min_size=1
    ),
    st.floats(0, 900),
    st.sampled_from(["hatchery", "natural"]),
)
def test_any_profile_makes_a_journey_in_order(stretches, breakpoint, origin):
    transect = steps(*stretches, breakpoint=breakpoint, origin=origin)
    habitat, radius = otolith.assign_habitats(transect, ISOSCAPE), transect.radius
    assert pd.Series(habitat == "Ocean").is_monotonic_increasing
    assert (radius[habitat == "American"] <= breakpoint).all()
    assert ((habitat == "Hatchery")[radius < 350] == (origin == "hatchery")).all()


def test_shares_weight_years_or_fish_and_their_intervals_are_binomial():
    """Halves and tenths of 400 and 100 fish: the mean's SE is sqrt(.25/400 + .09/100)/2."""
    names = np.repeat(["Delta", otolith.MAINSTEM] * 2, [200, 200, 10, 90])
    fish = pd.DataFrame({"year": np.repeat([1, 2], [400, 100]), "life_history": names})
    share = otolith.life_history_shares(fish, draws=20_000).loc[otolith.NON_NATAL]
    margin = 1.96 * np.sqrt(0.25 / 400 + 0.09 / 100) / 2
    assert_allclose(
        share[["estimate", "lower", "upper"]], 0.3 + margin * np.r_[0, -1, 1], atol=2e-3
    )
    pooled = otolith.life_history_shares(fish, pooled=True)
    assert pooled.loc["Delta", "estimate"] == pytest.approx(210 / 500)
