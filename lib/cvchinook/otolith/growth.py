"""Models of daily increment width, a measure of growth (dissertation section 2.5)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cvchinook.otolith.habitat import MAINSTEM
from cvchinook.otolith.increments import release_unseen
from cvchinook.otolith.isoscape import AMERICAN, DELTA, SACRAMENTO, Isoscape
from cvchinook.stats.gamm import Gamm, fit_gamm
from cvchinook.stats.smooth import ThinPlate

#: The factors of each model in Table A-1. The dissertation selects the first.
CANDIDATES = (
    ("origin", "habitat", "year"),
    ("origin", "life_history", "habitat", "year"),
    ("origin", "year"),
    ("origin",),
    (),
)
#: Wider increments (µm) probably hide a missed one, and few counts reach larger radii (µm).
WIDEST, LARGEST_RADIUS = 7, 850

_BASELINES = {"origin": "natural", "habitat": SACRAMENTO, "life_history": MAINSTEM}
_FEWEST_FISH, _FEWEST_RADII = 5, 30


def growth_records(days: pd.DataFrame, isoscape: Isoscape, delta_span: float = 120) -> pd.DataFrame:
    """Return the widths to model, at most one for each fish and whole micron of radius.

    Hatchery fish whose release is unseen are left out. ``life_history`` is judged from the
    increments alone, and here a tributary comes before the American River and the Delta.
    """
    days = days[~days["fish"].isin(release_unseen(days).loc[lambda unseen: unseen].index)]
    fits = {
        name: (days["habitat"] == name).groupby(days["fish"]).transform("any")
        for name in (*isoscape.tributaries, AMERICAN)
    }
    in_delta = days["radius"].where(days["habitat"] == DELTA).groupby(days["fish"])
    fits[DELTA] = in_delta.transform("max") - in_delta.transform("min") >= delta_span
    days = days.assign(
        life_history=np.select(list(fits.values()), list(fits), MAINSTEM),
        radius=np.floor(days["radius"]),
    )
    days = days[(days["day"] > 1) & (days["width"] < WIDEST) & (days["radius"] < LARGEST_RADIUS)]
    kept = dict.fromkeys(["day", "origin", "year", "habitat", "life_history"], "first")
    return days.groupby(["fish", "radius"], as_index=False).agg({"width": "mean"} | kept)


def indicators(records: pd.DataFrame, factors: Sequence[str]) -> pd.DataFrame:
    """Return a 0/1 column, such as ``Habitat: Delta``, for each level but the baseline.

    Baselines are natural origin, the Sacramento, the mainstem and the first year. A level that
    earlier columns already determine has no estimate of its own, and gets no column.
    """
    patterns = records[list(factors)].drop_duplicates()
    known, columns = np.ones((len(patterns), 1)), {}
    for factor in factors:
        for level in patterns[factor].sort_values().unique():
            wider = np.column_stack([known, patterns[factor] == level])
            baseline = patterns["year"].min() if factor == "year" else _BASELINES[factor]
            if level != baseline and np.linalg.matrix_rank(wider) == wider.shape[1]:
                known = wider
                label = factor.replace("_", " ").capitalize()
                columns[f"{label}: {level}"] = records[factor] == level
    return pd.DataFrame(columns, index=records.index, dtype=float)


def fit_growth(
    records: pd.DataFrame, candidates: Sequence[tuple[str, ...]] = CANDIDATES
) -> dict[tuple[str, ...], Gamm]:
    """Fit each candidate, and return them by their factors, lowest AIC first.

    Fewer than 5 fish, or than 30 distinct radii, support no model, and the result is empty.
    """
    if records["fish"].nunique() < _FEWEST_FISH or records["radius"].nunique() < _FEWEST_RADII:
        return {}
    width, radius, fish = records["width"], records["radius"], records["fish"]
    basis = ThinPlate.over(radius)
    models = {
        factors: fit_gamm(width, radius, fish, indicators(records, factors), basis=basis)
        for factors in sorted(candidates, key=len)  # so that a tie goes to the simpler name
    }
    return dict(sorted(models.items(), key=lambda item: item[1].aic))
