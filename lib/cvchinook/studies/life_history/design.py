"""The ranges and schedules over which the model is explored."""

import numpy as np

from cvchinook.hatchery import Schedules

_POINTS = 81
_RATIOS = np.geomspace(0.1, 8, _POINTS)

#: The values that each parameter takes in the paper's figures (Table 1).
RANGES = {
    "cohort_ratio": _RATIOS,
    "maturation_ratio": _RATIOS,
    "fecundity_ratio": _RATIOS,
    "fishing_intensity": np.linspace(0.1, 0.8, _POINTS),
    "stray_rate": np.linspace(0.01, 1, _POINTS),
}

#: Robustness checks. The paper describes its own without printing them, so these are ours.
FECUNDITIES = {
    "baseline": Schedules(),
    "steeper": Schedules(fecundity=(1000, 2500, 4000, 5500)),
    "level": Schedules(fecundity=(2900, 2900, 2900, 2900)),
    "falling": Schedules(fecundity=(5500, 4000, 2500, 1000)),
}
VULNERABILITIES = {
    "baseline": Schedules(),
    "later": Schedules(vulnerability=(0, 0.2, 0.7, 1)),
    "level": Schedules(vulnerability=(1, 1, 1, 1)),
    "falling": Schedules(vulnerability=(1, 1, 0.5, 0.05)),
}
