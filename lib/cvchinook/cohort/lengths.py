"""Estimate length at age from a catch that includes only the fish above a size limit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from cvchinook.cohort.stock import MONTHS, YOUNGEST_AGE

FEWEST_FISH = 21
_OLDEST_MEASURED = 4  # calendar age; older fish are all of legal size
_FIRST_FISHED_MONTH = 6  # on the month axis; smaller fish are almost never landed


def total_inches(fork_millimetres: pd.Series) -> pd.Series:
    """Convert a fork length in millimeters to a total length in inches (Chen et al. 2024)."""
    return (1.0403 * fork_millimetres + 26.504) / 25.4


def fit_lengths(catches: pd.DataFrame, by: Sequence[str] = ()) -> pd.DataFrame:
    """Fit a truncated normal distribution to the lengths of each ocean age and month.

    Only fish of legal size are used, and an age and month is fitted only if it has more than 20.

    Parameters
    ----------
    catches
        One row for each fish: ``brood_year``, ``year``, ``month``, ocean ``age``, its total length
        in ``inches``, and the ``size_limit`` in inches.
    by
        Further columns whose values are fitted separately, such as ``brood_year``.

    Returns
    -------
    pandas.DataFrame
        ``by``, ``age``, ``month``, the ``fish`` measured, ``length_mean`` and ``length_sd`` in
        inches, and whether the fit is reliable (``sound``). A fit is unreliable if its mean is
        below the ``lowest_limit``, because the sample is then only the upper tail of the
        distribution, and the estimates can diverge.
    """
    from cvchinook.stats.truncated import fit_truncated_normal

    legal = catches["inches"] >= catches["size_limit"]
    young = catches["year"] - catches["brood_year"] <= _OLDEST_MEASURED
    keys = [*by, "age", "month"]
    measured = catches.loc[legal & young, [*keys, "inches", "size_limit"]]
    inches, limits = measured["inches"].to_numpy(), measured["size_limit"].to_numpy()
    rows = []
    for key, fish in sorted(measured.groupby(keys).indices.items()):
        if len(fish) >= FEWEST_FISH:
            mean, sd = fit_truncated_normal(inches[fish], limits[fish])
            rows.append((*key, len(fish), mean, sd, limits[fish].min()))
    columns = [*keys, "fish", "length_mean", "length_sd", "lowest_limit"]
    fits = pd.DataFrame(rows, columns=columns, dtype=float)
    fits = fits.astype(dict.fromkeys([*keys, "fish"], int))
    return fits.assign(sound=fits["length_mean"] >= fits["lowest_limit"])


def every_month(fits: pd.DataFrame, birthday_month: int) -> pd.DataFrame:
    """Return lengths for every month, by linear interpolation between the pooled fits.

    The months before the first fit, back to the first month that is fished, take that fit's values.
    """
    step = MONTHS * (fits["age"] - YOUNGEST_AGE) + (fits["month"] - birthday_month) % MONTHS
    sizes = fits[["length_mean", "length_sd"]].set_axis(step).dropna()
    first = min([_FIRST_FISHED_MONTH, *sizes.index])
    steps = np.arange(first, max(sizes.index, default=0) + 1)
    sizes = sizes.reindex(steps).interpolate().bfill().reset_index(drop=True)
    month = (steps + birthday_month - 1) % MONTHS + 1
    return sizes.assign(age=YOUNGEST_AGE + steps // MONTHS, month=month)
