"""From one row a carcass to the yearly tables of USFWS (2023).

The records have ``year``, ``origin``, ``sex`` (``female``, ``male`` or ``unknown``), ``condition``
(``fresh``, ``non-fresh`` or ``unknown``), ``spawn`` (``spawned``, ``unspawned`` or ``unknown``),
``length`` (fork length, cm) and, from the tag, ``age`` and ``clipped_share``. Every table has
a row for both origins in each year of the records.
"""

import numpy as np
import pandas as pd

ORIGINS = ("hatchery", "natural")
SEXES = ("both", "female", "male")
TAG_AGES = (2, 3, 4, 5)


def assign_origin(clip: pd.Series, has_tag: pd.Series) -> pd.Series:
    """Return ``hatchery`` where the fin is ``clipped``, or ``unknown`` on a fish with a tag."""
    hatchery = (clip == "clipped") | ((clip == "unknown") & has_tag)
    return pd.Series(np.where(hatchery, *ORIGINS), clip.index, dtype=str)


def _rows(records: pd.DataFrame) -> pd.MultiIndex:
    years = sorted(records["year"].unique())
    return pd.MultiIndex.from_product([years, ORIGINS], names=["year", "origin"])


def _sums(records: pd.DataFrame, **columns: pd.Series) -> pd.DataFrame:
    sums = pd.DataFrame(columns).groupby([records["year"], records["origin"]]).sum()
    return sums.reindex(_rows(records), fill_value=0)


def sex_counts(records: pd.DataFrame) -> pd.DataFrame:
    """Count ``females`` and ``males`` in any condition (Table 4)."""
    return _sums(records, females=records["sex"] == "female", males=records["sex"] == "male")


def spawning_counts(records: pd.DataFrame) -> pd.DataFrame:
    """Count the fresh females ``examined`` for eggs, and those ``unspawned`` (Table 5)."""
    fresh = (records["sex"] == "female") & (records["condition"] == "fresh")
    return _sums(
        records,
        examined=fresh & (records["spawn"] != "unknown"),
        unspawned=fresh & (records["spawn"] == "unspawned"),
    )


def _aged(records: pd.DataFrame, cutoffs: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Tell which fish can be aged, by tag or else by length, and which of them are age 2."""
    by_year = cutoffs.reindex(records["year"]).set_axis(records.index)
    cutoff = by_year["female_cutoff"].where(records["sex"] == "female", by_year["male_cutoff"])
    measured = records["length"].notna() & (records["sex"] != "unknown")
    hatchery = records["origin"] == "hatchery"
    aged = records["age"].notna().where(hatchery, measured & (records["condition"] == "fresh"))
    return aged, aged & (records["age"] == 2).where(hatchery, records["length"] <= cutoff)


def age_composition(records: pd.DataFrame, cutoffs: pd.DataFrame) -> pd.DataFrame:
    """Return each age's share by year, origin and sex (Table 2).

    Hatchery fish are aged by their tags, each weighted for the unclipped fish of its batch.
    Fresh natural-origin fish are age 2 if no longer than the cut-off, and otherwise ``older``.

    Parameters
    ----------
    cutoffs
        ``female_cutoff`` and ``male_cutoff`` (cm) by year.

    Returns
    -------
    pandas.DataFrame
        ``aged`` and ``aged_2`` count carcasses. ``age_2`` to ``age_5`` and ``older`` are shares.
    """
    aged, young = _aged(records, cutoffs)
    hatchery = records["origin"] == "hatchery"
    weight = (1 / records["clipped_share"]).where(hatchery & aged, 1.0)
    parts = {}
    for sex in SEXES:
        chosen = aged if sex == "both" else aged & (records["sex"] == sex)
        at_age = {f"age_{age}": records["age"] == age for age in TAG_AGES}
        at_age |= {"age_2": young, "older": ~young}
        fish = _sums(records, **{name: weight * (chosen & at) for name, at in at_age.items()})
        shares = fish.div(fish["age_2"] + fish["older"], axis=0)
        natural = shares.index.get_level_values("origin") == "natural"
        shares.loc[natural, [f"age_{age}" for age in TAG_AGES[1:]]] = np.nan
        parts[sex] = _sums(records, aged=chosen, aged_2=chosen & young).join(shares)
    return pd.concat(parts, names=["sex"]).reorder_levels(["year", "origin", "sex"]).sort_index()


def young_male_lengths(records: pd.DataFrame, cutoffs: pd.DataFrame) -> pd.DataFrame:
    """Summarize the fork lengths (cm) of fresh age-2 males (Table 3)."""
    _, young = _aged(records, cutoffs)
    chosen = records[young & (records["sex"] == "male") & (records["condition"] == "fresh")]
    summary = chosen.groupby(["year", "origin"])["length"].agg(
        fish="count", mean="mean", sd="std", shortest="min", longest="max"
    )
    return summary.reindex(_rows(records)).fillna({"fish": 0}).astype({"fish": int})
