"""How often the 95% intervals of simulated stocks hold their true rates.

    python benchmarks/coverage.py [--stocks N] [--draws N] [--seed S]

It prints the tables of docs/validation.md, which describes the stocks.
"""

import argparse
import math
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from cvchinook.cohort import (
    CORRECTED,
    PUBLISHED,
    Conventions,
    NaturalRun,
    Result,
    Stock,
    reconstruct_cohorts,
)
from cvchinook.cohort.quantities import group_quantities
from cvchinook.cohort.simulate import Simulated, sample_tags, simulate_cohorts

sys.path += [str(Path(__file__).parents[1] / folder) for folder in ("benchmarks", "tests")]
from measuring import markdown

import toy

# Ten stocks of seven broods lie end to end in time, so that one call reconstructs them all. Each
# is judged on its middle three broods, whose run years hold no fish of its neighbors.
STOCKS_AT_ONCE, BROODS_EACH = 10, 7
BROODS = range(2000, 2000 + STOCKS_AT_ONCE * BROODS_EACH)
_FIRST = np.array(BROODS[::BROODS_EACH])
SAMPLED_YEARS = np.add.outer(_FIRST, range(4, 9)).ravel()
JUDGED = {"brood_year": np.add.outer(_FIRST, [2, 3, 4]), "run_year": np.add.outer(_FIRST, [6, 7])}
MATURATION = {"hatchery": (0.1, 0.65), "natural": (0.07, 0.55)}
MISREADING = np.array([[0.95, 0.03, 0], [0.05, 0.92, 0.2], [0, 0.05, 0.8]])
RATES = {
    "Maturation, age 2": ("maturation_rate", 2),
    "Maturation, age 3": ("maturation_rate", 3),
    "Impact, age 2": ("ocean_impact_rate", 2),
    "Impact, age 3": ("ocean_impact_rate", 3),
    "Impact, age 4": ("ocean_impact_rate", 4),
    "Spawner reduction": ("srr", None),
}
COMPARED = {
    "corrected": CORRECTED,
    "without half tags": replace(CORRECTED, draw_half_tags=False),
    "published": PUBLISHED,
}


@dataclass(frozen=True)
class Design:
    """A tagging program: hatchery recruits a brood, scales a year, and known-age scales."""

    recruits: int
    tagged_share: float
    scales: int
    known_scales: int
    size_limits: bool = True

    @property
    def stock(self) -> Stock:
        """The calendar and the fishing rules."""
        stock = replace(toy.stock(oldest_age=4), broods=BROODS)
        return stock if self.size_limits else replace(stock, size_limits=None)


DESIGNS = {
    "Rich": Design(40_000, 0.25, 500, 1000),
    "Sparse": Design(3000, 0.25, 100, 200),
    "Tiny": Design(800, 0.25, 50, 100),
    "All tagged": Design(3000, 1.0, 200, 400),
    "Rich, no size limits": Design(40_000, 0.25, 500, 1000, size_limits=False),
}


