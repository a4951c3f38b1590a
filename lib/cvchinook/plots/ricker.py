"""A Ricker curve through its broods, which two chapters draw."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cvchinook.plots.marks import band
from cvchinook.plots.theme import GREY, INK

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from cvchinook.management.ricker import Ricker


def draw_ricker(
    axes: Axes,
    curve: Ricker,
    refits: Ricker,
    broods: pd.DataFrame,
    covariate: pd.Series | None = None,
    unit: float = 1000,
) -> None:
    """Draw a curve, the central 95% of its refits, and ``spawners`` and ``recruits`` by brood.

    Spawners are in thousands and recruits in ``unit``. With a covariate, each brood is drawn both
    as observed and as it would have been with the covariate at zero.
    """
    spawners, recruits = broods["spawners"], broods["recruits"] / unit
    grid = np.linspace(0, 1.1 * np.nanmax([*spawners, 1000]), 100)
    with np.errstate(over="ignore", invalid="ignore"):
        ends = np.quantile(refits.recruits(grid[:, None]), [0.025, 0.975], axis=1, method="nearest")
    band(axes, grid / 1000, np.minimum(ends / unit, 1e9), "95% band")
    axes.plot(grid / 1000, curve.recruits(grid) / unit, color=INK, label="Ricker curve")
    top = recruits.max()
    if covariate is not None:
        axes.plot(spawners / 1000, recruits, "x", color=GREY, label="Before adjustment")
        recruits = recruits * np.exp(-curve.covariate_effect * covariate)
    axes.plot(spawners / 1000, recruits, "o", color=INK, label="A brood")
    axes.set(xlim=(0, grid[-1] / 1000), ylim=(0, 1.2 * np.nanmax([top, recruits.max(), 1e-9])))
