"""From clipped carcasses to the hatchery-origin run: Appendix A of USFWS (2023)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

#: The Hatchery Scientific Review Group's limits for a population that is essential to recovery.
LOWEST_PNI = 0.67
HIGHEST_PHOS = 0.30


@dataclass(frozen=True)
class SeasonTotals:
    """One season's counts, in fish.

    Attributes
    ----------
    total_run
        The in-river run, and all the fish kept at the hatchery.
    in_river_run, in_river_se
        The mark-recapture estimate of fish that stayed in the river, and its standard error.
    carcasses_observed
        Fresh, non-fresh and of unknown condition, whether or not each has a record.
    fresh_hatchery, unknown_condition_hatchery
        The hatchery-origin fish among those.
    hatchery_broodstock
        Hatchery-origin fish kept at the hatchery.
    pnob
        The natural-origin share of the fish spawned there, if it is known.
    """

    total_run: float
    in_river_run: float
    carcasses_observed: int
    fresh_carcasses: int
    non_fresh_carcasses: int
    fresh_hatchery: int
    hatchery_broodstock: int
    unknown_condition_hatchery: int = 0
    in_river_se: float = 0.0
    pnob: float | None = None

    @property
    def natural_share_kept(self) -> float:
        """The natural-origin share of all fish kept at the hatchery; NaN if none were."""
        kept = self.total_run - self.in_river_run
        return 1 - self.hatchery_broodstock / kept if kept else np.nan

    @property
    def natural_share_spawned(self) -> float:
        """Return pNOB as given, or else the natural-origin share of the fish kept."""
        return self.natural_share_kept if self.pnob is None else self.pnob


@dataclass(frozen=True)
class Expansion:
    """Hatchery-origin fish after each step. Without tags, steps 4 to 7 are missing.

    Attributes
    ----------
    non_fresh
        Step 1: among the non-fresh carcasses.
    in_river
        Step 2: in the river, seen or not.
    clipped
        Step 3: with the broodstock added.
    by_tag
        Steps 4 and 5: ``tags``, ``apportioned``, ``clipped_share`` and ``fish`` by tag code.
    with_unclipped
        Step 6: the sum of ``fish``.
    hatchery_run
        Step 7: without strays from other runs.
    """

    non_fresh: float
    in_river: float
    clipped: float
    by_tag: pd.DataFrame | None = None
    with_unclipped: float = np.nan
    hatchery_run: float = np.nan


def expand(totals: SeasonTotals, tags: pd.DataFrame | None = None) -> Expansion:
    """Estimate the hatchery-origin run by equations 1 to 7.

    Parameters
    ----------
    tags
        By tag code: the tags read from the ``survey`` and at the ``hatchery``, the
        ``clipped_share`` of its juveniles, and its ``programme``, which may be ``stray``.
    """
    non_fresh, in_river, clipped = _clipped(totals, totals.fresh_hatchery, totals.in_river_run)
    if tags is None or not (recovered := tags["survey"] + tags["hatchery"]).any():
        return Expansion(non_fresh, in_river, clipped)
    by_tag = tags.assign(tags=recovered, apportioned=clipped * recovered / recovered.sum())
    by_tag["fish"] = by_tag["apportioned"] / by_tag["clipped_share"]
    own = by_tag.loc[by_tag["programme"] != "stray", "fish"]
    return Expansion(non_fresh, in_river, clipped, by_tag, by_tag["fish"].sum(), own.sum())


def _clipped(totals: SeasonTotals, fresh_hatchery: Any, in_river_run: Any) -> tuple[Any, Any, Any]:
    """Equations 1 to 3, for numbers or for arrays of draws."""
    non_fresh = fresh_hatchery * totals.non_fresh_carcasses / totals.fresh_carcasses
    observed = non_fresh + fresh_hatchery + totals.unknown_condition_hatchery
    in_river = observed / totals.carcasses_observed * in_river_run
    return non_fresh, in_river, in_river + totals.hatchery_broodstock


def natural_influence(pnob: Any, phos: Any) -> Any:
    """Return PNI = pNOB / (pNOB + pHOS), which is missing if both are zero."""
    with np.errstate(invalid="ignore"):
        return np.divide(pnob, pnob + phos)


def run_estimates(
    totals: SeasonTotals,
    tags: pd.DataFrame | None = None,
    *,
    draws: int,
    seed: int | np.random.Generator,
) -> pd.DataFrame:
    """Estimate the run of each origin, pHOS and PNI, with 95% intervals.

    The fresh carcasses are taken as a random sample of the river's fish. Each draw takes a
    hatchery share from their Jeffreys posterior and gives origins to the fish that were not in
    the sample. It also resamples the tags and, given its standard error, the in-river run.
    The broodstock are counted, not sampled, so they and pNOB stay fixed.

    Returns
    -------
    pandas.DataFrame
        ``estimate``, ``mean``, ``median``, ``lower`` and ``upper`` for ``hatchery_run``,
        ``natural_run``, ``pHOS`` and ``PNI``. Without tags the two runs are missing.
    """
    random = np.random.default_rng(seed)
    point = expand(totals, tags)
    sampled, found = totals.fresh_carcasses, totals.fresh_hatchery
    spread = np.sqrt(np.log1p((totals.in_river_se / totals.in_river_run) ** 2))
    river = totals.in_river_run * random.lognormal(-(spread**2) / 2, spread, draws)
    others = np.maximum(river - sampled, 0).round().astype(np.int64)
    chance = random.beta(found + 0.5, sampled - found + 0.5, draws)
    share = (found + random.binomial(others, chance)) / (sampled + others)
    _, in_river, clipped = _clipped(totals, share * sampled, river)
    every = own = np.full(draws, np.nan)
    if point.by_tag is not None:
        read = point.by_tag["tags"].to_numpy()
        mix = random.multinomial(read.sum(), read / read.sum(), draws) / read.sum()
        fish = clipped[:, None] * mix / point.by_tag["clipped_share"].to_numpy()
        every, own = fish.sum(axis=1), fish @ (point.by_tag["programme"] != "stray").to_numpy()

    def quantities(river: Any, in_river: Any, every: Any, own: Any) -> dict[str, Any]:
        total = river + totals.total_run - totals.in_river_run
        return {
            "hatchery_run": own,
            "natural_run": np.maximum(total - every, 0),
            "pHOS": in_river / river,
            "PNI": natural_influence(totals.natural_share_spawned, in_river / river),
        }

    drawn = pd.DataFrame(quantities(river, in_river, every, own))
    return pd.DataFrame(
        {
            "estimate": quantities(
                totals.in_river_run, point.in_river, point.with_unclipped, point.hatchery_run
            ),
            "mean": drawn.mean(),
            "median": drawn.quantile(0.5),
            "lower": drawn.quantile(0.025),
            "upper": drawn.quantile(0.975),
        }
    )
