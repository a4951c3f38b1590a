"""A simulated stock whose curves, chances and outcome error are known."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from cvchinook.management.objective import HATCHERIES, OutcomeError
from cvchinook.management.ricker import Floats, Ricker

_SEED = 5
_YEARS = range(1992, 2022)
_TYPICAL_ADULTS = 190_000
#: Each count's median share of total adults, and the SD of its log.
_SHARES = {
    "coleman": (0.11, 0.30),
    "feather": (0.09, 0.25),
    "nimbus": (0.05, 0.25),
    "upper river": (0.15, 0.30),
    "basin": (0.85, 0.10),
}
_RUN_SHARES = {"fall": 0.91, "winter": 0.03, "spring": 0.06}
_CURVES = {"upper river": Ricker(6.6, 1 / 75_000), "basin": Ricker(-10.3, 1 / 400_000, 0.4)}
_RECRUITMENT_SD = 0.2
_OUTCOME_ERROR = OutcomeError(np.array(0.35), np.array(0.35))


def write_example(folder: Path, seed: int = _SEED) -> None:
    """Write the five input files. `true_values` gives what they were simulated from."""
    rng = np.random.default_rng(seed)
    years = pd.Index(_YEARS, name="run_year")

    def noise(sd: ArrayLike) -> Floats:
        return rng.lognormal(0, np.asarray(sd, dtype=float), len(years))

    def whole(fish: pd.Series) -> pd.Series:
        return fish.round().astype(int)

    total = whole(pd.Series(_TYPICAL_ADULTS * noise(0.7), years))
    counts = {name: whole(total * share * noise(sd)) for name, (share, sd) in _SHARES.items()}
    females, spawners = counts["upper river"], counts["basin"]
    flow = rng.normal(size=len(years))
    flow = (flow - flow.mean()) / flow.std(ddof=1)
    fry = _CURVES["upper river"].recruits(females) * noise(_RECRUITMENT_SD)
    fry_index = _CURVES["basin"].recruits(spawners, flow) * noise(_RECRUITMENT_SD)
    expected = total * np.exp(_OUTCOME_ERROR.log_mean) * noise(_OUTCOME_ERROR.log_sd)
    tables = {
        "adult_returns": pd.DataFrame(
            {"total_adults": total} | {name: counts[name] for name in HATCHERIES}
        ),
        "upper_river_production": pd.DataFrame({"females": females, "fry": fry.astype(int)})
        .rename_axis("brood_year")
        .iloc[4:-1],
        "basin_production": pd.DataFrame(
            {
                "spawners_100k": spawners / 100_000,
                "fry_index": fry_index.round(3),
                "flow": (19_000 * np.exp(0.5 * flow)).astype(int),
            }
        ).set_axis((years + 1).rename("water_year")),
        "basin_spawners": pd.DataFrame(
            {run: whole(share * spawners) for run, share in _RUN_SHARES.items()}
        ),
        "preseason_expectations": (expected / 1000).round(1).to_frame("expected_thousands"),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", lineterminator="\n", encoding="utf-8")


def true_values(
    hatchery_goals: Sequence[float],
    escapement: float,
    production_fraction: float,
    goal_probability: float,
    target_probability: float,
) -> dict[tuple[str, str], float]:
    """Return the simulated stock's true values for a manager's choices, by quantity and group."""
    goals = dict(zip(HATCHERIES, hatchery_goals, strict=True))
    multiplier = float(_OUTCOME_ERROR.multiplier(target_probability))
    truth = {
        ("hatchery_goal_probability", "total"): float(_chance(escapement, goals)),
        ("target_multiplier", "total"): multiplier,
    }
    totals = np.geomspace(1, 1e10, 50_000)
    for name, curve in _CURVES.items():
        needs = goals | {name: float(curve.spawners_for(production_fraction))}
        goal = float(np.interp(goal_probability, _chance(totals, needs), totals))
        truth["peak_spawners", name] = float(curve.peak_spawners)
        truth["escapement_goal", name] = goal
        truth["escapement_target", name] = goal * multiplier
    return truth


def _chance(total: ArrayLike, needs: dict[str, float]) -> Floats:
    """Return the chance that every count exceeds its need, each independently of the others."""
    chance = np.ones_like(total, dtype=float)
    for name, need in needs.items():
        share, sd = _SHARES[name]
        if need > 0:
            with np.errstate(divide="ignore"):
                chance *= ndtr(np.log(share * np.asarray(total) / need) / sd)
    return chance
