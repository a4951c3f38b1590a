"""Estimate age composition from scales, with a correction for aging error."""

from dataclasses import dataclass

import numpy as np

from cvchinook.cohort.sampling import Sampler
from cvchinook.cohort.stock import Array, Mask

_SMALLEST_STEP = 5e-5
_MOST_ROUNDS = 500
_ROUNDS_AT_ONCE = 10  # converged samples are set aside after this many iterations
_TINY = np.finfo(float).tiny


def correct_ages(read_shares: Array, misreading: Array) -> Array:
    """Estimate the true age composition from the ages read (Kimura and Chikuni 1987).

    Starting from equal proportions p, the algorithm repeats p(j) ← p(j) Σᵢ f(i) Q(i, j)/(Qp)(i)
    until no proportion changes by as much as 0.00005, or for at most 500 iterations. Convergence is
    judged separately for each sample.

    Parameters
    ----------
    read_shares
        The proportion f of the scales that were read as each age, (..., age).
    misreading
        The confusion matrix Q, which gives the probability of each read age given the true age,
        (..., read age, true age).

    Returns
    -------
    numpy.ndarray
        The proportion p of each true age, (..., age). It is NaN for a sample whose ``read_shares``
        are missing.
    """
    ages = read_shares.shape[-1]
    shape = np.broadcast_shapes(read_shares.shape[:-1], misreading.shape[:-2])
    # Samples go on the last axis, where NumPy works through them fastest.
    read = np.broadcast_to(read_shares, (*shape, ages)).reshape(-1, ages).T
    matrix = np.broadcast_to(misreading, (*shape, ages, ages)).reshape(-1, ages, ages)
    matrix = matrix.transpose(1, 2, 0)
    unsettled = np.isfinite(read.sum(axis=0))
    true = np.where(unsettled, np.full(read.shape, 1 / ages), np.nan)
    for _ in range(_MOST_ROUNDS // _ROUNDS_AT_ONCE):
        if not unsettled.any():
            break
        samples = [each.compress(unsettled, axis=-1) for each in (true, read, matrix)]
        # Store the new proportions of the unconverged samples, and then mark which of them have
        # still not converged. The order of the two targets matters: Python assigns them from left
        # to right, so the first uses the mask before the second changes it.
        true[:, unsettled], unsettled[unsettled] = _iterate(*samples)
    return true.T.reshape(*shape, ages)


def _iterate(true: Array, read: Array, misreading: Array) -> tuple[Array, Mask]:
    """Iterate a few times, and return the proportions, (age, sample), and an unconverged mask."""
    moving = np.ones(true.shape[-1], bool)
    for _ in range(_ROUNDS_AT_ONCE):
        expected = np.einsum("ijn,jn->in", misreading, true)  # (Qp)(i)
        excess = read / np.maximum(expected, _TINY)  # f(i)/(Qp)(i)
        step = true * (np.einsum("in,ijn->jn", excess, misreading) - 1) * moving
        true += step
        moving &= np.abs(step).max(axis=0) >= _SMALLEST_STEP
    return true, moving


@dataclass(frozen=True)
class ScaleSamples:
    """Counts of the scales that were read. Every age axis starts at age 2.

    Attributes
    ----------
    read
        The number of scales of unknown age that were read as each age, (..., age). The dimensions
        are usually (stratum, run year, age).
    known
        The number of scales from tagged fish, whose true age is known, (read age, true age). There
        may be one such matrix for each stratum. An age with no known-age scales is assumed to be
        read correctly, and so are all ages if this is None.
    """

    read: Array
    known: Array | None = None

    def age_shares(self, sampler: Sampler) -> Array:
        """Return the corrected age composition, (draw or 1, ..., age), or NaN with no sample."""
        read = sampler.shares("scales", self.read)
        if self.known is None:
            return read
        by_true_age = sampler.shares("ageing_error", self.known.swapaxes(-1, -2))
        misreading = by_true_age.swapaxes(-1, -2)
        misreading = np.where(np.isnan(misreading), np.eye(read.shape[-1]), misreading)
        while misreading.ndim <= read.ndim:  # one matrix serves every year
            misreading = misreading[..., None, :, :]
        return correct_ages(read, misreading)
