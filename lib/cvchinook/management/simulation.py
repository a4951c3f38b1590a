"""The closed-loop simulation of Chen (2024), sections III-2.5 and 2.6, for all replicates at once.

Fish are counted in arrays shaped (replicate, origin, age), and the only loop is over years.
"""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from cvchinook.errors import unknown_name
from cvchinook.management.control_rule import UPPER_STEP, ControlRule
from cvchinook.management.implementation import EXACT, Implementation
from cvchinook.management.operating_model import AGES, ORIGINS, OperatingModel

Array = NDArray[np.float64]
Basis = Literal["perfect", "aggregated", "age-specific"]

#: What a season can be planned on: the truth, or the forecast of Model 1 or Model 2.
FORECASTS: tuple[Basis, ...] = ("perfect", "aggregated", "age-specific")
FILLING_YEARS, TRAINING_YEARS, SCORED_YEARS = 5, 10, 30
_FIRST_SCORED = FILLING_YEARS + TRAINING_YEARS
_YEARS = _FIRST_SCORED + SCORED_YEARS
#: Nothing limits the stock's growth, so this keeps a runaway within the range of integers.
_MOST_FISH = 1e16


class Years(NamedTuple):
    """What chance brings in each year, whatever the harvest. Arrays begin (year, replicate).

    Attributes
    ----------
    deviates
        Standard normal, for implementation error.
    maturation
        Rates, by origin and age too.
    chance
        The generator that then decides the fates of single fish.
    """

    deviates: Array
    early_survival: Array
    productivity: Array
    maturation: Array
    chance: np.random.Generator


def draw_years(model: OperatingModel, replicates: int, seed: int) -> Years:
    """Draw every year's vital rates, as `simulate` does for that seed."""
    environment, chance = np.random.default_rng(seed).spawn(2)
    shape = (_YEARS, replicates)
    return Years(
        environment.standard_normal(shape),
        model.early_survival.beta(environment, shape),
        model.productivity.gamma(environment, shape),
        _maturation(model, environment, shape),
        chance,
    )


def simulate(
    model: OperatingModel,
    rule: ControlRule,
    *,
    replicates: int = 1000,
    seed: int = 0,
    harvest_on: Basis = "perfect",
    implementation: Implementation = EXACT,
) -> xr.Dataset:
    """Run the stock, the forecasts and the fishery forward from an empty ocean.

    With one seed, every harvest policy meets the same survival and maturation rates.

    Parameters
    ----------
    harvest_on
        What the rule is applied to in the scored years. The chapter uses the truth.
    implementation
        How the rate taken in those years departs from the rate allowed.

    Returns
    -------
    xarray.Dataset
        Over ``replicate`` and the scored ``year``: adult ``potential`` escapement and
        ``escapement`` in fish, and, for each ``forecast`` too, the ``predicted`` potential
        escapement and the rate ``allowed`` by it.
    """
    if harvest_on not in FORECASTS:
        raise unknown_name("forecast", harvest_on, FORECASTS)
    deviates, early_survival, productivity, maturation, chance = draw_years(model, replicates, seed)
    shape = (_YEARS, replicates)
    at_sea = np.zeros((replicates, len(ORIGINS), len(AGES)))
    potential, spawners = np.zeros((2, *shape, len(AGES)))
    predicted = np.zeros((*shape, len(FORECASTS)))
    for year in range(_YEARS):
        parents = model.natural_share * spawners[year - 2].sum(axis=1) if year >= 2 else 0
        at_sea[:, :, 1:] = at_sea[:, :, :-1].copy()
        at_sea[:, 0, 0] = chance.binomial(round(model.releases), early_survival[year])
        at_sea[:, 1, 0] = parents * productivity[year]
        survivors = np.rint(np.minimum(at_sea, _MOST_FISH) * model.survival).astype(np.int64)
        maturing = chance.binomial(survivors, maturation[year])
        potential[year] = maturing.sum(axis=1)

        predicted[year, :, 0] = potential[year, :, 1:].sum(axis=1)
        if year >= _FIRST_SCORED:
            predicted[year, :, 1:] = sibling_forecasts(
                spawners[FILLING_YEARS - 1 : year], potential[FILLING_YEARS:year]
            )
            allowed = rule.rate(predicted[year, :, FORECASTS.index(harvest_on)])
            rate = implementation.realised(allowed, deviates[year])
            impact = impact_by_age(model, rate, potential[year])
        elif year >= FILLING_YEARS:
            impact = impact_by_age(model, rule.rate(predicted[year, :, 0]), potential[year])
        else:
            young, old = model.past_impact
            impact = np.array([[model.jack_impact * young, young, old, old]])
        spawners[year] = potential[year] * (1 - impact)
        at_sea = (survivors - maturing) * (1 - impact[:, None])

    scored = predicted[_FIRST_SCORED:]
    dims = ("year", "replicate", "forecast")
    return xr.Dataset(
        {
            "potential": (dims[:2], scored[..., 0]),
            "escapement": (dims[:2], spawners[_FIRST_SCORED:, :, 1:].sum(axis=2)),
            "predicted": (dims, scored),
            "allowed": (dims, rule.rate(scored)),
        },
        {"year": np.arange(_FIRST_SCORED, _YEARS) + 1, "forecast": list(FORECASTS)},
    )


