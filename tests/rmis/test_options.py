"""The screen's optional rules, against sums done by hand."""

import numpy as np
import pandas as pd
import pytest

from cvchinook import InputError, Rules, screen
from cvchinook.rmis.expansions import imputed_expansions
from rmis_files import RELEASED, TAGGED, audited, project, with_rows

RELEASES, RECOVERIES, _ = project()
PLACES = {10: "SEA", 46: "RIVER", 50: "TEST CREEK NFH", 54: "RIVER"}
RECOVERIES["recovery_location_name"] = RECOVERIES["fishery"].map(PLACES)


def adjusted(releases=RELEASES, **row):
    return screen(releases, RECOVERIES, Rules(adjustments=pd.DataFrame([row])))


def test_a_missing_ocean_expansion_is_the_mean_of_the_most_similar_tags():
    tags = pd.DataFrame(
        [
            ("troll", 6, "A", "SF", "CDFW", 2, 2),
            ("troll", 6, "A", "SF", "CDFW", 4, 4),
            ("troll", 6, "A", "SF", "CDFW", None, 3),  # the mean of its place
            ("troll", 6, "B", "SF", "CDFW", 9, 9),
            ("troll", 6, "B", "SF", "CDFW", None, 5),  # one value is too few: its area's mean
            ("troll", 7, "A", "SF", "CDFW", None, 3),  # the year's mean at its place
            ("sport", 6, "A", "SF", "CDFW", None, 1),  # troll tags are not similar
            *[("sport", 6, "C", "AK", "ADFG", 6, 6)] * 2,
            ("sport", 6, "C", "AK", "ADFG", None, 1),
        ],
        columns=["group", "month", "place", "area", "reporting_agency", "expansion", "expected"],
    ).assign(fate="ocean", year=2010, sampling_site=None)
    tags["imputed"] = tags["expansion"].isna()
    assert imputed_expansions(tags).tolist() == tags["expected"].tolist()


def test_similar_mends_blank_and_zero_expansions_at_sea_only():
    first = RECOVERIES["estimated_number"][0]
    changes = [{"estimated_number": each} for each in (3 * first, np.nan, 0)]
    changes.append(RECOVERIES.query("fishery == 54").iloc[0].to_dict() | {"recovery_id": "y"})
    changes[-1]["estimated_number"] = np.nan
    found = screen(RELEASES, with_rows(RECOVERIES, *changes), Rules(blank_expansions="similar"))
    assert found.tags["expansion"].iloc[-3:].tolist() == pytest.approx([2 * first, 2 * first, 1])
    assert audited(found)["repaired", "no expansion: taken from similar tags"] == 2


def test_first_mark_leaves_the_second_marks_tags_out_of_the_share():
    releases = RELEASES.assign(cwt_2nd_mark="5001", cwt_2nd_mark_count=TAGGED)
    for rule, tags in (("first mark", TAGGED), ("clipped", 2 * TAGGED)):
        shares = screen(releases, RECOVERIES, Rules(tagged_share=rule)).tags["tagged_share"]
        assert set(shares) == {tags / (RELEASED + TAGGED)}


def test_uncounted_fisheries_and_later_runs_are_left_out_and_audited():
    found = screen(RELEASES, RECOVERIES, Rules(counted_fisheries=(10, 50, 54), last_run_year=2007))
    assert set(found.tags["fate"]) == {"ocean", "hatchery", "spawning ground"}
    assert found.tags["run_year"].max() == found.years[-1] == 2007
    assert audited(found)["left out", "not one of the counted fisheries"] == 4 * 4
    assert audited(found)["left out", "its run is after 2007"] == 4  # brood 2003 at age 5


def test_a_pooled_brood_spreads_its_tags_over_its_untagged_batch():
    batch = {"tag_code_or_release_id": "!06", "cwt_1st_mark_count": 0}
    releases = with_rows(RELEASES, batch | {"non_cwt_1st_mark_count": RELEASED})
    found = adjusted(releases, rule="pool brood", place="TEST CREEK NFH", year=2000)
    shares = found.tags.groupby("brood_year")["tagged_share"].max()
    assert shares.tolist() == [0.125, 0.25, 0.25, 0.25]
    assert found.released.tolist() == [2 * RELEASED, *[RELEASED] * 3]


def test_a_set_expansion_reaches_only_that_survey():
    tags = adjusted(rule="set expansion", place="RIVER", year=2003, value=7).tags
    changed = tags[tags["expansion"] == 7]
    assert changed[["fate", "run_year"]].to_numpy().tolist() == [["spawning ground", 2003]] * 2


def test_scaled_tags_imply_the_stated_share_of_the_count():
    row = {"rule": "scale to count", "place": "TEST CREEK NFH", "year": 2003}
    tags = adjusted(**row, value=0.9, count=1000).tags.query("count_scaling != 1")
    assert tags.eval("count_scaling * expansion / tagged_share").sum() == pytest.approx(900)


def test_an_adjustment_that_matches_nothing_is_named():
    notes = adjusted(rule="set expansion", place="RIVRE", year=2003, value=7).notes
    assert "so they change nothing: set expansion (RIVRE, 2003)." in " ".join(notes)


def test_hatchery_returns_fill_only_a_year_without_tags_and_cannot_stand_alone():
    counts = {f"tagged_{age}": 10 for age in range(2, 6)} | {f"fish_{a}": 50 for a in range(2, 6)}
    rules = Rules(
        hatchery_returns=pd.DataFrame({"run_year": [2003, 2004], "place": PLACES[50]} | counts)
    )
    tags = screen(RELEASES, RECOVERIES.query("fishery != 50 or run_year != 2004"), rules).tags
    supplied = tags[~tags["drawn"]].eval("fish = expansion / tagged_share")
    assert supplied[["run_year", "age", "fish"]].to_numpy().tolist() == [
        [2004, age, 50] for age in (2, 3, 4)
    ]
    with pytest.raises(InputError, match="no usable recovery in a river"):
        screen(RELEASES, RECOVERIES.assign(tag_code="1"), rules)


def test_a_damaged_code_is_given_as_its_release_spells_it():
    damaged = RECOVERIES.assign(tag_code=RECOVERIES["tag_code"].str.lstrip("0"))
    assert screen(RELEASES, damaged).tags["tag_code"].tolist() == RECOVERIES["tag_code"].tolist()
