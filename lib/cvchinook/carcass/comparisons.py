"""The tests that set one group of carcasses against another.

None of them raises on a small sample: the result says what it lacks.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from cvchinook.stats.anderson_darling import anderson_darling

_FEWEST_FOR_A_DISTRIBUTION = 5


@dataclass(frozen=True)
class Comparison:
    """The result of one two-sided test.

    Attributes
    ----------
    lacks
        What the sample lacks, if the test could not be made. The numbers are then NaN.
    degrees
        Degrees of freedom, for Welch's test.
    odds_ratio
        The first group's odds over the second's, for shares.
    uniformity_p
        Breslow and Day's P value for the same odds ratio in every year.
    """

    statistic: float = np.nan
    p_value: float = np.nan
    lacks: str = ""
    degrees: float = np.nan
    odds_ratio: float = np.nan
    uniformity_p: float = np.nan

    @property
    def significant(self) -> bool:
        """Whether the test was made and P is at most 0.05."""
        return bool(self.p_value <= 0.05)


def compare_distributions(first: ArrayLike, second: ArrayLike) -> Comparison:
    """Compare two samples by the Anderson-Darling test with midranks, leaving out any NaN."""
    arrays = (np.asarray(sample, dtype=float) for sample in (first, second))
    samples = [sample[~np.isnan(sample)] for sample in arrays]
    if min(map(len, samples)) < _FEWEST_FOR_A_DISTRIBUTION:
        return Comparison(lacks=f"at least {_FEWEST_FOR_A_DISTRIBUTION} fish in each group")
    if np.ptp(np.concatenate(samples)) == 0:
        return Comparison(lacks="values that are not all the same")
    return Comparison(*anderson_darling(samples))


def compare_means(fish: ArrayLike, mean: ArrayLike, sd: ArrayLike) -> Comparison:
    """Compare two groups by Welch's t test, from the size, mean and SD of each."""
    from scipy.stats import t

    sizes, means, sds = np.array([fish, mean, sd], float)
    if not (sizes >= 2).all():
        return Comparison(lacks="at least 2 measured fish in each group")
    variances = sds**2 / sizes
    if not variances.sum() > 0:
        return Comparison(lacks="values that are not all the same")
    statistic = (means[0] - means[1]) / np.sqrt(variances.sum())
    degrees = variances.sum() ** 2 / (variances**2 / (sizes - 1)).sum()
    return Comparison(statistic, 2 * t.sf(abs(statistic), degrees), degrees=degrees)


def compare_shares(counts: ArrayLike) -> Comparison:
    """Compare two groups by Fisher's exact test. ``counts`` is (group, outcome), 2 by 2."""
    from scipy.stats import fisher_exact

    table = np.asarray(counts, dtype=float)
    if not (table.sum(axis=1) > 0).all():
        return Comparison(lacks="fish in both groups")
    odds_ratio, p_value = fisher_exact(table.astype(np.int64))
    return Comparison(p_value=p_value, odds_ratio=odds_ratio)


def compare_shares_over_years(counts: ArrayLike, *, correction: bool = True) -> Comparison:
    """Compare two groups by the Cochran-Mantel-Haenszel test.

    Parameters
    ----------
    counts
        (year, group, outcome). A year with an empty group or outcome tells the test nothing.
    correction
        Applies the continuity correction, unless the counts are within half a fish of those
        expected. It would then enlarge the difference.
    """
    from scipy.stats import chi2
    from statsmodels.stats.contingency_tables import StratifiedTable

    tables = np.asarray(counts, dtype=float).reshape(-1, 2, 2)
    tables = tables[(tables.sum(axis=1) > 0).all(axis=1) & (tables.sum(axis=2) > 0).all(axis=1)]
    if len(tables) < 2:
        return Comparison(lacks="at least 2 years with both groups and both outcomes")
    expected = tables[:, 0].sum(axis=1) * tables[:, :, 0].sum(axis=1) / tables.sum(axis=(1, 2))
    correction = correction and abs((tables[:, 0, 0] - expected).sum()) >= 0.5
    strata = StratifiedTable(np.moveaxis(tables, 0, -1))
    with np.errstate(divide="ignore", invalid="ignore"):
        statistic = float(strata.test_null_odds(correction=correction).statistic)
        odds_ratio = float(strata.oddsratio_pooled)
        unevenness = strata.test_equal_odds().statistic if 0 < odds_ratio < np.inf else np.nan
    return Comparison(
        statistic,
        chi2.sf(statistic, 1),
        odds_ratio=odds_ratio,
        uniformity_p=chi2.sf(unevenness, len(tables) - 1),
    )
