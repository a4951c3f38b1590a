"""The closed-loop simulation, against closed forms and recorded results."""

from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from cvchinook.errors import InputError
from cvchinook.management import simulation
from cvchinook.management.control_rule import ControlRule
from cvchinook.management.implementation import Implementation
from cvchinook.management.operating_model import Varying, scenarios
from cvchinook.studies.forecasting.vital_rates import published_model

MODEL, RULE = published_model(), ControlRule()


@pytest.fixture(scope="module")
def runs():
    return {name: simulation.simulate(model, RULE) for name, model in scenarios(MODEL).items()}


def test_a_constant_hatchery_stock_settles_where_the_algebra_says():
    """Ten million recruits, fished at 0.7 at every adult age and at 0.07 x 0.7 as jacks."""
    model = replace(
        MODEL,
        releases=1e8,
        early_survival=Varying(0.1),
        natural_share=0,
        past_impact=(0.3, 0.3),
        maturation={(origin, age): Varying(age / 10) for origin, age in MODEL.maturation},
    )
    age_3 = 1e7 * 0.5 * (1 - 0.2) * (1 - 0.049) * 0.8
    age_4 = age_3 * (1 - 0.3) * 0.3 * 0.8
    age_5 = age_4 * (1 - 0.4) * 0.3 * 0.8
    run = simulation.simulate(model, RULE, replicates=20)
    expected = 0.3 * age_3 + 0.4 * age_4 + age_5
    assert float(run["potential"].mean()) == pytest.approx(expected, rel=1e-3)


def test_fishing_on_the_truth_takes_exactly_what_the_rule_allows(runs):
    run = runs["Baseline"]
    expected = run["potential"] * (1 - RULE.rate(run["potential"]))
    np.testing.assert_allclose(run["escapement"], expected)
    assert run["potential"].shape == (30, 1000)


@given(st.floats(0, 0.75), st.lists(st.floats(1, 1e6), min_size=4, max_size=4))
def test_impacts_keep_their_past_ratio_and_add_up_to_the_rate(rate, fish):
    (impact,) = simulation.impact_by_age(MODEL, np.array([rate]), np.array([fish]))
    assert impact[1:] @ fish[1:] == pytest.approx(rate * sum(fish[1:]))
    assert impact == pytest.approx([0.07 * rate, *(impact[3] * np.array([28 / 36, 1, 1]))])


def test_sibling_forecasts_are_ordinary_regressions():
    random = np.random.default_rng(0)
    spawners, potential = random.lognormal(9, 1, (13, 1, 4)), random.lognormal(9, 1, (12, 1, 4))

    def regress(x, y):
        return np.expm1(np.polyval(np.polyfit(np.log1p(x[:-1]), np.log1p(y), 1), np.log1p(x[-1])))

    aggregated = regress(spawners[:, 0, 0], potential[:, 0, 1:].sum(axis=1))
    by_age = sum(regress(spawners[:, 0, age - 1], potential[:, 0, age]) for age in (1, 2, 3))
    assert simulation.sibling_forecasts(spawners, potential)[0] == pytest.approx(
        [aggregated, by_age]
    )


def test_outcomes_of_four_years_worked_by_hand():
    dims, forecasts = ("year", "replicate", "forecast"), list(simulation.FORECASTS)
    truth = np.array([80e3, 80e3, 244e3, 244e3])
    predicted = np.stack([truth, truth[::-1], truth], axis=1)[:, None]
    run = xr.Dataset(
        {
            "potential": (dims[:2], truth[:, None]),
            "predicted": (dims, predicted),
            "allowed": (dims, RULE.rate(predicted)),
        },
        {"forecast": forecasts},
    )
    wrong = simulation.outcomes(run, RULE).sel(forecast="aggregated", replicate=0)
    assert {name: float(value) for name, value in wrong.items()} == pytest.approx(
        {
            "escapement": (40_000 + 219_600) / 2,
            "harvest": (40_000 + 24_400) / 2,
            "below_minimum": 2,
            "overfished": 1,
            "de_minimis": 2,
            "missed": 2,
            "needless": 2,
        }
    )
    assert list(simulation.value_of_information(run).loc[0]) == pytest.approx([164_000, 0.4])


