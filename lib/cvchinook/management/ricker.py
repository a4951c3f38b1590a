"""The Ricker spawner-recruit curve and its reference points."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cvchinook.errors import InputError

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Ricker:
    """The curve R = S exp(α − βS + γF) (Satterthwaite 2023, equations 1 and 4).

    Each attribute is a number, or an array with one value for each bootstrap draw. Reference
    points are in the spawners' unit, and are NaN where the curve has none.

    Attributes
    ----------
    log_productivity
        α, the log of recruits per spawner when spawners are few.
    density_dependence
        β, per spawner.
    covariate_effect
        γ, per unit of the covariate F.
    residual_sd
        The SD of ln(R/S) about the fitted curve.
    """

    log_productivity: float | Floats
    density_dependence: float | Floats
    covariate_effect: float | Floats = 0.0
    residual_sd: float | Floats = np.nan

    def recruits(self, spawners: ArrayLike, covariate: ArrayLike = 0.0) -> Floats:
        """Return median recruits. The arguments broadcast against the draws."""
        spawners = np.asarray(spawners, dtype=float)
        productivity = self.log_productivity + self.covariate_effect * np.asarray(covariate)
        return spawners * np.exp(productivity - self.density_dependence * spawners)

    @property
    def peak_spawners(self) -> Floats:
        """The spawners that give the most recruits, 1/β. NaN without density dependence."""
        return 1 / np.where(np.greater(self.density_dependence, 0), self.density_dependence, np.nan)

    def fraction_of_peak(self, spawners: ArrayLike) -> Floats:
        """Return the recruits from ``spawners`` as a fraction of the most that the curve gives."""
        relative = np.asarray(spawners, dtype=float) / self.peak_spawners
        return relative * np.exp(1 - relative)

    def spawners_for(self, fraction: ArrayLike) -> Floats:
        """Return the fewest spawners that give a fraction Y of peak production: −W(−Y/e)/β."""
        from scipy.special import lambertw

        fraction = np.asarray(fraction, dtype=float)
        if not np.all((fraction >= 0) & (fraction <= 1)):
            raise InputError("The fraction of peak production must be from 0 to 1.")
        # The peak is W's branch point, where SciPy returns NaN.
        relative = np.where(fraction == 1, 1.0, np.abs(lambertw(-fraction / np.e).real))
        return relative * self.peak_spawners

    @property
    def msy_spawners(self) -> Floats:
        """S_MSY, the spawners that leave the largest surplus: (1 − W(e^(1−α)))/β.

        This is the exact solution of Scheuerell (2016), with the covariate at zero. Recruits
        must be counted in the spawners' unit. It is NaN without density dependence, and where
        a spawner leaves one recruit at most.
        """
        from scipy.special import lambertw

        growth = np.where(np.greater(self.log_productivity, 0), self.log_productivity, np.nan)
        return (1 - lambertw(np.exp(1 - growth)).real) * self.peak_spawners


def fit_ricker(
    spawners: ArrayLike, recruits: ArrayLike, covariate: ArrayLike | None = None
) -> Ricker:
    """Regress ln(R/S) on spawners by least squares, with no correction for bias.

    Parameters
    ----------
    spawners, recruits, covariate
        Shaped (..., brood), and broadcast together. Each leading index gets a fit of its own,
        so (draw, brood) fits a whole bootstrap. Spawners and recruits must be above zero. A
        brood with a NaN is left out of that fit.

    Returns
    -------
    Ricker
        With attributes shaped (...). They are NaN where the broods are too few, or too much
        alike, to fix the curve.
    """
    given = [spawners, recruits] if covariate is None else [spawners, recruits, covariate]
    parents, offspring, *others = np.broadcast_arrays(*(np.asarray(x, float) for x in given))
    for name, counts in (("spawners", parents), ("recruits", offspring)):
        if np.any(counts <= 0):
            raise InputError(f"A Ricker fit needs {name} above zero in every brood.")
    columns = np.stack([np.ones_like(parents), -parents, *others, np.log(offspring / parents)], -1)
    used = np.isfinite(columns).all(axis=-1)
    columns = np.where(used[..., None], columns, 0.0)
    design, response = columns[..., :-1], columns[..., -1:]
    terms = design.shape[-1]

    scale = np.abs(design).max(axis=-2, keepdims=True, initial=0.0)
    scale = np.where(scale > 0, scale, 1.0)
    solution = np.linalg.pinv(design / scale) @ response / scale.mT
    rank = np.linalg.matrix_rank(design / scale) if design.size else np.zeros(design.shape[:-2])
    determined = rank == terms
    solution = np.where(determined[..., None, None], solution, np.nan)

    freedom = used.sum(axis=-1) - terms
    squares = ((response - design @ solution) ** 2).sum(axis=(-2, -1))
    coefficients = np.moveaxis(solution[..., 0], -1, 0)
    return Ricker(
        log_productivity=coefficients[0],
        density_dependence=coefficients[1],
        covariate_effect=coefficients[2] if others else 0.0,
        residual_sd=np.sqrt(squares / np.where(freedom > 0, freedom, np.nan)),
    )
