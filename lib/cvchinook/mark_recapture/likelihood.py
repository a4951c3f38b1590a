"""The Cormack-Jolly-Seber likelihood, and its maximum in many draws at once.

Carcasses with the same covariates form a class, with one detection p and one persistence s.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_expit

from cvchinook.mark_recapture.survey import Array

_MOST_STEPS, _MOST_HALVINGS = 100, 30
_GAIN_TO_STOP = 1e-8  # in log-likelihood
_LONGEST_STEP = 2.0  # in log odds
_NUDGE = 1e-5
_TINY = 1e-300


@dataclass(frozen=True)
class Tallies:
    """All that the likelihood needs from the histories.

    Attributes
    ----------
    exposure
        The time between first and last sightings, added over carcasses, (class, draw).
    found, missed
        The surveys in that time that saw the carcass, and that did not, (class, draw).
    left
        The carcasses left in each survey and never seen again, (survey, class, draw).
    """

    exposure: Array
    found: Array
    missed: Array
    left: Array

    def of_draws(self, draws: np.ndarray) -> "Tallies":
        """Return those of some draws."""
        if len(draws) == self.exposure.shape[-1]:
            return self
        return Tallies(*(values.take(draws, axis=-1) for values in vars(self).values()))


def log_likelihood(tallies: Tallies, gaps: Array, log_odds: Array) -> tuple[Array, Array]:
    """Return the log-likelihood, (draw,), and its slopes, given the log odds of p and s.

    The log odds and the slopes are (2, class, draw). A gap of d is survived with φ = s^d. A carcass
    left in survey j is never seen again with χ(j) = 1 − φ + φ(1 − p)χ(j + 1), and the last χ is 1.
    """
    (p, _), (q, not_s) = expit(log_odds), expit(-log_odds)
    (log_p, log_s), log_q = log_expit(log_odds), log_expit(-log_odds[0])
    value = tallies.exposure * log_s + tallies.found * log_p + tallies.missed * log_q
    by_p, by_log_s = np.zeros_like(p), tallies.exposure.copy()
    persisting = {gap: np.exp(gap * log_s) for gap in set(gaps)}
    chi, chi_by_p, chi_by_log_s = np.ones_like(p), np.zeros_like(p), np.zeros_like(p)
    for gap, left in zip(gaps[::-1], tallies.left[-2::-1], strict=True):
        phi = persisting[gap]
        seen_later = phi * (1 - q * chi)
        chi_by_p = phi * (q * chi_by_p - chi)
        chi_by_log_s = phi * q * chi_by_log_s - gap * seen_later
        chi = np.maximum(1 - seen_later, _TINY)
        value += left * np.log(chi)
        weight = left / chi
        by_p += weight * chi_by_p
        by_log_s += weight * chi_by_log_s
    slopes = [tallies.found * q - tallies.missed * p + by_p * p * q, by_log_s * not_s]
    return value.sum(axis=0), np.stack(slopes)


def maximize(tallies: Tallies, gaps: Array, design: Array, start: Array) -> tuple[Array, Array]:
    """Return each draw's coefficients, (coefficient, draw), and its log-likelihood.

    ``design`` turns coefficients into log odds, (2, class, coefficient). Every draw takes Newton
    steps from ``start``, halved where they lose, until it has next to nothing left to gain.
    """
    draws = tallies.exposure.shape[-1]
    coefficients = np.repeat(start[:, None], draws, axis=1)
    value, slopes = log_likelihood(tallies, gaps, design @ coefficients)
    active = np.arange(draws)
    for _ in range(_MOST_STEPS):
        some = tallies.of_draws(active)
        step, gain = _newton_step(some, gaps, design, coefficients[:, active], slopes[..., active])
        active, step = active[gain > _GAIN_TO_STOP], step[:, gain > _GAIN_TO_STOP]
        trying = active
        for _ in range(_MOST_HALVINGS):
            if not len(trying):
                break
            trial = coefficients[:, trying] + step
            new, new_slopes = log_likelihood(tallies.of_draws(trying), gaps, design @ trial)
            better = new > value[trying]
            moved = trying[better]
            coefficients[:, moved], value[moved] = trial[:, better], new[better]
            slopes[..., moved] = new_slopes[..., better]
            trying, step = trying[~better], step[:, ~better] / 2
        if not len(active := np.setdiff1d(active, trying)):
            break
    return coefficients, value


def _newton_step(
    tallies: Tallies, gaps: Array, design: Array, coefficients: Array, slopes: Array
) -> tuple[Array, Array]:
    """Return an uphill step, (coefficient, draw), and the gain that it promises."""
    log_odds = design @ coefficients
    nudges = _NUDGE * np.eye(2)[..., None, None]
    bends = [(slopes - log_likelihood(tallies, gaps, log_odds + each)[1]) for each in nudges]
    information = np.einsum("aki,abkd,bkj->dij", design, np.stack(bends), design, optimize=True)
    gradient = np.einsum("aki,akd->di", design, slopes)
    sizes, axes = np.linalg.eigh(information / _NUDGE)
    along = np.einsum("dij,di->dj", axes, gradient) / np.maximum(np.abs(sizes), 1e-10)
    step = np.einsum("dij,dj->di", axes, along)
    gain = (step * gradient).sum(axis=1) / 2
    step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
    return step.T, gain
