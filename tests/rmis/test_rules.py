"""Each RMIS rule, against a cohort whose rates are known exactly."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cvchinook import InputError
from rmis_files import RIVER, SEA, audited, fit, largest_error, project, values, with_rows

RELEASES, RECOVERIES, TRUTH = project()
EXACT = 1e-12


@settings(max_examples=8)
@given(st.integers(1, 12), st.floats(0.05, 0.5), st.floats(0.01, 0.15), st.integers(0, 99))
def test_any_projected_cohort_is_recovered_exactly_in_any_row_order(birthday, early, harvest, seed):
    maturation = {2: early, 3: 0.5, 4: 0.5, 5: 1.0}
    releases, recoveries, truth = project(birthday=birthday, maturation=maturation, harvest=harvest)
    found = fit(releases, recoveries.sample(frac=1, random_state=seed), birthday_month=birthday)
    assert largest_error(found.estimates, truth) < EXACT


def test_records_that_do_not_count_change_nothing_and_are_each_accounted_for():
    faults = {
        "tag unreadable (status 4)": {"tag_status": 4},
        "not decoded (status 5)": {"tag_status": 5},
        "no tag code": {"tag_code": None},
        "tag code matches no release": {"tag_code": "999999"},
        "copy of an earlier row": {"recovery_id": 1, "recovery_location_code": "6MO^^^^^^PPPS"},
        "juvenile sampling": {"fishery": 75},
        "fishery 123 is in no group": {"fishery": 123},
        "no location code to tell sea from river": {"fishery": 45, "recovery_location_code": None},
        "already counted (sample type 5)": {"sample_type": 5, "estimated_number": np.nan},
        "expansion is zero": {"estimated_number": 0},
        "younger than age 2": {"run_year": 2001, "recovery_date": "20010515"},
        "older than 10: a wrong code": {"run_year": 2015, "recovery_date": "20150515"},
        "date and run year are years apart": {"recovery_date": "20080515"},
    }
    found = fit(RELEASES, with_rows(RECOVERIES, *faults.values()))
    left_out = {why: n for (outcome, why), n in audited(found).items() if outcome == "left out"}
    assert left_out == dict.fromkeys(faults, 1)
    assert largest_error(found.estimates, TRUTH) < EXACT
    assert found.unmatched["tag_code"].tolist() == ["999999"]


def test_the_audit_counts_the_fish_that_the_tags_stand_for():
    audit = fit(RELEASES, RECOVERIES).audit.query("outcome == 'read'").set_index("table")
    assert audit.loc["releases", ["tags", "fish"]].tolist() == [1_000_000, 4_000_000]
    assert audit.loc["recoveries", "fish"] == pytest.approx(
        4 * RECOVERIES["estimated_number"].sum()
    )


@pytest.mark.parametrize("fishery", [22, 45, 99])
def test_the_location_code_tells_sea_from_river(fishery):
    recoveries = RECOVERIES.replace({"fishery": {10: fishery, 46: fishery}})
    assert largest_error(fit(RELEASES, recoveries).estimates, TRUTH) < EXACT


def test_a_hatchery_in_salt_water_takes_spawners_and_treaty_codes_are_harvest():
    recoveries = RECOVERIES.replace({"fishery": {46: 56}}).replace(RIVER, "1M1SE101")
    recoveries.loc[recoveries["fishery"] == 56, "recovery_location_code"] = RIVER
    pd.testing.assert_frame_equal(
        *(fit(RELEASES, each).estimates for each in (recoveries, RECOVERIES))
    )


def test_fishery_groups_can_be_changed():
    recoveries = with_rows(RECOVERIES.replace({"fishery": {54: 123}}), {"fishery": 61})
    found = fit(RELEASES, recoveries, fisheries={"spawning_ground": (123,), "left_out": (61,)})
    assert largest_error(found.estimates, TRUTH) < EXACT
    with pytest.raises(InputError, match="Fishery 10 is in two groups"):
        fit(RELEASES, RECOVERIES, fisheries={"a": (10,), "b": (10,)})


def test_rows_that_only_look_alike_are_all_kept():
    halves = pd.concat([RECOVERIES] * 2).assign(estimated_number=lambda x: x.estimated_number / 2)
    without_identifiers = fit(RELEASES, halves.drop(columns="recovery_id"))
    assert largest_error(without_identifiers.estimates, TRUTH) < EXACT
    ruined_keys = fit(RELEASES, halves.assign(length=range(len(halves))))
    assert largest_error(ruined_keys.estimates, TRUTH) < EXACT
    assert f"{len(halves)} recoveries share an agency" in " ".join(ruined_keys.notes)


def test_a_blank_expansion_is_one_tag_or_none_and_a_fraction_stands():
    spawner = {"fishery": 54, "recovery_location_code": RIVER, "run_year": 2002}
    recoveries = with_rows(RECOVERIES, *(spawner | {"estimated_number": e} for e in (np.nan, 0.25)))
    key = "returns", 2000, 2
    before = values(fit(RELEASES, RECOVERIES).estimates)[key]
    counted = fit(RELEASES, recoveries)
    assert values(counted.estimates)[key] - before == pytest.approx(4 * 1.25)
    assert audited(counted)["repaired", "no expansion: counted as 1"] == 1
    dropped = fit(RELEASES, recoveries, blank_expansions="leave out")
    assert values(dropped.estimates)[key] - before == pytest.approx(4 * 0.25)


def test_a_missing_month_comes_from_the_period_or_the_busiest_month_and_is_reported():
    recoveries = RECOVERIES.assign(period_type=np.nan, period=np.nan)
    may, july = (recoveries.index[recoveries["recovery_date"].str[4:6] == m] for m in ("05", "07"))
    recoveries.loc[may[0], ["period_type", "period"]] = 3, 7  # fortnight 7 is not July
    recoveries.loc[july[:2], ["period_type", "period"]] = 4, 7
    undated = [may[0], *july[:2], *recoveries.index[recoveries["fishery"] == 50]]
    recoveries.loc[undated, "recovery_date"] = recoveries["recovery_date"].str[:4]
    weightless = {"recovery_date": "20020515", "estimated_number": 1e-15}  # makes May the busiest
    found = fit(RELEASES, with_rows(recoveries, weightless, weightless))
    assert largest_error(found.estimates, TRUTH) < EXACT
    assert audited(found)["repaired", "month taken from the sampling period"] == 2
    assert audited(found)["repaired", "no month: put in the fishery's busiest"] == 1


def test_ocean_catch_with_no_month_at_all_is_left_out():
    found = fit(RELEASES, RECOVERIES.assign(recovery_date=RECOVERIES["run_year"].astype(str)))
    assert audited(found)["left out", "no month, and no dated catch to suggest one"] == 32
    assert "32 recoveries of the stock lack" in " ".join(found.notes)


@pytest.mark.parametrize(("birthday", "month", "shift"), [(3, "12", -1), (9, "01", 1)])
def test_a_run_that_spans_new_year_keeps_its_fish(birthday, month, shift):
    releases, recoveries, truth = project(birthday=birthday)
    river = recoveries["recovery_location_code"] == RIVER
    recoveries.loc[river, "recovery_date"] = (recoveries["run_year"] + shift).astype(str) + month
    recoveries.loc[recoveries["fishery"] == 46, "run_year"] += shift  # anglers use the calendar
    found = fit(releases, recoveries, birthday_month=birthday)
    assert largest_error(found.estimates, truth) < EXACT


def test_common_old_fish_earn_an_age_and_rare_ones_join_the_oldest():
    releases, recoveries, truth = project(maturation={2: 0.01, 3: 0.1, 4: 0.3, 5: 0.5, 6: 1.0})
    assert largest_error(fit(releases, recoveries).estimates, truth) < EXACT
    old = {"fishery": 50, "run_year": 2006, "recovery_date": "2006", "estimated_number": 1}
    found = fit(RELEASES, with_rows(RECOVERIES, old | {"recovery_location_code": SEA}))
    key = "returns", 2000, 5
    assert values(found.estimates)[key] - values(fit(RELEASES, RECOVERIES).estimates)[
        key
    ] == pytest.approx(4)
    assert audited(found)["repaired", "older than 5: counted at that age"] == 1
