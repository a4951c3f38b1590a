"""The estimate, against a carcass-by-carcass likelihood, hand-worked cases and simulated truth."""

import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize
from scipy.special import expit

from cvchinook import InputError
from cvchinook.mark_recapture import MODELS, Survey, estimate
from cvchinook.mark_recapture.estimate import bootstrap
from cvchinook.mark_recapture.models import Model
from cvchinook.mark_recapture.simulate import River, simulate_survey

BENCHMARK = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "escapement.py"))
SMALL = River(spawners=400, surveys=7, peak=3.5, spread=1.2, detection_by_length=0.5)


def simulated(river=SMALL, seed=0):
    return simulate_survey(river, np.random.default_rng(seed))


def of_histories(counts, chops=None):
    rows = np.array([[int(code) for code in each] for each in counts for _ in range(counts[each])])
    surveys, unknown = rows.shape[1], pd.DataFrame(np.nan, range(len(rows)), ["sex", "length"])
    return Survey(rows, np.array(chops or [0] * surveys, float), np.ones(surveys - 1), unknown)


def plain_log_likelihood(survey, detection, persistence):
    """Add up the chance of each history at its carcass's own rates, with none of the library."""
    total = 0.0
    for history, p, s in zip(survey.histories, detection, persistence, strict=True):
        seen = np.flatnonzero(history)
        for j in range(seen[0], seen[-1]):
            total += np.log(s ** survey.gaps[j] * (p if history[j + 1] else 1 - p))
        if history[seen[-1]] == 1:
            unseen_so_far, seen_later = 1.0, 0.0
            for gap in survey.gaps[seen[-1] :]:
                seen_later += unseen_so_far * s**gap * p
                unseen_so_far *= s**gap * (1 - p)
            total += np.log(1 - seen_later)
    return total


@pytest.mark.parametrize("name", ["constant", "sex-constant", "length-sex"])
def test_a_fit_is_the_maximum_of_the_plain_likelihood(name):
    survey = replace(simulated(), gaps=np.array([1, 2, 1, 0.5, 1, 1]))
    known = survey.covariates.assign(constant=0, length=survey.covariates["length"] / 100 - 7.6)
    first, second = (known[each].to_numpy() for each in MODELS[name])

    def loss(b):
        return -plain_log_likelihood(
            survey, expit(b[0] + b[1] * first), expit(b[2] + b[3] * second)
        )

    best = optimize.minimize(loss, np.zeros(4))
    assert Model(survey, name).fit().log_likelihood[0] == pytest.approx(-best.fun, abs=1e-5)


def test_five_surveys_worked_by_hand():
    """Of the carcasses left, a quarter are found next time and a sixteenth the time after.

    So s = p = 1/2. The surveys handle 256, 320, 336, 84 and 21, and meet twice as many.
    """
    counts = {"12000": 64, "10200": 16, "10020": 4, "10002": 1, "10000": 171}
    counts |= {"01200": 64, "01020": 16, "01002": 4, "01000": 172}
    counts |= {"00120": 64, "00102": 16, "00100": 176}
    found = estimate(of_histories(counts), draws=0)
    assert found.rates[["detection", "persistence"]].to_numpy() == pytest.approx(0.5, abs=1e-5)
    new = 640 + (672 - (640 - 64) / 2) + (168 - (672 - 80) / 2)
    assert found.estimate == pytest.approx(new * 2 * np.log(2), rel=1e-4)


@pytest.mark.parametrize("name", ["constant", "length-sex"])
def test_draws_fitted_together_are_those_that_scipy_fits_one_by_one(name):
    model = Model(simulated(), name)
    fit = model.fit()
    ours, _ = bootstrap(model, fit, 20, 0)
    theirs = BENCHMARK["one_at_a_time"](model, fit, 20)
    assert ours["escapement"].to_numpy() == pytest.approx(theirs, rel=1e-3)


@settings(max_examples=10)
@given(st.integers(0, 1000), st.floats(0.2, 7))
def test_the_order_of_rows_and_the_units_of_time_and_length_change_nothing(seed, unit):
    survey = simulated(seed=seed)
    order = np.random.default_rng(seed).permutation(len(survey.histories))
    other = survey.covariates.iloc[order].assign(length=lambda rows: rows["length"] / 25.4)
    other = Survey(survey.histories[order], survey.chops, survey.gaps * unit, other)
    first, second = (Model(each, "length-constant").fit().escapement for each in (survey, other))
    assert first == pytest.approx(second, rel=1e-3)


def test_the_true_model_ranks_first_and_a_seed_fixes_the_draws():
    survey = simulated(replace(BENCHMARK["VARIED"], spawners=20_000))
    found = estimate(survey, "best", draws=30)
    assert (found.model, len(found.models)) == ("length-sex", 9)
    assert found.draws.equals(estimate(survey, "best", draws=30).draws)
    assert "depends on the model" in estimate(survey, draws=200).warnings


@pytest.mark.parametrize("design", list(BENCHMARK["DESIGNS"])[2:4])
def test_the_right_model_is_nearly_unbiased_and_its_intervals_hold(design):
    rows = BENCHMARK["study"](design, surveys=40, draws=100, seed=1).mean()
    assert abs(rows["error"]) < 0.02
    assert rows["covered"] >= 0.85
    assert rows["poor fit"] <= 0.15
    assert rows["covered"] >= rows["resampled only"]


def test_each_kind_of_doubt_is_flagged():
    def warnings(survey):
        return set(estimate(survey, draws=50).warnings)

    assert "surveys stopped early" in warnings(simulated(River(surveys=8)))
    assert "surveys began late" in warnings(simulated(River(peak=1.0)))
    always_found = of_histories({"1200": 20, "1000": 20, "0120": 20, "0100": 20})
    assert {"fit on a boundary", "few recaptures"} <= warnings(always_found)
    flooded = simulated(River(chopped_again=1))
    washed_away = (flooded.histories[:, 7] == 2) & (np.arange(len(flooded.histories)) % 4 > 0)
    flooded.histories[washed_away, 7] = 0
    assert "poor fit" in warnings(flooded)


@pytest.mark.parametrize(
    ("counts", "options", "message"),
    [
        ({"100": 5, "010": 5}, {}, "seen twice"),
        ({"120": 5, "100": 5}, {"model": "sex-sex"}, "can be fitted: constant"),
        ({"120": 5, "100": 5}, {"model": "lenght-sex"}, "Did you mean 'length-sex'"),
        ({"120": 5, "100": 5}, {"draws": -1}, "draws must be"),
    ],
)
def test_what_cannot_be_estimated_is_refused(counts, options, message):
    with pytest.raises(InputError, match=message):
        estimate(of_histories(counts), **options)
