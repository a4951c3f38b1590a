"""Supply the random numbers for the bootstrap, or fixed values for a point estimate."""

from dataclasses import dataclass, field, fields

import numpy as np

from cvchinook.cohort.conventions import Conventions
from cvchinook.cohort.stock import Array
from cvchinook.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    """The sources of error that vary between draws. The default is the publications' choice.

    Attributes
    ----------
    tags
        Draw the expanded number of each recovered tag.
    scales
        Resample each year's scale readings.
    ageing_error
        Resample the known-age scales that give the aging-error matrix.
    natural_mortality, release_mortality, drop_off_mortality
        Coefficient of variation of each assumed rate. One error holds for all years of a draw;
        natural mortality has one for each age.
    length_at_age
        Standard deviation, in inches, of each brood's mean length about the assumed one.
    escapement
        Coefficient of variation of each year's escapement count.
    """

    tags: bool = True
    scales: bool = True
    ageing_error: bool = False
    natural_mortality: float = 0.0
    release_mortality: float = 0.0
    drop_off_mortality: float = 0.0
    length_at_age: float = 0.0
    escapement: float = 0.0

    def __post_init__(self) -> None:
        for source in fields(self):
            if not 0 <= getattr(self, source.name) < np.inf:
                raise InputError(f"The uncertainty in {source.name} must be zero or more.")

    @staticmethod
    def usual(conventions: Conventions) -> "Uncertainty":
        """Return the default sources: tags, scales and, under ``draw_every_tag``, aging error."""
        return Uncertainty(ageing_error=conventions.draw_every_tag)


CERTAIN = Uncertainty(tags=False, scales=False)
_SOURCES = [source.name for source in fields(Uncertainty)]


@dataclass
class Sampler:
    """The random numbers for one block of draws. With no arguments, it gives the point estimate.

    Each source of error has its own stream of random numbers, so turning one source on does not
    change the draws of the others.
    """

    draws: int = 1
    uncertainty: Uncertainty = CERTAIN
    seed: np.random.SeedSequence = field(default_factory=lambda: np.random.SeedSequence(0))

    def __post_init__(self) -> None:
        self._streams = dict(zip(_SOURCES, self.seed.spawn(len(_SOURCES)), strict=True))
        self._generators: dict[str, np.random.Generator] = {}

    def stream(self, source: str) -> np.random.Generator | None:
        """Return the generator for a source of error, or None if that source is off."""
        if not getattr(self.uncertainty, source):
            return None
        if source not in self._generators:
            self._generators[source] = np.random.default_rng(self._streams[source])
        return self._generators[source]

    def factor(self, source: str, *shape: int) -> Array:
        """Return lognormal multipliers, (draw, *shape), with mean 1 and the source's CV.

        If the source is off they are ones, and the draw axis has length 1.
        """
        if (rng := self.stream(source)) is None:
            return np.ones((1, *shape))
        variance = np.log1p(getattr(self.uncertainty, source) ** 2)
        return rng.lognormal(-variance / 2, np.sqrt(variance), (self.draws, *shape))

    def offset(self, source: str, *shape: int) -> Array:
        """Return normal errors, (draw, *shape), with the source's SD, or zeros if it is off."""
        if (rng := self.stream(source)) is None:
            return np.zeros((1, *shape))
        return rng.normal(0, getattr(self.uncertainty, source), (self.draws, *shape))

    def shares(self, source: str, counts: Array) -> Array:
        """Resample counts along their last axis, and return proportions, (draw or 1, *shape).

        If the source is off, the observed proportions are returned. An empty sample gives NaN.
        """
        total = counts.sum(axis=-1, keepdims=True)
        shares = counts / np.maximum(total, 1)
        if (rng := self.stream(source)) is not None:
            size = (self.draws, *counts.shape[:-1])
            shares = rng.multinomial(total[..., 0].astype(int), shares, size) / np.maximum(total, 1)
        return np.where(total > 0, shares, np.nan).reshape(-1, *counts.shape)
