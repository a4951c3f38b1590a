"""The Tietjen-Moore (1972) test for a stated number of outliers in a normal sample."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Outliers:
    """The result of `tietjen_moore`.

    Attributes
    ----------
    positions
        Where the suspected outliers lie in the sample, the farthest from the mean first.
    statistic
        The share of the sum of squares that is left without them. Small values are suspect.
    critical_value
        The statistic's 5% point in normal samples.
    """

    positions: tuple[int, ...]
    statistic: float
    critical_value: float
    p_value: float


def tietjen_moore(
    values: ArrayLike,
    outliers: int = 1,
    *,
    seed: int | np.random.Generator,
    simulations: int = 20_000,
) -> Outliers:
    """Test whether the values farthest from the mean, on either side, are outliers.

    The P value is simulated, so it is never below 1 / (``simulations`` + 1).
    """
    sample = np.asarray(values, dtype=float)
    if not 1 <= outliers <= len(sample) - 2:
        raise ValueError(f"outliers must be from 1 to {len(sample) - 2}; got {outliers}")
    if not np.ptp(sample) > 0:
        raise ValueError("the values must be finite and not all the same")
    statistic = float(_share_left(sample, outliers))
    normal = np.random.default_rng(seed).standard_normal((simulations, len(sample)))
    simulated = _share_left(normal, outliers)
    farthest = np.argsort(-np.abs(sample - sample.mean()), kind="stable")[:outliers]
    return Outliers(
        tuple(farthest.tolist()),
        statistic,
        critical_value=float(np.quantile(simulated, 0.05)),
        p_value=float((1 + (simulated <= statistic).sum()) / (1 + simulations)),
    )


def _share_left(samples: NDArray[np.float64], outliers: int) -> NDArray[np.float64]:
    distance = np.abs(samples - samples.mean(axis=-1, keepdims=True))
    kept = np.take_along_axis(samples, distance.argsort(axis=-1)[..., :-outliers], axis=-1)
    return kept.var(axis=-1) * kept.shape[-1] / (distance**2).sum(axis=-1)
