"""The otolith study against the dissertation, the authors' files and mgcv."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import published
from cvchinook import otolith
from cvchinook.otolith.growth import CANDIDATES
from cvchinook.published import agreement
from cvchinook.published.otolith_files import corrected_twice, with_released_breakpoints
from cvchinook.studies import otolith as study

#: mgcv 1.8-41 with nlme 3.1-162, on the widths with the angle applied twice: estimate and SE.
MGCV = {
    "Intercept": (2.867974, 0.032516),
    "Origin: hatchery": (-0.121211, 0.058007),
    "Habitat: Hatchery": (-0.002521, 0.034145),
    "Habitat: Lassen": (-0.120873, 0.038500),
    "Habitat: American": (-0.077390, 0.058380),
    "Habitat: Delta": (0.048739, 0.027968),
    "Habitat: Ocean": (0.158751, 0.040465),
    "Year: 2019": (-0.228377, 0.042893),
}


@pytest.fixture(scope="module")
def source(study_data):
    return study_data(study)


@pytest.fixture(scope="module")
def inputs(source):
    return study.load(source)


@pytest.fixture(scope="module")
def isoscape(inputs):
    return otolith.Isoscape(inputs.freshwater, study.STATED_THRESHOLD)


@pytest.fixture(scope="module")
def transects(inputs):
    return otolith.build_transects(inputs.spots, inputs.set_breakpoints)


@pytest.fixture(scope="module")
def fish(transects, isoscape):
    return otolith.habitat_use(transects, isoscape)


@pytest.fixture(scope="module")
def days(inputs, transects, isoscape):
    return otolith.place_increments(inputs.increments, transects, isoscape)


@pytest.fixture(scope="module")
def twice(inputs, transects, isoscape):
    return otolith.place_increments(corrected_twice(inputs.increments), transects, isoscape)


@pytest.fixture(scope="module")
def models(days, isoscape):
    return otolith.fit_growth(otolith.growth_records(days, isoscape))


@pytest.fixture(scope="module")
def verdicts(source, inputs, models):
    return agreement.compare("otolith", study.measure(source, inputs, models))


def natural_percentages(fish):
    return 100 * otolith.life_history_shares(fish.query("origin == 'natural'"))["estimate"]


@pytest.mark.parametrize("key", published.keys("otolith"))
def test_published_number(verdicts, key):
    published.assert_as_reported(verdicts.loc[key])


def test_the_misses_do_not_drift(verdicts):
    known = {
        "file/breakpoints": 1193,
        "file/entry": 1228,
        "excluded": 39,
        "radius/F/origin": 1.3354,
        "A-2/Habitat: American": -0.0978,
    }
    assert_allclose(verdicts.loc[list(known), "ours"], list(known.values()), atol=1e-4)


def test_every_row_is_accounted_for(inputs, fish, days, isoscape):
    rows = inputs.audit.groupby("file")["rows"].sum()
    assert rows.to_dict() == {"increments": 45_695, "spots": 27_404}
    records = otolith.growth_records(days, isoscape)
    assert (len(days), len(records), records["fish"].nunique()) == (45_028, 36_723, 192)
    assert fish["Ocean"].isna().sum() == 3
    assert len(otolith.ocean_entry_ages(days, fish["Ocean"])) == 211


def test_the_growth_model_matches_mgcv(twice, isoscape):
    records = otolith.growth_records(twice, isoscape)
    (model,) = otolith.fit_growth(records, CANDIDATES[:1]).values()
    assert len(records) == 36_735
    assert list(model.coefficients.index) == list(MGCV)
    assert_allclose(model.coefficients[["estimate", "se"]], list(MGCV.values()), atol=1e-4)
    assert model.aic == pytest.approx(61126.0232, abs=0.01)
    ours = [model.correlation, model.error_sd, model.group_sd, model.smooth_df]
    assert_allclose(ours, [0.807973, 0.690302, 0.277145, 7.7620], atol=1e-4)


def test_growth_is_slower_in_2019_and_the_delta_effect_is_significant(models):
    effects = models[CANDIDATES[0]].coefficients
    assert effects.loc["Year: 2019", "estimate"] < 0
    assert effects.loc["Habitat: Delta", "p"] == pytest.approx(0.030, abs=0.001)


def test_our_breakpoints_change_one_life_history(source, transects, fish, isoscape):
    theirs = otolith.habitat_use(with_released_breakpoints(source, transects), isoscape)
    assert list(fish.index[fish["life_history"] != theirs["life_history"]]) == ["WR15-80272"]
    f = otolith.two_way_anova(theirs, "Ocean").table.loc["origin", "F"]
    assert f == pytest.approx(1.33, abs=0.005)


def test_the_angle_applied_twice_would_lose_the_published_days(twice, fish):
    """The dissertation has 129 days in the mainstem, and an F of 5.09 for origin on age."""
    residence = otolith.residence_times(twice).groupby("origin")["Sacramento"].mean()
    assert residence["natural"] == pytest.approx(133.9, abs=0.1)
    anova = otolith.two_way_anova(otolith.ocean_entry_ages(twice, fish["Ocean"]), "age")
    assert anova.table.loc["origin", "F"] == pytest.approx(1.18, abs=0.01)


def test_no_one_threshold_gives_both_the_shares_and_the_sizes(fish, transects, isoscape):
    """The dissertation has 14.2% Delta rearing, and radii of 617 and 625 µm."""
    lower = replace(isoscape, ocean_threshold=study.INFERRED_THRESHOLD)
    lower = otolith.habitat_use(transects, lower)
    assert natural_percentages(lower)["Delta"] == pytest.approx(10.4, abs=0.05)
    assert_allclose(fish.groupby("origin")["Ocean"].mean(), [626.7, 634.6], atol=0.05)
    f = otolith.two_way_anova(lower, "Ocean").table.loc["origin", "F"]
    assert f == pytest.approx(1.41, abs=0.005)


def test_a_strict_delta_rule_would_lose_the_published_share(fish, isoscape):
    strict = fish.assign(life_history=otolith.life_histories(fish, isoscape, 121))
    assert natural_percentages(strict)["Delta"] == pytest.approx(13.6, abs=0.05)


def test_counting_increments_would_lose_the_published_residence(days):
    natural = days.query("origin == 'natural'")
    counts = (natural["habitat"] == "Sacramento").groupby(natural["fish"]).sum()
    assert counts.mean() == pytest.approx(121.1, abs=0.05)


def test_the_age_effects_need_the_extrapolated_fish(days, fish):
    aged = days["fish"].isin(otolith.ocean_entry_ages(days, fish["Ocean"]).index)
    first = days[aged & (days["habitat"] == "Ocean")].groupby("fish").first()
    assert len(first) == 185
    assert np.all(otolith.two_way_anova(first, "day").table["p"].dropna() > 0.05)


def test_without_the_breakpoints_set_by_eye_five_hatchery_fish_are_american(inputs, isoscape):
    spots = inputs.spots.query("origin == 'hatchery'")
    fish = otolith.habitat_use(otolith.build_transects(spots), isoscape)
    assert pd.notna(fish["American"]).sum() == 5
