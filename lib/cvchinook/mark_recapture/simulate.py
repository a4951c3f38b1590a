"""Follow carcasses one by one through a season of surveys, with known rates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from cvchinook.mark_recapture.survey import CHOPPED, LEFT, NOT_SEEN, Survey

_FEMALE_SHARE = 0.6
_LENGTH_MEAN, _LENGTH_SD = 760, 80  # mm


@dataclass(frozen=True, kw_only=True)
class River:
    """A season. Time is counted in gaps, and survey j is at time j.

    Attributes
    ----------
    spawners, peak, spread
        The fish that die, and the mean and SD of the normal times at which they do.
    detection, persistence
        Of an average carcass: in one survey, and over one gap.
    detection_by_length, persistence_by_sex
        The rise in log odds for one SD of length, and from a male to a female.
    tagged_share, chopped_again
        The share of new carcasses that are tagged, and of recaptures that are chopped.
    """

    spawners: int = 5000
    surveys: int = 14
    peak: float = 7.0
    spread: float = 2.0
    detection: float = 0.4
    persistence: float = 0.6
    detection_by_length: float = 0.0
    persistence_by_sex: float = 0.0
    tagged_share: float = 0.6
    chopped_again: float = 0.5


def simulate_survey(river: River, rng: np.random.Generator) -> Survey:
    """Return what the crews would record."""
    fish = river.spawners
    female, size = rng.random(fish) < _FEMALE_SHARE, rng.normal(size=fish)
    detection = expit(logit(river.detection) + river.detection_by_length * size)
    by_sex = river.persistence_by_sex * (female - _FEMALE_SHARE)
    persistence = expit(logit(river.persistence) + by_sex)
    died = rng.normal(river.peak, river.spread, fish)
    gone = died + rng.exponential(-1 / np.log(persistence))
    histories, chops = np.full((fish, river.surveys), NOT_SEEN), np.zeros(river.surveys)
    tagged = np.zeros(fish, bool)
    for survey in range(river.surveys):
        time = survey + 1
        found = (died < time) & (time < gone) & (rng.random(fish) < detection)
        keeping = np.where(tagged, 1 - river.chopped_again, river.tagged_share)
        chopped = found & (rng.random(fish) >= keeping)
        chops[survey] = (chopped & ~tagged).sum()
        tagged |= found & ~chopped
        histories[found & tagged, survey] = np.where(chopped, CHOPPED, LEFT)[found & tagged]
        gone[chopped] = time
    length = (_LENGTH_MEAN + _LENGTH_SD * size).round(-1)
    covariates = pd.DataFrame({"sex": female[tagged].astype(float), "length": length[tagged]})
    return Survey(histories[tagged], chops, np.ones(river.surveys - 1), covariates)
