"""A thin-plate regression spline of one variable (Wood 2003), in mixed-model form."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg


@dataclass(frozen=True)
class ThinPlate:
    """A basis whose first column is a straight line and whose others bend.

    The bending columns are scaled so that wiggliness, the integral of the squared second
    derivative over the standardized variable, is the sum of their squared coefficients. Every
    column averages zero over the data that it was built from.
    """

    knots: np.ndarray
    scale: float
    weights: np.ndarray
    centre: np.ndarray | float = 0.0

    @classmethod
    def over(cls, x: ArrayLike, rank: int = 10) -> "ThinPlate":
        """Build ``rank - 1`` columns, with a knot at each distinct ``x``.

        The cost grows as the cube of the number of knots, so round a finely measured ``x``.
        """
        x = np.asarray(x, dtype=float)
        knots = np.unique(x)
        if len(knots) < rank:
            raise ValueError(f"a smooth of rank {rank} needs {rank} distinct values")
        scale = float(x.std())
        values, vectors = linalg.eigh(_kernel(knots, knots, scale), driver="evd")
        largest = np.argsort(-np.abs(values))[:rank]
        values, vectors = values[largest], vectors[:, largest]
        line = np.stack([np.ones_like(knots), (knots - x.mean()) / scale])
        free = linalg.null_space(line @ vectors)
        penalties, rotation = linalg.eigh(free.T * values @ free)
        weights = vectors @ free @ rotation / np.sqrt(penalties)
        return cls(knots, scale, weights, cls(knots, scale, weights)(x).mean(axis=0))

    def __call__(self, x: ArrayLike) -> np.ndarray:
        """Return the basis at ``x``, shaped (value, column)."""
        distinct, position = np.unique(np.asarray(x, dtype=float), return_inverse=True)
        bends = _kernel(distinct, self.knots, self.scale) @ self.weights
        return np.column_stack([distinct / self.scale, bends])[position] - self.centre


def _kernel(x: np.ndarray, knots: np.ndarray, scale: float) -> np.ndarray:
    return np.abs((x[:, None] - knots) / scale) ** 3 / 12
