"""Ricker curves through the few broods of natural-origin fish, which the report does not fit."""

import numpy as np
import pandas as pd

from cvchinook.cohort import Result
from cvchinook.estimates import as_estimates
from cvchinook.management.ricker import Ricker, fit_ricker
from cvchinook.studies.fall_run.inputs import FallRunInputs
from cvchinook.studies.fall_run.places import HATCHERIES
from cvchinook.studies.fall_run.tables import by_brood

_REFITS = 4000


def spawners_and_recruits(
    inputs: FallRunInputs, result: Result, index: pd.DataFrame
) -> pd.DataFrame:
    """Return, by brood, adult ``spawners`` in the rivers and potential natural-origin ``recruits``.

    Jacks come out of the counts at the basin's yearly share. ``log_survival`` is the hatchery
    brood's log early survival, less its mean.
    """
    broods = inputs.natural_broods
    in_rivers = inputs.counts[~inputs.counts["place"].isin(HATCHERIES)]
    adult_share = index["escapement"] / (index["escapement"] + index["jacks"])
    table = pd.DataFrame(
        {
            "spawners": (in_rivers.groupby("run_year")["fish"].sum() * adult_share).reindex(broods),
            "recruits": by_brood(result, "potential_spawners", "natural", broods),
            "survival": by_brood(result, "early_survival", "hatchery", broods),
        }
    )
    table = table.where(table > 0)
    log_survival = np.log(table.pop("survival"))
    return table.assign(log_survival=log_survival - log_survival.mean())


def refitted_curves(broods: pd.DataFrame, seed: int) -> list[tuple[Ricker, Ricker]]:
    """Return the curve without and with the covariate, each with its refits to scattered recruits.

    The size of the scatter is itself uncertain, and is drawn too, as in Student's t.
    """
    spawners, recruits = broods["spawners"].to_numpy(), broods["recruits"].to_numpy()
    curves = []
    for covariate in (None, broods["log_survival"].to_numpy()):
        rng = np.random.default_rng(seed)
        curve = fit_ricker(spawners, recruits, covariate)
        fitted = curve.recruits(spawners, 0 if covariate is None else covariate)
        fitted = np.where(np.isnan(recruits), np.nan, fitted)
        freedom = max(np.isfinite(fitted).sum() - (2 if covariate is None else 3), 1)
        scatter = curve.residual_sd * np.sqrt(freedom / rng.chisquare(freedom, (_REFITS, 1)))
        errors = (scatter * rng.standard_normal((_REFITS, len(spawners)))).clip(-100, 100)
        curves.append((curve, fit_ricker(spawners, fitted * np.exp(errors), covariate)))
    return curves


def msy_estimates(broods: pd.DataFrame, seed: int) -> pd.DataFrame:
    """Return S_MSY, in adults, as a row of ``estimates.csv`` for each curve that has one."""
    rows = []
    names = ("msy_spawners", "msy_spawners_given_survival")
    for quantity, (curve, refits) in zip(names, refitted_curves(broods, seed), strict=True):
        if not np.isfinite(curve.msy_spawners):
            continue
        # A curve that never replaces its spawners has no yield; one that never bends, no peak.
        with np.errstate(over="ignore", invalid="ignore"):
            msy = np.nan_to_num(refits.msy_spawners, nan=np.inf, posinf=np.inf)
        msy = np.where(np.less_equal(refits.log_productivity, 0), 0, msy)
        lower, upper = np.quantile(msy, [0.025, 0.975], method="nearest")
        values = {"estimate": float(curve.msy_spawners), "lower": lower, "upper": upper}
        rows.append(
            {"quantity": quantity, "group": "natural", "flag": f"only {len(broods)} broods"}
            | {column: value for column, value in values.items() if value < np.inf}
        )
    return as_estimates(rows)
