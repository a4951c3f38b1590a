"""Age composition from scales, corrected for misreading."""

from dataclasses import dataclass

import numpy as np

from cvchinook.cohort.sampling import Sampler
from cvchinook.cohort.stock import Array

_SMALLEST_STEP = 5e-5
_MOST_ROUNDS = 500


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
    read = np.broadcast_to(read_shares, (*shape, ages)).reshape(-1, ages).T
    result = np.full(read.shape, np.nan)
    sample = np.flatnonzero(np.isfinite(read).all(axis=0))
    read = read[:, sample]
    matrix = np.broadcast_to(misreading, (*shape, ages, ages)).reshape(-1, ages, ages)[sample]
    matrix = np.ascontiguousarray(matrix.transpose(1, 2, 0))
    true = np.full(read.shape, 1 / ages)
    moving = np.ones(len(sample), bool)
    for _ in range(_MOST_ROUNDS):
        expected = np.maximum(np.einsum("ijn,jn->in", matrix, true), np.finfo(float).tiny)
        step = true * (np.einsum("in,ijn->jn", read / expected, matrix) - 1) * moving
        true += step
        moving &= np.abs(step).max(axis=0) >= _SMALLEST_STEP
        if moving.sum() <= len(moving) // 2:  # set the settled samples aside
            result[:, sample] = true
            sample, read, true, matrix = (
                each.compress(moving, axis=-1) for each in (sample, read, true, matrix)
            )
            moving = moving[moving]
        if not moving.any():
            break
    result[:, sample] = true
    return result.T.reshape(*shape, ages)


@dataclass(frozen=True)
class ScaleSamples:
    """Counts of scales. Ages run from 2.

    Attributes
    ----------
    read
        Scales of unknown age by read age, (..., age); usually (run year, age).
    known
        Scales of tagged fish, (read age, true age). An age that has none is taken to be read
        correctly, and so are all ages if this is None.
    """

    read: Array
    known: Array | None = None

    def age_shares(self, sampler: Sampler) -> Array:
        """Return corrected age shares, (draw or 1, ..., age), missing where there is no sample."""
        read = sampler.shares("scales", self.read)
        if self.known is None:
            return read
        misreading = sampler.shares("ageing_error", self.known.T).swapaxes(-1, -2)
        misreading = np.where(np.isnan(misreading), np.eye(len(self.known)), misreading)
        return correct_ages(read, np.expand_dims(misreading, tuple(range(1, self.read.ndim))))