def _maturation(
    model: OperatingModel, random: np.random.Generator, shape: tuple[int, int]
) -> Array:
    """Draw maturation rates, shaped (year, replicate, origin, age)."""
    rates = np.ones((*shape, len(ORIGINS), len(AGES)))
    for (origin, age), rate in sorted(model.maturation.items()):
        rates[..., ORIGINS.index(origin), AGES.index(age)] = rate.beta(random, shape)
    rise = model.maturation_rise * np.maximum(np.arange(_YEARS) + 1 - _FIRST_SCORED, 0)
    return np.clip(rates + rise[:, None, None, None], 0, 1)


def impact_by_age(model: OperatingModel, rate: Array, potential: Array) -> Array:
    """Return impact rates, (replicate, age), that cut adult escapement by ``rate``.

    Adult ages keep the ratio of their past rates. No age can lose more than all its fish, so
    a rate close to 1 may not be reached.
    """
    young, old = model.past_impact
    past = np.array([young, old, old])
    adults = potential[:, 1:]
    past_loss = adults @ past
    effort = rate * adults.sum(axis=1) / np.where(past_loss > 0, past_loss, np.inf)
    return np.minimum(np.column_stack([model.jack_impact * rate, effort[:, None] * past]), 1)


def sibling_forecasts(spawners: Array, potential: Array) -> Array:
    """Forecast adult potential escapement by Models 1 and 2, shaped (replicate, 2).

    Parameters
    ----------
    spawners
        Escapement, (year, replicate, age), up to the year before the forecast.
    potential
        Potential escapement in all of those years but the first.
    """
    adults = potential[..., 1:]
    # Four regressions: all adults on jacks, then each adult age on the age below.
    x = np.log1p(spawners[..., [0, 0, 1, 2]])
    y = np.log1p(np.concatenate([adults.sum(axis=2, keepdims=True), adults], axis=2))
    x = x - x[:-1].mean(axis=0)
    spread = (x[:-1] ** 2).sum(axis=0)
    slope = (x[:-1] * y).sum(axis=0) / np.where(spread > 1e-12, spread, np.inf)
    fish = np.maximum(np.expm1(y.mean(axis=0) + slope * x[-1]), 0)
    return np.column_stack([fish[:, 0], fish[:, 1:].sum(axis=1)])


def log_errors(run: xr.Dataset) -> xr.DataArray:
    """Return ln(truth/forecast), which is positive for an under-forecast."""
    return xr.DataArray(np.log((run["potential"] + 1) / (run["predicted"] + 1)))


def accuracy(run: xr.Dataset) -> pd.DataFrame:
    """Return each model's ``rmsle`` and ``mean_log_error`` over all years and replicates."""
    errors = log_errors(run).drop_sel(forecast="perfect")
    over = ("year", "replicate")
    scores = {"rmsle": (errors**2).mean(over) ** 0.5, "mean_log_error": errors.mean(over)}
    return xr.Dataset(scores).to_dataframe()


def value_of_information(run: xr.Dataset) -> pd.DataFrame:
    """Return, by replicate, how much closer Model 2 comes than Model 1 in an average year.

    The columns are ``escapement``, in fish, and allowable exploitation ``rate``.
    """
    planned = run[["predicted", "allowed"]].rename(predicted="escapement", allowed="rate")
    error = abs(planned - planned.sel(forecast="perfect")).mean("year")
    gain = error.sel(forecast="aggregated") - error.sel(forecast="age-specific")
    return gain.to_dataframe()[["escapement", "rate"]]


def outcomes(run: xr.Dataset, rule: ControlRule, *, followed: Basis | None = None) -> xr.Dataset:
    """Return conservation and fishery outcomes by replicate.

    Parameters
    ----------
    followed
        The forecast that set the run's harvest, to get what really happened. Without it, each
        ``forecast`` is scored on what it would have done in each single year, as in the chapter.

    Returns
    -------
    xarray.Dataset
        Mean ``escapement`` and ``harvest``, in spawners forgone, and the number of years
        ``below_minimum``, ``overfished`` by the three-year geometric mean, and ``de_minimis``
        (a rate under 0.25). ``missed`` and ``needless`` count de minimis years called wrongly.
    """
    if followed is None:
        allowed, escapement = run["allowed"], run["potential"] * (1 - run["allowed"])
    else:
        allowed, escapement = run["allowed"].sel(forecast=followed, drop=True), run["escapement"]
    called = allowed < UPPER_STEP
    needed = run["allowed"].sel(forecast="perfect", drop=True) < UPPER_STEP
    three_years = escapement * escapement.shift(year=1) * escapement.shift(year=2)
    years = {
        "below_minimum": escapement < rule.minimum_stock,
        "overfished": three_years < float(rule.minimum_stock) ** 3,
        "de_minimis": called,
        "missed": needed & ~called,
        "needless": called & ~needed,
    }
    means = {"escapement": escapement, "harvest": run["potential"] - escapement}
    return xr.merge([xr.Dataset(means).mean("year"), xr.Dataset(years).sum("year")])
