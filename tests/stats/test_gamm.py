"""The additive mixed model against a dense likelihood, simulated truth and its own symmetries."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from cvchinook.stats.gamm import fit_gamm
from cvchinook.stats.smooth import ThinPlate


def simulate(groups, rows, seed=0):
    rng = np.random.default_rng(seed)
    parts = []
    for group in range(groups):
        x = np.cumsum(rng.integers(1, 5, rows)).astype(float)
        errors = np.linalg.cholesky(0.7 ** np.abs(x[:, None] - x)) @ rng.normal(0, 0.5, rows)
        treated = rng.integers(2, size=rows)
        y = 2 + np.sin(x / 12) + 0.4 * treated + rng.normal(0, 0.6) + errors
        parts.append(pd.DataFrame({"y": y, "x": x, "group": group, "treated": treated}))
    return pd.concat(parts, ignore_index=True)


def fit(table):
    return fit_gamm(table["y"], table["x"], table["group"], table[["treated"]])


@pytest.fixture(scope="module")
def small():
    return simulate(6, 25)


def test_it_maximises_the_multivariate_normal_likelihood(small):
    """Write the whole covariance matrix out, and let SciPy maximize its density."""
    x, y, group = (small[name].to_numpy() for name in ("x", "y", "group"))
    basis, same = ThinPlate.over(x)(x), group[:, None] == group
    fixed = np.column_stack([np.ones_like(x), small["treated"], basis[:, 0]])

    def dense(logs):
        decay, error, between, bend = np.exp(logs)
        covariance = same * (error * np.exp(-decay * np.abs(x[:, None] - x)) + between)
        covariance += bend * basis[:, 1:] @ basis[:, 1:].T
        weighted = np.linalg.solve(covariance, fixed).T
        spread = np.linalg.inv(weighted @ fixed)
        estimates = spread @ weighted @ y
        shape = stats.Covariance.from_cholesky(np.linalg.cholesky(covariance))
        return stats.multivariate_normal.logpdf(y, fixed @ estimates, shape), estimates, spread

    best = optimize.minimize(lambda logs: -dense(logs)[0], [-1, -1, -1, 0])
    log_likelihood, estimates, spread = dense(best.x)
    model = fit(small)
    assert model.aic == pytest.approx(2 * 7 - 2 * log_likelihood, abs=1e-4)
    assert_allclose(model.coefficients["estimate"], estimates[:2], atol=1e-4)
    assert_allclose(model.coefficients["se"], np.sqrt(np.diag(spread))[:2], atol=1e-4)
    ours = [-np.log(model.correlation), model.error_sd**2, model.group_sd**2]
    assert_allclose(ours, np.exp(best.x[:3]), rtol=1e-3)


def test_it_recovers_simulated_values_and_leaves_white_noise():
    table = simulate(150, 40)
    model = fit(table)
    assert model.coefficients.loc["treated", "estimate"] == pytest.approx(0.4, abs=0.03)
    assert_allclose([model.correlation, model.error_sd], [0.7, 0.5], atol=0.02)
    assert model.group_sd == pytest.approx(0.6, abs=0.1)
    x = np.linspace(5, 95, 30)
    assert np.std(model.baseline(x) - np.sin(x / 12)) < 0.05
    assert model.innovations.std() == pytest.approx(1, abs=0.03)
    assert abs(pd.Series(model.innovations).autocorr()) < 0.05
    assert (table["y"] - model.fitted).std() == pytest.approx(0.5, abs=0.03)


def test_the_order_of_the_rows_does_not_matter(small):
    shuffled = small.sample(frac=1, random_state=1)
    first, second = fit(small), fit(shuffled)
    assert second.aic == pytest.approx(first.aic)
    assert_allclose(second.innovations, first.innovations[shuffled.index], atol=1e-4)
    assert_allclose(second.fitted, first.fitted[shuffled.index], atol=1e-4)


def test_squared_coefficients_add_up_to_the_wiggliness():
    x = np.arange(50.0)
    basis, grid = ThinPlate.over(x), np.linspace(0, 49, 4000)
    step = (grid[1] - grid[0]) / x.std()
    curvature = np.diff(basis(grid)[:, 1:], 2, axis=0) / step**2
    assert_allclose(curvature.T @ curvature * step, np.eye(8), atol=1e-3)
    assert_allclose(basis(x).mean(axis=0), 0, atol=1e-12)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda table: pd.concat([table, table[:1]]), "repeats within a group"),
        (lambda table: table.assign(treated=1), "cannot be told apart"),
        (lambda table: table.assign(y=table["y"].shift()), "missing"),
        (lambda table: table[:5], "10 distinct values"),
    ],
)
def test_a_model_that_cannot_be_fitted_says_why(small, spoil, message):
    with pytest.raises(ValueError, match=message):
        fit(spoil(small))
