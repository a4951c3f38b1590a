"""Do years and origins differ in a trait such as size at ocean entry?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Anova:
    """An additive analysis of variance, with checks of its assumptions.

    Attributes
    ----------
    table
        ``df``, ``sum_sq``, ``F`` and ``p`` for year, then origin given year, then the residual.
        A factor that cannot be tested is left out.
    normality_p
        Shapiro and Wilk's test of the residuals.
    equal_variance_p
        Levene's test, about medians, between the groups of year and origin with 3 or more fish.
    """

    table: pd.DataFrame
    residuals: np.ndarray
    normality_p: float
    equal_variance_p: float


def two_way_anova(fish: pd.DataFrame, trait: str) -> Anova | None:
    """Test ``year`` and then ``origin`` by sequential (type I) sums of squares.

    Fish that lack the trait are left out. Returns None where there is nothing to test: a single
    group, fewer than three spare degrees of freedom, or no variation within groups.
    """
    from scipy import stats

    fish = fish.dropna(subset=trait)
    values = fish[trait].to_numpy(float)
    groups = [group.to_numpy() for _, group in fish.groupby(["year", "origin"])[trait]]
    if len(groups) < 2 or len(fish) < len(groups) + 3 or not any(map(np.ptp, groups)):
        return None
    residuals, rank, rows = values - values.mean(), 1, {}
    for factors in (["year"], ["year", "origin"]):
        design = pd.get_dummies(fish[factors], columns=factors).to_numpy(float)
        effects, _, wider, _ = np.linalg.lstsq(design, values)
        left = values - design @ effects
        if wider > rank:
            rows[factors[-1]] = (wider - rank, residuals @ residuals - left @ left)
        residuals, rank = left, int(wider)
    spare, error = len(values) - rank, residuals @ residuals
    table = pd.DataFrame.from_dict(
        rows | {"residual": (spare, error)}, orient="index", columns=["df", "sum_sq"]
    )
    table["F"] = (table["sum_sq"] / table["df"] / (error / spare)).drop("residual")
    table["p"] = stats.f.sf(table["F"], table["df"], spare)
    groups = [group for group in groups if len(group) >= 3]
    comparable = len(groups) > 1 and any(map(np.ptp, groups))
    equal_variance = stats.levene(*groups).pvalue if comparable else np.nan
    return Anova(table, residuals, stats.shapiro(residuals).pvalue, equal_variance)
