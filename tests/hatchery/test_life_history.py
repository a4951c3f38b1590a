"""The life-history model against hand calculations and its closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from cvchinook.errors import InputError
from cvchinook.hatchery import Scenario, Schedules, follow_cohort

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
METRICS = ["pHOS", "pHOG", "pHOC", "pC", "pS", "CPS"]
RATIOS, SHARES = st.floats(0.1, 8), st.floats(0.01, 1)
SCENARIOS = st.builds(
    Scenario,
    cohort_ratio=RATIOS,
    maturation_ratio=RATIOS,
    fecundity_ratio=RATIOS,
    fishing_intensity=SHARES,
    stray_rate=SHARES,
)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, [0.230769, 0.230769, 0.5, 0.442614, 0.167216, 2.646959]),
        ({"maturation_ratio": 0.5}, [0.162744, 0.168580, 0.560617, 0.609945, 0.117016, 5.212479]),
        ({"maturation_ratio": 2}, [0.306304, 0.301614, 0.391425, 0.257614, 0.222716, 1.156695]),
        ({"stray_rate": 1}, [0.5, 0.5, 0.5, 0.442614, 0.557386, 0.794088]),
    ],
)
def test_values_worked_separately_from_the_equations(change, expected):
    metrics = Scenario(**change).metrics()
    assert_allclose([metrics[name] for name in METRICS], expected, rtol=0, atol=5e-7)


def test_fishing_lowers_the_eggs_of_late_fish_and_raises_those_of_early_ones():
    eggs = Scenario().sweep(maturation_ratio=[0.5, 2], fishing_intensity=[0.1, 0.8])["pHOG"]
    assert_allclose(eggs, [[0.210, 0.143], [0.258, 0.340]], atol=5e-4)


@given(SCENARIOS)
def test_with_equal_maturation_phos_ignores_fishing(scenario):
    strays = scenario.stray_rate * scenario.cohort_ratio
    assert_allclose(replace(scenario, maturation_ratio=1).metrics()["pHOS"], strays / (1 + strays))


@given(SCENARIOS)
def test_a_hatchery_fishs_fate_ignores_the_hatcherys_size(scenario):
    ours, other = scenario.metrics(), replace(scenario, cohort_ratio=1).metrics()
    assert_allclose([ours[name] for name in METRICS[3:]], [other[name] for name in METRICS[3:]])
    assert_allclose(ours["CPS"], ours["pC"] / ours["pS"])


@given(SCENARIOS)
def test_phog_depends_on_the_product_of_size_and_fecundity(scenario):
    product = scenario.cohort_ratio * scenario.fecundity_ratio
    other = replace(scenario, cohort_ratio=product, fecundity_ratio=1)
    assert_allclose(other.metrics()["pHOG"], scenario.metrics()["pHOG"])


@given(st.floats(0, 1), st.floats(0, 1000))
def test_without_natural_deaths_every_fish_is_caught_or_returns(fishing, maturation):
    cohort = follow_cohort(Schedules(survival=(1, 1, 1, 1)), fishing, maturation)
    assert_allclose(cohort.catch.sum() + cohort.returns.sum(), 1)


def test_a_grid_of_all_five_parameters_matches_single_scenarios():
    axes = {
        "stray_rate": [0.1, 0.9],
        "fishing_intensity": [0.2, 0.4, 0.7],
        "cohort_ratio": [3],
        "fecundity_ratio": [0.5, 2],
        "maturation_ratio": [0.3, 1.5, 4],
    }
    table = Scenario().sweep(**axes).to_dataframe()
    assert len(table) == 36
    for values, row in table.iterrows():
        single = Scenario(**dict(zip(table.index.names, values, strict=True))).metrics()
        assert_allclose(row, [single[name] for name in row.index])


@pytest.mark.parametrize(
    ("change", "undefined"),
    [
        ({"stray_rate": 0}, ["CPS"]),
        ({"fishing_intensity": 0}, ["pHOC"]),
        ({"fishing_intensity": 1, "maturation_ratio": 0}, ["CPS"]),
        ({"cohort_ratio": 0, "fecundity_ratio": 0}, []),
    ],
)
def test_a_metric_with_nothing_to_divide_by_is_missing(change, undefined):
    metrics = Scenario(**change).metrics()
    assert [name for name in METRICS if not np.isfinite(metrics[name])] == undefined
    assert all(np.isnan(metrics[name]) for name in undefined)


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [
        (Scenario, "cohort_ratio", -1),
        (Scenario, "maturation_ratio", [1, np.nan]),
        (Scenario, "fecundity_ratio", np.inf),
        (Scenario, "fishing_intensity", 1.01),
        (Scenario, "stray_rate", 30),
        (Scenario, "stray_rate", "high"),
        (Scenario().sweep, "stray_rate", [0.5, 1.5]),
        (Schedules, "survival", (0.5, 0.8, 1.8, 0)),
        (Schedules, "maturation", (0.1, 0.5, 0.9, 0.9)),
        (Schedules, "vulnerability", (1, 1, 1)),
        (Schedules, "fecundity", (-1, 1, 1, 1)),
    ],
)
def test_a_value_out_of_range_is_refused_by_name(kind, name, value):
    with pytest.raises(InputError, match=f"^{name} must"):
        kind(**{name: value})


def test_a_misspelt_parameter_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'stray_rate'"):
        Scenario().sweep(strayrate=[0.1])
