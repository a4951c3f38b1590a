"""Age composition from scales, corrected for misreading."""

from dataclasses import dataclass

import numpy as np

from cvchinook.cohort.sampling import Sampler
from cvchinook.cohort.stock import Array, Mask

_SMALLEST_STEP = 5e-5
_MOST_ROUNDS = 500
_ROUNDS_AT_ONCE = 10  # between these, the samples that have settled are set aside
_TINY = np.finfo(float).tiny


def correct_ages(read_shares: Array, misreading: Array) -> Array:
    """Return the true age shares that best explain the read ones (Kimura and Chikuni 1987).

    From equal shares p, repeat p(j) ← p(j) Σᵢ f(i) Q(i, j)/(Qp)(i) until no share moves by
    0.00005, at most 500 times. Each sample stops on its own.

    Parameters
    ----------
    read_shares
        Shares f of each read age, (..., age). A sample with missing shares stays missing.
    misreading
        Probabilities Q of each read age given the true age, (..., read age, true age).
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
        true[:, unsettled], unsettled[unsettled] = _iterate(*samples)
    return true.T.reshape(*shape, ages)


def _iterate(true: Array, read: Array, misreading: Array) -> tuple[Array, Mask]:
    """Take a few steps. Return the new shares, (age, sample), and which samples still move."""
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
    """Counts of scales. Ages run from 2.

    Attributes
    ----------
    read
        Scales of unknown age by read age, (..., age); usually (stratum, run year, age).
    known
        Scales of tagged fish, (read age, true age), or one such matrix for each stratum. An age
        that has none is taken to be read correctly, and so are all ages if this is None.
    """

    read: Array
    known: Array | None = None

    def age_shares(self, sampler: Sampler) -> Array:
        """Return corrected age shares, (draw or 1, ..., age), missing where there is no sample."""
        read = sampler.shares("scales", self.read)
        if self.known is None:
            return read
        by_true_age = sampler.shares("ageing_error", self.known.swapaxes(-1, -2))
        misreading = by_true_age.swapaxes(-1, -2)
        misreading = np.where(np.isnan(misreading), np.eye(read.shape[-1]), misreading)
        while misreading.ndim <= read.ndim:  # one matrix serves every year
            misreading = misreading[..., None, :, :]
        return correct_ages(read, misreading)
