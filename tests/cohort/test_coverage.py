"""A short run of the coverage study, and the flags on the estimates that it finds wanting."""

import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import toy
from cvchinook.cohort import CORRECTED, PUBLISHED, NaturalRun, reconstruct_cohorts

STUDY = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "coverage.py"))
STOCK = toy.stock(oldest_age=4)


@pytest.fixture(scope="module")
def intervals():
    every_tag = replace(PUBLISHED, draw_every_tag=True)  # so that only the tagged share is exact
    compared = {"corrected": CORRECTED, "published": every_tag}
    return STUDY["study"](40, 500, designs=["Rich", "All tagged", "Tiny"], compared=compared)


def covered(intervals, conventions, **where):
    chosen = intervals["conventions"] == conventions
    for column, value in where.items():
        chosen &= intervals[column] == value
    assert chosen.sum() > 300
    return intervals.loc[chosen, "covered"].mean()


@pytest.mark.parametrize("design", ["Rich", "All tagged", "Tiny"])
@pytest.mark.parametrize("origin", ["hatchery", "natural"])
def test_corrected_intervals_hold_the_truth_flagged_or_not(intervals, design, origin):
    """About 700 related intervals have a standard error of 1.3 points: allow three of those."""
    found = covered(intervals, "corrected", design=design, origin=origin)
    assert found == pytest.approx(0.95, abs=0.04)


def test_published_intervals_are_too_narrow_when_a_quarter_are_tagged(intervals):
    """They have about 3/4 of the variance, and 1.96 √0.75 standard errors hold 91%."""
    published, corrected = (
        covered(intervals, each, design="Rich") for each in ("published", "corrected")
    )
    assert published == pytest.approx(0.91, abs=0.03)
    assert corrected > published + 0.015


def test_published_intervals_fail_with_few_tags(intervals):
    assert covered(intervals, "published", design="Tiny") < 0.85


def test_the_table_gives_coverage_and_width(intervals):
    made_up = intervals.assign(covered=intervals["conventions"] == "corrected", width=0.25)
    table = STUDY["report"](made_up)
    assert "| Natural | Impact, age 3 | 100.0 (25.0) |" in table
    assert "| Published | 0.0 (25.0) |" in table


def flagged(text, quantity, stock=STOCK, natural=None):
    tags = toy.census(toy.simulate(toy.stock(), maturation=(0.1, 0.6, 1)))
    result = reconstruct_cohorts(stock, tags, toy.released(stock), natural=natural, draws=0)
    table = result.table(quantity, "natural" if natural else "hatchery")
    return set(table[table["flag"].str.contains(text)].set_index(["brood_year", "age"]).index)


def test_impact_is_flagged_at_the_ages_when_most_fish_are_too_small_to_keep():
    """At age 2 the sport fishery keeps 66% and the troll fishery 2%; at age 3, 99% and 50%."""
    assert flagged("mostly undersized", "ocean_impact_rate") == {(b, 2) for b in STOCK.broods}
    assert not flagged("undersized", "ocean_impact_rate", replace(STOCK, size_limits=None))


def test_maturation_is_flagged_where_its_own_age_or_the_older_ones_have_few_scales():
    scales = pd.DataFrame(20, STOCK.run_years, STOCK.ages)
    scales.loc[2003, 2] = scales.loc[2006, 4] = 19
    natural = NaturalRun(pd.Series(1000, STOCK.run_years), scales, np.diag([19.0, 20, 20]))
    assert flagged("few scales", "maturation_rate", natural=natural) == {(2001, 2), (2002, 3)}
    known = flagged("few known-age scales", "maturation_rate", natural=natural)
    assert known == {(brood, 2) for brood in STOCK.broods}
