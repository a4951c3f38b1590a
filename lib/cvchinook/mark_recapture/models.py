"""The nine models: each of detection and persistence depends on nothing, sex or length."""

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import expit, exprel

from cvchinook.mark_recapture.likelihood import Tallies, maximize
from cvchinook.mark_recapture.survey import CHOPPED, Array, Survey

CONSTANT = "constant"
#: By name, what detection and then persistence depend on.
MODELS = {
    CONSTANT if pair == (CONSTANT, CONSTANT) else "-".join(pair): pair
    for pair in product((CONSTANT, "sex", "length"), repeat=2)
}


@dataclass(frozen=True)
class Fit:
    """A model's fit to each of some draws. Numbers of carcasses are in fish.

    Attributes
    ----------
    coefficients
        Of the log odds, (coefficient, draw).
    detection, persistence
        Of each class of carcass, (class, draw).
    present
        N(j), the carcasses in the river during each survey, (survey, draw).
    arrivals
        Those that arrived before survey 2, and then in each gap but the last, (survey − 2, draw).
    """

    coefficients: Array
    log_likelihood: Array
    detection: Array
    persistence: Array
    present: Array
    arrivals: Array

    @property
    def escapement(self) -> Array:
        """The sum of the arrivals, (draw,)."""
        return self.arrivals.sum(axis=0)


class Model:
    """One of `MODELS`, for one survey.

    Carcasses with the same history and covariates are one kind, and so are each survey's
    first-sight chops. A draw is only a number of carcasses of each kind.

    Attributes
    ----------
    classes
        The distinct values of the covariates used. A missing one is taken as the mean.
    class_of
        The class of each tagged carcass.
    design
        What turns coefficients into the log odds of p and s, (2, class, coefficient).
    observed
        The number of carcasses of each kind: the histories, and then the chops.
    """

    def __init__(self, survey: Survey, name: str) -> None:
        self.survey, self.name = survey, name
        used = survey.covariates[sorted(set(MODELS[name]) - {CONSTANT})]
        values = used.fillna(used.mean()).assign(constant=0.0)
        distinct, self.class_of = np.unique(values.to_numpy(float), axis=0, return_inverse=True)
        self.classes = pd.DataFrame(distinct, columns=values.columns)
        self.design = _design((self.classes - used.mean()) / used.std(), MODELS[name])
        keys = np.column_stack([self.class_of, survey.histories])
        _, self._example, counts = np.unique(keys, axis=0, return_index=True, return_counts=True)
        self.observed = np.concatenate([counts, survey.chops]).astype(float)

    @property
    def parameters(self) -> int:
        """The number of coefficients."""
        return self.design.shape[-1]

    def _by_class(self, values: np.ndarray, counts: Array) -> Array:
        """Add up (carcass, column) values over the draws' carcasses, (column, class, draw)."""
        kinds, classes = len(self._example), len(self.classes)
        of_kinds = values.reshape(len(values), -1)[self._example].astype(float)
        kind, column = np.nonzero(of_kinds)
        cell = column * classes + self.class_of[self._example][kind]
        shape = (of_kinds.shape[1] * classes, kinds)
        adder = sparse.csr_array((of_kinds[kind, column], (cell, kind)), shape)
        return (adder @ counts[:kinds]).reshape(-1, classes, counts.shape[1])

    def tallies(self, counts: Array) -> Tallies:
        """Return what the likelihood needs, from the carcasses of each (kind, draw)."""
        survey = self.survey
        followed, seen = survey.followed, survey.seen[:, 1:]
        steps = [followed @ survey.gaps, *((followed & each).sum(axis=1) for each in (seen, ~seen))]
        exposure, found, missed = self._by_class(np.column_stack(steps), counts)
        return Tallies(exposure, found, missed, self._by_class(survey.last_left, counts))

    def fit(self, counts: Array | None = None, start: Array | None = None) -> Fit:
        """Fit the model to the carcasses of each (kind, draw), or to those observed."""
        counts = self.observed[:, None] if counts is None else counts
        start = np.zeros(self.parameters) if start is None else start
        best = maximize(self.tallies(counts), self.survey.gaps, self.design, start)
        return self.fit_at(counts, *best)

    def fit_at(self, counts: Array, coefficients: Array, log_likelihood: Array) -> Fit:
        """Return the fit that some coefficients give.

        N(j) adds 1/p over the carcasses handled. A first-sight chop has no covariates, so it takes
        the mean 1/p of the tagged carcasses.
        """
        survey = self.survey
        detection, persistence = expit(self.design @ coefficients)
        tagged = self._by_class(np.ones(len(survey.histories)), counts)[0]
        share = tagged / np.maximum(tagged.sum(axis=0), 1)
        first_sight = counts[len(self._example) :]
        present = (self._by_class(survey.seen, counts) / detection).sum(axis=1)
        present += first_sight * (share / detection).sum(axis=0)
        chopped = first_sight + self._by_class(survey.histories == CHOPPED, counts).sum(axis=1)
        over = {gap: (share * persistence**gap).sum(axis=0) for gap in set(survey.gaps)}
        phi = np.stack([over[gap] for gap in survey.gaps])
        new = arrivals(present, chopped, phi)
        return Fit(coefficients, log_likelihood, detection, persistence, present, new)


def arrivals(present: Array, chopped: Array, phi: Array) -> Array:
    """Return `Fit.arrivals`, from the carcasses of each survey and the persistence over each gap.

    B(j) = N(j + 1) − φ(N(j) − chopped). The factor ln φ/(φ − 1) adds those that arrived and
    vanished within the gap.
    """
    new = present[1:] - phi * (present - chopped)[:-1]
    new[0] = present[1]  # all that were there by the second survey
    return (new / exprel(np.log(np.maximum(phi, 1e-300))))[:-1]


def _design(standardized: pd.DataFrame, covariates: tuple[str, ...]) -> Array:
    """Return what turns coefficients into the log odds of p and s, (2, class, coefficient)."""
    columns = []
    for rate, covariate in zip(np.eye(2), covariates, strict=True):
        columns.append(np.outer(rate, np.ones(len(standardized))))
        if covariate != CONSTANT:
            columns.append(np.outer(rate, standardized[covariate]))
    return np.stack(columns, axis=-1)


def can_be_fitted(survey: Survey, name: str) -> bool:
    """Tell whether the covariates that a model needs vary among the carcasses."""
    return all(each == CONSTANT or survey.covariates[each].nunique() > 1 for each in MODELS[name])
