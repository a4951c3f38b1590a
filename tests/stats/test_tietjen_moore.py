"""The Tietjen-Moore test against its authors' example and Grubbs's closed form."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import t

from cvchinook.stats.tietjen_moore import tietjen_moore

VENUS = [-1.40, -0.44, -0.30, -0.24, -0.22, -0.13, -0.05, 0.06, 0.10, 0.18, 0.20, 0.39, 0.48]
VENUS += [0.63, 1.01]


def test_the_classical_example_of_two_outliers():
    """Herndon's 15 residuals of the semi-diameter of Venus give 0.292, against 0.317."""
    found = tietjen_moore(VENUS, 2, seed=0)
    assert found.positions == (0, 14)
    assert found.statistic == approx(0.292, abs=0.0005)
    assert found.critical_value == approx(0.317, abs=0.01)
    assert found.p_value < 0.05


def test_one_outlier_is_grubbs_test():
    size = len(VENUS)
    quantile = t.isf(0.025 / size, size - 2)
    expected = (size - 2) / (size - 2 + quantile**2)
    assert tietjen_moore(VENUS, seed=0).critical_value == approx(expected, abs=0.01)


def test_units_do_not_matter():
    rescaled = tietjen_moore(5 - 100 * np.array(VENUS), seed=3)
    assert rescaled.p_value == tietjen_moore(VENUS, seed=3).p_value


@pytest.mark.parametrize(
    ("values", "outliers", "message"),
    [([1, 2, 3], 2, "outliers must be"), ([1, 1, 1], 1, "same"), ([1, 2, np.nan], 1, "finite")],
)
def test_samples_that_cannot_be_tested_are_refused(values, outliers, message):
    with pytest.raises(ValueError, match=message):
        tietjen_moore(values, outliers, seed=0)
