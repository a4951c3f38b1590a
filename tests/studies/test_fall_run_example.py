"""The fall run on simulated files: known truth, rules by hand, and a user's mistakes."""

import shutil
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

from cvchinook.cohort import CORRECTED, PUBLISHED, Uncertainty
from cvchinook.errors import InputError
from cvchinook.examples import fall_basin as example_basin
from cvchinook.sources import open_data, write_example
from cvchinook.studies import fall_run
from rmis_files import audited


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fall-run")
    write_example(fall_run, folder)
    return folder


@pytest.fixture(scope="module")
def inputs(folder):
    return fall_run.load(open_data(str(folder), fall_run))


@pytest.fixture(scope="module")
def result(inputs):
    return fall_run.reconstruct(inputs, CORRECTED, draws=200)


@pytest.fixture
def edited(folder, tmp_path):
    """Load a copy of the files, with the last 2,000 recoveries and one table changed."""

    def load(name, change):
        shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
        for each, edit in (("recoveries", lambda table: table.tail(2000)), (name, change)):
            path = tmp_path / f"{each}.csv"
            edit(pd.read_csv(path, dtype=str)).to_csv(path, index=False)
        return fall_run.load(open_data(str(tmp_path), fall_run))

    return load


def test_the_corrected_estimates_recover_the_truth(folder, inputs, result):
    rows = result.estimates().merge(fall_run.load_truth(open_data(str(folder), fall_run)))
    rows = rows[rows["run_year"].isin(inputs.paired_years) | rows["age"].isin([3])]
    rows = rows[~rows["flag"].str.contains("incomplete|only age 2")]
    means = rows.groupby(["quantity", "group"])[["estimate", "truth"]].mean()
    assert len(means) == 16
    assert means["estimate"].to_numpy() == pytest.approx(means["truth"].to_numpy(), rel=0.05)
    assert rows["truth"].between(rows["lower"], rows["upper"]).mean() > 0.88


def test_sizes_are_recovered_from_legal_fish_alone(inputs):
    both = inputs.pooled_sizes.merge(example_basin.STOCK.length_at_age, on=["age", "month"])
    both = both[both["fish"] > 100]
    assert len(both) > 5
    assert both["length_mean_x"].to_numpy() == pytest.approx(both["length_mean_y"], abs=0.6)


def test_the_parts_add_up(result):
    def added(groups, quantity):
        return sum(result.draws[group][quantity] for group in groups).to_numpy()

    for parts, whole, quantity in (
        (fall_run.HATCHERIES.values(), "hatchery", "returns"),
        (fall_run.TRIBUTARIES, "natural", "spawners"),
        (("hatchery", "natural"), "total", "ocean_abundance"),
    ):
        np.testing.assert_allclose(added(parts, quantity), added([whole], quantity))


def test_the_northern_harvest_is_the_simulated_three_percent(inputs, result):
    south = fall_run.reconstruct(inputs, CORRECTED, north_of_falcon=False, draws=0)
    share = 1 - south.point["total"]["ocean_harvest"] / result.point["total"]["ocean_harvest"]
    assert float(share.mean()) == pytest.approx(0.03, abs=0.01)


def test_a_river_without_scales_is_flagged_or_borrows(inputs, result):
    as_published = fall_run.reconstruct(inputs, PUBLISHED, draws=0)
    lost, kept = (
        each.table("spawners", "Yuba River", brood_year=2009, age=3).iloc[0]
        for each in (as_published, result)
    )
    assert (lost["estimate"], "no scales" in lost["flag"]) == (0, True)
    assert (kept["estimate"] > 1000, "no scales" in kept["flag"]) == (True, False)


def test_every_source_of_error_reaches_the_results(inputs):
    every = Uncertainty(**{source.name: 0.2 for source in fields(Uncertainty)})
    variance = fall_run.variance_by_source(inputs, CORRECTED, every, draws=10)
    impact = variance["total"]["ocean_impact"].mean("run_year").to_series()
    assert list(impact.index) == [source.name for source in fields(Uncertainty)]
    assert (impact > 1).all()
    hatchery = variance["hatchery"]["ocean_impact"].mean("run_year")
    assert hatchery.sel(source=["scales", "ageing_error", "escapement"]).max() < 1e-6


