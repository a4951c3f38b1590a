"""Unseen returns are projected exactly from constant rates, and honestly from varying ones."""

import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import toy
from cvchinook import CORRECTED, NaturalRun, reconstruct_cohorts
from cvchinook.assessment.coastwide_stock import screen_coastwide
from cvchinook.assessment.settings import Settings
from cvchinook.cohort.projection import student_over_normal
from cvchinook.cohort.simulate import sample_tags, simulate_cohorts
from cvchinook.estimates import KEYS
from cvchinook.sources import DataSource
from cvchinook.studies import any_stock

STOCK = replace(toy.stock(), broods=range(1998, 2009))
UNPROJECTED = replace(CORRECTED, project_broods=False)
RATES = ["early_survival", "maturation_rate", "ocean_impact_rate", "srr"]


def rates(tags, years, stock=STOCK, draws=0, **options):
    """Reconstruct from the returns of some years, and the catch up to the last of them."""
    seen = tags["run_year"].isin(years) | ((tags["fate"] == "ocean") & (tags["year"] <= max(years)))
    result = reconstruct_cohorts(
        stock, tags[seen], toy.released(stock), run_years=years, draws=draws, **options
    )
    table = result.estimates()
    return table[table["quantity"].isin(RATES)]


def beside_the_full_data(tags, years, stock=STOCK, **options):
    later = rates(tags, stock.run_years, stock)
    return rates(tags, years, stock, **options).merge(later[KEYS].assign(later=later["estimate"]))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.tuples(st.floats(0.01, 0.4), st.floats(0.1, 0.9), st.floats(0.3, 0.99)),
    st.integers(2006, 2012),
    st.sampled_from([None, 2003, 2004]),
)
def test_constant_maturation_is_projected_exactly_however_fishing_varies(maturation, last, gap):
    tags = toy.census(toy.simulate(STOCK, maturation))
    years = [year for year in range(2000, (2012 if gap else last) + 1) if year != gap]
    both = beside_the_full_data(tags, years)
    assert both["flag"].str.contains("projected").sum() >= 4
    assert not both["flag"].str.contains("incomplete").any()
    assert both["estimate"].to_numpy() == pytest.approx(both["later"].to_numpy(), abs=1e-9)


def test_the_switch_gives_the_flagged_rates_of_the_fish_seen():
    tags = toy.census(toy.simulate(STOCK))
    both = beside_the_full_data(tags, range(2000, 2009), conventions=UNPROJECTED)
    latest = both.query("quantity == 'early_survival' and brood_year == 2005").iloc[0]
    assert latest.flag == "incomplete brood"
    assert latest.estimate < 0.8 * latest.later


def test_an_assumed_rate_is_not_reported_and_jacks_alone_are_flagged():
    table = rates(toy.census(toy.simulate(STOCK)), range(2000, 2009))
    maturation = table[table["quantity"] == "maturation_rate"]
    below_the_oldest = maturation[maturation["age"] < 5]
    assert (below_the_oldest["brood_year"] + below_the_oldest["age"]).max() == 2007
    survival = table[table["quantity"] == "early_survival"].set_index("brood_year")["flag"]
    assert survival.str.contains("projected").loc[2003:].tolist() == [False, True, True, True]
    assert survival.index[survival.str.contains("only age 2 seen")].tolist() == [2006]


def test_without_other_broods_a_missing_middle_year_leaves_the_earlier_rates_blank():
    stock = replace(STOCK, broods=range(2003, 2004))
    both = beside_the_full_data(toy.census(toy.simulate(stock)), [2005, 2007, 2008], stock)
    assert set(both["age"]) == {4, 5}
    assert both["estimate"].to_numpy() == pytest.approx(both["later"].to_numpy())


def test_without_other_broods_the_latest_returns_are_flagged_as_incomplete():
    stock = replace(STOCK, broods=range(2003, 2004))
    table = rates(toy.census(toy.simulate(stock)), [2005, 2006], stock)
    assert len(table) == 4
    assert table["flag"].str.contains("incomplete brood").all()


def test_natural_origin_fish_are_projected_from_their_own_maturation():
    wild = toy.simulate(STOCK, (0.05, 0.3, 0.8)).as_group(STOCK)
    years = range(2003, 2009)
    spawners = pd.DataFrame(STOCK.age_by_run_year(wild.escapement)[0], STOCK.run_years, STOCK.ages)
    run = NaturalRun(spawners.loc[years].sum(axis=1), spawners.loc[years])
    table = rates(toy.census(toy.simulate(STOCK)), range(2000, 2009), natural=run)
    jacks = table.query("group == 'natural' and quantity == 'maturation_rate' and age == 2")
    assert "projected" in jacks.set_index("brood_year").loc[2005, "flag"]
    assert jacks["estimate"].to_numpy() == pytest.approx(0.05)


def test_intervals_carry_the_variation_between_broods():
    """The latest brood's size is within its interval, which sampling error alone would miss."""
    rng, held = np.random.default_rng(0), []
    for _ in range(60):
        log_odds = rng.normal([-2, 0.5, 2, 50], 0.5, (len(STOCK.broods), 4))
        recruits = np.full(len(STOCK.broods), 20_000)
        truth = simulate_cohorts(
            STOCK, recruits, 1 / (1 + np.exp(-log_odds)), toy.seasons(), toy.RIVER, rng
        )
        tags = sample_tags(truth.fates, toy.SAMPLING, 0.25, rng)
        table = rates(tags, range(2000, 2011), draws=250, seed=rng)
        latest = table.query("quantity == 'early_survival' and brood_year >= 2007")
        held += list((latest["lower"] < 0.02) & (latest["upper"] > 0.02))
    assert len(held) == 120
    assert 0.9 <= np.mean(held) < 1


@pytest.mark.parametrize("broods", range(3, 11))
def test_the_widening_is_students(broods):
    exact = stats.t.ppf(0.975, broods - 1) / stats.norm.ppf(0.975)
    assert student_over_normal(broods) == pytest.approx(exact, rel=0.02)


@pytest.mark.slow
def test_the_hindcast_of_a_real_stock_beats_no_projection(study_data):
    study_data(any_stock)
    study = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "hindcast.py"))
    chosen = Settings(hatcheries=("Grovers Cr Hatchery",), run="fall")
    records, _ = screen_coastwide(DataSource("study"), chosen)
    rows = study["study"]([("Grovers", records, study["later_shown"](records))], 250, 0)
    young = rows[rows["last_age"] <= 3]
    assert len(young) > 30
    assert young["covered"].mean() >= 0.9
    assert young["error"].mean() < 0.75 * young["error_unprojected"].mean()
    assert "Early survival" in study["report"](rows)
