"""Returns that come from outside RMIS, put in the columns of its recoveries."""

import pandas as pd

from cvchinook.cohort.stock import GROUNDS, HATCHERY, YOUNGEST_AGE
from cvchinook.rmis.audit import Audit

#: The ages that ``hatchery_returns`` has columns for.
RETURN_AGES = range(2, 6)


def survey_tags(survey: pd.DataFrame, releases: pd.DataFrame) -> tuple[pd.DataFrame, Audit]:
    """Return a spawning-ground survey's own tags, and their audit."""
    rows = survey.reset_index(drop=True).assign(fate=GROUNDS, unexpanded=False)
    rows["run_year"] = rows["brood_year"] + rows["age"]
    rows["tagged_share"] = 1 / rows["fish_per_tag"]
    audit = Audit("spawning_ground_tags", len(rows))
    audit.leave_out(~rows["brood_year"].isin(releases["brood_year"]), "its brood is left out")
    audit.leave_out(rows["age"] < YOUNGEST_AGE, f"younger than age {YOUNGEST_AGE}")
    return rows, audit


def supplied_returns(
    returns: pd.DataFrame, releases: pd.DataFrame, recoveries: pd.DataFrame
) -> tuple[pd.DataFrame, Audit]:
    """Return a row for each age of each hatchery's return, used if it reported no tags that year.

    The row stands for all those fish, which are taken to come from that hatchery.
    """
    by_age = [
        returns[["place", "run_year"]].assign(
            brood_year=returns["run_year"] - age,
            age=age,
            expansion=returns[f"tagged_{age}"],
            tagged_share=returns[f"tagged_{age}"] / returns[f"fish_{age}"],
        )
        for age in RETURN_AGES
    ]
    rows = pd.concat(by_age, ignore_index=True)
    rows = rows.assign(hatchery=rows["place"], fate=HATCHERY, drawn=False, unexpanded=False)
    at_hatcheries = recoveries[recoveries["fate"] == HATCHERY].drop_duplicates()
    # With the hatchery's own code, its year does not look unreported.
    codes = at_hatcheries.groupby("place")["recovery_location_code"].last()
    rows["recovery_location_code"] = rows["place"].map(codes)
    reported = pd.MultiIndex.from_frame(at_hatcheries[["place", "run_year"]])
    audit = Audit("hatchery_returns", len(rows))
    audit.leave_out(~rows["place"].isin(releases["hatchery"]), "another hatchery")
    has_tags = pd.MultiIndex.from_frame(rows[["place", "run_year"]]).isin(reported)
    audit.leave_out(has_tags, "the hatchery reported tags that year")
    audit.leave_out(rows["expansion"] == 0, "no fish of this age")
    audit.leave_out(~rows["brood_year"].isin(releases["brood_year"]), "its brood is left out")
    return rows, audit
