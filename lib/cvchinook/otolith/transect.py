"""From a fish's laser spots to its isotope ratio at every micron, and its step in voltage."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

_SHORTEST_RUN = 3

#: Two runs of three pairs of neighboring spots: the least that can show a breakpoint.
FEWEST_SPOTS = 2 * _SHORTEST_RUN + 1


@dataclass(frozen=True)
class Transect:
    """One otolith, from the core outward.

    Attributes
    ----------
    radius, ratio
        Every whole micron strictly between the first and last spots, and 87Sr/86Sr there.
    breakpoint
        The radius (µm) after which strontium voltage rises, or NaN if it is unknown.
    """

    radius: np.ndarray
    ratio: np.ndarray
    breakpoint: float = np.nan
    origin: str = "natural"
    year: int = 0


def interpolate(radius: np.ndarray, ratio: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Join spots, in order of radius, by straight lines. Spots at one radius are averaged."""
    distinct, spot = np.unique(radius, return_inverse=True)
    means = np.bincount(spot, ratio) / np.bincount(spot)
    microns = np.arange(int(np.floor(distinct[0])) + 1, int(np.ceil(distinct[-1])))
    return microns, np.interp(microns, distinct, means)


def voltage_breakpoint(radius: np.ndarray, voltage: np.ndarray) -> float:
    """Return the radius at which the regression of each voltage on the one before changes.

    The pairs are split into the two runs with the least total squared error, and the breakpoint
    is the first run's last spot. Where BIC prefers no split it is the first spot, so nothing
    counts as lying before it. Missing voltages are skipped; too few give NaN.
    """
    radius, voltage = radius[~np.isnan(voltage)], voltage[~np.isnan(voltage)]
    if len(voltage) < FEWEST_SPOTS:
        return np.nan
    before, after = voltage[:-1], voltage[1:]
    pairs = len(after)
    head, tail = _running_error(before, after), _running_error(before[::-1], after[::-1])
    sizes = np.arange(_SHORTEST_RUN, pairs - _SHORTEST_RUN + 1)
    split = head[sizes - 1] + tail[pairs - sizes - 1]
    # n ln(unsplit / split) > 3 ln n: a split costs a second intercept, a slope and its position.
    worthwhile = head[-1] > split.min() * pairs ** (3 / pairs)
    return float(radius[sizes[split.argmin()] if worthwhile else 0])


def _running_error(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return the residual sum of squares of y on x over the first 1, 2, ... points."""
    x, y, count = x - x[0], y - y[0], np.arange(1, len(x) + 1)
    sum_x, sum_y = np.cumsum(x), np.cumsum(y)
    xx = np.cumsum(x * x) - sum_x * sum_x / count
    xy = np.cumsum(x * y) - sum_x * sum_y / count
    yy = np.cumsum(y * y) - sum_y * sum_y / count
    return np.maximum(yy - np.divide(xy**2, xx, out=np.zeros_like(xx), where=xx > 0), 0)


def build_transects(
    spots: pd.DataFrame, set_breakpoints: Mapping[str, float] | None = None
) -> dict[str, Transect]:
    """Return each fish's transect.

    Parameters
    ----------
    spots
        ``fish``, ``origin``, ``year``, ``radius`` (µm), ``ratio`` and ``voltage``, in any order.
    set_breakpoints
        Radii that take the place of the computed breakpoints, by fish.
    """
    spots = spots.sort_values("radius", kind="stable")
    radius, ratio, voltage = spots[["radius", "ratio", "voltage"]].to_numpy(float).T
    origin, year = spots["origin"].to_numpy(), spots["year"].to_numpy()
    chosen = set_breakpoints or {}
    return {
        fish: Transect(
            *interpolate(radius[rows], ratio[rows]),
            chosen[fish] if fish in chosen else voltage_breakpoint(radius[rows], voltage[rows]),
            origin[rows[0]],
            year[rows[0]],
        )
        for fish, rows in sorted(spots.groupby("fish").indices.items())
    }
