"""Each check flags the fault that it is for, as far as it reaches, and leaves sound tags alone."""

import shutil

import pandas as pd
import pytest

import cvchinook
from cvchinook.cohort import flags
from rmis_files import CASES, fit, project, run_case

CHECKED = [flags.SCANT_SPAWNERS, flags.PART_LACKS_RETURNS, flags.ONE_TAG, flags.HOMING]
CHECKED += [flags.BIRTHDAY, flags.UNLIKE_STOCKS, flags.MARK_SELECTIVE, flags.LENGTHS_DIFFER]


def many_tags(recoveries, copies=30):
    """Split each row into many, so that tags are not few and the fish stay as they are."""
    split = pd.concat([recoveries] * copies, ignore_index=True)
    return split.assign(
        estimated_number=split["estimated_number"] / copies, recovery_id=split.index + 1
    )


RELEASES, CENSUS, _ = project(range(2000, 2010))
RECOVERIES = many_tags(CENSUS)


def flagged(found, flag, quantity=None):
    rows = found.estimates[found.estimates["flag"].str.contains(flag, regex=False, na=False)]
    return rows if quantity is None else rows[rows["quantity"] == quantity]


def test_sound_tags_raise_none_of_these_flags():
    found = fit(RELEASES, RECOVERIES)
    assert [flag for flag in CHECKED if len(flagged(found, flag))] == []


def test_a_year_of_unreported_spawners_flags_every_brood_that_was_due():
    lost = (RECOVERIES["run_year"] == 2007) & (RECOVERIES["fishery"] >= 50)
    found = fit(RELEASES, RECOVERIES[~lost | (RECOVERIES.index < len(CENSUS))])
    survival = flagged(found, flags.SCANT_SPAWNERS, "early_survival")
    assert survival["brood_year"].tolist() == [2002, 2003, 2004, 2005]
    assert 2007 in flagged(found, flags.SCANT_SPAWNERS)["run_year"].dropna().tolist()


def test_one_huge_expansion_flags_its_age_and_those_before():
    recoveries = RECOVERIES.copy()
    row = recoveries.query("tag_code == '062003' and run_year == 2008 and fishery == 54").index[0]
    recoveries.loc[row, "estimated_number"] = 2000
    rates = flagged(fit(RELEASES, recoveries), flags.ONE_TAG, "maturation_rate")
    assert set(rates["brood_year"]) == {2003}
    assert rates["age"].tolist() == [2, 3, 4, 5]


def test_a_birthday_far_from_the_run_flags_everything():
    found = fit(RELEASES, RECOVERIES, birthday_month=1)
    assert len(flagged(found, flags.BIRTHDAY)) == len(found.estimates)


def test_a_pooled_stock_without_returns_is_named_and_flags_the_whole():
    found = run_case("stocks-pooled-silently", "recoveries.csv")
    assert "These stocks are pooled: ALDER CR, BIRCH R." in found.notes
    assert len(flagged(found, flags.PART_LACKS_RETURNS)) == len(found.estimates)


def test_stocks_that_return_at_different_ages_are_flagged():
    late_releases, late, _ = project([2003], maturation={2: 0.01, 3: 0.1, 4: 0.5, 5: 1.0})
    late_releases = late_releases.assign(tag_code_or_release_id="072003", stock_location_name="B")
    late = many_tags(late).assign(tag_code="072003", reporting_agency="ODFW")
    releases = pd.concat([RELEASES.assign(stock_location_name="A"), late_releases])
    found = fit(releases, pd.concat([RECOVERIES, late]))
    assert set(flagged(found, flags.UNLIKE_STOCKS, "maturation_rate")["brood_year"]) == {2003}


def test_september_catch_in_the_home_bay_is_flagged_and_named():
    found = run_case("homing-catch-in-salt-water", "recoveries.csv")
    assert 3 in flagged(found, flags.HOMING, "maturation_rate")["age"].tolist()
    assert any("September" in note and "ALDER BAY" in note for note in found.notes)


def test_mark_selective_catch_is_noted_and_flags_natural_fish_alone(tmp_path):
    folder = shutil.copytree(CASES / "mark-selective-unnoted", tmp_path / "case")
    (folder / "counts.csv").write_text("run_year,natural\n2012,100\n2013,600\n2014,400\n2015,50\n")
    scales = [f"{2010 + age},{age}\n" * 30 for age in (2, 3, 4, 5)]
    (folder / "scales.csv").write_text("run_year,read_age\n" + "".join(scales))
    (folder / "stock.toml").write_text(
        'format_version = 1\nreleases = "releases.csv"\nrecoveries = "recoveries.csv"\n'
        'escapement = "counts.csv"\nscales = "scales.csv"\n'
    )
    found = cvchinook.reconstruct(folder / "stock.toml", draws=0)
    assert any("took 68% of the ocean catch" in note for note in found.notes)
    assert set(flagged(found, flags.MARK_SELECTIVE)["group"]) == {"natural"}


def test_lengths_by_calendar_age_are_refused():
    folder = CASES / "calendar-age-lengths"
    with pytest.raises(cvchinook.InputError, match=r"length_mean: fish would shrink 11\.5 inches"):
        cvchinook.reconstruct(folder / "stock.toml", draws=0)
    control = cvchinook.reconstruct(folder / "control.toml", draws=0)
    impacts = control.result.table("ocean_impact_rate", "hatchery")["estimate"]
    assert 0.021 in impacts.round(3).tolist()


@pytest.mark.parametrize(
    ("file", "column"), [("lengths-ocean-age.csv", "length_mean"), ("limits.csv", "size_limit")]
)
def test_centimetres_are_refused_with_the_word_inches(tmp_path, file, column):
    folder = shutil.copytree(CASES / "calendar-age-lengths", tmp_path / "case")
    table = pd.read_csv(folder / file)
    table.assign(**{column: 2.54 * table[column]}).to_csv(folder / file, index=False)
    with pytest.raises(cvchinook.InputError, match=f"column {column}: .*inches"):
        cvchinook.reconstruct(folder / "control.toml", draws=0)


@pytest.mark.parametrize(("fork_length", "is_flagged"), [(600, True), (780, False)])
def test_landed_fish_far_below_the_stated_length_are_flagged(tmp_path, fork_length, is_flagged):
    RELEASES.to_csv(tmp_path / "releases.csv", index=False)
    RECOVERIES.assign(length=fork_length).to_csv(tmp_path / "recoveries.csv", index=False)
    (tmp_path / "stock.toml").write_text(
        'format_version = 1\nreleases = "releases.csv"\nrecoveries = "recoveries.csv"\n'
        "length_at_age = [{length_mean = 33, length_sd = 2}]\nsize_limits = [{size_limit = 20}]\n"
    )
    found = cvchinook.reconstruct(tmp_path / "stock.toml", draws=0)
    assert bool(len(flagged(found, flags.LENGTHS_DIFFER))) == is_flagged