def test_a_seed_fixes_the_draws(inputs):
    first, again, other = (
        fall_run.reconstruct(inputs, PUBLISHED, draws=5, seed=seed).draws["total"]
        for seed in (1, 1, 2)
    )
    assert first.equals(again)
    assert not first.equals(other)


def test_nothing_from_later_years_reaches_an_earlier_reconstruction(inputs):
    year, tags, scales = 2015, inputs.records.tags, inputs.scales
    later = tags["year"].where(tags["fate"] == "ocean", tags["run_year"]) >= year
    tags = tags.assign(
        expansion=tags["expansion"].mask(later, 7), length=tags["length"] + 90 * later
    )
    spoilt = replace(
        inputs,
        records=replace(inputs.records, tags=tags),
        scales=scales.assign(read_age=scales["read_age"].mask(scales["run_year"] >= year, 4)),
        counts=inputs.counts[inputs.counts["run_year"] < year],
    )
    honest, other = (
        fall_run.reconstruct(each.before(year), CORRECTED, draws=0).estimates()
        for each in (inputs, spoilt)
    )
    pd.testing.assert_frame_equal(honest, other)
    last = honest[honest["run_year"] == honest["run_year"].max()]
    assert set(last["run_year"]) == {year - 1}
    assert last.loc[last["quantity"] == "srr", "flag"].str.contains("projected").all()


@pytest.mark.parametrize(("year", "groups"), [(1900, 0), (2006, 4)])
def test_early_years_give_whatever_is_defined(inputs, year, groups):
    estimates = fall_run.reconstruct(inputs.before(year), CORRECTED, draws=2).estimates()
    assert estimates["group"].nunique() == groups


def test_a_pooled_brood_counts_its_untagged_batch(inputs):
    pooled = inputs.records.releases.query("pooled")
    assert pooled["tagged_share"].tolist() == [0.25, 0.25]
    assert inputs.released.loc[2002, "Coleman"] == example_basin.RELEASED["Coleman"]


def first_row(**values):
    def change(table):
        table.loc[table.index[0], list(values)] = list(values.values())
        return table

    return change


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("river_escapement", first_row(place="NILE"), "row 2, column place: must be one of"),
        ("hatchery_escapement", first_row(fish="-5"), "row 2, column fish"),
        ("recoveries", first_row(estimated_number="many"), "row 2, column estimated_number"),
        ("recoveries", lambda table: table.assign(tag_code="1"), "no usable recovery in a river"),
        (
            "releases",
            lambda table: pd.concat([table, table.head(1)]),
            "an earlier row has this code",
        ),
        ("releases", lambda table: table.assign(run="4"), "no row has run 3"),
        ("adjustments", first_row(year=""), "row 2, column year: 'pool brood' needs it"),
        ("hatchery_returns", first_row(tagged_3="1e9"), "row 2, column tagged_3"),
    ],
)
def test_bad_input_is_named(edited, name, change, message):
    with pytest.raises(InputError, match=f"{name}.csv.*{message}"):
        edited(name, change)


def test_every_recovery_is_accounted_for(edited):
    def damage(table):
        table = table.assign(tag_code=table["tag_code"].str.lstrip("0"), recovery_id=table.index)
        table.loc[0, "fishery"], table.loc[1, "tag_code"] = "75", "123456"
        table.loc[2, ["fishery", "recovery_date"]] = "10", "2020"
        return pd.concat([table, table.tail(1)])

    rows = pd.Series(audited(edited("recoveries", damage)))
    assert rows.sum() == 2001
    assert rows["left out"].to_dict() == {
        "copy of an earlier row": 1,
        "juvenile sampling": 1,
        "tag code matches no release": 1,
        "date and run year are years apart": 1,
    }
