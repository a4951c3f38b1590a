"""How well the projection of incomplete broods foretold what the full data later showed.

    python benchmarks/hindcast.py [--draws N] [--seed S]

It needs the coastwide study data, and prints the table of docs/validation.md.
"""

import argparse
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from cvchinook import CORRECTED, Conventions, InputError, reconstruct_cohorts
from cvchinook.assessment.coastwide_stock import screen_coastwide
from cvchinook.assessment.preparation import prepare
from cvchinook.assessment.settings import Settings
from cvchinook.assessment.summary import is_sound
from cvchinook.cohort import flags
from cvchinook.estimates import KEYS
from cvchinook.rmis import Screened, coastwide
from cvchinook.rmis.releases import list_stocks
from cvchinook.sources import DataSource
from cvchinook.terminal import progress_bars

sys.path.append(str(Path(__file__).parent))
from measuring import markdown

#: A well-tagged stock has this many recovered tags, and this many broods that can be judged.
FEWEST_TAGS, FEWEST_BROODS = 10_000, 8
UNPROJECTED = replace(CORRECTED, project_broods=False)
RATES = {
    "early_survival": "Early survival",
    "maturation_rate": "Maturation, the age before",
    "ocean_impact_rate": "Ocean impact, that age",
    "srr": "Spawner reduction, that year",
}


def estimates(records: Screened, conventions: Conventions, draws: int, seed: int) -> pd.DataFrame:
    """Return the rates that some records give."""
    prepared = prepare(records, Settings())
    result = reconstruct_cohorts(
        prepared.stock,
        prepared.tags,
        prepared.released,
        run_years=prepared.river.sampled,
        conventions=conventions,
        draws=draws,
        seed=seed,
    )
    table = prepared.with_cautions(result).estimates()
    return table[table["quantity"].isin(list(RATES))]


def later_shown(records: Screened) -> pd.DataFrame:
    """Return the rates of the full data that rest on no projection, missing fish or few tags."""
    table = estimates(records, UNPROJECTED, 0, 0)
    table = table[is_sound(table) & ~table["flag"].str.contains(flags.FEW_TAGS)]
    return table[KEYS].assign(later=table["estimate"])


def hindcast(records: Screened, later: pd.DataFrame, draws: int, seed: int) -> pd.DataFrame:
    """Cut the records off after each year, and return the latest rates that were projected."""
    tables = []
    for year in records.years[:-1]:
        then = records.before(year + 1)
        rows = estimates(then, CORRECTED, draws, seed)
        rows = rows[rows["flag"].str.contains(flags.PROJECTED)]
        rows = rows.assign(last_age=(year - rows["brood_year"]).fillna(3))
        age = rows["age"] + (rows["quantity"] == "maturation_rate")
        latest = (age.fillna(rows["last_age"]) == rows["last_age"]) & (
            rows["run_year"].fillna(year) == year
        )
        rows = rows[latest & (rows["last_age"] < records.oldest_age)].merge(later)
        if len(rows):
            unprojected = estimates(then, UNPROJECTED, 0, 0).rename(
                columns={"estimate": "unprojected"}
            )
            tables.append(rows.merge(unprojected[[*KEYS, "unprojected"]]))
    return pd.concat(tables, ignore_index=True)


def well_tagged() -> Iterator[tuple[str, Screened, pd.DataFrame]]:
    """Yield each well-tagged stock's name, its records and what they showed in the end."""
    source = DataSource("study", coastwide.DATASETS)
    found = coastwide.recoveries(source, columns=["tag_code"])["tag_code"].value_counts()
    stocks = list_stocks(coastwide.releases(source)).dropna(subset="birthday_month")
    stocks = stocks[[found.reindex(codes).sum() >= FEWEST_TAGS for codes in stocks["tag_codes"]]]
    with progress_bars() as progress:
        for stock in progress.track(list(stocks.itertuples()), description="Stocks"):
            try:
                records, _ = screen_coastwide(
                    source, Settings(hatcheries=(stock.hatchery,), run=stock.run)
                )
            except InputError:
                continue  # it has no river recoveries
            later = later_shown(records)
            if (later["quantity"] == "early_survival").sum() >= FEWEST_BROODS:
                yield f"{stock.hatchery}, {stock.run}", records, later


def study(
    stocks: Iterable[tuple[str, Screened, pd.DataFrame]], draws: int, seed: int
) -> pd.DataFrame:
    """Return one row a projected rate, with its errors and whether its interval held."""
    rows = pd.concat(
        [
            hindcast(records, later, draws, seed).assign(stock=name)
            for name, records, later in stocks
        ],
        ignore_index=True,
    )
    scale = rows["later"].where(rows["quantity"] == "early_survival", 1.0)
    return rows.assign(
        error=(rows["estimate"] - rows["later"]).abs() / scale,
        error_unprojected=(rows["unprojected"] - rows["later"]).abs() / scale,
        width=(rows["upper"] - rows["lower"]) / scale,
        covered=rows["later"].between(rows["lower"], rows["upper"]),
    )


def report(rows: pd.DataFrame) -> str:
    """Return the mean errors, the median width and the coverage, by the last age seen."""
    lines = [["Last age seen", "Rate", "Cases", "Error", "Without projection", "Width", "Covered"]]
    for (age, quantity), cases in rows.groupby([np.minimum(rows["last_age"], 5), "quantity"]):
        unit = "%" if quantity == "early_survival" else ""
        sizes = [*cases[["error", "error_unprojected"]].mean(), cases["width"].median()]
        lines.append(
            [f"{age}", RATES[quantity], f"{len(cases):,}"]
            + [f"{100 * each:.1f}{unit}" for each in sizes]
            + [f"{cases['covered'].mean():.0%}"]
        )
    held = f"{rows['covered'].mean():.1%} of {len(rows):,} intervals held the later estimate"
    heading = f"{rows['stock'].nunique()} stocks; {held}."
    return f"{heading}\n\n{markdown(lines, 2)}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Test the projection on real history.")
    parser.add_argument("--draws", type=int, default=250)
    parser.add_argument("--seed", type=int, default=0)
    print(report(study(well_tagged(), **vars(parser.parse_args()))))
