"""The cohort engine against a plain loop, against NumPy alone, and at ten times the size."""

import sys
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import Row, cpu_seconds, peak_megabytes

from cvchinook.cohort import Stock, reconstruct_cohorts
from cvchinook.cohort.bootstrap import BLOCK
from cvchinook.cohort.fishing import FISHING_COLUMNS
from cvchinook.cohort.simulate import sample_tags

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import plain_loop
import toy

DRAWS = 1000
_LOOP_DRAWS = 10  # the loop's time is scaled up from these
_RECRUITS = 85_000  # gives about 15,000 tags
_BATCHES, _SURVEYS = 8, 5


def simulated_tags(size: int = 1) -> tuple[Stock, pd.DataFrame]:
    """Return a stock whose batches differ in tagged share, and whose surveys in expansion."""
    rng, stock = np.random.default_rng(0), toy.stock()
    fates = toy.simulate(stock, recruits=size * _RECRUITS, rng=rng).fates
    tags = sample_tags(fates, toy.SAMPLING, 0.25, rng)
    for column, kinds in (("tagged_share", size * _BATCHES), ("expansion", _SURVEYS)):
        tags[column] *= rng.choice(rng.uniform(0.8, 1.2, kinds), len(tags))
    tags["expansion"] = tags["expansion"].mask(tags["fate"] == "hatchery", 1.0)
    return stock, tags


def reconstruct(stock: Stock, tags: pd.DataFrame, draws: int = DRAWS) -> None:
    """Do the work that is timed: from a table of tags to every draw of every rate."""
    reconstruct_cohorts(stock, tags, toy.released(stock), draws=draws)


def _numpy_seconds(tags: np.ndarray | int, probability: np.ndarray) -> float:
    rng = np.random.default_rng(0)
    block = partial(rng.negative_binomial, tags, probability, (BLOCK, len(probability)))
    return cpu_seconds(block) * DRAWS / BLOCK


def ratios(name: str, stock: Stock, tags: pd.DataFrame) -> list[Row]:
    """Compare the engine with the loop, and with the random numbers alone."""
    ours, memory = cpu_seconds(partial(reconstruct, stock, tags), 5), peak_megabytes()
    records, rng = plain_loop.records(stock, tags), np.random.default_rng(0)
    loop = cpu_seconds(
        lambda: [plain_loop.one_draw(stock, records, rng) for _ in range(_LOOP_DRAWS)]
    )
    loop *= DRAWS / _LOOP_DRAWS

    drawn = pd.DataFrame(records).eval("probability = tagged_share / expansion")
    drawn = drawn[drawn["probability"] < 1]
    at_sea = drawn["fate"] == "ocean"
    pools = pd.concat(
        part.groupby(["probability", "brood_year", *cell], dropna=False).size().reset_index()
        for part, cell in (
            (drawn[at_sea], ["year", "month", *FISHING_COLUMNS]),
            (drawn[~at_sea], ["run_year", "fate"]),
        )
    )
    grouped = _numpy_seconds(pools[0].to_numpy(), pools["probability"].to_numpy())
    each = _numpy_seconds(1, drawn["probability"].to_numpy())
    return [
        Row(
            f"{name}, {len(tags):,} tags, {DRAWS:,} draws ({ours:.2f} s)",
            f"the plain loop ({loop:.0f} s)",
            f"{loop / ours:.0f} times faster",
            "at least 100 times faster",
            loop >= 100 * ours,
            memory,
        ),
        Row(
            "The same",
            f"NumPy drawing only its {len(pools):,} pools ({grouped:.2f} s)",
            f"{ours / grouped:.2f} times the time",
            "at most 2 times",
            ours <= 2 * grouped,
        ),
        Row(
            "The same",
            f"NumPy drawing one variate a tag ({each:.2f} s)",
            f"{ours / each:.2f} times the time",
            "no slower",
            ours <= each,
        ),
    ]


def simulated() -> list[Row]:
    """Return the three ratios for the simulated stock."""
    return ratios("Simulated stock", *simulated_tags())


def growth() -> list[Row]:
    """Return how the time grows with ten times the tags, and ten times the draws."""
    usual = simulated_tags()
    base, rows = cpu_seconds(partial(reconstruct, *usual), 5), []
    for what, work in (
        ("draws", partial(reconstruct, *usual, 10 * DRAWS)),
        ("tags", partial(reconstruct, *simulated_tags(10))),
    ):
        seconds = cpu_seconds(work)
        rows.append(
            Row(
                f"Simulated stock, 10 times the {what} ({seconds:.2f} s)",
                f"the usual size ({base:.2f} s)",
                f"{seconds / base:.1f} times the time",
                "at most 11 times",
                seconds <= 11 * base,
                peak_megabytes(),
            )
        )
    return rows
