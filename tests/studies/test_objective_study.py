"""The escapement objective against its paper, against simulated truth, and with faulty files."""

import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import published
from cvchinook.errors import InputError
from cvchinook.management.objective import Area, OutcomeError, goals_met
from cvchinook.published import agreement
from cvchinook.published.objective import HATCHERY_GOALS
from cvchinook.sources import open_data
from cvchinook.stats.bracket import Bracket
from cvchinook.stats.logistic import fit_logistic
from cvchinook.studies import objective


@pytest.fixture(scope="module")
def source(study_data):
    return study_data(objective)


@pytest.fixture(scope="module")
def inputs(source):
    return objective.load(source)


@pytest.fixture(scope="module")
def verdicts(inputs):
    return agreement.compare("objective", objective.measure(inputs))


@pytest.mark.parametrize("key", published.keys("objective"))
def test_published_number(verdicts, key):
    published.assert_as_reported(verdicts.loc[key])


def test_what_we_derive_matches_the_authors_own_columns(source, inputs):
    def column(upstream, name):
        return pd.read_csv(source.file("", upstream), encoding="utf-8-sig")[name].dropna()

    upper, basin = inputs.areas.values()
    assert_allclose(basin.broods["flow"], column("table_for_will.csv", "median_flow_ms_log.s"))
    realised = column("LongerPeriodEscapements.csv", "SRFC.esc.k.postseason")
    assert_allclose(inputs.seasons["realised"], 1000 * realised)
    file = "UpperSacSRbasedObjective/RefPeriodEscapements.csv"
    assert_allclose(upper.returns["spawners"], column(file, "UpperSacNat.females"))
    assert_allclose(inputs.recent_returns["total_adults"], column(file, "SRFC.composite.adults"))
    assert (basin.broods["spawners"] / basin.returns["spawners"]).between(0.88, 1.05).all()


# The values from here to the example are not in the paper. They are recorded to detect a change.


@pytest.mark.parametrize(
    ("area", "goals", "counts"),
    [
        ("upper river", None, [10, 8, 2]),
        ("upper river", HATCHERY_GOALS, [12, 8, 0]),
        ("basin", None, [1, 15, 4]),
        ("basin", HATCHERY_GOALS, [11, 9, 0]),
    ],
)
def test_most_contour_rows_have_no_fit(inputs, area, goals, counts):
    status = inputs.areas[area].model(np.arange(1, 21) / 20, goals).status
    assert [(status == each).sum() for each in ("fitted", "separated", "all succeed")] == counts


@pytest.mark.parametrize(
    ("area", "fraction", "bracket"),
    [
        ("upper river", 0.45, (124_900, 124_900)),
        ("upper river", 0.5, (141_900, 141_900)),
        ("upper river", 0.6, (163_767, 212_476)),
        ("upper river", 0.75, (365_400, 365_400)),
        ("upper river", 0.85, (406_846, 523_016)),
        ("basin", 0.9, (285_429, 286_885)),
    ],
)
def test_goals_and_brackets(inputs, area, fraction, bracket):
    goal = inputs.areas[area].model(fraction).needed_for(0.5)
    assert_allclose([goal.lower, goal.upper], bracket, atol=50)


@pytest.mark.parametrize(("first", "last", "chance"), [(1970, 2021, 0.17), (2002, 2020, 0.68)])
def test_the_hatchery_chance_depends_on_the_years(inputs, first, last, chance):
    returns = inputs.returns.loc[first:last]
    model = fit_logistic(returns["total_adults"], goals_met(returns, HATCHERY_GOALS))
    assert_allclose(model.probability(122_000).estimate, chance, atol=0.005)


def test_the_upper_peak_leans_on_2002(inputs):
    upper = inputs.areas["upper river"]
    assert_allclose(Area(upper.broods.drop(2002), upper.returns).curve.peak_spawners, 71_680, 1e-5)


def test_outcome_error_over_all_seasons(inputs):
    error = OutcomeError.fit(inputs.seasons["ratio"])
    ours = [error.log_mean, error.log_sd, error.multiplier(0.55)]
    assert_allclose(ours, [0.3798, 0.6167, 1.580], atol=5e-4)


def test_intervals_cover_the_truth_of_simulated_stocks(tmp_path):
    truth = objective.true_values(HATCHERY_GOALS, 122_000, 0.75, 0.5, 0.55)
    peaks, goals = [], []
    for seed in range(15):
        objective.write_example(tmp_path, seed)
        for name, area in objective.load(open_data(str(tmp_path), objective)).areas.items():
            low, high = Bracket.exactly(area.resampled_curve(200, seed).peak_spawners).interval()
            peaks.append(low <= truth["peak_spawners", name] <= high)
            goal = area.resampled_model(0.75, HATCHERY_GOALS, 200, seed).needed_for(0.5)
            low, high = goal.interval()
            goals.append(low <= truth["escapement_goal", name] <= high < np.inf)
    assert np.mean(peaks) >= 0.85
    assert np.mean(goals) >= 0.85


@pytest.fixture(scope="module")
def example():
    return open_data("example", objective)


@pytest.fixture
def edited(example, tmp_path):
    """Load the example after changing one of its tables."""

    def load(file, change):
        path = shutil.copytree(example.folder, tmp_path / "mine") / f"{file}.csv"
        change(pd.read_csv(path, dtype=str)).to_csv(path, index=False)
        return objective.load(open_data(str(path.parent), objective))

    return load


@pytest.mark.parametrize(
    ("file", "column", "value", "cause"),
    [
        ("adult_returns", "coleman", "-1", "must be at least 0"),
        ("adult_returns", "total_adults", "122", "is less than the adults at the three"),
        ("upper_river_production", "fry", "0", "must be above 0"),
        ("upper_river_production", "brood_year", "1950", "the adult_returns table lacks"),
        ("basin_production", "flow", "high", "not a number"),
        ("basin_spawners", "run_year", "1992", "an earlier row has the same run_year"),
        ("preseason_expectations", "expected_thousands", "", "a value is needed"),
    ],
)
def test_a_bad_cell_is_named(edited, file, column, value, cause):
    with pytest.raises(InputError, match=f"{file}.csv, row 3, column {column}: {cause}"):
        edited(
            file,
            lambda table: table.assign(**{column: table[column].mask(table.index == 1, value)}),
        )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda table: table.head(3), "at least 5 complete years"),
        (lambda table: table.assign(flow="100"), "must vary between years"),
    ],
)
def test_a_table_that_cannot_fix_a_curve_is_named(edited, change, cause):
    with pytest.raises(InputError, match=f"basin_production.csv: .*{cause}"):
        edited("basin_production", change)


def test_a_brood_whose_fry_are_not_yet_counted_still_judges_success(edited):
    inputs = edited("upper_river_production", lambda table: table.assign(fry=table["fry"][:-1]))
    upper = inputs.areas["upper river"]
    assert (upper.broods.index[-1], upper.returns.index[-1]) == (2019, 2020)


def test_rows_may_come_in_any_order(example, edited):
    backwards = edited("adult_returns", lambda table: table[::-1])
    pd.testing.assert_frame_equal(backwards.recent_returns, objective.load(example).recent_returns)
