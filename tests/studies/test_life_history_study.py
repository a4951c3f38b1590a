"""The life-history chapter against its paper, the tags, simulated truth and its sliders."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import published
from cvchinook.errors import InputError
from cvchinook.published import agreement
from cvchinook.published.life_history import direction
from cvchinook.reporting.catalog import catalog, tags
from cvchinook.reporting.plan import plan
from cvchinook.sources import open_data
from cvchinook.studies import life_history


@pytest.fixture(scope="module")
def verdicts():
    return agreement.compare("life-history", life_history.measure())


@pytest.mark.parametrize("key", published.keys("life-history"))
def test_published_statement(verdicts, key):
    published.assert_as_reported(verdicts.loc[key])


def test_a_series_that_turns_or_has_a_gap_has_no_direction():
    series = [[1, 2, 2], [2, 1, 0], [1, 1, 1], [1, 2, 1], [1, np.nan, 3]]
    assert_allclose([direction(each) for each in series], [1, -1, 0, np.nan, np.nan])


@pytest.fixture(scope="module")
def inputs(study_data):
    return life_history.load(study_data(life_history))


@pytest.fixture(scope="module")
def result(inputs):
    return life_history.estimate_fates(inputs, draws=0)


def test_a_broods_fates_are_sums_of_its_expanded_tags(inputs, result):
    brood = inputs.tags.query("hatchery == 'Nimbus' and brood_year == 2012 and not volunteered")
    fish = (brood["expansion"] / brood["tagged_share"]).groupby(brood["fate"]).sum()
    caught, strayed = fish["ocean"], fish["spawning ground"]
    ours = result.point["Nimbus"].sel(brood_year=2012)
    expected = [caught / fish.sum(), strayed / fish.sum(), caught / strayed]
    assert_allclose([ours["pC"], ours["pS"], ours["CPS"]], expected)


def test_broods_that_the_records_cannot_support_are_missing_or_flagged(result):
    coleman, nimbus = (
        result.table("pS", name).set_index("brood_year")["flag"] for name in ("Coleman", "Nimbus")
    )
    assert 2021 not in coleman.index
    assert 2004 not in nimbus.index
    assert coleman[2001] == nimbus[2010] == ""
    assert coleman[2010] == "home river has few tags"
    assert coleman[2018] == "hatchery returns absent; home river has few tags"
    assert nimbus[2003].startswith("few tags")
    assert nimbus[2020] == "incomplete brood"


def test_battle_creek_has_next_to_no_carcass_tags_after_2005(inputs):
    carcasses = inputs.tags.query("fate == 'spawning ground'")
    years = carcasses.loc[carcasses["place"].str.startswith("BATTLE"), "run_year"]
    assert (years > 2005).sum() < 5 < 100 < (years <= 2005).sum()


def test_the_example_recovers_its_true_fates():
    inputs = life_history.load(open_data("example", life_history))
    estimates = life_history.estimate_fates(inputs, draws=250).estimates()
    both = estimates.merge(life_history.true_fates())
    means = both.groupby(["quantity", "group"])[["estimate", "truth"]].mean()
    assert len(means) == 12
    assert_allclose(means["estimate"], means["truth"], rtol=0.1)
    assert both["truth"].between(both["lower"], both["upper"]).mean() > 0.88


@pytest.mark.parametrize("name", life_history.RANGES)
@pytest.mark.parametrize("value", ["-0.1", "1001", "nan"])
def test_the_report_refuses_a_parameter_out_of_range_by_name(name, value):
    with pytest.raises(InputError, match=f"Parameter {name} must be"):
        plan(["life-history"], [f"{name}={value}"], "example")


def test_moving_a_slider_updates_the_metrics(monkeypatch):
    """Run the chapter as far as its sliders, which need no data."""
    monkeypatch.setattr("cvchinook.sources.open_data", lambda *_: None)
    names = {}
    for cell in catalog()["life-history"].notebook().cells:
        if cell.cell_type == "code":
            exec(cell.source, names)
        if "lab-only" in tags(cell):
            break
    sliders, readout = names["sliders"], names["readout"]
    assert set(sliders) == set(life_history.RANGES)
    assert "2.65" in readout.value
    sliders["maturation_ratio"].value = 0.5
    assert "5.21" in readout.value
    assert "16.3%" in readout.value
    for slider in sliders.values():
        before, slider.value = readout.value, slider.options[-1][1]
        assert readout.value != before
    sliders["stray_rate"].value = 0
    assert "undefined" in readout.value