def seasons(stock: Stock, rng: np.random.Generator) -> pd.DataFrame:
    """Return the fisheries that each brood meets. The intensity differs by stock and by year."""
    cells = product(BROODS, stock.ages, (5, 7, 10), ("sport", "troll"), ["coast"])
    table = pd.DataFrame(cells, columns=["brood_year", "age", "month", "fishery", "area"])
    year = table["brood_year"] + table["age"] - (table["month"] >= stock.birthday_month)
    usual = rng.uniform(0.02, 0.07, STOCKS_AT_ONCE).repeat(len(table) // STOCKS_AT_ONCE)
    return table.assign(year=year, contact_rate=usual * (1 + year % 3) / 2)


def simulate(design: Design, rng: np.random.Generator) -> dict[str, Simulated]:
    """Return both origins. Each stock has its own mix of them, and each brood its own rates."""
    stock, fished = design.stock, seasons(design.stock, rng)
    size = {"hatchery": 1, "natural": 2 ** rng.uniform(-2, 2, STOCKS_AT_ONCE).repeat(BROODS_EACH)}
    groups = {}
    for group, usual in MATURATION.items():
        recruits = (design.recruits * size[group] * rng.lognormal(0, 0.4, len(BROODS))).round()
        maturation = expit(logit([*usual, 1]) + rng.normal(0, 0.4, (len(BROODS), 3)))
        groups[group] = simulate_cohorts(stock, recruits, maturation, fished, toy.RIVER, rng)
    return groups


def sample_scales(
    design: Design, groups: dict[str, Simulated], rng: np.random.Generator
) -> NaturalRun:
    """Count the natural spawners and read their scales, and those of some hatchery fish."""
    stock = design.stock
    by_year = stock.age_by_run_year(groups["natural"].as_group(stock).escapement)[0].astype(int)
    spawners = by_year[np.isin(stock.run_years, SAMPLED_YEARS)]
    true_ages = [
        rng.multivariate_hypergeometric(fish, min(design.scales, fish.sum())) for fish in spawners
    ]
    read = rng.multinomial(true_ages, MISREADING.T).sum(axis=1)
    tagged = groups["hatchery"].cohorts.returns[0].sum(axis=0)
    known = rng.multinomial(design.known_scales, tagged / tagged.sum())
    return NaturalRun(
        pd.Series(spawners.sum(axis=1), SAMPLED_YEARS),
        pd.DataFrame(read, SAMPLED_YEARS, stock.ages),
        rng.multinomial(known, MISREADING.T).T.astype(float),
    )


def judge(result: Result, group: str, truth: Simulated, stock: Stock) -> Iterator[pd.DataFrame]:
    """Yield one group's intervals for each rate, and whether they hold the truth."""
    true = group_quantities(truth.as_group(stock))
    for rate, (quantity, age) in RATES.items():
        dims, values = true[quantity]
        wanted = {dim: JUDGED[dim].ravel() if dim in JUDGED else age for dim in dims}
        table = result.table(quantity, group, **wanted)
        value = values[0][*(table[dim].to_numpy(int) - stock.coords[dim][0] for dim in dims)]
        yield pd.DataFrame(
            {
                "origin": group,
                "rate": rate,
                "covered": (table["lower"] <= value) & (value <= table["upper"]),
                "width": table["upper"] - table["lower"],
                "flagged": table["flag"].str.contains("few|undersized|small run"),
            }
        )[np.isfinite(value)]  # a cohort that has no fish left has no true rate


def study(
    stocks: int = 500,
    draws: int = 1000,
    seed: int = 0,
    designs: Iterable[str] = DESIGNS,
    compared: Mapping[str, Conventions] = COMPARED,
) -> pd.DataFrame:
    """Return one row an interval, for so many stocks of each design under some conventions."""
    tables = []
    for name, batch in product(designs, range(math.ceil(stocks / STOCKS_AT_ONCE))):
        design, stock = DESIGNS[name], DESIGNS[name].stock
        rng = np.random.default_rng([seed, list(DESIGNS).index(name), batch])
        groups = simulate(design, rng)
        tags = sample_tags(groups["hatchery"].fates, toy.SAMPLING, design.tagged_share, rng)
        natural = sample_scales(design, groups, rng)
        for conventions, switches in compared.items():
            result = reconstruct_cohorts(
                stock,
                tags,
                toy.released(stock),
                natural=natural,
                run_years=stock.run_years,
                conventions=switches,
                draws=draws,
                seed=rng,
            )
            tables += [
                table.assign(design=name, conventions=conventions)
                for group, truth in groups.items()
                for table in judge(result, group, truth, stock)
            ]
    return pd.concat(tables, ignore_index=True)


def report(intervals: pd.DataFrame) -> str:
    """Return the percentage covered and the mean width in points: by rate, and by conventions."""
    designs = list(intervals["design"].unique())

    def cells(rows: pd.DataFrame) -> list[str]:
        means = 100 * rows.groupby("design")[["covered", "width"]].mean().loc[designs]
        return [f"{covered:.1f} ({width:.1f})" for covered, width in means.to_numpy()]

    corrected = intervals[intervals["conventions"] == "corrected"]
    by_rate = [["Origin", "Rate", *designs]]
    for (origin, rate), rows in corrected.groupby(["origin", "rate"], sort=False):
        by_rate.append([origin.title(), rate, *cells(rows)])
    totals = [["Conventions", *designs, "All", "Flagged"]]
    for name, rows in intervals.groupby("conventions", sort=False):
        shares = (each["covered"].mean() for each in (rows, rows[rows["flagged"]]))
        totals.append([name.capitalize(), *cells(rows), *(f"{100 * each:.1f}" for each in shares)])
    heading = (
        f"Percentage of {len(corrected):,} intervals that hold the truth (mean width, points)."
    )
    return "\n\n".join([heading, markdown(by_rate, 2), markdown(totals, 1)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Measure the coverage of the 95% intervals.")
    parser.add_argument("--stocks", type=int, default=500, help="stocks of each design")
    parser.add_argument("--draws", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    print(report(study(**vars(parser.parse_args()))))
