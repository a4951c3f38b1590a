"""Our value of every number that Satterthwaite (2023) states. A statement that holds is 1."""

from collections.abc import Iterator

import numpy as np

from cvchinook.management.objective import OutcomeError, goals_met
from cvchinook.stats.logistic import fit_logistic
from cvchinook.studies.objective.inputs import ObjectiveInputs, natural_origin_shares

Measured = Iterator[tuple[str, float]]

HATCHERY_GOALS = (12_000, 6_000, 4_000)
_LOW, _HIGH = 122_000, 180_000
_CURRENT_FORECAST_SINCE = 2014


def measure(inputs: ObjectiveInputs) -> dict[str, float]:
    """Return our values by key, from the study data and the paper's own choices."""
    parts = (_curves(inputs), _hatcheries(inputs), _production(inputs), _outcome(inputs), _origin())
    return {key: float(value) for part in parts for key, value in part}


def _curves(inputs: ObjectiveInputs) -> Measured:
    upper, basin = inputs.areas["upper river"].curve, inputs.areas["basin"].curve
    yield "upper/alpha", float(upper.log_productivity)
    yield "upper/beta", float(upper.density_dependence)
    yield "upper/peak", float(upper.peak_spawners)
    # The paper counts the basin's spawners in hundreds of thousands.
    yield "basin/alpha", float(basin.log_productivity + np.log(100_000))
    yield "basin/beta", float(basin.density_dependence * 100_000)
    yield "basin/flow", float(basin.covariate_effect)
    yield "basin/peak", float(basin.peak_spawners)


def _hatcheries(inputs: ObjectiveInputs) -> Measured:
    recent, whole = inputs.recent_returns, inputs.areas["basin"].returns
    model = fit_logistic(recent["total_adults"], goals_met(recent, HATCHERY_GOALS))
    earlier = fit_logistic(whole["total_adults"], goals_met(whole, HATCHERY_GOALS))
    yield "hatchery/chance", float(model.probability(_LOW).estimate)
    yield "hatchery/chance/basin years", float(earlier.probability(_LOW).estimate)
    yield "hatchery/0.05", float(model.needed_for(0.05).estimate)
    for probability in (0.5, 0.95):
        thousands = np.ceil(model.needed_for(probability).estimate / 1000)
        yield f"hatchery/{probability}", float(1000 * thousands)
    yield "hatchery/smallest success", float(model.smallest_success)
    yield "hatchery/largest failure", float(model.largest_failure)


def _production(inputs: ObjectiveInputs) -> Measured:
    upper, basin = inputs.areas.values()
    yield "upper/goal", float(upper.model(0.75).needed_for(0.5).estimate)
    sixty = upper.model(0.6).needed_for(0.5)
    yield "upper/high", float(sixty.lower <= _HIGH <= sixty.upper)
    yield "upper/low", float(upper.model(0.5).probability(_LOW).upper < 0.5)
    yield "upper/most", float(upper.model(0.85).needed_for(0.5).lower > 500_000)
    yield "basin/low", float(basin.curve.fraction_of_peak(_LOW))
    yield "basin/high", float(basin.curve.fraction_of_peak(_HIGH))
    yield "basin/most", float(basin.model(0.9).needed_for(0.5).upper <= 300_000)
    yield "basin/correlation", basin.returns["total_adults"].corr(basin.returns["spawners"])


def _outcome(inputs: ObjectiveInputs) -> Measured:
    ratios = inputs.seasons_since(_CURRENT_FORECAST_SINCE)["ratio"]
    error = OutcomeError.fit(ratios)
    yield "error/mean", float(error.log_mean)
    yield "error/sd", float(error.log_sd)
    yield "error/fitted median", float(error.multiplier(0.5))
    yield "error/observed median", ratios.median()
    yield "error/multiplier", float(error.multiplier(0.55))


def _origin() -> Measured:
    for place, shares in natural_origin_shares().items():
        yield f"A1/{place}/median", shares.median()
        yield f"A1/{place}/mean", shares.mean()
