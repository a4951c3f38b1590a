"""Goodness of fit: were the carcasses left in each survey seen again when the model expects?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from cvchinook.mark_recapture.models import Fit, Model
from cvchinook.mark_recapture.survey import LEFT, Array

OUTCOMES = ["next survey", "later", "never"]
_FEWEST_EXPECTED = 3


@dataclass(frozen=True, eq=False)
class Goodness:
    """Pearson's test. ``observed`` and ``expected`` are by survey, with the `OUTCOMES` as columns.

    The ``p_value`` and the ``dispersion``, χ² over its degrees of freedom, are NaN if there are too
    few carcasses for a test.
    """

    observed: pd.DataFrame
    expected: pd.DataFrame
    chi_square: float
    degrees_of_freedom: int

    @property
    def p_value(self) -> float:
        """The chance of so large a χ² if the model holds."""
        freedom = self.degrees_of_freedom
        return float(chdtrc(freedom, self.chi_square)) if freedom > 0 else np.nan

    @property
    def dispersion(self) -> float:
        """Near 1 if the model holds."""
        return self.chi_square / self.degrees_of_freedom if self.degrees_of_freedom > 0 else np.nan


def goodness_of_fit(model: Model, fit: Fit) -> Goodness:
    """Test a model's fit to the observed carcasses, with sparse surveys pooled."""
    survey = model.survey
    left = survey.histories[:, :-1] == LEFT
    again, soon = survey.followed, survey.seen[:, 1:]
    observed = np.stack([(left & each).sum(axis=0) for each in (soon, again & ~soon, ~again)], 1)
    expected = np.einsum("cj,cjo->jo", left, _chances(fit, survey.gaps)[model.class_of])
    pool = _pools(expected)
    seen, due = (pd.DataFrame(each).groupby(pool).sum().to_numpy() for each in (observed, expected))
    chi_square = float(((seen - due) ** 2 / np.maximum(due, 1e-12)).sum())
    freedom = 2 * len(due) - 2 if due.min() >= _FEWEST_EXPECTED else 0
    surveys = pd.RangeIndex(1, len(observed) + 1, name="survey")
    tables = (pd.DataFrame(each, surveys, OUTCOMES) for each in (observed, expected))
    return Goodness(next(tables), next(tables), chi_square, freedom)


def _chances(fit: Fit, gaps: Array) -> Array:
    """Return the chance of each outcome for a carcass that is left, (class, survey, outcome)."""
    p, phi = fit.detection, fit.persistence**gaps
    never = np.ones((len(p), len(gaps) + 1))
    for j in reversed(range(len(gaps))):
        never[:, j] = 1 - phi[:, j] + phi[:, j] * (1 - p[:, 0]) * never[:, j + 1]
    soon = phi * p
    return np.stack([soon, np.maximum(1 - soon - never[:, :-1], 0), never[:, :-1]], axis=-1)


def _pools(expected: Array) -> np.ndarray:
    """Number runs of surveys so that each run expects a few carcasses of every outcome."""
    pool, number, so_far = np.zeros(len(expected), int), 0, np.zeros(len(OUTCOMES))
    for survey, due in enumerate(expected):
        pool[survey], so_far = number, so_far + due
        if so_far.min() >= _FEWEST_EXPECTED:
            number, so_far = number + 1, np.zeros(len(OUTCOMES))
    return np.minimum(pool, max(number - 1, 0))  # what is left over joins the last run
