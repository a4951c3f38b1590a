"""The fall run on the study data: against the publication, and against recorded results."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import published
from cvchinook.cohort import CORRECTED, PUBLISHED
from cvchinook.published.agreement import compare
from cvchinook.studies import fall_run, sacramento_index

YEARS = list(range(2010, 2020))
COUNTS = [
    *("potential_escapement_current_year", "potential_escapement"),
    *("ocean_abundance", "ocean_impact"),
]
RATES = ["srr", "srr_current_year"]
#: Recorded results under the corrected conventions, in thousands and percent: each quantity with
#: and without the harvest north of Cape Falcon. They detect a change, but do not show that the
#: method is right. The tests in ``tests/cohort`` do that, against known answers.
TARGETS = """
135.9 133.5 136.1 133.7  214.1  209.9  27.2  24.0 17.8 16.3 17.6 16.2
177.0 176.0 184.1 181.1  277.6  275.7  66.8  65.4 43.6 42.6 41.3 41.0
507.3 505.0 528.4 525.1  880.0  873.0 264.8 260.5 50.6 50.3 48.5 48.3
664.5 656.6 728.5 718.9 1400.1 1369.2 402.4 384.4 47.6 46.9 42.6 41.9
436.9 429.8 559.7 545.4  799.3  783.0 327.3 315.8 65.9 65.0 56.3 55.6
238.2 233.4 324.2 316.4  409.6  399.1 156.0 148.2 64.9 64.0 52.2 51.2
189.9 184.1 227.0 218.9  272.9  263.6  95.0  87.7 61.7 60.3 54.2 52.7
124.4 121.2 143.7 139.4  212.3  206.4  70.6  65.8 63.6 62.4 57.9 56.8
176.3 174.9 205.1 202.6  263.1  260.7  80.9  79.1 53.0 52.4 45.3 44.9
443.7 441.5 480.1 477.8  868.4  858.7 431.2 425.1 67.4 67.2 64.7 64.5
"""


@pytest.fixture(scope="module")
def source(study_data):
    return study_data(fall_run)


@pytest.fixture(scope="module")
def inputs(source):
    return fall_run.load(source)


def both_ways(inputs, conventions, draws):
    return {
        name: fall_run.reconstruct(
            inputs, conventions, north_of_falcon=name == "north", draws=draws
        )
        for name in ("north", "south")
    }


@pytest.fixture(scope="module")
def as_described(inputs):
    return fall_run.reconstruct(inputs, published.AS_DESCRIBED, draws=0)


@pytest.fixture(scope="module")
def as_published(inputs):
    return both_ways(inputs, PUBLISHED, 1000)


@pytest.fixture(scope="module")
def corrected(inputs):
    return both_ways(inputs, CORRECTED, 100)


@pytest.fixture(scope="module")
def verdicts(source, inputs, as_published):
    return compare("fall-run", fall_run.measure(source, inputs, **as_published))


@pytest.mark.parametrize("key", published.keys("fall-run"))
def test_published_number(verdicts, key):
    published.assert_as_reported(verdicts.loc[key])


def test_a_plain_verdict_holds_under_the_corrected_conventions(source, inputs, verdicts):
    ours = fall_run.measure(source, inputs, **both_ways(inputs, published.AS_DESCRIBED, 1000))
    published.assert_plain_verdicts_need_no_convention(verdicts, compare("fall-run", ours))


def test_point_estimates_are_near_the_printed_means(verdicts, as_published):
    cells = pd.to_numeric(verdicts["meant"]).fillna(verdicts["published"])
    for key, printed in cells.filter(regex="^(north|south)/").items():
        variant, quantity, year = key.split("/")
        ours = float(as_published[variant].point["total"][quantity].sel(run_year=int(year)))
        if quantity in RATES:
            assert 100 * ours == pytest.approx(printed, abs=1.5), key
        else:
            assert ours / 1000 == pytest.approx(printed, rel=0.02), key


@pytest.mark.parametrize("variant", ["north", "south"])
def test_corrected_totals(corrected, variant):
    targets = np.array(TARGETS.split(), float).reshape(10, 6, 2)[..., int(variant == "south")]
    ours = corrected[variant].point["total"].sel(run_year=YEARS).to_dataframe()
    assert ours[COUNTS].to_numpy() / 1000 == pytest.approx(targets[:, :4], rel=0.005)
    assert 100 * ours[RATES].to_numpy() == pytest.approx(targets[:, 4:], abs=0.3)


@pytest.mark.parametrize(
    ("group", "brood", "targets"),
    [
        ("Coleman", 2003, [0.014785, 0.50402, 0.222739, 0.357144, 0.006597]),
        ("Coleman", 2009, [0.134722, 0.759348, 0.300778, 0.347985, 0.049852]),
        ("Coleman", 2016, [0.053184, 0.47486, 0.511512, 0.305482, 0.024588]),
        ("Feather", 2017, [0.097385, 0.62288, 0.346126, 0.533049, 0.038966]),
        ("Feather", 2018, [0.039288, 0.461806, 0.50006, 0.505682, 0.017022]),
        ("Feather", 2020, [0.046967, 0.947064, 0.008781, 0.200325, 0.029429]),
        ("hatchery", 2000, [0.04427, 0.496837, 0.342537, 0.638189, 0.052865]),
        ("hatchery", 2014, [0.186208, 0.859187, 0.311454, 0.77623, 0.016402]),
    ],
)
def test_corrected_rates_by_brood(as_described, group, brood, targets):
    """Maturation at ages 2 and 3, impact at 3 and 4, and early survival, with no projection."""
    point = as_described.point[group].sel(brood_year=brood)
    ours = [*point["maturation_rate"].sel(age=[2, 3]), *point["ocean_impact_rate"].sel(age=[3, 4])]
    assert np.array([*ours, point["early_survival"]]) == pytest.approx(targets, rel=0.005)


def test_the_corrected_reduction_stays_below_the_indexs_rate(source, corrected):
    ours = fall_run.by_run_year(corrected["south"]).loc[YEARS, "srr_current_year"]
    assert (ours < sacramento_index.load(source).loc[YEARS, "exploitation_rate"]).all()


def test_one_shared_river_expansion_is_what_widens_the_published_intervals(
    source, as_published, corrected
):
    ours, narrow = (
        each["north"].table("srr_current_year", "total", run_year=YEARS).eval("upper - lower")
        for each in (as_published, corrected)
    )
    theirs = pd.read_csv(source.file("SRRy", "SRRy.csv"), index_col="run_year").loc[YEARS]
    assert ours.to_numpy() == pytest.approx(theirs.eval("SRRyUpper - SRRyLower"), rel=0.2)
    assert (narrow < ours / 2).all()


def test_corrections_lead_from_published_to_corrected(inputs, as_published, corrected):
    steps = fall_run.corrections_in_turn(inputs).sel(run_year=YEARS)
    for step, results in ((0, as_published), (-1, corrected)):
        assert steps.isel(step=step, drop=True).equals(
            results["north"].point["total"].sel(run_year=YEARS)
        )
    change = (steps / steps.shift(step=1) - 1).to_dataframe(["step", "run_year"])
    assert (change.loc["American River less hatchery fish", "ocean_abundance"] < -0.015).all()
    assert (change.loc["Spawners leave on 31 August", COUNTS[0]] < 0).all()
    assert (change.loc["Fishing before April counted", COUNTS[0]] >= 0).all()
    assert (change.loc["Jacks out of the reduction rate", "srr"] > 0).all()
    assert change.loc[("Rivers without scales kept", 2013), "escapement"] > 0.01
    assert change.loc[("Each brood's own sizes", 2019), "ocean_impact"] == pytest.approx(
        0.08, abs=0.01
    )
    assert change.loc["Minor corrections", "ocean_abundance"].abs().max() < 0.003


def test_colemans_tags_of_2011_imply_three_times_its_count(inputs):
    where = "place == 'COLEMAN NFH' and run_year == 2011"
    count = inputs.counts.query(where)["fish"].item()
    assert inputs.settings.adjustment("scale to count")["count"].item() == count
    implied = inputs.tags.query(where).eval("expansion / tagged_share").sum()
    assert implied / count == pytest.approx(3.07, abs=0.005)


def test_every_adjustment_matches_a_record(inputs):
    assert not any("adjustments match no record" in note for note in inputs.records.notes)


def test_the_guard_rejects_six_sizes(inputs):
    fits = inputs.cohort_sizes
    assert (len(inputs.pooled_sizes), (~fits["sound"]).sum()) == (22, 6)
    assert fits["length_mean"].min() < 0 < fits.loc[fits["sound"], "length_mean"].min()


def test_the_forecast_correlation_fades_when_the_forecast_is_the_real_one(
    source, inputs, as_published
):
    index = sacramento_index.load(source)
    ours = fall_run.forecast_correlations(inputs, as_published["south"], index)
    assert ours.tolist() == pytest.approx([-0.45, -0.58, -0.16], abs=0.01)


def test_later_broods_are_flagged_or_refused(inputs, corrected):
    assert inputs.gaps == [("Coleman", 2021), ("Coleman", 2024)]
    coleman, feather = (
        corrected["north"].table("early_survival", name).set_index("brood_year")["flag"]
        for name in ("Coleman", "Feather")
    )
    assert coleman.index.max() == feather.index.max() == 2020
    assert coleman.str.contains("absent").loc[2016:].tolist() == [False, True, True, True, True]
    assert feather.str.contains("projected").loc[2017:].tolist() == [False, False, False, True]
    assert not feather.str.contains("absent").any()
    nimbus = corrected["north"].table("early_survival", "Nimbus")["brood_year"]
    assert set(range(1998, 2007)) - set(nimbus) == {1998, 1999, 2002, 2004, 2005}


def test_colemans_returns_of_2020_are_supplied(inputs, corrected):
    """Without them, abundance in 2019 would be a tenth too high."""
    tags = inputs.records.tags
    without = replace(inputs, records=replace(inputs.records, tags=tags[tags["drawn"]]))
    assert ("Coleman", 2020) in without.gaps
    ours = fall_run.reconstruct(without, CORRECTED, draws=0).point["total"]
    change = (ours / corrected["north"].point["total"])["ocean_abundance"].sel(run_year=2019)
    assert float(change) == pytest.approx(1.10, abs=0.02)
