"""The control rule against the regulation's breakpoints, and implementation error."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cvchinook.errors import InputError
from cvchinook.management.control_rule import ControlRule
from cvchinook.management.implementation import EXACT, Implementation

rules = st.builds(
    lambda objective, share, cap: ControlRule(objective, share * objective, cap),
    st.floats(1e3, 1e6),
    st.floats(0.05, 0.99),
    st.floats(0.25, 0.95),
)


@pytest.mark.parametrize(
    ("abundance", "rate"),
    [
        (0, 0),
        (22_875, 0.05),
        (45_750, 0.10),
        (70_000, 0.10),
        (91_500, 0.10),
        (99_125, 0.175),
        (106_750, 0.25),
        (140_000, 0.25),
        (162_667, 0.25),
        (244_000, 0.50),
        (406_667, 0.70),
        (5e6, 0.70),
    ],
)
def test_each_corner_and_segment_of_the_sacramento_rule(abundance, rate):
    assert ControlRule().rate(abundance) == pytest.approx(rate, abs=1e-5)


@given(rules)
def test_any_rule_rises_through_its_corners_to_its_cap(rule):
    assert rule.rate(list(rule.corners)) == pytest.approx(list(rule.corners.values()))
    rates = rule.rate(np.linspace(0, 25 * rule.objective, 2001))
    assert (np.diff(rates) >= 0).all()
    assert rates[-1] == rule.maximum_rate


@given(rules, st.floats(0, 1))
def test_between_the_steps_and_the_cap_escapement_is_the_objective(rule, position):
    rate = 0.25 + position * (rule.maximum_rate - 0.25)
    abundance = rule.objective / (1 - rate)
    assert abundance * (1 - rule.rate(abundance)) == pytest.approx(rule.objective)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ({"objective": 90_000}, "minimum_stock must be .* below the objective of 90,000"),
        ({"minimum_stock": 0}, "minimum_stock must be above 0"),
        ({"maximum_rate": 0.2}, "maximum_rate must be at least 0.25"),
        ({"maximum_rate": 1}, "below 1"),
    ],
)
def test_reference_points_out_of_order_are_refused(points, message):
    with pytest.raises(InputError, match=message):
        ControlRule(**points)


def test_twice_the_fishing_mortality_squares_the_share_that_escapes():
    assert Implementation(multiplier=2).realised([0, 0.5], 1.0) == pytest.approx([0, 0.75])
    assert EXACT.realised(0.4, 3.0) == pytest.approx(0.4)


def test_implementation_error_is_recovered_from_simulated_seasons():
    random = np.random.default_rng(0)
    allowed = random.uniform(0.1, 0.7, 4000)
    realised = Implementation(1.3, 0.25).realised(allowed, random.standard_normal(4000))
    fitted = Implementation.fit(allowed, realised)
    assert (fitted.multiplier, fitted.sd) == pytest.approx((1.3, 0.25), rel=0.03)


def test_closed_seasons_say_nothing_of_implementation_error():
    assert Implementation.fit([0.5] * 4, [0.5, 0.5, 0.5, 0]) == EXACT
    assert Implementation.fit([0.5] * 3, [0.5, 0.5, 0]) is None
