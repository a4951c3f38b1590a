"""How common each life history is, with bootstrap intervals."""

import numpy as np
import pandas as pd

from cvchinook.otolith.habitat import MAINSTEM

NON_NATAL = "Any non-natal"


def yearly_counts(fish: pd.DataFrame) -> pd.DataFrame:
    """Count fish by ``year`` (rows) and ``life_history`` (columns, the unused ones too)."""
    return pd.get_dummies(fish["life_history"]).groupby(fish["year"]).sum()


def life_history_shares(
    fish: pd.DataFrame, *, pooled: bool = False, draws: int = 0, seed: int | np.random.Generator = 0
) -> pd.DataFrame:
    """Return each life history's share of some fish, and that of all but the mainstem's.

    Parameters
    ----------
    pooled
        Weights every fish equally. Otherwise every year has the same weight.
    draws
        Bootstrap draws. Each resamples the fish within their years, so the intervals describe
        the years sampled and not years in general.

    Returns
    -------
    pandas.DataFrame
        By life history: the ``estimate``, the ``sd`` of the yearly shares and, if there are
        draws, their ``mean``, ``median`` and 95% interval from ``lower`` to ``upper``.
    """
    counts = yearly_counts(fish)
    sizes = counts.sum(axis=1).to_numpy()
    weights = sizes if pooled else None
    yearly = counts.to_numpy() / sizes[:, None]

    def named(shares: np.ndarray) -> pd.DataFrame:
        table = pd.DataFrame(np.atleast_2d(shares), columns=list(counts))
        return table.assign(**{NON_NATAL: 1 - table[MAINSTEM]})

    estimate = named(np.average(yearly, axis=0, weights=weights)).iloc[0]
    table = pd.DataFrame({"estimate": estimate, "sd": named(yearly).std()})
    if not draws:
        return table
    drawn = np.random.default_rng(seed).multinomial(sizes, yearly, (draws, len(sizes)))
    shares = named(np.average(drawn / sizes[:, None], axis=1, weights=weights))
    return table.assign(
        mean=shares.mean(),
        median=shares.median(),
        lower=shares.quantile(0.025),
        upper=shares.quantile(0.975),
    )
