"""Winter run against the dissertation, against simulated truth, and with faulty files."""

import shutil

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import published
from cvchinook.cohort import CORRECTED, PUBLISHED
from cvchinook.errors import InputError
from cvchinook.published import agreement
from cvchinook.sources import open_data
from cvchinook.studies import winter_run
from rmis_files import audited


@pytest.fixture(scope="module")
def source(study_data):
    return study_data(winter_run)


@pytest.fixture(scope="module")
def inputs(source):
    return winter_run.load(source)


@pytest.fixture(scope="module")
def result(inputs):
    return winter_run.reconstruct(inputs, PUBLISHED)


@pytest.fixture(scope="module")
def verdicts(source, inputs, result):
    return agreement.compare("winter-run", winter_run.measure(source, inputs, result))


@pytest.mark.parametrize("key", published.keys("winter-run"))
def test_published_number(verdicts, key):
    published.assert_as_reported(verdicts.loc[key])


def test_a_plain_verdict_holds_under_the_corrected_conventions(source, inputs, verdicts):
    result = winter_run.reconstruct(inputs, published.AS_DESCRIBED)
    ours = winter_run.measure(source, inputs, result)
    corrected = agreement.compare("winter-run", ours)
    published.assert_plain_verdicts_need_no_convention(verdicts, corrected)


def test_a_shared_rate_is_flagged_when_both_ages_together_gave_few_tags(inputs, result):
    ocean = inputs.tags.query("fate == 'ocean' and age in (3, 4)")
    caught = (ocean["brood_year"] + ocean["age"]).value_counts()
    rates = result.table("shared_impact_rate", "hatchery", brood_year=inputs.broods)
    few = caught.reindex(rates["brood_year"] + rates["age"], fill_value=0) < 20
    assert 0 < few.mean() < 1
    assert rates["flag"].str.contains("few tags").tolist() == few.tolist()


def test_every_row_of_the_files_is_accounted_for(inputs):
    for table, rows in {"recoveries": 7721, "scales": 8116, "spawning_ground_tags": 5650}.items():
        assert sum(audited(inputs, table).values()) == rows


def test_rates_that_the_scales_cannot_give_are_missing(result):
    rates = result.point["natural"]["maturation_rate"]
    assert rates.sel(brood_year=2002, age=2).isnull()
    assert rates.sel(brood_year=2015, age=3).isnull()


def test_counting_age_5_spawners_lowers_the_reduction_in_their_years(inputs, result):
    """Fisheries were closed in 2008 and 2009, so the 2010 run lost nothing to them."""
    corrected = winter_run.reconstruct(inputs, CORRECTED, draws=0).point["hatchery"]["srr"]
    assert result.point["hatchery"]["srr"].sel(run_year=2010) > 0.01
    assert corrected.sel(run_year=2010) == 0


@pytest.fixture(scope="module")
def example():
    return open_data("example", winter_run)


def test_the_example_recovers_its_true_rates(example):
    inputs = winter_run.load(example)
    result = winter_run.reconstruct(inputs, CORRECTED)
    rates = winter_run.reported(inputs, result).merge(winter_run.load_truth(example))
    rates = rates.query("quantity in ['maturation_rate', 'ocean_impact_rate', 'srr']")
    rates = rates[rates["truth"].between(0, 1, inclusive="neither") & (rates["age"].fillna(0) < 4)]
    means = rates.groupby(["quantity", "group", "age"], dropna=False)[["estimate", "truth"]].mean()
    assert len(means) == 24
    assert_allclose(means["estimate"], means["truth"], atol=0.02)
    assert rates["truth"].between(rates["lower"], rates["upper"]).mean() > 0.85


@pytest.mark.parametrize(
    ("file", "column", "value", "message"),
    [
        ("recoveries", "estimated_number", "many", "row 2, column estimated_number: not a number"),
        ("recoveries", "sampling_site", "???", "row 2, column sampling_site: the sites table"),
        ("scales", "sex", "X", "row 2, column sex: must be one of F, M"),
        ("sex_ratio", "female_share", "55", "row 2, column female_share: must be at most 1"),
    ],
)
def test_a_bad_cell_is_named(example, tmp_path, file, column, value, message):
    path = shutil.copytree(example.folder, tmp_path / "mine") / f"{file}.csv"
    table = pd.read_csv(path, dtype=str)
    table.loc[0, column] = value
    table.to_csv(path, index=False)
    with pytest.raises(InputError, match=f"{file}.csv, {message}"):
        winter_run.load(open_data(str(path.parent), winter_run))


def test_a_year_without_its_count_is_named(example, tmp_path):
    path = shutil.copytree(example.folder, tmp_path / "mine") / "escapement.csv"
    pd.read_csv(path).query("run_year != 2010").to_csv(path, index=False)
    with pytest.raises(InputError, match=r"escapement\.csv: run year 2010 needs"):
        winter_run.load(open_data(str(path.parent), winter_run))


def test_tag_codes_that_a_spreadsheet_took_for_numbers_still_match(example, tmp_path):
    path = shutil.copytree(example.folder, tmp_path / "mine") / "recoveries.csv"
    table = pd.read_csv(path, dtype=str)
    table.assign(tag_code=table["tag_code"].map(lambda code: f"{int(code):.5e}")).to_csv(path)
    damaged = winter_run.load(open_data(str(path.parent), winter_run))
    pd.testing.assert_frame_equal(damaged.tags, winter_run.load(example).tags)
