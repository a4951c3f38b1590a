"""Status and risk, against cases worked by hand and by simulation."""

import numpy as np
import pandas as pd
import pytest

from cvchinook.management import status
from cvchinook.management.control_rule import ControlRule
from cvchinook.management.forecast import Forecast
from cvchinook.management.implementation import Implementation

FORECAST = Forecast(median=244_000, mean=260_000, log_error=0.4, degrees_of_freedom=30)


def test_a_stock_is_overfished_then_rebuilds_until_it_passes_the_objective():
    escapement = pd.Series([90, 90, 90, 40, 90, 90, 90, 200, 200], range(2000, 2009), float)
    history = status.history(escapement, ControlRule(objective=100, minimum_stock=75))
    assert history.loc[2003, "geometric_mean"] == pytest.approx((90 * 90 * 40) ** (1 / 3))
    assert history["status"].to_dict() == {
        2002: "not overfished",
        2003: "overfished",
        2004: "overfished",
        2005: "overfished",
        2006: "rebuilding",
        2007: "rebuilt",
        2008: "not overfished",
    }


def test_a_mean_exactly_at_the_minimum_is_not_below_it():
    history = status.history(pd.Series([91_500.0] * 3), ControlRule())
    assert list(history["status"]) == ["not overfished"]


def test_the_escapement_needed_completes_the_geometric_mean():
    assert status.escapement_needed(pd.Series([999, 50, 100]), 100) == pytest.approx(200)


def test_a_plan_that_aims_at_the_objective_misses_it_half_the_time():
    assert status.chance_below(122_000, FORECAST, 0.5) == pytest.approx(0.5)


def test_the_chance_with_both_errors_matches_a_simulation():
    random = np.random.default_rng(0)
    index = 244_000 * np.exp(0.4 * random.standard_t(30, 400_000))
    escapement = index * np.exp(-np.log(2) * random.lognormal(np.log(1.2), 0.35, 400_000))
    chance = status.chance_below(91_500, FORECAST, 0.5, Implementation(1.2, 0.35))
    assert chance == pytest.approx((escapement < 91_500).mean(), abs=0.003)