def test_a_run_follows_its_forecast_and_implementation_error():
    error = Implementation(1.1, 0.2)
    run = simulation.simulate(
        MODEL, RULE, replicates=200, harvest_on="aggregated", implementation=error
    )
    allowed = run["allowed"].sel(forecast="aggregated")
    fitted = Implementation.fit(allowed, 1 - run["escapement"] / run["potential"])
    assert (fitted.multiplier, fitted.sd) == pytest.approx((1.1, 0.2), abs=0.01)
    outcomes = simulation.outcomes(run, RULE, followed="aggregated")
    assert float(outcomes["escapement"].mean()) == pytest.approx(float(run["escapement"].mean()))


def test_the_seed_fixes_the_run():
    first, again, other = (
        simulation.simulate(MODEL, RULE, replicates=3, seed=seed) for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first.equals(other)


@pytest.mark.parametrize("draw", ["beta", "gamma"])
def test_doubling_the_spread_keeps_the_mean(draw):
    values = getattr(Varying(0.2, 0.05).spread(2), draw)(np.random.default_rng(0), (100_000,))
    assert (values.mean(), values.std()) == pytest.approx((0.2, 0.1), rel=0.01)


def test_table_distributions_have_their_textbook_moments():
    from scipy import stats

    for ours, theirs in [
        (MODEL.early_survival, stats.beta(2.45, 89.98)),
        (MODEL.maturation["natural", 3], stats.beta(9.28, 6.17)),
        (MODEL.productivity, stats.gamma(0.85, scale=1 / 0.13)),
    ]:
        assert (ours.mean, ours.sd) == pytest.approx((theirs.mean(), theirs.std()))


def test_impossible_requests_are_refused():
    with pytest.raises(InputError, match=r"mean 0\.5 cannot have SD 0\.6"):
        Varying(0.5, 0.6).beta(np.random.default_rng(0), (1,))
    with pytest.raises(InputError, match="Did you mean 'aggregated'"):
        simulation.simulate(MODEL, RULE, harvest_on="aggregate")


# The values below are unpublished. They are recorded to detect a change.


@pytest.mark.parametrize(
    ("scenario", "rmsle"),
    [
        ("Baseline", (0.440, 0.442)),
        ("NoMat", (0.092, 0.043)),
        ("VarMat", (0.777, 0.814)),
        ("HighMat", (0.443, 0.426)),
        ("VarS1", (0.686, 0.607)),
    ],
)
def test_rmsle_of_each_scenario(runs, scenario, rmsle):
    assert list(simulation.accuracy(runs[scenario])["rmsle"]) == pytest.approx(rmsle, rel=0.03)


def test_de_minimis_years_and_the_median_value_under_varying_maturation(runs):
    allowed = runs["Baseline"]["allowed"].sel(forecast="perfect")
    assert float((allowed < 0.25).mean()) * 30 == pytest.approx(2.8, abs=0.2)
    assert float((allowed <= 0.25).mean()) * 30 == pytest.approx(8.8, abs=0.3)
    value = simulation.value_of_information(runs["VarMat"])["escapement"]
    assert value.median() == pytest.approx(-4500, abs=1000)


@pytest.mark.parametrize(
    ("change", "potential", "tolerance"),
    [
        ({"natural_share": 0.69}, 405_000, 0.03),
        ({"natural_share": 1}, 708_000, 0.10),  # a few replicates grow without limit
        ({"productivity": Varying.from_gamma(0.85, 1 / 0.13)}, 181_000, 0.02),
    ],
)
def test_other_readings_of_the_chapter_give_other_stocks(change, potential, tolerance):
    run = simulation.simulate(replace(MODEL, **change), RULE)
    assert float(run["potential"].mean()) == pytest.approx(potential, rel=tolerance)
    if "natural_share" in change:
        assert simulation.value_of_information(run)["escapement"].mean() > 1000


@pytest.mark.parametrize("basis", ["aggregated", "age-specific"])
def test_fishing_on_a_forecast_hardly_changes_the_value_of_information(basis):
    run = simulation.simulate(MODEL, RULE, harvest_on=basis)
    assert float(run["potential"].mean()) == pytest.approx(247_500, rel=0.02)
    value = simulation.value_of_information(run)["escapement"].mean()
    assert value == pytest.approx(-350, abs=300)
