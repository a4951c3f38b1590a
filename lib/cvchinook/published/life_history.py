"""Our value of every number and direction that Davison and Satterthwaite (2017) state.

A direction is 1 for a rise, −1 for a fall and 0 for no change.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from cvchinook.hatchery import Scenario, Schedules, follow_cohort
from cvchinook.hatchery.life_history import AGES
from cvchinook.studies.life_history.design import FECUNDITIES, RANGES, VULNERABILITIES

Measured = Iterator[tuple[str, float]]

_LATE_AND_EARLY = {"late": 0.5, "early": 2.0}
#: The metrics whose response to each parameter the text describes.
_DESCRIBED = dict.fromkeys(RANGES, ("pHOS", "pHOG", "pHOC", "pC", "pS", "CPS")) | {
    "fishing_intensity": ("pHOS", "pHOC", "pC", "pS", "CPS"),
    "fecundity_ratio": ("pHOG", "pHOC"),
}


def measure() -> dict[str, float]:
    """Return our values by key, at the paper's baseline. They need no data."""
    return dict([*_single_effects(), *_interactions(), *_shapes(), *_cohort(), *_robustness()])


def direction(values: ArrayLike) -> float:
    """Return the direction that a series keeps throughout, or NaN if it turns or has a gap."""
    signs = set(np.sign(np.diff(np.asarray(values)).round(12))) - {0}
    return np.nan if len(signs) > 1 else float(sum(signs))


def _response(metric: str, parameter: str, scenario: Scenario | None = None) -> np.ndarray:
    return (scenario or Scenario()).sweep(**{parameter: RANGES[parameter]})[metric].to_numpy()


def _single_effects() -> Measured:
    yield "all stray", float(Scenario(stray_rate=1).metrics()["pHOS"])
    for parameter, metrics in _DESCRIBED.items():
        for metric in metrics:
            yield f"{parameter}/{metric}", direction(_response(metric, parameter))


def _interactions() -> Measured:
    spread = {}
    for metric in ("pHOS", "pHOG", "pHOC"):
        responses = {
            timing: _response(metric, "fishing_intensity", Scenario(maturation_ratio=value))
            for timing, value in _LATE_AND_EARLY.items()
        }
        for timing, response in responses.items():
            yield f"{timing}/{metric}", direction(response)
        spread[metric] = direction(np.abs(responses["early"] - responses["late"]))
    yield "spread/pHOS/abstract", spread["pHOS"]
    yield "spread/pHOS/discussion", spread["pHOS"]
    yield "spread/pHOC", spread["pHOC"]
    ratios = {name: RANGES[name] for name in ("cohort_ratio", "fecundity_ratio")}
    eggs = Scenario().sweep(**ratios)["pHOG"].to_numpy()
    yield "symmetry", float(np.abs(eggs - eggs.T).max())


def _shapes() -> Measured:
    yield "slope/stray_rate", direction(np.diff(_response("pHOS", "stray_rate")))
    yield "slope/cohort_ratio", direction(np.diff(_response("pHOS", "cohort_ratio"))[[0, -1]])
    for parameter in ("cohort_ratio", "maturation_ratio"):
        step = np.abs(np.diff(_response("pHOC", parameter))).argmax()
        yield f"steepest/{parameter}", float(RANGES[parameter][step : step + 2].mean())


def _cohort() -> Measured:
    schedules, fishing = Schedules(), Scenario().fishing_intensity
    ratios = np.arange(1, 8001) / 1000
    at_age_4 = follow_cohort(schedules, fishing, ratios).abundance[:, AGES.index(4)]
    yield "threshold", float(ratios[at_age_4 == 0].min())
    returns = follow_cohort(schedules, fishing, [1, _LATE_AND_EARLY["late"]]).returns
    yield "age/below 1", direction(returns @ AGES / returns.sum(axis=-1))
    cohort = follow_cohort(schedules, fishing)
    left = cohort.returns / cohort.abundance / schedules.maturation
    yield "unfished share", float(left[AGES.index(3)])


def _robustness() -> Measured:
    for name in ("steeper", "level"):
        scenario = Scenario(schedules=FECUNDITIES[name])
        response = _response("catch_per_stray_egg", "maturation_ratio", scenario)
        yield f"fecundity/{name}", direction(response)
    usual = _response("CPS", "maturation_ratio", Scenario(schedules=VULNERABILITIES["baseline"]))
    falling = _response("CPS", "maturation_ratio", Scenario(schedules=VULNERABILITIES["falling"]))
    yield "vulnerability/falling", direction(falling)
    yield "vulnerability/weaker", direction([each[0] / each[-1] for each in (usual, falling)])
